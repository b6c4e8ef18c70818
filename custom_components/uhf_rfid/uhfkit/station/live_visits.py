"""Running `Visits` against a live reader: the clock, the timers and the proof that a link works."""

import asyncio
import math
from collections.abc import Container

from ..protocol.messages import TagRead
from ..reader.reader import Reader
from ..reader.session import TIMER_SLACK
from ..rules.options import Options
from ..rules.visits import Visit, Visits
from ..signals import Signal

_SHORTEST_SILENCE = 0.2
_FRESH = 3.0
_TURNS_PER_ABSENCE = 4
_QUICKEST_POLL = 0.1


class LiveVisits:
    """Which tags are at one reader."""

    def __init__(
        self, reader: Reader, enrolled: Container[str], options: Options, *, settles: bool
    ) -> None:
        self.visits = Visits(
            enrolled,
            absence=options.absence,
            settle=options.settle,
            min_rssi=options.min_rssi,
            min_reads=options.min_reads,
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
        self._timer: asyncio.TimerHandle | None = None
        self._was_settling = False
        reader.duties.poll_interval = options.poll_interval
        reader.read.subscribe(self._on_read)
        reader.glimpsed.subscribe(self._on_glimpse)
        reader.garbled.subscribe(self._on_garbled)
        reader.resumed.subscribe(self._on_resumed)
        reader.blinded.subscribe(self._on_blinded)
        reader.changed.subscribe(self._on_reader_changed)
        reader.checked_in.subscribe(self._review)

    def stop(self) -> None:
        """Let nobody come or go any more."""
        self.running = False
        self._cancel_review()

    def is_being_read(self, visit: Visit) -> bool:
        """Whether a tag is there right now, rather than merely not yet departed."""
        return (
            self.visits.unread_for(visit, self._loop.time())
            <= _FRESH + self._reader.repeat_interval
        )

    def _on_read(self, read: TagRead) -> None:
        if not self.running:
            return
        if visit := self.visits.see(read, self._loop.time()):
            self.count += 1
            self.came.emit(visit)
            self._pace_polls()
        if self._timer is None or self.visits.crowded:
            self._review()

    def _on_glimpse(self, read: TagRead) -> None:
        # While the link is down, the outage has yet to be taken off the clock.
        if self._reader.online:
            self.visits.prolong(read.id, self._loop.time())

    def _on_garbled(self, data: bytes) -> None:
        if self._reader.online:
            self.visits.see_garbled(data, self._loop.time())

    def _on_resumed(self, outage: float) -> None:
        self._follow_repeat_interval()
        self.visits.resume(outage, self._loop.time())
        self._review()

    def _on_blinded(self, seconds: float) -> None:
        self.visits.skip(seconds, self._loop.time())
        self._review()

    def _on_reader_changed(self) -> None:
        self._follow_repeat_interval()
        self._review()

    def _review(self) -> None:
        """End the visits that are over, and come back when the next one may be."""
        self._cancel_review()
        if not self.running or not self._reader.online:
            return
        for visit in self.visits.expire(self._reader.heard_at):
            self.count -= 1
            self.left.emit(visit)
        deadline = self.visits.next_deadline
        self._limit_silence(idle=deadline is None)
        self._pace_polls()
        if self.visits.settling != self._was_settling:
            self._was_settling = self.visits.settling
            self.settling_changed.emit()
        if deadline is None:
            return
        if deadline > self._loop.time() + TIMER_SLACK:
            self._timer = self._loop.call_at(deadline, self._review)
        elif not self._reader.is_paused:
            # Unread is not gone, unless the link is shown to have worked all that time.
            self._reader.check_in()

    def _cancel_review(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def _pace_polls(self) -> None:
        """Give every parked tag its turn in time, since some readers name one tag per poll."""
        visits, duties = self.visits, self._reader.duties
        if visits.settling:
            interval = _QUICKEST_POLL
        elif len(visits) > 1:
            interval = max(visits.absence / _TURNS_PER_ABSENCE / len(visits), _QUICKEST_POLL)
        else:
            interval = math.inf
        before, duties.hurried_interval = duties.hurried_interval, interval
        if interval < min(before, duties.poll_interval):
            duties.wake.set()

    def _limit_silence(self, *, idle: bool) -> None:
        """Have an outage noticed before it can pass for an absence, or for a quiet start."""
        visits, duties = self.visits, self._reader.duties
        if self._reader.blind_time and (idle or visits.settling):
            limit = math.inf
        else:
            limit = visits.settle / 3 if visits.settling else visits.absence / 2
        before, duties.max_silence = duties.max_silence, max(limit, _SHORTEST_SILENCE)
        if duties.max_silence < before:
            duties.wake.set()

    def _follow_repeat_interval(self) -> None:
        repeat, blind = self._reader.repeat_interval, self._reader.blind_time
        # Where commands blind the reader, a check for life must still leave time for a read.
        absence = max(self._options.absence, 2 * repeat + 3 * blind)
        if absence < self.visits.absence:
            # A parked tag's last read may be older than the new limit.
            self.visits.resume(math.inf, self._loop.time())
        self.visits.absence = absence
        # A repeat comes somewhat after its interval is up.
        full_round = repeat + min(repeat / 2, 1) + blind
        self.visits.full_round = full_round if self._settles else 0
        self.visits.settle = max(self._options.settle, full_round) if self._settles else 0
