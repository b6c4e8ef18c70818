"""A relay that is never late and never left on.

Readers cannot report a relay, so `is_on` is assumed: true from the moment an "on" is sent until an
"off" is acknowledged. The newest wish replaces the one before it. An "on" is sent now or not at
all, while an "off" is owed until the reader confirms it, across any outage.

Some readers have a timer that releases the relay. Where there is also an "off", the timer is set
for longer than the pulse, and matters only if the link fails. Where there is none, the timer is
the pulse: its "on" is never repeated, and to switch it off is to wait for the timer.
"""

import asyncio
import logging
import math
import sys
from collections.abc import Coroutine, Iterable
from contextlib import suppress

from ..errors import CommandError, LinkError, NoReplyError, UhfError, UnsupportedError
from ..signals import Signal
from ..text import printable
from .reader import Reader

_LOGGER = logging.getLogger(__name__)

# With no "off" between them, two "on"s are one edge at the gate. The second goes before any other
# request, because a reader that had time to restart would have dropped its relay.
_ON_ATTEMPTS = 2
_RELAY_DELAY = "relay_delay"
_SHORT_DELAY = 2
_LATEST_ON = 5.0  # A long round of reading can keep the line until the car has gone.
# More than a link takes to be given up, so that no repeated "on" comes after the timer's release.
_TIMER_SPARE = 10.0
_QUICK_OFF_ATTEMPTS = 3
_OFF_BACK_OFF = 5.0
_CLOSE_TIMEOUT = 1.2  # One unanswered request, then the "off". Stopping may take 2 s in all.


def _with_spare(seconds: float | None) -> float | None:
    return None if seconds is None else seconds + _TIMER_SPARE


class Relay:
    """One of a reader's relays."""

    def __init__(self, reader: Reader, number: int) -> None:
        reader.want(_RELAY_DELAY)
        self.number = number
        self.is_on = False
        self.changed: Signal[[]] = Signal()
        self._reader = reader
        self._task: asyncio.Task[None] | None = None
        self._outcome: asyncio.Future[UhfError | None] | None = None
        self._pulsing = False
        self._held = False
        self._unanswered_ons = 0
        self._drops_at = -math.inf

    @property
    def held(self) -> bool:
        """Whether somebody turned it on, and it is to stay on."""
        return self._held

    async def turn_on(self) -> None:
        """Switch it on until further notice."""
        await self._wait_for(self.start_hold())

    async def turn_off(self) -> None:
        """Switch it off. If this raises, the "off" is still owed and is tried again."""
        await self._wait_for(self.release())

    async def pulse(self, seconds: float) -> None:
        """Switch it on, and return. It goes off after `seconds`."""
        await self._wait_for(self.start_pulse(seconds))

    def start_hold(self) -> asyncio.Future[UhfError | None]:
        """Begin to switch it on. The future tells how that went."""
        self._reader.require_dialect().check_relay(self.number)
        return self._drive(self._switch_on(None), held=True)

    def start_pulse(self, seconds: float, *, once: bool = False) -> asyncio.Future[UhfError | None]:
        """Begin a pulse, or join the one under way. The future tells how the "on" went.

        With `once`, an unanswered "on" is not repeated, since a power cut could make two of it.
        """
        self._reader.require_dialect().check_relay(self.number)
        if self._pulsing and self._outcome:
            return self._outcome
        return self._drive(self._switch_on(seconds, once=once), pulsing=True)

    def press(self, seconds: float, *, once: bool = False) -> asyncio.Future[UhfError | None]:
        """Begin a pulse, unless somebody has switched it on, which the pulse would undo."""
        # Another "on" changes nothing, unless a power cut has dropped the relay.
        return self.start_hold() if self.held else self.start_pulse(seconds, once=once)

    def release(self) -> asyncio.Future[UhfError | None]:
        """Owe an "off". The future tells how the first tries went."""
        return self._drive(self._switch_off())

    async def wait_idle(self, timeout: float) -> None:
        """Wait until a pulse is over and no "off" is owed, or for `timeout` seconds."""
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                while self._task and not self._task.done():
                    await asyncio.wait([self._task])

    async def close(self, timeout: float) -> None:
        """Switch it off if it may be on, and give up after `timeout` seconds."""
        if self.is_on or self._pulsing:
            self.release()
        if self._reader.online:
            await self.wait_idle(timeout)
        if self.is_on:
            _LOGGER.warning("Relay %d at %s may still be on", self.number, self._reader.device)
        self._abandon()
        await self.wait_idle(timeout)

    @staticmethod
    async def _wait_for(outcome: asyncio.Future[UhfError | None]) -> None:
        # Shielded: a caller who gives up must not strand the relay half way.
        if error := await asyncio.shield(outcome):
            raise error

    def _drive(
        self, work: Coroutine[None, None, None], *, held: bool = False, pulsing: bool = False
    ) -> asyncio.Future[UhfError | None]:
        self._abandon()
        self._held, self._pulsing = held, pulsing
        loop = asyncio.get_running_loop()
        self._outcome = loop.create_future()
        if sys.version_info >= (3, 12):
            # The command then goes out now, ahead of whatever else the loop has to do.
            self._task = asyncio.Task(work, loop=loop, name="relay", eager_start=True)
        else:
            self._task = loop.create_task(work, name="relay")
        return self._outcome

    def _abandon(self) -> None:
        self._pulsing = self._held = False
        self._report(None)
        if self._task:
            self._task.cancel()

    def _report(self, error: UhfError | None) -> None:
        if self._outcome and not self._outcome.done():
            self._outcome.set_result(error)

    def _assume(self, on: bool) -> None:
        if on != self.is_on:
            self.is_on = on
            # Listeners come after the command that is about to be sent.
            asyncio.get_running_loop().call_soon(self.changed.emit)

    async def _switch_on(self, seconds: float | None, *, once: bool = False) -> None:
        try:
            self._reader.check_relay_on(self.number, seconds)
        except UhfError as refusal:
            self._report(refusal)  # Before it is assumed on, which a gate would take for a press.
        else:
            timer = self._reader.require_dialect().relay_timer
            if timer and timer.is_only_way and seconds is not None:
                await self._start_timer(seconds, timer.longest)
            elif await self._send_on(1 if once else _ON_ATTEMPTS, _with_spare(seconds)):
                if seconds is None:
                    return
                await asyncio.sleep(seconds)
        self._held = False
        await self._switch_off()

    async def _start_timer(self, seconds: float, longest: float) -> None:
        if seconds > longest:
            device = self._reader.device
            _LOGGER.warning("The reader at %s ends a pulse after %g s at most", device, longest)
        try:
            is_on = await self._send_on(1, seconds)
        finally:
            # Whatever the answer was, the command may have been carried out until this moment.
            self._drops_at = asyncio.get_running_loop().time() + min(seconds, longest)
        if is_on:
            await asyncio.sleep(min(seconds, longest))  # So that another pulse joins this one.

    async def _send_on(self, most_attempts: int, timer: float | None) -> bool:
        """Report how it went, and return whether it was acknowledged."""
        attempts, outcome = 1, self._outcome

        def repeats() -> bool:
            nonlocal attempts
            # After so short a delay it may have dropped by itself, and would pulse again.
            drops = 0 < float(self._reader.settings.get(_RELAY_DELAY, 0)) <= _SHORT_DELAY
            if drops or attempts == most_attempts or outcome is not self._outcome:
                return False
            attempts += 1
            self._unanswered_ons += 1
            return True

        error: UhfError | None = None
        self._assume(True)
        self._unanswered_ons += 1
        try:
            async with asyncio.timeout(_LATEST_ON):
                await self._reader.switch_relay(self.number, True, repeats=repeats, seconds=timer)
        except TimeoutError:
            error = NoReplyError(f"The reader at {self._reader.device} was busy for too long")
        except UhfError as failure:
            error = failure
        if not isinstance(error, NoReplyError):
            self._unanswered_ons -= 1
        self._report(error)
        return error is None

    async def _switch_off(self) -> None:
        self._pulsing = False
        if (left := self._drops_at - asyncio.get_running_loop().time()) > 0:
            await asyncio.sleep(left)
        # "On" and "off" get the same reply, so a late one could pass for the one awaited here.
        replies_needed = 1 + min(self._unanswered_ons, _ON_ATTEMPTS)
        failures = 0
        while replies_needed:
            try:
                await self._reader.switch_relay(self.number, False)
            except UnsupportedError as error:
                self._report(error)
                break
            except LinkError as error:
                self._report(error)
                await self._next_change()
            except CommandError as error:
                failures += 1
                if failures == _QUICK_OFF_ATTEMPTS:
                    _LOGGER.warning("Still trying to switch relay %d off: %s", self.number, error)
                    self._report(error)
                if failures >= _QUICK_OFF_ATTEMPTS:
                    await self._next_change()
            else:
                replies_needed -= 1
        self._unanswered_ons = 0
        self._assume(False)
        self._report(None)

    async def _next_change(self) -> None:
        changed = asyncio.Event()
        unsubscribe = self._reader.changed.subscribe(changed.set)
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(_OFF_BACK_OFF):
                    await changed.wait()
        finally:
            unsubscribe()


