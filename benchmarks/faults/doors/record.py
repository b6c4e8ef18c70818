"""What was installed at one door, and what happened there."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..record import Fault, Record


@dataclass(frozen=True, kw_only=True)
class Installation:
    """The door, what is wired to it, and the options of its gate."""

    input: Literal["open", "toggle"]
    opener: Literal["relay", "stand-in"]
    """A stand-in is anything but a reader's relay, such as a switch or a topic."""
    sensor: Literal["contact", "trigger input"] | None
    request: Literal["button", "loop"] | None
    travel: float
    stated_travel: float
    """What the owner has told the gate."""
    hold_off: float | None
    close_after: float | None
    contact_delay: float


@dataclass
class Visit:
    """One car, from coming into range until it has left."""

    tags: tuple[str, ...]
    may_enter: bool | None
    """None where that hangs on a read of the TID, so that either verdict is right."""
    start: float
    end: float = math.inf
    parked: list[tuple[float, float]] = field(default_factory=list)
    """It had driven through the door, and stood in range wanting nothing."""


class Wait(NamedTuple):
    """A car stood before the door, until that was fully open or its driver gave up."""

    start: float
    end: float
    visit: Visit
    side: int
    """The number of the reader at which it stood."""
    got_in: bool


@dataclass
class Command:
    """The gate told its opener to press."""

    time: float
    for_person: bool
    closed: bool | None
    """What the sensor had last told the gate."""
    acknowledged: bool = False


class Move(NamedTuple):
    """The door got into a state."""

    time: float
    state: str
    by: str


@dataclass
class DoorRecord:
    """Each list but that of the waits and the faults is in order of time."""

    installation: Installation
    sides: list[Record]
    """One for each reader. The first has the relay and the trigger input, if these are used."""
    visits: list[Visit] = field(default_factory=list)
    waits: list[Wait] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    commands: list[Command] = field(default_factory=list)
    sensed: list[tuple[float, bool | None]] = field(default_factory=list)
    """What the gate was told: closed, not closed or unknown."""
    requests: list[float] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    """Those of the host, the sensor and a stand-in. A reader's are in its own record."""
