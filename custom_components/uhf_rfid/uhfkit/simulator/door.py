"""A motorised door or gate, with a contact that tells whether it is closed.

    State     A press of a `toggle`, or of the remote   A press of an `open` input
    --------  ----------------------------------------  --------------------------
    closed    opens                                     opens
    opening   stops                                     does nothing
    open      closes                                    starts the timer anew
    closing   stops                                     opens
    stopped   goes the other way than before            opens

Like the rest of the simulator, it shares no code with the engine that it is there to test.
"""

import asyncio
import math
from collections import deque
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeVar

from ..errors import InvalidValueError
from .alarm import Alarm
from .records import new_record
from .simulator import Simulator

DoorState = Literal["closed", "opening", "open", "closing", "stopped"]
INPUTS = ("open", "toggle")

_T = TypeVar("_T")


class Move(NamedTuple):
    """The door got into a state."""

    time: float
    state: DoorState
    by: str
    """`relay`, `remote`, `timer`, `motor` at the end of its travel, or what `press` was given."""


class Door:
    """It begins closed. Its times are those of the event loop, in seconds."""

    def __init__(
        self,
        input: str = "toggle",  # noqa: A002 - as in a gate's configuration
        *,
        travel: float = 15,
        close_after: float | None = None,
        contact_delay: float = 0,
    ) -> None:
        if input not in INPUTS:
            raise InvalidValueError(f"A door's input is open or toggle, not {input!r}")
        if not 0 < travel < math.inf:
            raise InvalidValueError(f"A door's travel takes more than 0 seconds, not {travel:g}")
        if not (contact_delay >= 0 and (close_after is None or close_after >= 0)):
            raise InvalidValueError("A door's timer and its contact's delay take 0 seconds or more")
        self.input, self.travel = input, travel
        self.close_after = close_after
        """How long it stands fully open before it closes by itself. None is for ever."""
        self.contact_delay = contact_delay
        self.state: DoorState = "closed"
        self.contact_closed = True
        """What the contact said last."""
        self.history: deque[Move] = new_record()
        self.presses: deque[tuple[float, str]] = new_record()
        """When and by whom it was pressed, even if that changed nothing."""
        self._position = self._since = 0.0
        self._was_opening = False
        self._stuck = False
        self._reports: deque[tuple[float, bool]] = deque()
        self._motor, self._contact = Alarm(self._on_due), Alarm(self._report)
        self._move_listeners: dict[object, Callable[[Move], object]] = {}
        self._contact_listeners: dict[object, Callable[[bool], object]] = {}

    @property
    def position(self) -> float:
        """From 0, which is closed, to 1."""
        speed = {"opening": 1, "closing": -1}.get(self.state, 0) / self.travel
        return min(max(self._position + speed * (_now() - self._since), 0), 1)

    @property
    def contact_stuck(self) -> bool:
        """While this is set, the contact notices nothing that the door does."""
        return self._stuck

    @contact_stuck.setter
    def contact_stuck(self, stuck: bool) -> None:
        self._stuck = stuck
        self._sense()

    def press(self, by: str = "button") -> None:
        """Press the input, as a relay does."""
        self.presses.append((_now(), by))
        if self.input == "toggle":
            self._cycle(by)
        else:
            self.open(by)

    def use_remote(self) -> None:
        """Be a person with a remote control, whose one button works with either input."""
        self.presses.append((_now(), "remote"))
        self._cycle("remote")

    def open(self, by: str = "button") -> None:
        """Open it from wherever it is, as a cover's own command does."""
        if self.state == "open":
            self._set_motor()
        elif self.state != "opening":
            self._enter("opening", by)

    def close(self, by: str = "button") -> None:
        """Close it from wherever it is, as a cover's own command does."""
        if self.state not in ("closed", "closing"):
            self._enter("closing", by)

    def power_off(self) -> None:
        """Leave no timer behind. The records stay readable."""
        self._motor.set(None)
        self._contact.set(None)

    def on_move(self, callback: Callable[[Move], object]) -> Callable[[], None]:
        """Call `callback(move)` at each new state. Returns a function that stops this."""
        return _listen(self._move_listeners, callback)

    def on_contact(self, callback: Callable[[bool], object]) -> Callable[[], None]:
        """Call `callback(closed)` at each change. Returns a function that stops this."""
        return _listen(self._contact_listeners, callback)

    def wire_to_relay(self, simulator: Simulator, number: int = 1) -> Callable[[], None]:
        """Have a relay press the input as it goes on. Returns a function that stops this."""
        if number not in simulator.relays:
            raise InvalidValueError(f"The {simulator.dialect} reader has no relay {number}")

        def on_edge(relay: int, on: bool) -> None:
            if relay == number and on:
                self.press("relay")

        return simulator.on_relay(on_edge)

    def wire_to_trigger_input(self, simulator: Simulator) -> Callable[[], None]:
        """Make a reader's input active while the contact says closed, until that is stopped."""
        simulator.configure(input_active=self.contact_closed)
        return self.on_contact(lambda closed: simulator.configure(input_active=closed))

    def _cycle(self, by: str) -> None:
        if self.state in ("opening", "closing"):
            self._enter("stopped", by)
        else:
            self._enter("closing" if self._was_opening else "opening", by)

    def _enter(self, state: DoorState, by: str) -> None:
        self._position = {"closed": 0, "open": 1}.get(state, self.position)
        self.state, self._since = state, _now()
        if state in ("opening", "closing"):
            self._was_opening = state == "opening"
        self._set_motor()
        self.history.append(move := Move(self._since, state, by))
        self._sense()
        for listener in list(self._move_listeners.values()):
            listener(move)

    def _set_motor(self) -> None:
        seconds = {
            "opening": self.travel * (1 - self._position),
            "closing": self.travel * self._position,
            "open": self.close_after,
        }.get(self.state)
        self._motor.set(None if seconds is None else _now() + seconds)

    def _on_due(self, _time: float) -> None:
        if self.state == "open":
            self._enter("closing", "timer")
        else:
            self._enter("open" if self.state == "opening" else "closed", "motor")

    def _sense(self) -> None:
        if not self._stuck:
            self._reports.append((_now() + self.contact_delay, self.state == "closed"))
            self._contact.set(self._reports[0][0])

    def _report(self, now: float) -> None:
        while self._reports and self._reports[0][0] <= now:
            if (closed := self._reports.popleft()[1]) != self.contact_closed:
                self.contact_closed = closed
                for listener in list(self._contact_listeners.values()):
                    listener(closed)
        self._contact.set(self._reports[0][0] if self._reports else None)


def _listen(listeners: dict[object, _T], listener: _T) -> Callable[[], None]:
    listeners[token := object()] = listener

    def stop() -> None:
        listeners.pop(token, None)

    return stop


def _now() -> float:
    return asyncio.get_running_loop().time()
