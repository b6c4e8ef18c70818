"""Rules that were cut in two by a separator without quotes, as in `Mon-Fri, 08:00-17:00`.

If the next column takes any text, nothing else is wrong with such a row: the rule's first half is
a rule too, and its second half passes for a remark or a name.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import takewhile

from ...errors import InvalidValueError
from ..spelling.doubts import DoubtError
from ..tags import read_field
from .problems import Problem
from .table import Row

_TIME = re.compile(r"\d\d?(?:[:.h]\d\d| ?(?:[ap]\.?m|uhr|uur))", re.IGNORECASE)


def lost_times(row: Row, columns: Mapping[str, int]) -> Iterator[Problem]:
    """Yield the times that a schedule or a date has lost. Without them it lasts for whole days."""
    for field in ("valid_from", "valid_until", "schedule"):
        for cell in _text_after(field, row, columns):
            if field == "schedule":
                # A day alone is likelier a name, such as Sam.
                is_rest = any(map(str.isdigit, cell)) and _reads_as(field, cell)
            else:
                joined = f"{row.cell(columns[field])} {cell}"
                is_rest = bool(_TIME.match(cell)) and _reads_as(field, joined)
            if is_rest:
                yield _problem(field, row, cell)


def lost_readers(row: Row, columns: Mapping[str, int], names: Collection[str]) -> Iterator[Problem]:
    """Yield the readers that a list of them seems to have lost."""
    for cell in _text_after("readers", row, columns):
        if cell.casefold() in map(str.casefold, names):
            yield _problem("readers", row, cell)


def _text_after(field: str, row: Row, columns: Mapping[str, int]) -> Iterator[str]:
    """Yield the remarks and the name that follow a rule with no empty cell between."""
    if field in columns and row.cell(columns[field]):
        checked = {position for key, position in columns.items() if key != "name"}
        following = range(columns[field] + 1, len(row.cells))
        yield from map(
            row.cell, takewhile(lambda at: at not in checked and row.cell(at), following)
        )


def _reads_as(field: str, text: str) -> bool:
    try:
        read_field(field, text)
    except InvalidValueError as error:
        return isinstance(error, DoubtError)
    return True


def _problem(field: str, row: Row, cell: str) -> Problem:
    cause = (
        f"This looks like a part of {field}, but is in another column, where it has no effect. "
        "Put the whole rule in one cell, with quotes around it. "
        f"If it is no rule, move its column to the left of {field}"
    )
    return Problem(row.number, cell, cause)
