"""The targets of a door, each a search for misses. See docs/reference/gate-reliability.md.

A miss is a breach, unless it fits one of the kinds that the gate has no means to prevent. Those
are `limit`s, and are published as misses all the same.
"""

from collections.abc import Callable, Iterator

from ..rules import DEPARTURE_LAG, LATE, LATE_IF_BLINDED, Finding, Findings, due_visits
from ..spans import Span
from .record import Move, Visit, Wait
from .timeline import DoorTimeline

LONG_WAIT = 30.0
RETRY_FOR = 30.0
RETRY_WITHIN = 5.0
DISK_WRITE = 0.1
CONTACT_LAG = 0.05
TRIGGER_LAG = 0.5
TRIGGER_LAG_IN_A_FAULT = 2.5


def _miss(time: float, breach: str, limit: str | None, tag_id: str = "") -> Finding:
    return Finding(time, limit or breach, tag_id, limit is not None)


def a_tag_only_opens(line: DoorTimeline) -> Findings:
    """Find doors that a tag stopped or closed."""
    for move, sent in line.moves_by_tags():
        if move.state in ("stopped", "closing"):
            limit = _why_it_seemed_closed(line, move, sent)
            yield _miss(move.time, f"a tag left the door {move.state}", limit)


def _why_it_seemed_closed(line: DoorTimeline, move: Move, sent: float) -> str | None:
    if not line.seemed_closed(sent):
        return None
    lag = CONTACT_LAG
    if line.installation.sensor == "trigger input":
        lag = TRIGGER_LAG_IN_A_FAULT if line.sides[0].faults.touches(sent, sent) else TRIGGER_LAG
    delay = line.installation.contact_delay + lag
    left = line.departure_before(move.time)
    if left.by == "remote" and left.time >= sent - delay:
        return "a remote opened the door, and the contact had yet to say so"
    if line.faults("contact stuck", delay).free_seconds(left.time, sent):
        return None
    if left.by == "remote":
        return "a remote opened the door while the contact stuck at closed"
    command = line.command_before(left.time)
    if (
        command
        and not command.acknowledged
        and line.opener_trouble.touches(command.time, left.time + LATE)
    ):
        return "a press that was not acknowledged opened the door while the contact stuck at closed"
    if any(left.time <= time <= left.time + DISK_WRITE for time in line.record.sides[0].kills):
        return "the host was killed as it pressed, while the contact stuck at closed"
    return None


def _openings(line: DoorTimeline) -> Iterator[tuple[float, float, list[Visit]]]:
    for move, sent in line.moves_by_tags():
        if move.state == "opening":
            yield move.time, sent, line.permitted_between(move.time - LATE, move.time)


def no_opening_for_nobody(line: DoorTimeline) -> Findings:
    """Find doors that opened with no permitted car there."""
    for time, _, cars in _openings(line):
        if not cars:
            is_stale = line.permitted_between(time - LATE_IF_BLINDED, time) and any(
                side.is_blinded(time) and side.cuts.touches(time - LATE, time)
                for side in line.sides
            )
            limit = (
                "an outage that an idle mm reader hid delivered an old read" if is_stale else None
            )
            yield _miss(time, "opened with no permitted car there", limit)


def parked_car_opens_nothing(line: DoorTimeline) -> Findings:
    """Find doors that opened for nobody but cars that had driven in and parked."""
    for time, sent, cars in _openings(line):
        is_parked = [any(start <= sent <= end for start, end in car.parked) for car in cars]
        if cars and all(is_parked) and not _was_asked(line, sent):
            limit = _why_it_reopened(line, cars, sent)
            yield _miss(time, "a parked car reopened the door", limit, cars[0].tags[0])


def _was_asked(line: DoorTimeline, time: float) -> bool:
    return any(time - LATE <= each <= time for each in line.record.requests)


def _why_it_reopened(line: DoorTimeline, cars: list[Visit], sent: float) -> str | None:
    recently = (sent - RETRY_FOR, sent)
    grants = [(grant, car) for car in cars for grant in line.events(car, "granted", recently)]
    if not grants:
        return None
    grant, car = max(grants, key=lambda each: each[0].time)
    parked = next(start for start, end in car.parked if start <= sent <= end)
    if line.heard_it_close(grant.time, sent):
        return None
    if grant.time > parked and not _was_asked(line, grant.time):
        reads = (read for side in line.sides for read in side.reads(grant.id, car.start, parked))
        if not any(read.intact for read in reads):
            return "no read of the car got through until it had driven in and parked"
    elif line.opener_trouble.touches(grant.time, sent) or line.seemed_closed(sent):
        return "an opening that seemed lost was repeated, and no sensor had told of the closing"
    return None


