"""From many reads to one visit.

A visit begins with a tag's first read, and ends when the reader has listened for `absence` seconds
without hearing it. All times here are on that listening clock, which `reader/listening.py` keeps.
"""

import math
from collections import ChainMap, OrderedDict
from collections.abc import Collection, Container, Iterator
from dataclasses import dataclass, field
from itertools import chain

from ..protocol.messages import TagRead
from ..reader.listening import Listening
from .damaged_reads import DamagedReads, shows

MAX_STRANGERS = 1000

# Damaged reads may be misread, and a car that seems never to leave finds the gate shut.
_ABSENCES_ON_DAMAGED_READS = 3


@dataclass(slots=True)
class Visit:
    """One tag's stay in range."""

    read: TagRead
    """The latest."""
    heard_at: float = 0
    intact_at: float = 0
    """When it was last heard other than in damaged bytes."""
    fresh_at: float = -math.inf
    """When it was last known to be there that very moment. This one is on the caller's clock."""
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
    asked_at: float = -math.inf
    """When the latest decision on it began, on the same clock as `fresh_at`."""
    paid: bool = False
    """A guest pass has spent a use on it."""
    for_gate: object = None
    """The gate at whose request it is being decided afresh. The grant then opens no other."""
    logged: object = None
    """Its row in a log of visits, which a later verdict updates."""


class Visits:
    """The tags in range of one reader."""

    def __init__(
        self,
        enrolled: Container[str],
        listening: Listening,
        *,
        min_rssi: float | None = None,
        min_reads: int = 1,
    ) -> None:
        self._enrolled = enrolled
        self._listening = listening
        self._min_rssi = -math.inf if min_rssi is None else min_rssi
        self._min_reads = min_reads
        # Both are in the order in which they were last heard. Only the strangers' is bounded.
        self._known: OrderedDict[str, Visit] = OrderedDict()
        self._strangers: OrderedDict[str, Visit] = OrderedDict()
        self._pushed_out: list[Visit] = []
        self._damaged = DamagedReads()

    def __iter__(self) -> Iterator[Visit]:
        return (v for v in chain(self._known.values(), self._strangers.values()) if v.present)

    def __len__(self) -> int:
        """Count all tags that are being followed, present or not."""
        return len(self._known) + len(self._strangers)

    @property
    def absence(self) -> float:
        """The seconds of listening after which an unheard tag departs."""
        return self._listening.enough.absence

    @property
    def next_departure(self) -> float:
        """When the first visit ends, unless its tag is heard."""
        oldest = (next(iter(v.values())).heard_at for v in (self._known, self._strangers) if v)
        return min(oldest, default=math.inf) + self.absence

    def get(self, tag_id: str) -> Visit | None:
        """Return the visit of a tag that is present."""
        visit = self._find(tag_id)
        return visit if visit and visit.present else None

    def is_at(self, visit: Visit, place: str) -> bool:
        """Whether a tag was read at a place within `absence` of its latest read."""
        return visit.heard_at - visit.places.get(place, -math.inf) < self.absence

    def is_strong(self, read: TagRead) -> bool:
        """Whether a read's signal is good enough to open anything."""
        return read.rssi is None or read.rssi >= self._min_rssi

    def see(self, read: TagRead, now: float) -> Visit | None:
        """Take a read. Return its visit if that makes the tag present."""
        visit = self._find(read.id) or Visit(read)
        visit.read, visit.fresh_at, visit.intact_at = read, now, self._listening.seconds
        self._file(visit)
        if visit.present:
            return None
        visit.good_reads += self.is_strong(read)
        visit.parked = self._may_be_parked or self._showed_while_settling(read.id)
        # A parked tag that is weak now must not arrive when the weather makes it stronger.
        visit.present = visit.parked or visit.good_reads >= self._min_reads
        return visit if visit.present else None

    def glimpse(self, read: TagRead) -> Visit | None:
        """Take a read that must not arrive. Return its visit if it shows a parked tag."""
        if visit := self._find(read.id):
            visit.intact_at = self._listening.seconds
            self._keep_in_place(visit)
        elif self._may_be_parked:
            return self.see(read, -math.inf)
        return None

    def see_garbled(self, data: bytes, now: float) -> None:
        """Take bytes that made no frame, which may show that a tag is still there."""
        garbled, listened = data.hex().upper(), self._listening.seconds
        self._damaged.add(
            garbled, self._listening.hoped_for(now), settling=self._listening.settling
        )
        for tag_id, visit in list(self._known.items()):
            is_recent = listened - visit.intact_at < _ABSENCES_ON_DAMAGED_READS * self.absence
            if is_recent and shows(garbled, tag_id, self._followed):
                self._keep_in_place(visit)

    def expire(self) -> list[Visit]:
        """End and return the visits that are over."""
        ended, self._pushed_out = self._pushed_out, []
        listened, absence = self._listening.seconds, self.absence
        for visits in () if self._listening.settling else (self._known, self._strangers):
            while visits and next(iter(visits.values())).heard_at + absence <= listened:
                ended.append(visits.popitem(last=False)[1])
        return [visit for visit in ended if visit.present]

    @property
    def _followed(self) -> Collection[str]:
        return ChainMap(self._known, self._strangers)

    @property
    def _may_be_parked(self) -> bool:
        return self._listening.settling or self._listening.was_settling

    def _find(self, tag_id: str) -> Visit | None:
        return self._known.get(tag_id) or self._strangers.get(tag_id)

    def _showed_while_settling(self, tag_id: str) -> bool:
        listening = self._listening
        return bool(self._damaged) and self._damaged.show_parked(
            tag_id, listening.seconds, listening.enough.settle, self._followed
        )

    def _keep_in_place(self, visit: Visit) -> None:
        places = [place for place in visit.places if self.is_at(visit, place)]
        self._file(visit)
        visit.places |= dict.fromkeys(places, visit.heard_at)

    def _file(self, visit: Visit) -> None:
        """Put a visit last, as the one that was heard most recently."""
        tag_id, visit.heard_at = visit.read.id, self._listening.seconds
        self._known.pop(tag_id, None) or self._strangers.pop(tag_id, None)
        (self._known if tag_id in self._enrolled else self._strangers)[tag_id] = visit
        if len(self._strangers) > MAX_STRANGERS:
            tag_id, oldest = self._strangers.popitem(last=False)
            if tag_id in self._enrolled:  # It was enrolled since its last read.
                self._file(oldest)
            elif oldest.present:
                self._pushed_out.append(oldest)
