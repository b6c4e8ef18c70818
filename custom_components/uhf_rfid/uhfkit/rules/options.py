"""How a station treats its reader's tags. Every face takes its names and limits from here."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ..errors import InvalidValueError
from ..reader.listening import DEFAULT_POLL_INTERVAL


class Limits(NamedTuple):
    """The range of a number."""

    minimum: float
    maximum: float
    unit: str | None = None
    whole: bool = False

    def check(self, key: str, value: object) -> None:
        """Raise `InvalidValueError` unless the value is a number in range."""
        if (
            not isinstance(value, int | float)
            or isinstance(value, bool)
            or (self.whole and isinstance(value, float))
            or not self.minimum <= value <= self.maximum
        ):
            kind = "a whole number" if self.whole else "a number"
            limits = f"{self.minimum:g} to {self.maximum:g} {self.unit or ''}".strip()
            raise InvalidValueError(f"{key} cannot be {value!r}. It takes {kind} from {limits}")


LIMITS = {
    "open_relay": Limits(1, 8, whole=True),
    "pulse": Limits(0.05, 60, "s"),
    "absence": Limits(0.2, 86400, "s"),
    "settle": Limits(0, 3600, "s"),
    "min_rssi": Limits(-120, 0, "dBm"),
    "min_reads": Limits(1, 100, whole=True),
    "poll_interval": Limits(0.02, 60, "s"),
}
ADDRESS_LIMITS = Limits(1, 0xFFFF, whole=True)
ANTENNA_LIMITS = Limits(1, 32, whole=True)
RELAY_PIN_LIMITS = Limits(0, 255, whole=True)

_MAY_BE_NONE = ("open_relay", "min_rssi")


class Direction(StrEnum):
    """Which way the cars go that a reader or an antenna is there to see."""

    ENTRY = "entry"
    EXIT = "exit"


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of one reader. A value that cannot be right raises `InvalidValueError`."""

    open_relay: int | None = None
    """The relay to pulse when access is granted."""
    pulse: float = 0.5
    absence: float = 10
    settle: float = 3
    min_rssi: float | None = None
    """Weaker reads begin no visit, though they keep one going."""
    min_reads: int = 1
    poll_interval: float = DEFAULT_POLL_INTERVAL
    direction: Direction | None = None
    """That of all antennas but those in the two lists."""
    entry_antennas: tuple[int, ...] = ()
    exit_antennas: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        for key, limits in LIMITS.items():
            if (value := getattr(self, key)) is not None or key not in _MAY_BE_NONE:
                limits.check(key, value)
        if self.direction is not None:
            if self.direction not in list(Direction):
                raise InvalidValueError(f"direction is entry or exit, not {self.direction!r}")
            object.__setattr__(self, "direction", Direction(self.direction))
        for key in ("entry_antennas", "exit_antennas"):
            object.__setattr__(self, key, tuple(getattr(self, key)))
            for antenna in getattr(self, key):
                ANTENNA_LIMITS.check(key, antenna)
        if both := set(self.entry_antennas) & set(self.exit_antennas):
            raise InvalidValueError(f"Antenna {min(both)} cannot be both an entry and an exit")

    @property
    def has_direction(self) -> bool:
        """Whether the reader tells anything about who is home."""
        return bool(self.direction or self.entry_antennas or self.exit_antennas)

    def direction_of(self, antenna: int) -> Direction | None:
        """Return what an antenna is marked as."""
        if antenna in self.entry_antennas:
            return Direction.ENTRY
        return Direction.EXIT if antenna in self.exit_antennas else self.direction
