"""From many reads to one visit. No I/O and no clock: the time is handed in.

A visit begins with a tag's first read and ends after `absence` seconds unread. Only time in
which the reader could be heard counts, so nobody departs during an outage. When in doubt this
module keeps a visit going, because ending one too early would open the gate a second time.
"""

import math
from collections import OrderedDict, deque
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import chain, takewhile

from ..protocol.messages import TagRead

MAX_STRANGERS = 1000

_OUTAGES_KEPT = 32
# Firmware that ignores a recurring request would keep a station settling, and its gate shut.
_SETTLE_TIMES_TO_TRY = 2
# Fragments may be misread, and a car that seems never to leave finds the gate shut.
_ABSENCES_ON_FRAGMENTS = 3
_SHORTEST_FRAGMENT = 8
_GARBLES_KEPT = 128


@dataclass(slots=True)
class Visit:
    """One tag's stay in range."""

    read: TagRead
    """The latest."""
    read_at: float
    """On the clock that stops during outages."""
    on_fragments_since: float | None = None
    """The time of its last intact read, if only damaged ones have followed."""
    good_reads: int = 0
    present: bool = False
    """False while it has been too weak or too brief to count."""
    parked: bool = False
    """It may have been there all along, so it has not arrived."""
    places: dict[str, float] = field(default_factory=dict)
    """When it was last read at each marked antenna."""
    arrival: TagRead | None = None
    """The read with which it arrived, until that has been announced."""
    announced: bool = True
    """False for a stranger in a flood."""
    refused: bool = False


