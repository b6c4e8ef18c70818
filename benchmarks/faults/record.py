"""What was set up and what happened in one scenario, as somebody beside the gate would note it."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from .spans import Span


@dataclass(frozen=True, kw_only=True)
class Setup:
    """One reader, and the options of its station."""

    dialect: str = "standard"
    mode: str = "stream"
    serial: bool = False
    address: int | None = None
    repeat: int = 0
    slow: bool = False
    """It scans four times a second, and not as it does when new."""
    absence: float = 10
    settle: float = 3
    pulse: float = 0.5
    poll_interval: float = 0.25


class Stay(NamedTuple):
    """A tag was in the field."""

    start: float
    end: float


class Read(NamedTuple):
    """Bytes with a tag's ID reached the host, or would have but for damage."""

    time: float
    intact: bool
    earliest: float
    """When the reader sent them. The tag's frame may have come before the last of them."""


class Heard(NamedTuple):
    """An event reached the listener."""

    time: float
    type: str
    id: str
    reason: str | None
    may_enter: bool | None
    """By the scenario's own books. None where either verdict is right."""


class Published(NamedTuple):
    """A message reached the MQTT subscriber."""

    time: float
    type: str
    """An event's, or `scanned`."""
    id: str
    retained: bool


class Sent(NamedTuple):
    """The host wrote a command."""

    time: float
    data: bytes
    to_unknown: bool
    """The reader had sent nothing since the station started or lost it."""
    blinds: bool
    """The reader stops reading for a second after any command."""


class Switch(NamedTuple):
    """A relay moved, or was told to."""

    time: float
    number: int
    on: bool


class Fault(NamedTuple):
    """Something was wrong for a while."""

    start: float
    end: float
    name: str


@dataclass
class Record:
    """Each list is in order of time."""

    setup: Setup
    enrolled: set[str] = field(default_factory=set)
    stays: defaultdict[str, list[Stay]] = field(default_factory=lambda: defaultdict(list))
    reads: defaultdict[str, list[Read]] = field(default_factory=lambda: defaultdict(list))
    deliveries: list[float] = field(default_factory=list)
    """When undamaged bytes of the reader reached the host."""
    sent: list[Sent] = field(default_factory=list)
    events: list[Heard] = field(default_factory=list)
    published: list[Published] = field(default_factory=list)
    edges: list[Switch] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    cuts: list[Span] = field(default_factory=list)
    """Nothing could pass between reader and host."""
    broker_outages: list[Span] = field(default_factory=list)
    offline: list[Span] = field(default_factory=list)
    """The station called its reader unavailable, or there was no station."""
    pauses: list[Span] = field(default_factory=list)
    """The station had reading paused, to check a TID."""
    informed: list[float] = field(default_factory=list)
    """When a station that was already online first got its reader's settings."""
    starts: list[float] = field(default_factory=list)
    stops: list[float] = field(default_factory=list)
    """When an orderly stop had ended."""
    kills: list[float] = field(default_factory=list)
    readers: list[tuple[float, str]] = field(default_factory=list)
    """From when each dialect was on the line."""
    tampering: list[tuple[float, str]] = field(default_factory=list)
    """What was written to a reader or a tag."""
    errors: list[tuple[float, str]] = field(default_factory=list)
    """Exceptions that nobody expected."""
    most_present: int = 0
    enrolled_at_end: set[str] = field(default_factory=set)
    end: float = 0
