"""A gate's state machine. No I/O and no clock: the time is handed in.

A tag only opens. Where one button opens, stops and closes, that means pressing it only while the
gate is known to stand closed. Contacts report late, so after a press the gate counts as moving for
`travel` seconds, whatever the sensor says.

    State     A tag on `open`   A tag on `toggle`       It ends
    --------  ----------------  ----------------------  -------------------------------------------
    closed    presses           presses                 with a press, or when the sensor says open
    opening   presses           is served already       after `travel`
    open      presses           is served already       with a press, or when the sensor says closed
    closing   presses           is refused              when the sensor says closed, or too late
    unknown   presses           presses only if there   when the sensor reports, or moves again
                                is no sensor at all

No tag presses within `hold_off` of anybody's press. A tag that is refused or served is forgotten,
so a car that parks in range opens nothing later. So is one whose grant took over 3 s, if the sensor
said open meanwhile. Only a press that may have been lost is repeated, and only for a car that is
still there:

    `open`    every 3 s for up to 30 s, until it is acknowledged or the gate has moved. If the
              sensor stays closed, it is also repeated after that, for `travel` seconds.
    `toggle`  once, after `travel`, if it was not acknowledged and the sensor has stayed closed.
              A contact can be later than a quick gate, so the hold-off's first 10 s count too.

If a toggle acknowledges a press and the sensor stays closed, the contact may be stuck and the gate
open. The state is then unknown until the sensor changes. Neither a restart nor a sensor that is
unavailable for a while lets the contact off: it has to say "open" once after such a press.
"""

import math
from dataclasses import dataclass
from enum import StrEnum

from ...signals import Signal
from .failures import GateError, GateProblem
from .options import GateOptions

_RETRY_AFTER = 3.0
_RETRY_FOR = 30.0
_LATEST_CONTACT = 10.0  # How long after the gate has closed or opened its sensor may say so.


class GateState(StrEnum):
    """Where the gate is, as far as is known."""

    CLOSED = "closed"
    OPENING = "opening"
    OPEN = "open"
    CLOSING = "closing"
    UNKNOWN = "unknown"


@dataclass(slots=True)
class _Attempt:
    """The tags' wish to have the gate opened."""

    next_press: float
    ends: float
    presses: int = 0
    acknowledged: bool = False


@dataclass(slots=True)
class _Movement:
    state: GateState
    ends: float
    expected: bool = False
    """The opener took the press, so the sensor has to follow."""


