"""Home or away, from the readers and antennas that are marked as entry or exit.

An entry watches the way in, from outside, and an exit the way out, from inside. A car that passes
one of them is therefore home or away. A car that is seen by both on one trip has moved from the
first to the second, so the first says which way it went.
"""

from collections.abc import Callable, Mapping
from functools import partial

from ..rules.options import Direction
from ..signals import Signal
from .station import Station


class Whereabouts:
    """Where each enrolled tag is. Its owner stores `home`, and hands it back at the next start."""

    def __init__(self, home: Mapping[str, bool] | None = None) -> None:
        self.home = dict(home or {})
        self.changed: Signal[[str]] = Signal()
        """The tag with this ID came home or left."""
        self._stations: list[Station] = []

    def follow(self, station: Station) -> Callable[[], None]:
        """Take a station into account, and return the function that stops it."""
        self._stations.append(station)
        unsubscribe = station.passed.subscribe(self._on_passed)
        return partial(self._drop, station, unsubscribe)

    def _drop(self, station: Station, unsubscribe: Callable[[], None]) -> None:
        unsubscribe()
        self._stations.remove(station)

    def _on_passed(self, tag_id: str, direction: Direction, refused: bool) -> None:
        opposite = Direction.EXIT if direction is Direction.ENTRY else Direction.ENTRY
        if any(station.sees(tag_id, opposite) for station in self._stations):
            direction = opposite
        elif refused and direction is Direction.ENTRY:
            return
        if self.home.get(tag_id) != (home := direction is Direction.ENTRY):
            self.home[tag_id] = home
            self.changed.emit(tag_id)
