"""What follows from a door's record: who pressed, and when things worked."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from ..record import Heard
from ..spans import Span, Spans
from ..timeline import Timeline
from .record import Command, DoorRecord, Move, Visit

_AFTERMATH = 2.5  # Delayed bytes and replies outlast their fault by so much.
_OF_THE_SENSOR = ("contact stuck", "sensor unavailable")


class DoorTimeline:
    """Answers the questions that the rules ask of one record."""

    def __init__(self, record: DoorRecord) -> None:
        self.record = record
        self.installation = record.installation
        self.sides = [Timeline(side) for side in record.sides]

    def faults(self, name: str, aftermath: float = 0) -> Spans:
        """Return when the host, the sensor or a stand-in had this fault."""
        return Spans((f.start, f.end + aftermath) for f in self.record.faults if f.name == name)

    @cached_property
    def opener_trouble(self) -> Spans:
        """When the way from the gate to the door had a fault, or the host was down."""
        record, first = self.record, self.sides[0]
        spans = [(a, b + _AFTERMATH) for a, b, name in record.faults if name not in _OF_THE_SENSOR]
        if self.installation.opener == "relay":
            spans += [*first.faults, *first.offline]
            readers = pairwise([*first.record.readers, (first.record.end, "")])
            spans += [(start, end) for (start, name), (end, _) in readers if name == "acm"]
        return Spans(spans)

    def link_trouble(self, side: int) -> Spans:
        """Return when anything was wrong between a car at this reader and the door."""
        line = self.sides[side]
        return Spans([*self.opener_trouble, *line.faults, *line.offline])

    def command_before(self, time: float) -> Command | None:
        """Return the latest command to the opener."""
        index = bisect_right(self.record.commands, time, key=lambda each: each.time)
        return self.record.commands[index - 1] if index else None

    def moves_by_tags(self) -> Iterator[tuple[Move, float]]:
        """Go through what the opener did for no person, with the time of its command."""
        credited = None
        for move in self.record.moves:
            if move.by == "relay":
                command = self.command_before(move.time)
                if command and command.for_person and command is not credited:
                    credited = command
                else:
                    yield move, command.time if command else move.time

    def departure_before(self, time: float) -> Move:
        """Return the move with which the door had last left its closed position."""
        moves = [Move(0, "closed", ""), *(each for each in self.record.moves if each.time < time)]
        return [move for before, move in pairwise(moves) if before.state == "closed"][-1]

    def permitted_between(self, start: float, end: float) -> list[Visit]:
        """Return the cars in range that may enter."""
        visits = (each for each in self.record.visits if each.may_enter is not False)
        return [each for each in visits if each.start <= end and start <= each.end]

    def events(self, visit: Visit, kind: str, span: Span) -> list[Heard]:
        """Return the events of one type that any reader gave for a car."""
        events = (each for line in self.sides for tag in visit.tags for each in line.events[tag])
        return sorted(
            each for each in events if each.type == kind and span[0] <= each.time <= span[1]
        )

    def seemed_closed(self, sent: float) -> bool:
        """Whether the sensor said closed as the command of this time was given."""
        command = self.command_before(sent)
        return bool(command and command.closed)

    def heard_it_close(self, start: float, end: float) -> bool:
        """Whether the gate was told "closed" in this stretch, after "not closed"."""
        known = [each for each in self.record.sensed if each[1] is not None]
        return any(
            closed and not was_closed and start <= time <= end
            for (_, was_closed), (time, closed) in pairwise(known)
        )