class GateLogic:
    """One gate. Its owner calls `tick` often while it is `busy`."""

    def __init__(
        self, options: GateOptions, *, held_until: float = -math.inf, stuck: bool = False
    ) -> None:
        self.options = options
        self.failed: Signal[[GateProblem]] = Signal()
        self._held_until = held_until
        self._trouble = GateProblem.DID_NOT_MOVE if stuck else None
        self._closed: bool | None = None
        self._last_closed = True if stuck else None  # What the sensor said when it last knew.
        self._closed_at = -math.inf
        self._movement: _Movement | None = None
        self._attempt: _Attempt | None = None
        self._unanswered = 0

    @property
    def state(self) -> GateState:
        """Where the gate is."""
        if self._movement and not self._is_blind:
            return self._movement.state
        if self._closed is None or self.stuck:
            return GateState.UNKNOWN
        return GateState.CLOSED if self._closed else GateState.OPEN

    @property
    def problem(self) -> GateProblem | None:
        """The last failure, until its cause has gone."""
        return self._trouble

    @property
    def stuck(self) -> bool:
        """Whether the sensor of a toggle is not believed."""
        return self.options.is_toggle and self._trouble is GateProblem.DID_NOT_MOVE

    @property
    def may_be_stuck(self) -> bool:
        """Whether a toggle's sensor has yet to follow a press, which has to outlast a restart."""
        return self.stuck or (
            self._is_awaited and self.options.is_toggle and self._last_closed is True
        )

    @property
    def busy(self) -> bool:
        """Whether time alone can change anything."""
        return bool(self._movement or self._attempt)

    @property
    def wanted(self) -> bool:
        """Whether a tag may yet cause a press."""
        return self._attempt is not None

    @property
    def held_until(self) -> float:
        """The time before which no tag would press, which has to outlast a restart."""
        moving = self._movement.ends if self._movement and self.options.is_toggle else -math.inf
        return max(self._held_until, moving)

    def obstacle(self, now: float, *, opener_works: bool) -> GateProblem | None:
        """Return why the gate would stay shut for a tag."""
        if self._is_served(now):
            return None
        if self.options.is_toggle and self._is_blind:
            return GateProblem.SENSOR_UNKNOWN
        if self.stuck:
            return GateProblem.DID_NOT_MOVE
        if now < self.held_until:
            return GateProblem.HOLD_OFF
        return None if opener_works else GateProblem.OPENER_UNAVAILABLE

    def admit(self, now: float, *, came_at: float, opener_works: bool) -> None:
        """Take the grant of a tag that came or asked at `came_at`. `tick` says whether to press."""
        was_open = self._last_closed is False or self._closed_at > came_at
        if was_open and now - came_at > _RETRY_AFTER:
            return  # It has had the time to drive in while it was being decided.
        obstacle = self.obstacle(now, opener_works=opener_works)
        can_wait = obstacle is GateProblem.OPENER_UNAVAILABLE and not self.options.is_toggle
        if obstacle and not can_wait:
            self._fail(obstacle)
        elif not self._is_served(now):
            # A press that is on its way counts for this car too.
            next_press = now + _RETRY_AFTER if self._unanswered else now
            self._attempt = _Attempt(next_press, now + _RETRY_FOR, presses=self._unanswered)

    def tick(self, now: float, *, car_waits: bool, opener_works: bool) -> bool:
        """Let time pass. Return whether to press now, which `pressed` and `answered` follow."""
        if self._unanswered:
            return False
        owes_proof = self._is_blind and self.may_be_stuck
        if (movement := self._movement) and now >= movement.ends and not owes_proof:
            self._movement = None
            if movement.expected and self._closed is (movement.state is GateState.OPENING):
                self._attempt = None
                self._fail(GateProblem.DID_NOT_MOVE if self._closed else GateProblem.DID_NOT_CLOSE)
        if (attempt := self._attempt) and now >= attempt.ends:
            self._end_attempt()
        elif attempt and now >= attempt.next_press and car_waits and opener_works:
            attempt.presses += 1
            if self.options.is_toggle:
                contact_delay = min(self.options.hold_off_seconds, _LATEST_CONTACT)
                attempt.next_press = now + max(self.options.travel, contact_delay)
                attempt.ends = attempt.next_press + (_RETRY_AFTER if attempt.presses == 1 else 0)
            else:
                attempt.next_press = now + _RETRY_AFTER
            return True
        return False

    def check_open(self) -> bool:
        """Return whether a person's Open takes a press, or raise `GateError`."""
        return not self.options.is_toggle or self._check_toggle(GateState.OPEN, GateState.OPENING)

    def check_close(self) -> bool:
        """Return whether a person's Close takes a press of the toggle, or raise `GateError`."""
        if not self.options.is_toggle or not self.options.has_sensor:
            raise GateError(GateProblem.CANNOT_CLOSE)
        if self.stuck:
            raise GateError(GateProblem.DID_NOT_MOVE)
        return self._check_toggle(GateState.CLOSED, GateState.CLOSING)

    def pressed(self, now: float, *, closes: bool = False, for_person: bool = False) -> None:
        """Note that a press, or a command to close, is being sent."""
        if for_person and self.options.is_toggle:
            self._attempt = None  # A repeat could stop what they have set moving.
        self._unanswered += 1
        self._move(now, closes=closes)

    def answered(self, *, acknowledged: bool) -> None:
        """Note how that ended. Without an acknowledgement it may still have worked."""
        self._unanswered -= 1
        if acknowledged and self._movement:
            self._movement.expected = True
        if acknowledged:
            self.opener_works_again()
        if not (attempt := self._attempt) or not attempt.presses:
            return
        attempt.acknowledged |= acknowledged
        if self.options.is_toggle:
            may_repeat = not acknowledged and self._closed
        else:
            may_repeat = not acknowledged or self._closed
        if not may_repeat:
            self._end_attempt()

    def opener_works_again(self) -> None:
        """Note that the opener is back, or has taken a press."""
        if self._trouble is GateProblem.OPENER_UNAVAILABLE:
            self._trouble = None

    def pressed_by_another(self, now: float) -> None:
        """Note a press that went round the gate, such as one on the opener's own button."""
        if not self._unanswered:
            self._attempt = None
            was_still = self._movement is None
            self._move(now, closes=self.options.is_toggle and self._closed is False and was_still)
            if was_still and self._movement:
                self._movement.expected = True

    def sense(self, closed: bool | None, now: float) -> None:
        """Take the sensor's state. None is unknown or unavailable."""
        self._closed = closed
        if closed is None:
            if self.options.is_toggle:
                self._end_attempt()
            return
        has_moved = self._last_closed is (not closed)
        self._last_closed = closed
        if has_moved or self._trouble is GateProblem.SENSOR_UNKNOWN:
            self._trouble = None
        if has_moved and closed:
            # The car that is still being read may have driven in.
            self._end_attempt()
            self._movement, self._closed_at = None, now
        elif has_moved:
            self._attempt = None
            if not self._movement:  # Somebody has used a remote control.
                self._hold_off(now)
                self._movement = _Movement(GateState.OPENING, now + self.options.travel)
            self._movement.expected = True

    @property
    def _is_blind(self) -> bool:
        return self.options.has_sensor and self._closed is None

    @property
    def _is_awaited(self) -> bool:
        """Whether the gate is known to have been set opening."""
        movement = self._movement
        return bool(movement and movement.state is GateState.OPENING and movement.expected)

    def _is_served(self, now: float) -> bool:
        """Whether the gate is open or being opened, and a tag is not to press all the same."""
        is_open = self.wanted or self.state in (GateState.OPEN, GateState.OPENING)
        return is_open and (self.options.is_toggle or now < self._held_until)

    def _check_toggle(self, there: GateState, on_its_way: GateState) -> bool:
        if self._is_blind:
            raise GateError(GateProblem.SENSOR_UNKNOWN)
        is_sure = self._unanswered or (self._movement and self._movement.expected)
        if self.state is there or (self.state is on_its_way and is_sure):
            return False
        if self._movement:
            raise GateError(GateProblem.MOVING)
        return True

    def _hold_off(self, now: float) -> None:
        self._held_until = max(self._held_until, now + self.options.hold_off_seconds)

    def _move(self, now: float, *, closes: bool) -> None:
        self._hold_off(now)
        ends = now + self.options.travel
        if closes:
            ends += _LATEST_CONTACT if self.options.has_sensor else 0
            self._attempt = None
            self._movement = None if self._closed else _Movement(GateState.CLOSING, ends)
        elif self.state is not GateState.OPEN and not self._is_awaited:
            self._movement = _Movement(GateState.OPENING, ends)

    def _end_attempt(self) -> None:
        attempt, self._attempt = self._attempt, None
        if attempt and not attempt.acknowledged and not self._unanswered:
            self._fail(GateProblem.OPENER_UNAVAILABLE)

    def _fail(self, problem: GateProblem) -> None:
        if problem is not GateProblem.HOLD_OFF and not self.stuck:
            self._trouble = problem
        self.failed.emit(problem)
