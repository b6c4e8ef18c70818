"""How a gate is driven. Every face takes its names and limits from here."""

from dataclasses import dataclass
from enum import StrEnum

from ...errors import InvalidValueError
from ..options import LIMITS, Limits

GATE_LIMITS = {
    "travel": Limits(0.5, 600, "s"),
    "hold_off": Limits(0, 3600, "s"),
    "pulse": LIMITS["pulse"],
}

_HOLD_OFF_OF_A_TOGGLE = 30


class GateInput(StrEnum):
    """What the gate's controller makes of a press."""

    OPEN = "open"
    """It only opens, so another press does no harm."""
    TOGGLE = "toggle"
    """One button opens, stops and closes."""


@dataclass(frozen=True, kw_only=True)
class GateOptions:
    """The options of one gate. A value that cannot be right raises `InvalidValueError`."""

    input: GateInput = GateInput.TOGGLE
    """By default the one that is safe with any controller."""
    has_sensor: bool = False
    travel: float = 20
    """The seconds from closed to open."""
    hold_off: float | None = None
    """The seconds after a press in which no tag causes another. None is 30 for a toggle, else 0."""
    pulse: float = 0.5

    def __post_init__(self) -> None:
        if self.input not in list(GateInput):
            raise InvalidValueError(f"input is open or toggle, not {self.input!r}")
        object.__setattr__(self, "input", GateInput(self.input))
        for key, limits in GATE_LIMITS.items():
            if (value := getattr(self, key)) is not None or key != "hold_off":
                limits.check(key, value)

    @property
    def is_toggle(self) -> bool:
        """Whether a press can stop or close the gate."""
        return self.input is GateInput.TOGGLE

    @property
    def hold_off_seconds(self) -> float:
        """The hold-off that is in force."""
        if self.hold_off is None:
            return _HOLD_OFF_OF_A_TOGGLE if self.is_toggle else 0
        return self.hold_off
