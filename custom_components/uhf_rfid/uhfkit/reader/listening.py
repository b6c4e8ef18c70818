"""For how long a reader has provably listened. No I/O and no clock: the time is handed in.

A reader with no tag in range says nothing, and so does a broken one. Silence therefore shows that
a tag is absent only once a later frame has shown that the link worked. `seconds` adds up such
time and never runs backwards. `rules/visits.py` goes by this clock alone, with one rule: *a tag
arrives when it is read after the reader has listened long enough without hearing it, and departs
when it has again.*

Time is at first unproven. What happens next decides whether it counts:

    What happens              The unproven time   From then on
    ------------------------  ------------------  ---------------------------------------------
    a frame is heard          counts              time is unproven again
    a request is unanswered   is dropped          an outage, until a frame is heard
    the link is lost          is dropped          an outage, until the reader is online
    this program stalls       is dropped          (a long stall was an outage, which has ended)
    reading is paused         waits               an outage, until it is resumed
    a change may reveal tags  waits               an outage, until it is written and read back
    a poll is late            waits               an outage, until it is sent
    a command is sent         waits               no time passes for the reader's `blind_time`

Long enough is `absence` for a tag that has been read. Any other tag may have been there unseen:
at the start, after an outage longer than `absence` or 30 s, or when somebody says `forget`. The
reader is then *settling*, until it has listened for `settle` seconds. An outage can swallow a
parked tag's only report, so these seconds must hold one whole round of reports without one.

Where antennas take turns, a frame from one shows nothing of the tags at another. The clock then
stops a third of "long enough" after the turn of the antenna that has waited longest. An antenna
that has had no turn for 30 s is given up. When it or a new one listens, the reader settles anew.
"""

import math
from collections.abc import Collection
from enum import Enum, auto
from typing import NamedTuple

from ..signals import Signal

DEFAULT_POLL_INTERVAL = 0.25

USUAL_SILENCE = 5.0
"""How long a reader goes unheard before it is asked for a sign of life, unless that blinds it."""
STALL_MARGIN = 2.0
"""This long after a sign of life was due, nobody has asked for it: the program was held up."""

_SHORTEST_SILENCE = 0.2
# It is then blind for 3% of the time. At the usual 1 s, a dead link is noticed within 45 s.
_BLIND_TIMES_OF_SILENCE = 35
_LONGEST_WAIT = 30.0  # A car that came longer ago than this is parked rather than waiting.
# Firmware that ignores a recurring request would keep a reader settling, and its gate shut.
_MOST_SETTLE_TIMES = 3
_FEWEST_TURNS = 3  # That every antenna gets in a time that is long enough.


class Outage(Enum):
    """Why tags cannot be heard."""

    OFFLINE = auto()
    UNANSWERED = auto()
    PAUSED = auto()
    POLL_LATE = auto()
    CHANGING = auto()


class Enough(NamedTuple):
    """How many seconds of listening are long enough."""

    absence: float = math.inf
    settle: float = 0
    round: float = 0
    """In so many, every tag in range is reported once."""


class _LastTurn(NamedTuple):
    seconds: float
    """On the listening clock."""
    unchecked: float
    """On that clock as it would run if it waited for no antenna."""


