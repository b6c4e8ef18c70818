"""What follows from a record: when the host could hear, and when it may have been settling."""

import math
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from .record import Heard, Published, Read, Record, Stay
from .spans import Span, Spans

INSTANT = 0.002
"""Timers may fire this much early."""

_UNANSWERED = 0.5  # The shortest time-out of any dialect.
_BLIND = 1.0
_POLL_LEEWAY = 0.5
_POLLS_7C = (0x01, 0x10, 0x11, 0x20, 0x22)
_POLL_A0 = 0x82
_POLL_OTHERS = re.compile(
    rb"[\x04\x09].\x01|\xcf.\x00\x01|[\xaa\xbb]\x00\x22|\xa0\x04.\x89", re.DOTALL
)
_LONGEST_DELAY = 2.5  # That the mishaps give to bytes or a reply, which thus outlast them.
_HARMLESS = ("clock jump", "full disk", "crowd", "broker restarted", "broker frozen")


def _is_poll(command: bytes) -> bool:
    if _POLL_OTHERS.match(command):
        return True
    return command[3] in _POLLS_7C if command[0] == 0x7C else command[2] == _POLL_A0


class Timeline:
    """Answers the questions that the rules ask of one record."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.setup = setup = record.setup
        self.absence = max(setup.absence, 2 * setup.repeat)
        blind = _BLIND if any(each.blinds for each in record.sent) else 0
        self.longest_absence = max(setup.absence, 2 * setup.repeat + 3 * blind)
        self.cuts = Spans(record.cuts)
        self.offline = Spans(record.offline)
        self.faults = Spans(
            (start, end + _LONGEST_DELAY)
            for start, end, name in record.faults
            if name not in _HARMLESS
        )
        self.outages = Spans(self._outages())
        """The host had reason to think that it could not hear."""
        blinded = ((s.time, self._delivery_after(s.time) + _BLIND) for s in record.sent if s.blinds)
        self.deaf = Spans([*self.outages, *blinded])
        full_round = setup.repeat + 1 + blind
        settle = max(setup.settle, full_round)
        self.settling = Spans(self._settling(settle, full_round))
        self.after_late_settings = Spans(
            (time, self.deaf.after_free(time, settle)) for time in record.informed
        )
        self.events: defaultdict[str, list[Heard]] = defaultdict(list)
        for event in record.events:
            self.events[event.id].append(event)

    def started_between(self, start: float, end: float) -> bool:
        """Whether a new station took over, which knows nothing of earlier visits."""
        return any(start < time < end for time in self.record.starts)

    def lost_power_unacknowledged(self, off: float, again: float) -> bool:
        """Whether a power cut ended a pulse, and the next came within one time-out."""
        cuts = (f.start for f in self.record.faults if f.name in ("reboot", "swap"))
        return off in cuts and again - off < _LONGEST_DELAY

    def of_type(self, kind: str) -> list[Heard]:
        """Return the events of one type, but not the strangers'."""
        return [e for e in self.record.events if e.type == kind and e.id in self.record.enrolled]

    def reads(self, tag_id: str, start: float, end: float) -> list[Read]:
        """Return a tag's reads in a stretch."""
        reads = self.record.reads[tag_id]
        return reads[
            bisect_left(reads, (start, False)) : bisect_right(reads, (end, True, math.inf))
        ]

    def last_intact_read(self, tag_id: str, before: float) -> float:
        """Return the time of the last intact read that a connected station was given."""
        for time, intact, earliest in reversed(self.reads(tag_id, 0, before - INSTANT)):
            if intact and not self.outages.touches(time, time):
                return earliest
        return -math.inf

    def stay_at(self, tag_id: str, time: float) -> Stay | None:
        """Return the last stay to have begun by then."""
        stays = self.record.stays[tag_id]
        index = bisect_right(stays, (time, math.inf))
        return stays[index - 1] if index else None

    def dialect_at(self, time: float) -> str:
        """Return the dialect of the reader that was on the line."""
        return [dialect for since, dialect in self.record.readers if since <= time][-1]

    def is_blinded(self, time: float) -> bool:
        """Whether the reader was one that is seldom asked for a sign of life."""
        return self.setup.mode == "stream" and self.dialect_at(time) == "mm"

    def pulses(self, number: int) -> Iterator[Span]:
        """Go through the stretches in which a relay was on."""
        times = [edge.time for edge in self.record.edges if edge.number == number]
        return zip(times[::2], times[1::2], strict=True)

    @cached_property
    def messages(self) -> list[tuple[Heard | None, Published | None]]:
        """Each message that was due, with the one that came. Either may be missing."""
        due: defaultdict[tuple[str, str], list[Heard]] = defaultdict(list)
        for event in self.record.events:
            due[event.type, event.id].append(event)
            if event.type == "granted":
                due["scanned", event.id].append(event)
        pairs: list[tuple[Heard | None, Published | None]] = []
        for message in self.record.published:
            events = due[message.type, message.id]
            earlier = bisect_right(events, message.time, key=lambda each: each.time)
            pairs.append((events.pop(earlier - 1) if earlier else None, message))
        return pairs + [(event, None) for events in due.values() for event in events]

    def _outages(self) -> Iterator[Span]:
        for start, end in self.record.offline:
            yield self._delivery_before(start), end
        for sent in self.record.sent:
            if self._is_unanswered(sent.time):
                yield self._delivery_before(sent.time), self._delivery_after(sent.time)
        yield from self.record.pauses
        yield from self._unpolled()
        # Until it has found the new dialect, it cannot understand a read.
        swaps = (since for since, _ in self.record.readers[1:])
        yield from zip(swaps, self._reconnections_after_swaps(), strict=True)

    def _unpolled(self) -> Iterator[Span]:
        # A TID check asks for tags in the same way, but its finds open nothing.
        pauses = Spans((start, end - INSTANT) for start, end in self.record.pauses)
        asked = (each.time for each in self.record.sent if _is_poll(each.data))
        polls = [time for time in asked if not pauses.touches(time, time)]
        for before, poll in pairwise(polls if self.setup.mode == "poll" else ()):
            ended = min(self._delivery_after(before), before + _UNANSWERED)
            due = max(before + self.setup.poll_interval, ended)
            if poll > due + _POLL_LEEWAY:
                yield due + _POLL_LEEWAY, poll

    def _settling(self, settle: float, full_round: float) -> Iterator[Span]:
        starts = (*self.record.starts, *self._reconnections_after_swaps())
        anew = Spans((time, time) for time in starts)
        until = -math.inf
        for start, end in self.outages:
            if end - start > self.absence - INSTANT or anew.touches(start, end):
                until = self.deaf.after_free(end, settle)
            elif start < until:
                until = max(until, self.deaf.after_free(end, full_round))
            else:
                continue
            yield start, until

    def _is_unanswered(self, time: float) -> bool:
        return self._delivery_after(time) - time >= _UNANSWERED - INSTANT

    def _reconnections_after_swaps(self) -> Iterator[float]:
        for since, _ in self.record.readers[1:]:
            yield next(end for _, end in self.record.offline if end >= since)

    def _delivery_before(self, time: float) -> float:
        index = bisect_right(self.record.deliveries, time)
        return self.record.deliveries[index - 1] if index else 0

    def _delivery_after(self, time: float) -> float:
        deliveries = self.record.deliveries
        index = bisect_right(deliveries, time)
        return deliveries[index] if index < len(deliveries) else self.record.end