class RelayBank:
    """All relays of a reader, of which one may open the gate."""

    def __init__(self, reader: Reader, opener: int | None, used: Iterable[int]) -> None:
        self.relays: dict[int, Relay] = {}
        self.used = set(used)
        self.changed: Signal[[]] = Signal()
        self._reader = reader
        self._opener = opener
        self._all: list[Relay] = []  # Also those of a reader that was swapped.
        self._was_online = False
        self._follow_dialect()
        reader.changed.subscribe(self._on_reader_changed)

    def open_gate(self, name: str, seconds: float) -> asyncio.Future[UhfError | None] | None:
        """Pulse the opening relay, if there is one. The future tells how the "on" went."""

        def check(outcome: asyncio.Future[UhfError | None]) -> None:
            if error := outcome.result():
                _LOGGER.warning("%s may not have opened: %s", printable(name), error)

        relay = self.relays.get(self._opener or 0)
        if relay is None or not self._reader.online:
            return None
        outcome = relay.press(seconds)
        outcome.add_done_callback(check)
        return outcome

    async def close(self) -> None:
        """Switch off whatever may be on."""
        await asyncio.gather(*(relay.close(_CLOSE_TIMEOUT) for relay in self._all))

    def _follow_dialect(self) -> None:
        count = self._reader.dialect.relays if self._reader.dialect else 0
        for number in range(len(self._all) + 1, count + 1):
            self._all.append(Relay(self._reader, number))
            self._all[-1].changed.subscribe(self._on_relay_changed)
        self.relays = {relay.number: relay for relay in self._all[:count]}

    def _on_reader_changed(self) -> None:
        was_online, self._was_online = self._was_online, self._reader.online
        if was_online or not self._reader.online:
            return
        self._follow_dialect()
        if self._opener and self._opener not in self.relays:
            _LOGGER.warning("The reader at %s has no relay %d", self._reader.device, self._opener)
        for number, relay in self.relays.items():
            if (number == self._opener or number in self.used) and not relay.held:
                relay.release()

    def _on_relay_changed(self) -> None:
        self.used.update(relay.number for relay in self._all if relay.is_on)
        self.changed.emit()
