"""The rules of a gate, each a search for breaches. See docs/reference/reliability.md."""

import math
import re
from collections import deque
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from .spans import Spans
from .timeline import INSTANT, Timeline

LATE = 5.0
LATE_IF_BLINDED = 35.0
RELAY_LAG = 1.5
RECOVERY = 15.0
BROKER_RECOVERY = 6.0
DEPARTURE_LAG = 1.1
DECODING = 0.25
MOST_STRANGERS = 1000

# Information, parameters and version, as the manuals spell them without address and checksum.
_SAFE_PROBE = re.compile(
    rb"""
      \x7C .. [\x82\x81\xE1] \x32 \x00 .       # standard, mm, phychips
    | \xA0 \x02 \x6A . | \xA0 \x03 \x6A ..     # acm, acm2
    | \x04 . \x21 ..                           # chafon
    | \xCF . \x00 \x72 \x00 ..                 # cf
    | \xBB \x00 \x03 \x00 \x01 \x00 \x04 \x7E  # r200
    | \xAA \x00 \x03 \x00 \x01 \x00 \x04 \xDD
    | \x53 \x57 \x00 \x03 . \x10 .             # sw
    | \xA0 \x03 \xFF \x72 \xEC                 # r2000, to the broadcast address only
    """,
    re.DOTALL | re.VERBOSE,
)


class Finding(NamedTuple):
    """A breach of a rule, or with `limit` a bad outcome that the rules allow."""

    time: float
    what: str
    tag_id: str = ""
    limit: bool = False


Findings = Iterator[Finding]


def one_visit_one_opening(line: Timeline) -> Findings:
    """Find second arrivals, second grants, second pulses and second messages."""
    for tag_id in line.record.enrolled:
        story = [each for each in line.events[tag_id] if each.type in ("arrived", "granted")]
        for before, after in pairwise(story):
            if before.type == after.type == "granted":
                yield Finding(after.time, "granted twice", tag_id)
        arrivals = [each.time for each in story if each.type == "arrived"]
        for first, second in pairwise(arrivals):
            parked = line.stay_at(tag_id, first) == line.stay_at(tag_id, second)
            if parked and not line.started_between(first, second):
                yield Finding(second, "a parked car went unread, and arrived again", tag_id)
    for event in line.of_type("departed"):
        unread = event.time - line.last_intact_read(event.id, event.time)
        if unread < line.absence - INSTANT:
            yield Finding(event.time, "departed while it was being read", event.id)
    for event in line.of_type("arrived"):
        read = line.last_intact_read(event.id, event.time - DECODING)
        if event.time - read < line.absence - INSTANT and not line.started_between(
            read, event.time
        ):
            yield Finding(event.time, "arrived while it was being read", event.id)
    yield from _pulses_without_own_grant(line)
    yield from _messages_without_own_event(line)


def _messages_without_own_event(line: Timeline) -> Findings:
    for cause, message in line.messages:
        if message and not cause:
            yield Finding(message.time, f"published `{message.type}` once too often", message.id)


def _pulses_without_own_grant(line: Timeline) -> Findings:
    unspent = deque(each.time for each in line.of_type("granted"))
    last_off = -math.inf
    for on, off in line.pulses(1):
        while unspent and unspent[0] < on - LATE:
            unspent.popleft()
        if unspent and unspent[0] <= on:
            unspent.popleft()
        elif line.lost_power_unacknowledged(last_off, on):
            yield Finding(on, 'a power cut fell between an "on" and its repeat', limit=True)
        else:
            yield Finding(on, "a pulse with no grant of its own")
        last_off = off


