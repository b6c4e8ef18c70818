"""Running `Visits` against a live reader: reads come up, and wishes go down."""

import asyncio
import math
from collections.abc import Container

from ..protocol.messages import TagRead
from ..reader import Reader
from ..reader.listening import Enough
from ..rules.options import Options
from ..rules.visits import Visit, Visits
from ..signals import Signal

_FRESH = 3.0
_TURNS_PER_ABSENCE = 4
_QUICKEST_POLL = 0.1
_REPORT_LAG = 0.3  # A reader repeats a tag in its first scan after the interval is up.


class LiveVisits:
    """Which tags are at one reader."""

    def __init__(
        self, reader: Reader, enrolled: Container[str], options: Options, *, settles: bool
    ) -> None:
        self.visits = Visits(
            enrolled, reader.listening, min_rssi=options.min_rssi, min_reads=options.min_reads
        )
        self.count = 0
        self.running = False
        self.came: Signal[[Visit]] = Signal()
        """A tag became present. It has arrived unless it is `parked`."""
        self.left: Signal[[Visit]] = Signal()
        self.settling_changed: Signal[[]] = Signal()

        self._reader = reader
        self._options = options
        self._settles = settles
        self._loop = asyncio.get_running_loop()
        self._was_settling = False
        reader.poll_every(options.poll_interval)
        reader.read.subscribe(self._on_read)
        reader.glimpsed.subscribe(self._on_glimpse)
        reader.garbled.subscribe(lambda data: self.visits.see_garbled(data, self._loop.time()))
        reader.listened.subscribe(self._review)
        reader.listening.forgot.subscribe(self._review)
        reader.changed.subscribe(self._follow_reader)
        self._follow_reader()

    def is_being_read(self, visit: Visit) -> bool:
        """Whether a tag is there right now, rather than merely not yet departed."""
        return self._loop.time() - visit.fresh_at <= _FRESH + self._reader.repeat_interval

    def _on_read(self, read: TagRead) -> None:
        if self.running and (visit := self.visits.see(read, self._loop.time())):
            self._on_came(visit)

    def _on_glimpse(self, read: TagRead) -> None:
        if self.running and (visit := self.visits.glimpse(read)):
            self._on_came(visit)

    def _on_came(self, visit: Visit) -> None:
        self.count += 1
        self.came.emit(visit)

    def _review(self) -> None:
        """End the visits that are over, and tell the reader when the next one may be."""
        reader, visits, settling = self._reader, self.visits, self._reader.listening.settling
        if not self.running or not reader.online:
            return
        for visit in visits.expire():
            self.count -= 1
            self.left.emit(visit)
        # Some readers name one tag per poll, and every parked tag must get its turn in time.
        turn = visits.absence / _TURNS_PER_ABSENCE / len(visits) if len(visits) > 1 else math.inf
        reader.hurry(max(0 if settling else turn, _QUICKEST_POLL), visits.next_departure)
        if settling != self._was_settling:
            self._was_settling = settling
            self.settling_changed.emit()

    def _follow_reader(self) -> None:
        repeat, options = self._reader.repeat_interval, self._options
        one_round = repeat + min(repeat / 2, 1) if self._settles else 0
        self._reader.listen_for(
            Enough(
                # One report may be lost.
                absence=max(options.absence, 2 * (repeat + min(repeat / 2, _REPORT_LAG))),
                settle=max(options.settle, one_round) if self._settles else 0,
                round=one_round,
            )
        )
        self._review()
