"""The unknown tags seen lately, for a person who wants to enrol one of them."""

import math
from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from ..ids import wiegand26, wiegand34

RECENT = timedelta(minutes=15)
_REMEMBERED = 200


@dataclass(frozen=True, kw_only=True, slots=True)
class Sighting:
    """Where and when an unknown tag was last seen."""

    id: str
    reader: str
    antenna: int
    rssi: float | None
    time: datetime

    @property
    def wiegand26(self) -> str:
        """The number that is often printed on the tag."""
        return wiegand26(self.id)

    @property
    def wiegand34(self) -> str:
        """The longer number that is often printed on the tag."""
        return wiegand34(self.id)


class Sightings:
    """The last few unknown tags that left one reader."""

    def __init__(self) -> None:
        self._by_id: OrderedDict[str, Sighting] = OrderedDict()

    def add(self, sighting: Sighting) -> None:
        """Remember a sighting, and forget the oldest if there are too many."""
        self._by_id[sighting.id] = sighting
        self._by_id.move_to_end(sighting.id)
        if len(self._by_id) > _REMEMBERED:
            self._by_id.popitem(last=False)

    def recent(self, now: datetime) -> list[Sighting]:
        """Return those that are recent enough to be what somebody is looking for."""
        return [each for each in self._by_id.values() if now - each.time < RECENT]


def likeliest_first(sightings: Iterable[Sighting]) -> list[Sighting]:
    """Return each tag once: the strongest first, and of equals the newest."""
    newest = {each.id: each for each in sorted(sightings, key=lambda each: each.time)}
    return sorted(
        newest.values(),
        key=lambda each: (-math.inf if each.rssi is None else each.rssi, each.time),
        reverse=True,
    )