def restart_is_no_arrival(line: Timeline) -> Findings:
    """Find parked cars that a start or an outage let in, or let go."""
    restarts = [(time, True) for time in line.record.starts]
    restarts += [(end, False) for start, end in line.cuts if end - start > line.longest_absence]
    for event in line.of_type("arrived"):
        stay = line.stay_at(event.id, event.time)
        for since, is_start in restarts:
            if stay is None or not stay.start <= since <= event.time:
                continue
            back = line.offline.after_free(since, INSTANT)
            first = [each for each in line.reads(event.id, back, event.time) if each.intact]
            if not is_start and line.is_blinded(since):
                what = "a car came in an outage that an idle mm reader hid, and arrived"
                yield Finding(event.time, what, event.id, True)
            elif event.time < back + line.setup.settle - 2 * INSTANT:
                yield Finding(event.time, "arrived while settling", event.id)
            elif not first or first[0].time >= back + line.setup.settle - 2 * INSTANT:
                what = "a parked car went unread while settling, and arrived"
                yield Finding(event.time, what, event.id)
    for event in line.of_type("departed"):
        if line.cuts.touches(event.time, event.time) and not line.cuts.free_seconds(
            event.time - DEPARTURE_LAG, event.time + INSTANT
        ):
            yield Finding(event.time, "departed during an outage", event.id)


def fail_closed(line: Timeline) -> Findings:
    """Find grants that were not due, and denials without a reason."""
    for event in line.record.events:
        if event.type == "granted" and event.may_enter is False:
            yield Finding(event.time, "let in a tag that may not enter", event.id)
        if event.type == "denied" and not event.reason:
            yield Finding(event.time, "denied without a reason", event.id)
    for event in line.of_type("arrived"):
        if line.stay_at(event.id, event.time) is None:
            yield Finding(event.time, "a tag arrived that was never there", event.id)
    for cause, message in line.messages:
        if message and message.type == "scanned" and not cause:
            yield Finding(message.time, "published a scan without a grant", message.id)


def never_late(line: Timeline) -> Findings:
    """Find grants for cars that were long gone, and pulses or messages long after their cause."""
    grants = line.of_type("granted")
    for event in grants:
        late = LATE_IF_BLINDED if line.is_blinded(event.time) else LATE
        if (stay := line.stay_at(event.id, event.time)) and event.time > stay.end + late:
            yield Finding(event.time, "granted after the car had gone", event.id)
    for on, _ in line.pulses(1):
        if not any(on - LATE <= event.time <= on for event in grants):
            yield Finding(on, "a pulse with no recent grant")
    for cause, message in line.messages:
        if message and message.retained:
            yield Finding(message.time, f"retained `{message.type}`", message.id)
        if message and cause and message.time > cause.time + LATE:
            yield Finding(message.time, f"published `{message.type}` late", message.id)


def never_stuck_on(line: Timeline) -> Findings:
    """Find relays that stayed on although the reader could be reached."""
    grants = [each.time for each in line.of_type("granted")]
    for number in (1, 2):
        for on, off in line.pulses(number):
            # A car that comes before the "off" is through makes the pulse begin anew.
            due = max([on, *(time for time in grants if time <= off and number == 1)])
            due += line.setup.pulse
            lag = RECOVERY if line.faults.touches(on - RECOVERY, off) else RELAY_LAG
            if line.faults.longest_free(due, off) > lag:
                yield Finding(due, f"relay {number} left on")
            for stop in line.record.stops:
                # The reload that made it stop is one of them.
                troubles = [f for f in line.record.faults if f.start <= stop < f.end + RECOVERY]
                if on < stop < off and len(troubles) <= 1:
                    yield Finding(stop, f"relay {number} left on by an orderly stop")


def ask_before_writing(line: Timeline) -> Findings:
    """Find writes, and anything but a safe probe that went to an unknown reader."""
    for time, what in line.record.tampering:
        yield Finding(time, f"wrote {what}")
    for sent in line.record.sent:
        if sent.to_unknown and not _SAFE_PROBE.fullmatch(sent.data):
            yield Finding(sent.time, "sent an unknown reader more than a probe")


def strangers_are_normal(line: Timeline) -> Findings:
    """Find strangers that were kept. One that pushes out a car breaks the first rule."""
    record = line.record
    if record.most_present > MOST_STRANGERS + len(record.enrolled):
        yield Finding(record.end, "followed too many strangers")
    if record.enrolled_at_end != record.enrolled:
        yield Finding(record.end, "the enrolled tags changed")


