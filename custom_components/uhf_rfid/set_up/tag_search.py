"""Finding the tag that the owner holds up, among those that were there anyway."""

import asyncio
from collections.abc import Callable
from enum import StrEnum

from ..uhfkit import Station
from ..uhfkit.rules.stranger_sightings import Sighting

_PATIENCE = 60.0
_PATIENCE_WITH_TAGS = 12.0  # The owner's may be one of those that are in range already.
_STEADY = 2.0  # For a second tag to show, which makes it the owner's choice.
_TICK = 0.25


class Phase(StrEnum):
    """What a search is waiting for. Each is the key of a text."""

    STARTING = "set_up_starting"
    WAITING = "set_up_waiting"
    HEARD = "set_up_heard"


class TagSearch:
    """The unknown tags at one reader, whose station may be replaced meanwhile."""

    def __init__(self, station: Callable[[], Station | None]) -> None:
        self.phase = Phase.STARTING
        self._station = station
        self._known: set[str] | None = None

    @property
    def in_range(self) -> list[Sighting]:
        """The unknown tags in range, those that have just come first."""
        if (station := self._station()) is None:
            return []
        present = (each for each in station.recent_strangers() if station.is_present(each.id))
        return sorted(present, key=lambda each: not self.is_new(each))

    def is_new(self, sighting: Sighting) -> bool:
        """Whether it came only after the owner was first asked to hold up a tag."""
        return self._known is not None and sighting.id not in self._known

    def begin(self) -> None:
        """Note the tags that are there, if the reader can tell by now."""
        station = self._station()
        if station is None or not station.reader.online or station.settling:
            self.phase = Phase.STARTING
            return
        self.phase = Phase.WAITING
        if self._known is None:
            # Also those that have left: a sticker at the edge of the range comes and goes.
            self._known = {each.id for each in station.recent_strangers()}

    async def run(self, report: Callable[[float], None]) -> None:
        """Wait for a tag, but not for ever. `report` is told how much of the time has passed."""
        waited = 0.0
        while waited < (patience := self._patience):
            report(waited / patience)
            await asyncio.sleep(_TICK)
            waited += _TICK
            if self.phase is Phase.STARTING:
                self.begin()
            elif any(map(self.is_new, self.in_range)):
                self.phase = Phase.HEARD
                report(1)
                await asyncio.sleep(_STEADY)
                return

    @property
    def _patience(self) -> float:
        return _PATIENCE_WITH_TAGS if self.phase is Phase.WAITING and self.in_range else _PATIENCE
