"""Figures beside their targets."""

from collections.abc import Iterable
from typing import NamedTuple

LINEAR = 1.5
"""Growth counts as linear if ten times the input costs at most this much more for each item."""


class BenchmarkError(Exception):
    """Something did not work, so there is no figure."""


class Result(NamedTuple):
    """One row of the table."""

    what: str
    measured: str
    target: str
    met: bool


def table(results: Iterable[Result]) -> str:
    """Return the results as Markdown."""
    rows = [
        f"| {each.what} | {each.measured} | {each.target} | {'met' if each.met else 'MISSED'} |"
        for each in results
    ]
    return "\n".join(["| What | Measured | Target | Result |", "|---|---|---|---|", *rows])
