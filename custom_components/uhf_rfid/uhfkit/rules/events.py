"""What a station tells the world."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from .access import Reason


class EventType(StrEnum):
    """A visit is `arrived`, then `granted` or `denied`, and at last `departed`."""

    ARRIVED = "arrived"
    GRANTED = "granted"
    DENIED = "denied"
    DEPARTED = "departed"


@dataclass(frozen=True, kw_only=True, slots=True)
class Event:
    """Something that happened to a tag at a reader."""

    type: EventType
    reader: str
    id: str
    name: str | None
    antenna: int | None
    rssi: float | None
    time: datetime
    reason: Reason | None = None

    def as_dict(self) -> dict[str, str | int | float | None]:
        """Return the form that every face publishes."""
        data: dict[str, str | int | float | None] = {
            "type": self.type.value,
            "reader": self.reader,
            "id": self.id,
            "name": self.name,
            "antenna": self.antenna,
            "rssi": self.rssi,
            "time": self.time.isoformat(timespec="milliseconds"),
        }
        if self.reason:
            data["reason"] = self.reason.value
        return data