def long_waits(line: DoorTimeline) -> Iterator[tuple[Wait, Span | None]]:
    """Go through the permitted cars' waits, each with a stretch of 30 s on a working link."""
    troubles = [line.link_trouble(side) for side in range(len(line.sides))]
    for wait in line.record.waits:
        if wait.visit.may_enter:
            working = troubles[wait.side].free_between(wait.start, wait.end)
            yield wait, next(((a, a + LONG_WAIT) for a, b in working if b - a >= LONG_WAIT), None)


def nobody_left_outside(line: DoorTimeline) -> Findings:
    """Find permitted cars that waited in vain for an `open` input."""
    for wait, stretch in long_waits(line) if line.installation.input == "open" else ():
        if stretch:
            limit = _why_it_waited(line, wait, stretch)
            yield _miss(stretch[1], "a permitted car was left outside", limit, wait.visit.tags[0])


def _why_it_waited(line: DoorTimeline, wait: Wait, stretch: Span) -> str | None:
    has_button = line.installation.request == "button"
    since = stretch[0] if has_button else wait.start
    moves = (each for each in line.record.moves if since <= each.time <= stretch[1])
    if any(each.by == "remote" and each.state == "stopped" for each in moves):
        return "a remote stopped the door in front of the car"
    if has_button:
        return None
    span = (wait.visit.start, stretch[1])
    if grants := line.events(wait.visit, "granted", span):
        return _why_a_grant_was_not_enough(line, grants[-1].time, stretch)
    for denial in line.events(wait.visit, "denied", span):
        is_due = {
            "gate_unavailable": line.opener_trouble.touches(denial.time, denial.time),
            "not_saved": any(
                f.name == "full disk" and f.start <= denial.time <= f.end
                for side in line.record.sides
                for f in side.faults
            ),
        }
        if is_due.get(denial.reason or ""):
            return "a guest pass was denied while the opener or the disk had a fault"
    return _why_it_did_not_arrive(line, wait, stretch)


def _why_a_grant_was_not_enough(line: DoorTimeline, grant: float, stretch: Span) -> str | None:
    ends = grant + RETRY_FOR
    works = line.opener_trouble.after_free(grant, RETRY_WITHIN)
    if not line.opener_trouble.touches(grant, grant + LATE):
        return None
    if any(grant <= f.start <= works for f in line.record.faults if f.name in ("kill", "reload")):
        return "the host was restarted between the grant and its press"
    if line.faults("opener acknowledges in vain").touches(grant, min(works, ends)):
        return "the opener acknowledged a press that never reached the door"
    if line.heard_it_close(grant, min(works, ends)):
        return "the door closed before a lost press was repeated, so the car may have driven in"
    if stretch[0] + RETRY_WITHIN > ends:
        return "a fault outlasted the 30 s in which a lost press is repeated"
    return None


def _why_it_did_not_arrive(line: DoorTimeline, wait: Wait, stretch: Span) -> str | None:
    side, start = line.sides[wait.side], wait.visit.start
    enrolled = [tag for tag in wait.visit.tags if tag in side.record.enrolled]
    firsts = [
        next((r.time for r in side.reads(tag, start, stretch[1]) if r.intact), stretch[1])
        for tag in enrolled
    ]
    for spans in (side.settling, side.after_late_settings):
        if any(spans.touches(start - DEPARTURE_LAG, first) for first in firsts):
            return "the car came while the station was down or settling, and no button could ask"
    due = {tag for tag, first, _ in due_visits(side) if start <= first <= stretch[1]}
    if not due.issuperset(enrolled):
        return "the car was back before its last visit had ended, and no button could ask"
    return None


def no_errors(line: DoorTimeline) -> Findings:
    """Find exceptions that nobody expected."""
    for time, text in line.record.sides[0].errors:
        yield Finding(time, text.splitlines()[-1])


RULES: dict[str, Callable[[DoorTimeline], Findings]] = {
    "No door stopped or closed by a tag": a_tag_only_opens,
    "No opening with no permitted car there": no_opening_for_nobody,
    "No reopening by a parked car": parked_car_opens_nothing,
    "No permitted car left outside": nobody_left_outside,
    "No unexpected error": no_errors,
}