class Visits:
    """The tags in range of one reader."""

    def __init__(
        self,
        enrolled: Container[str],
        *,
        absence: float,
        settle: float,
        min_rssi: float | None = None,
        min_reads: int = 1,
    ) -> None:
        self.absence = absence
        self.settle = settle
        self.full_round = 0.0
        """The unbroken seconds in which each tag is read. Settling waits a while for them."""
        self._min_rssi = -math.inf if min_rssi is None else min_rssi
        self._min_reads = min_reads
        self._enrolled = enrolled
        # Both are in order of the last read. Only the strangers' is bounded.
        self._known: OrderedDict[str, Visit] = OrderedDict()
        self._strangers: OrderedDict[str, Visit] = OrderedDict()
        self._pushed_out: list[Visit] = []
        self._deaf_seconds = 0.0
        self._outages: deque[tuple[float, float]] = deque(maxlen=_OUTAGES_KEPT)
        self._settling_since: float | None = None
        self._settling_began = -math.inf
        self._garbled_while_settling: deque[tuple[float, str]] = deque(maxlen=_GARBLES_KEPT)

    def __iter__(self) -> Iterator[Visit]:
        return (v for v in chain(self._known.values(), self._strangers.values()) if v.present)

    def __len__(self) -> int:
        """Count all tags that are being followed, present or not."""
        return len(self._known) + len(self._strangers)

    def get(self, tag_id: str) -> Visit | None:
        """Return the visit of a tag that is present."""
        visit = self._known.get(tag_id) or self._strangers.get(tag_id)
        return visit if visit and visit.present else None

    def unread_for(self, visit: Visit, now: float) -> float:
        """Return the seconds since a tag's latest read, not counting outages."""
        return now - self._deaf_seconds - visit.read_at

    def is_at(self, visit: Visit, place: str) -> bool:
        """Whether a tag was read at a place within `absence` of its latest read."""
        return visit.read_at - visit.places.get(place, -math.inf) < self.absence

    @property
    def settling(self) -> bool:
        """Whether a tag that is read now may have been there all along."""
        return self._settling_since is not None

    @property
    def crowded(self) -> bool:
        """Whether a stranger had to make room, which `expire` should report now."""
        return bool(self._pushed_out)

    @property
    def next_deadline(self) -> float | None:
        """The time at which `expire` next has something to do."""
        if self._settling_since is not None:
            return self._settling_since + self.settle + self._deaf_seconds
        oldest = [next(iter(v.values())).read_at for v in (self._known, self._strangers) if v]
        return min(oldest) + self.absence + self._deaf_seconds if oldest else None

    def resume(self, outage: float, now: float) -> None:
        """Note that the reader can be heard again after `outage` seconds, which may be infinite."""
        if math.isfinite(outage):
            self._discount(now - outage, now)
        now -= self._deaf_seconds
        if outage > self.absence:
            self._settling_since = self._settling_began = now
        elif (
            self._settling_since is not None
            and now - self._settling_began < _SETTLE_TIMES_TO_TRY * self.settle
        ):
            self._settling_since = max(self._settling_since, now + self.full_round - self.settle)

    def skip(self, seconds: float, now: float) -> None:
        """Note that the reader will read nothing for the next so many seconds."""
        self._discount(now, now + seconds)

    def prolong(self, tag_id: str, now: float) -> None:
        """Take a read that may keep a visit going, but must not begin one."""
        if visit := self._known.get(tag_id) or self._strangers.get(tag_id):
            self._keep_in_place(visit, now - self._deaf_seconds)

    def see_garbled(self, garbled: bytes, now: float) -> None:
        """Take damaged bytes, in which half of an ID shows that its tag is still there."""
        text, now = garbled.hex().upper(), now - self._deaf_seconds
        if self.settling:
            self._garbled_while_settling.append((now, text))
        for tag_id, visit in list(self._known.items()):
            since = visit.read_at if visit.on_fragments_since is None else visit.on_fragments_since
            if now - since < _ABSENCES_ON_FRAGMENTS * self.absence and self._shows(text, tag_id):
                self._keep_in_place(visit, now)
                visit.on_fragments_since = since

    def see(self, read: TagRead, now: float) -> Visit | None:
        """Take a read. Return its visit if that makes the tag present."""
        now -= self._deaf_seconds
        self._finish_settling(now)
        visit = self._continue(read, now) or self._begin(read, now)
        if visit.present:
            return None
        if read.rssi is None or read.rssi >= self._min_rssi:
            visit.good_reads += 1
        visit.parked = self.settling or self._showed_while_settling(read.id, now)
        # A parked tag that is weak now must not arrive when the weather makes it stronger.
        visit.present = visit.parked or visit.good_reads >= self._min_reads
        return visit if visit.present else None

    def expire(self, heard_at: float) -> list[Visit]:
        """End and return the visits that were over when the reader was last heard."""
        now = heard_at - self._deaf_seconds
        self._finish_settling(now)
        ended, self._pushed_out = self._pushed_out, []
        if not self.settling:
            for visits in (self._known, self._strangers):
                while visits and _due(next(iter(visits.values())).read_at + self.absence, now):
                    ended.append(visits.popitem(last=False)[1])
        return [visit for visit in ended if visit.present]

    def _discount(self, start: float, end: float) -> None:
        """Take a stretch off the clock, but no second twice.

        A pause, a silence and a reconnection can be the same seconds. Counted each time, they
        would keep a car that has left present, and the gate shut when it comes back.
        """
        while self._outages and self._outages[-1][1] > start:
            first, last = self._outages.pop()
            self._deaf_seconds -= last - first
            start, end = min(start, first), max(end, last)
        self._outages.append((start, end))
        self._deaf_seconds += end - start
        # What happened meanwhile must not lie in the future.
        clock = end - self._deaf_seconds
        if self._settling_since is not None:
            self._settling_since = min(self._settling_since, clock)
        garbled = [(min(time, clock), text) for time, text in self._garbled_while_settling]
        self._garbled_while_settling = deque(garbled, _GARBLES_KEPT)
        for visits in (self._known, self._strangers):
            for visit in takewhile(lambda each: each.read_at > clock, reversed(visits.values())):
                visit.read_at = clock

    def _showed_while_settling(self, tag_id: str, now: float) -> bool:
        garbled = self._garbled_while_settling
        while garbled and now - garbled[0][0] >= self.absence:
            garbled.popleft()
        return bool(garbled) and self._shows(" ".join(text for _, text in garbled), tag_id)

    def _shows(self, garbled: str, tag_id: str) -> bool:
        return any(half in garbled and self._is_telling(half) for half in _halves(tag_id))

    def _is_telling(self, half: str) -> bool:
        """Whether it can be neither noise nor another tag's: those of a batch begin alike."""
        holders = sum(half in tag_id for tag_id in chain(self._known, self._strangers))
        return holders == 1 and len(half.strip("0F")) >= _SHORTEST_FRAGMENT

    def _finish_settling(self, now: float) -> None:
        if self._settling_since is not None and _due(self._settling_since + self.settle, now):
            self._settling_since = None

    def _keep_in_place(self, visit: Visit, now: float) -> None:
        visit.places |= {place: now for place in visit.places if self.is_at(visit, place)}
        self._continue(visit.read, now)

    def _continue(self, read: TagRead, now: float) -> Visit | None:
        visit = self._known.pop(read.id, None) or self._strangers.pop(read.id, None)
        if visit:
            visit.read, visit.read_at, visit.on_fragments_since = read, now, None
            self._file(visit)
        return visit

    def _begin(self, read: TagRead, now: float) -> Visit:
        visit = Visit(read, now)
        self._file(visit)
        return visit

    def _file(self, visit: Visit) -> None:
        if visit.read.id in self._enrolled:
            self._known[visit.read.id] = visit
            return
        self._strangers[visit.read.id] = visit
        if len(self._strangers) > MAX_STRANGERS:
            tag_id, oldest = self._strangers.popitem(last=False)
            if tag_id in self._enrolled:
                # It was enrolled since its last read.
                oldest.read_at = visit.read_at
                self._known[tag_id] = oldest
            elif oldest.present:
                self._pushed_out.append(oldest)


def _halves(tag_id: str) -> tuple[str, str]:
    middle = len(tag_id) // 2
    return tag_id[:middle], tag_id[middle:]


def _due(deadline: float, now: float) -> bool:
    # Adding and taking away the deaf time can leave a deadline a rounding error short.
    return now >= deadline - 1e-6
