"""How a station treats its reader's tags. Every face takes its names and limits from here."""

from dataclasses import dataclass
from typing import NamedTuple

from .errors import InvalidValueError
from .reader import DEFAULT_POLL_INTERVAL


class Limits(NamedTuple):
    """The range of a numeric option."""

    minimum: float
    maximum: float
    unit: str | None = None
    whole: bool = False


LIMITS = {
    "open_relay": Limits(1, 8, whole=True),
    "pulse": Limits(0.05, 60, "s"),
    "absence": Limits(0.2, 86400, "s"),
    "settle": Limits(0, 3600, "s"),
    "min_rssi": Limits(-120, 0, "dBm"),
    "min_reads": Limits(1, 100, whole=True),
    "poll_interval": Limits(0.02, 60, "s"),
}
_MAY_BE_NONE = ("open_relay", "min_rssi")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of one reader. A value outside `LIMITS` raises `InvalidValueError`."""

    open_relay: int | None = None
    """The relay to pulse when access is granted."""
    pulse: float = 0.5
    absence: float = 10
    settle: float = 3
    min_rssi: float | None = None
    """Weaker reads begin no visit, though they keep one going."""
    min_reads: int = 1
    poll_interval: float = DEFAULT_POLL_INTERVAL

    def __post_init__(self) -> None:
        for key, (minimum, maximum, unit, whole) in LIMITS.items():
            value = getattr(self, key)
            if value is None and key in _MAY_BE_NONE:
                continue
            is_number = type(value) is int or (type(value) is float and not whole)
            if not is_number or not minimum <= value <= maximum:
                kind = "a whole number" if whole else "a number"
                limits = f"{minimum:g} to {maximum:g} {unit or ''}".strip()
                raise InvalidValueError(f"{key} cannot be {value!r}. It takes {kind} from {limits}")
