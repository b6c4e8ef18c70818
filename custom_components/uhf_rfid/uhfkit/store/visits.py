"""A visit as the log has it, and what somebody may ask for."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

MAX_SEARCH = 200
MAX_NUMBER = 2**53
"""The longest search, and the highest number of a visit, that a face should accept."""


class Verdict(StrEnum):
    """How a visit ended. Each is also the type of the event that said so."""

    GRANTED = "granted"
    DENIED = "denied"
    GATE_FAILED = "gate_failed"


class LoggedVisit(NamedTuple):
    """One row. Times are whole seconds since 1970."""

    number: int
    """A later visit has a higher one."""
    time: int
    """When it got its first verdict."""
    id: str
    name: str | None
    """The latest name of the tag, even if it was enrolled later or has been removed."""
    name_then: str | None
    reader: str
    """The key, which outlasts a renaming."""
    reader_name: str
    verdict: str
    reason: str | None
    """A `Reason` if it was denied, and a `GateProblem` if the gate failed."""
    gate: str | None
    """The name of the gate that failed. A reader's own `open_relay` has none."""
    antenna: int | None
    rssi: float | None
    decided_again: int | None = None
    """When it got its latest verdict, if it had more than one."""
    let_in_before: int | None = None
    """When it was let in, if a later verdict has taken the place of that one."""


@dataclass(frozen=True, kw_only=True, slots=True)
class VisitFilter:
    """A visit has to meet all of these."""

    search: str = ""
    """Part of a name that the tag has or had, of its ID, or of a number printed on it."""
    tag: str | None = None
    readers: Collection[str] | None = None
    verdict: Verdict | None = None
    since: float | None = None
    until: float | None = None
    """The first moment that is too late."""
    strangers: bool = True