class Listening:
    """One reader's listening clock. It outlasts connections."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.was_settling = False
        """It was before the latest frame. That may have been sent then, and held up since."""
        self._may_be_settling = False
        self.awaits_round = False
        """Its antennas have not all had a first turn, so it cannot have settled."""
        self.enough = Enough()
        self.blind_time = 0.0
        """The seconds for which any command suspends reading."""
        self.heard_at = self.commanded_at = -math.inf
        self.outage_ended: Signal[[float]] = Signal()
        """It had lasted for so many seconds."""
        self.answer_missed: Signal[[]] = Signal()
        self.forgot: Signal[[]] = Signal()
        self._outages = {Outage.OFFLINE: -math.inf}  # When each began, or will.
        self._unproven = self._settling_from = self._round_from = 0.0
        self._told_at = -math.inf
        self._turns: dict[int, _LastTurn] = {}
        self._unchecked = 0.0

    @property
    def settling(self) -> bool:
        """Whether a tag that is read now may have been there all along."""
        is_too_soon = self.awaits_round and self.enough.settle > 0
        return self._may_be_settling and (is_too_soon or self.seconds < self._settled_at)

    @property
    def lacks_answer(self) -> bool:
        """Whether a request went unanswered, and nothing has been heard since."""
        return Outage.UNANSWERED in self._outages

    @property
    def is_paused(self) -> bool:
        """Whether reading is paused."""
        return Outage.PAUSED in self._outages

    @property
    def antennas(self) -> Collection[int]:
        """Those for whose turns the clock waits."""
        return self._turns.keys()

    def connected(self, now: float) -> None:
        """Note a new link. It is still offline until that outage is ended."""
        self._outages.pop(Outage.UNANSWERED, None)
        self.heard_at = now

    def heard(self, now: float) -> float:
        """Note an intact frame. Return the length of the outage that it ends, if any."""
        # A sign of life was due long ago, so nobody was there to ask for it or to hear it.
        if now - self.heard_at > self._longest_silence + self.blind_time + STALL_MARGIN:
            self.unanswered(self.heard_at)
        outage = self.end(Outage.UNANSWERED, now)
        self.was_settling = self.settling
        # So it was after a shorter stall. One silence must never be enough by itself.
        enough = self.enough.settle if self.was_settling else self.enough.absence
        if 0 < enough < self._unproven and not self.blind_time:
            self._unproven = min(enough / 2, _SHORTEST_SILENCE)
        self.seconds += self._within_turns(self._unproven) if self._turns else self._unproven
        self._unproven, self.heard_at = 0, now
        self._may_be_settling = self.settling
        return outage

    def antenna_listened(self, antenna: int, now: float) -> None:
        """Note that one of the antennas that take turns has had its own."""
        is_early = self.settling and self.seconds - self._settling_from <= self._longest_lead
        if antenna not in self._turns and not is_early:
            self._advance(now)
            self._settle_anew()
            self.forgot.emit()
        self._turns[antenna] = _LastTurn(self.seconds, self._unchecked)

    def wait_only_for(self, antennas: Collection[int]) -> None:
        """Note that no other antennas take turns any more."""
        self._turns = {key: turn for key, turn in self._turns.items() if key in antennas}

    def commanded(self, now: float) -> None:
        """Note that a command was sent or answered. The reader got it in between."""
        self._advance(now)
        self.commanded_at = now

    def unanswered(self, sent_at: float) -> None:
        """Note that nothing has been heard since a request was sent."""
        # One lost request must not turn a long and normal silence into a long outage.
        self.begin(Outage.UNANSWERED, max(self.heard_at, sent_at - USUAL_SILENCE))
        self._unproven = 0
        self.answer_missed.emit()

    def lost(self, now: float) -> None:
        """Note that the link has ended."""
        self._advance(now)
        self.begin(Outage.OFFLINE, self.heard_at if self.lacks_answer else now)
        self._outages.pop(Outage.POLL_LATE, None)
        self._unproven = 0

    def begin(self, outage: Outage, time: float) -> None:
        """Note when an outage began, or when it will unless it is ended first."""
        self._outages.setdefault(outage, time)

    def end(self, outage: Outage, now: float) -> float:
        """End an outage, and return its length if it had begun."""
        self._advance(now)
        if (length := now - self._outages.pop(outage, now)) <= 0:
            return 0
        if length > min(self.enough.absence, _LONGEST_WAIT):
            self._turns.clear()
            self._settle_anew()
        elif self.seconds < self._round_from + self.enough.round:
            self._round_from = self.seconds + self._unproven
        self.outage_ended.emit(length)
        return length

    def forget(self, now: float) -> None:
        """Note that any tag may have been there unseen until now."""
        self._advance(now)
        self._turns.clear()
        self._settle_anew()
        self.forgot.emit()

    def hoped_for(self, now: float) -> float:
        """Return what `seconds` would be if a frame were heard now."""
        self._advance(now)
        return self.seconds + self._unproven

    def next_check(self, wanted: float) -> float:
        """Return when to ask for a sign of life, if `seconds` is to be shown to reach `wanted`."""
        absence, settle, one_round = self.enough
        if self.blind_time and self.settling:
            silence = settle / 2
        elif self.blind_time and wanted == math.inf:
            silence = math.inf
        elif self.settling:
            # Where each tag reports only once, even a short outage must be noticed.
            silence = settle / 3 if settle >= 2 * one_round else 0
        else:
            silence = absence / 2  # An outage that goes unnoticed then cannot pass for an absence.
        silence = min(max(silence, _SHORTEST_SILENCE), self._longest_silence)
        missing = (self._settled_at if self.settling else wanted) - self.seconds - self._unproven
        if min(self._outages.values(), default=math.inf) <= self._told_at:
            missing = math.inf
        reads_from = self.commanded_at + self.blind_time
        due = min(
            max(self.heard_at, reads_from) + silence, max(self._told_at, reads_from) + missing
        )
        # Between two checks it reads for at least as long as one of them blinds it.
        return max(due, reads_from + self.blind_time)

    @property
    def _longest_silence(self) -> float:
        return max(USUAL_SILENCE, _BLIND_TIMES_OF_SILENCE * self.blind_time)

    @property
    def _settled_at(self) -> float:
        since, (_, settle, one_round) = self._settling_from, self.enough
        whole_round = min(self._round_from + one_round, since + _MOST_SETTLE_TIMES * settle)
        return max(since + settle, whole_round)

    @property
    def _longest_lead(self) -> float:
        """How far the clock may run on after an antenna's turn."""
        enough = self.enough.settle if self.settling else self.enough.absence
        return max(enough / _FEWEST_TURNS, self.enough.round)

    def _within_turns(self, seconds: float) -> float:
        """Return as many of these seconds as can count before the next antenna's turn."""
        self._unchecked += seconds
        since = self._unchecked - _LONGEST_WAIT - _FEWEST_TURNS * self.enough.round
        self._turns = {key: turn for key, turn in self._turns.items() if turn.unchecked >= since}
        oldest = min((turn.seconds for turn in self._turns.values()), default=math.inf)
        return max(0, min(seconds, oldest + self._longest_lead - self.seconds))

    def _settle_anew(self) -> None:
        self._settling_from = self._round_from = self.seconds + self._unproven
        self._may_be_settling = True

    def _advance(self, now: float) -> None:
        start = max(self._told_at, self.commanded_at + self.blind_time)
        self._unproven += max(0, min((now, *self._outages.values())) - start)
        self._told_at = now
