"""Why a gate did not do what a tag or a person asked of it."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from ...errors import UhfError


class GateProblem(StrEnum):
    """What stood in the way."""

    DID_NOT_MOVE = "did_not_move"
    DID_NOT_CLOSE = "did_not_close"
    SENSOR_UNKNOWN = "sensor_unknown"
    OPENER_UNAVAILABLE = "opener_unavailable"
    HOLD_OFF = "hold_off"
    MOVING = "moving"
    CANNOT_CLOSE = "cannot_close"

    @property
    def sentence(self) -> str:
        """What an owner is told."""
        return _SENTENCES[self]


_SENTENCES = {
    GateProblem.DID_NOT_MOVE: (
        "The opener was pressed, but the sensor still says closed. Check the gate and its sensor, "
        "then open the gate yourself once"
    ),
    GateProblem.DID_NOT_CLOSE: (
        "The gate was told to close, but the sensor does not say closed. Look what is in its way"
    ),
    GateProblem.SENSOR_UNKNOWN: (
        "The sensor does not tell whether the gate is closed, so a press could stop or close it. "
        "Check the sensor"
    ),
    GateProblem.OPENER_UNAVAILABLE: (
        "The opener is unavailable or did not answer. Check its power and its connection"
    ),
    GateProblem.HOLD_OFF: "The opener was pressed a moment ago, so no tag presses it again yet",
    GateProblem.MOVING: "The gate may be moving, and a press would stop it. Wait until it stands",
    GateProblem.CANNOT_CLOSE: (
        "This gate cannot be closed from here. That takes a one-button input with a sensor, or an "
        "opener that can close"
    ),
}


class GateError(UhfError):
    """A person's command to a gate was not carried out."""

    code = "gate_refused"

    def __init__(self, problem: GateProblem) -> None:
        self.problem = problem
        super().__init__(problem.sentence)


@dataclass(frozen=True, kw_only=True, slots=True)
class GateFailure:
    """A gate did not move. `id` and `name` are those of the tag, if one had asked."""

    gate: str
    reason: GateProblem
    id: str | None
    name: str | None
    time: datetime

    def as_dict(self) -> dict[str, str | None]:
        """Return the form that every face publishes."""
        return {
            "type": "gate_failed",
            "gate": self.gate,
            "reason": self.reason.value,
            "id": self.id,
            "name": self.name,
            "time": self.time.isoformat(timespec="milliseconds"),
        }