def due_visits(line: Timeline) -> Iterator[tuple[str, float, float]]:
    """Go through the runs of reads that must arrive: the tag, its first and its last read."""
    absence = line.longest_absence + DEPARTURE_LAG
    for tag_id in line.record.enrolled:
        times = [-math.inf, *(read.time for read in line.record.reads[tag_id]), math.inf]
        firsts = [
            index
            for index, (before, time) in enumerate(pairwise(times), 1)
            if time - before >= line.absence
        ]
        for index, following in pairwise(firsts):
            before, first = times[index - 1 : index + 1]
            gone = index == 1 or line.deaf.free_seconds(before, first) >= absence
            if gone and not line.settling.touches(first - DEPARTURE_LAG, first):
                yield tag_id, first, times[following - 1]


def no_missed_visit(line: Timeline) -> Findings:
    """Find cars that were read intact outside the settle time, and stayed outside."""
    for tag_id, first, last in due_visits(line):
        # A read is dated by the last piece of what was sent with it, and may be in the first.
        begin = first - DEPARTURE_LAG
        events = [each for each in line.events[tag_id] if begin <= each.time <= last + LATE]
        if any(each.type == "arrived" for each in events):
            continue
        for time, intact, _ in line.reads(tag_id, first, last):
            if line.settling.touches(first, time):
                break
            if intact and line.after_late_settings.touches(first - DEPARTURE_LAG, time):
                what = "a car came just after the settings were first read, and did not arrive"
                yield Finding(time, what, tag_id, True)
                break
            if intact and not line.outages.touches(time, time):
                yield Finding(time, "an intact read did not arrive", tag_id)
                break
        else:
            if any(read.intact for read in line.reads(tag_id, first, last)):
                what = "a car was read only as an outage ended, and did not arrive"
                yield Finding(first, what, tag_id, True)
    yield from _wrong_verdicts(line)
    yield from _grants_without_pulse(line)
    yield from _lost_messages(line)


def _wrong_verdicts(line: Timeline) -> Findings:
    for event in line.of_type("denied"):
        if event.may_enter:
            yield Finding(event.time, "turned away a tag that may enter", event.id)
    for event in line.of_type("arrived"):
        verdict = event._replace(type="granted")
        if event.may_enter and verdict not in line.events[event.id]:
            yield Finding(event.time, "arrived, and was not granted at once", event.id)


def _grants_without_pulse(line: Timeline) -> Findings:
    pulses = Spans(line.pulses(1))
    for time, _, tag_id, *_ in line.of_type("granted"):
        if line.dialect_at(time) == "acm":
            continue
        if not line.faults.touches(time, time + RELAY_LAG):
            if not pulses.touches(time, time + RELAY_LAG):
                yield Finding(time, "granted, but the relay did not move", tag_id)
        elif not pulses.touches(time, time + LATE):
            yield Finding(time, 'a fault swallowed the "on" of a grant', tag_id, True)


def _lost_messages(line: Timeline) -> Findings:
    no_broker = [(start, end + BROKER_RECOVERY) for start, end in line.record.broker_outages]
    excused = Spans([*no_broker, *((time, time) for time in line.record.kills)])
    for event, message in line.messages:
        if event and not message and not excused.touches(event.time, event.time):
            yield Finding(event.time, f"did not publish `{event.type}`", event.id)


def recovers(line: Timeline) -> Findings:
    """Find a reader that stayed unavailable with nothing wrong, and unexpected exceptions."""
    for start, end in line.offline:
        if line.faults.longest_free(start, end) > RECOVERY:
            yield Finding(start, "stayed offline")
    for time, text in line.record.errors:
        yield Finding(time, text.splitlines()[-1])


RULES: dict[str, Callable[[Timeline], Findings]] = {
    "One visit, one opening": one_visit_one_opening,
    "A restart is not an arrival": restart_is_no_arrival,
    "Fail closed": fail_closed,
    "Never late": never_late,
    "Never stuck on": never_stuck_on,
    "Ask before writing": ask_before_writing,
    "Strangers are normal": strangers_are_normal,
    "No missed visit": no_missed_visit,
    "It recovers": recovers,
}
