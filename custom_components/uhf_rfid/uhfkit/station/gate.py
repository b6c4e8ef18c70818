"""Running `GateLogic` against live readers and a live opener."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Mapping
from datetime import UTC, datetime
from typing import Any

from ..rules.gate.failures import GateError, GateFailure, GateProblem
from ..rules.gate.logic import GateLogic, GateState
from ..rules.gate.options import GateOptions
from ..rules.visits import Visit
from ..signals import Signal
from ..text import printable
from .openers import Opener
from .station import Station

_LOGGER = logging.getLogger(__name__)

_TICK = 0.25
_STILL_THERE = 1.5  # A press is repeated only so soon after a read.
_OPENER_TIMEOUT = 10


class Gate:
    """A gate or a garage door, which the grants of its readers open.

    `stored` is what `as_dict` gave last. It has to be stored at the start, whenever `changed` is
    signalled, and after `stop`.
    """

    def __init__(
        self,
        name: str,
        opener: Opener,
        options: GateOptions | None = None,
        stored: Mapping[str, Any] | None = None,
    ) -> None:
        self.name = name
        self.opener = opener
        self.options = options or GateOptions()
        self.stations: list[Station] = []
        """Those that it follows."""
        self.changed: Signal[[]] = Signal()
        """`state`, `problem` or `as_dict` changed."""
        self.failed: Signal[[GateFailure]] = Signal()

        self._loop = asyncio.get_running_loop()
        stored = stored or {"hold_off_left": 0, "stuck": False}
        left = min(stored.get("hold_off_left", self._longest_hold), self._longest_hold)
        stuck = bool(stored.get("stuck")) and self.options.has_sensor and self.options.is_toggle
        self._logic = GateLogic(self.options, held_until=self._loop.time() + left, stuck=stuck)
        self._logic.failed.subscribe(self._on_failed)
        self._subscriptions = (
            opener.pressed.subscribe(self._on_pressed),
            opener.changed.subscribe(self._show),
        )
        self._opener_worked = opener.available
        self._waiting: dict[str, tuple[Station, Visit]] = {}
        self._unserved: list[tuple[Station, Visit]] = []
        """The grants for which the gate may yet turn out not to open."""
        self._asked_by: tuple[str | None, str | None] = (None, None)
        self._requested: bool | None = None
        self._shown = self._summary
        self._timer: asyncio.TimerHandle | None = None
        self._commands: set[asyncio.Task[bool]] = set()
        self._stopped = False

    @property
    def state(self) -> GateState:
        """Where the gate is, as far as is known."""
        return self._logic.state

    @property
    def problem(self) -> GateProblem | None:
        """The last failure, until its cause has gone."""
        return self._logic.problem

    @property
    def can_close(self) -> bool:
        """Whether a person can close it from here, knowing that it will close."""
        return self.opener.can_close or (self.options.is_toggle and self.options.has_sensor)

    @staticmethod
    def assuming_a_press(*stored: Mapping[str, Any] | None) -> dict[str, Any]:
        """Return a stored form with the whole hold-off, and any stuck contact that these note."""
        return {"stuck": any(each.get("stuck") for each in stored if each)}

    def as_dict(self) -> dict[str, Any]:
        """Return what to store. Until `stop`, it assumes a press just before a crash."""
        stored: dict[str, Any] = {"stuck": self._logic.may_be_stuck}
        if self._stopped:
            stored["hold_off_left"] = round(max(0, self._logic.held_until - self._loop.time()), 1)
        return stored

    def follow(self, station: Station) -> Callable[[], None]:
        """Let a station's grants open the gate, and return the function that ends this."""
        self.stations.append(station)
        station.gates.append(self)

        def unfollow() -> None:
            if station in self.stations:
                self.stations.remove(station)
                station.gates.remove(self)

        return unfollow

    def stop(self) -> None:
        """Press nothing any more."""
        self._stopped = True
        for unsubscribe in self._subscriptions:
            unsubscribe()
        for station in self.stations:
            station.gates.remove(self)
        self.stations.clear()
        if self._timer:
            self._timer.cancel()

    def sense(self, closed: bool | None) -> None:
        """Take the state of the sensor. None is unknown or unavailable."""
        if closed is False:
            self._unserved.clear()
        self._logic.sense(closed, self._loop.time())
        self._tick()

    def request(self, active: bool | None) -> None:
        """Take the state of the request input. Only a change from False to True is a request."""
        was_active, self._requested = self._requested, active
        if active and was_active is False:
            self.decide_again()

    def decide_again(self) -> None:
        """Decide afresh on each enrolled tag that is being read, because somebody asks."""
        decided: set[str] = set()
        for station in self.stations:
            decided |= station.decide_again(self, skip=decided)

    async def open(self) -> None:
        """Open it for a person, or raise `GateError`."""
        if self._logic.check_open():
            await self._obey(closes=False)

    async def close(self) -> None:
        """Close it for a person, or raise `GateError`."""
        if self.opener.can_close or self._logic.check_close():
            await self._obey(closes=True)

    def would_open(self) -> bool:
        """Whether a grant would find the gate open, or have it pressed."""
        return not self._logic.obstacle(self._loop.time(), opener_works=self.opener.available)

    def admit(self, station: Station, visit: Visit) -> None:
        """Take a station's grant."""
        tag = station.tags.get(visit.read.id)
        self._asked_by = (visit.read.id, tag.name if tag else None)
        now = self._loop.time()
        # What stands in the way at this moment does so for this grant alone.
        earlier, self._unserved = self._unserved, [(station, visit)]
        self._logic.admit(now, came_at=visit.asked_at, opener_works=self.opener.available)
        self._unserved += earlier
        self._waiting[visit.read.id] = (station, visit)
        self._tick(just_granted=True)

    @property
    def _summary(self) -> tuple[object, ...]:
        return self.state, self.problem, self._logic.may_be_stuck

    @property
    def _longest_hold(self) -> float:
        options = self.options
        return max(options.hold_off_seconds, options.travel if options.is_toggle else 0)

    def _tick(self, *, just_granted: bool = False) -> None:
        if self._stopped:
            return
        logic, now = self._logic, self._loop.time()
        car_waits = just_granted or any(
            station in self.stations and now - visit.fresh_at <= _STILL_THERE
            for station, visit in self._waiting.values()
            if station.still_admits(visit)
        )
        if logic.tick(now, car_waits=car_waits, opener_works=self.opener.available):
            self._send(closes=False)
        if not logic.wanted:
            self._waiting.clear()
        if not (logic.busy if self.options.has_sensor else logic.wanted):
            self._unserved.clear()
        if logic.busy and not self._timer:
            self._timer = self._loop.call_later(_TICK, self._on_timer)
        self._show()

    def _show(self) -> None:
        worked, self._opener_worked = self._opener_worked, self.opener.available
        if self._opener_worked and not worked:
            self._logic.opener_works_again()
        if (shown := self._summary) != self._shown:
            self._shown = shown
            self._loop.call_soon(self.changed.emit)  # After the command that is being sent.

    def _on_timer(self) -> None:
        self._timer = None
        self._tick()

    def _on_pressed(self) -> None:
        self._logic.pressed_by_another(self._loop.time())
        self._tick()

    async def _obey(self, *, closes: bool) -> None:
        if self._stopped or not self.opener.available:
            raise GateError(GateProblem.OPENER_UNAVAILABLE)
        self._asked_by = (None, None)
        command = self._send(closes=closes, for_person=True)
        self._tick()
        if not await asyncio.shield(command):
            raise GateError(GateProblem.OPENER_UNAVAILABLE)

    def _send(self, *, closes: bool, for_person: bool = False) -> asyncio.Task[bool]:
        self._logic.pressed(self._loop.time(), closes=closes, for_person=for_person)
        if closes and self.opener.can_close:
            sent: Awaitable[bool] = self.opener.close()
        else:
            sent = self.opener.press(self.options.pulse, once=self.options.is_toggle)
        command = self._loop.create_task(self._await_answer(sent), name="gate")
        self._commands.add(command)
        command.add_done_callback(self._commands.discard)
        return command

    async def _await_answer(self, sent: Awaitable[bool]) -> bool:
        acknowledged = False
        try:
            async with asyncio.timeout(_OPENER_TIMEOUT):
                acknowledged = await sent
        except TimeoutError:
            pass
        except Exception:
            _LOGGER.exception("Unexpected error with the opener of %r", self.name)
        self._logic.answered(acknowledged=acknowledged)
        self._tick()
        return acknowledged

    def _on_failed(self, problem: GateProblem) -> None:
        level = logging.INFO if problem is GateProblem.HOLD_OFF else logging.WARNING
        _LOGGER.log(level, "%s: %s", printable(self.name), problem.sentence)
        unserved, self._unserved = self._unserved, []
        for station, visit in () if problem is GateProblem.DID_NOT_CLOSE else unserved:
            station.stayed_shut(visit, self.name, problem)
        tag_id, name = self._asked_by
        failure = GateFailure(
            gate=self.name, reason=problem, id=tag_id, name=name, time=datetime.now(UTC)
        )
        # In line behind the events of the visit.
        self._loop.call_later(0.001, self.failed.emit, failure)
