"""Keeping one reader connected.

A task connects, identifies the reader, reads its settings and runs the routine. When the link fails
it starts over, and assumes nothing about who answers then.
"""

import asyncio
import logging
import math
from collections import deque
from contextlib import suppress
from itertools import cycle

from ..back_off import keep_trying
from ..errors import DetectionError, LinkError, UhfError
from ..link.detection import Identity, Route, all_bauds
from ..protocol.dialect import Dialect
from ..protocol.messages import TagRead
from ..signals import Signal
from .routine import Duties, Routine
from .session import Session
from .state import ReaderState

_LOGGER = logging.getLogger(__name__)

_EARLY_READS = 256
_EARLY_READ_AGE = 2.0
_LAST_RESUME_TIMEOUT = 0.3


class Supervisor:
    """The connection's life cycle. `Reader` adds what can be asked of a connected reader."""

    def __init__(
        self, route: Route, dialect: Dialect | None, baud: int | None, relay_pin: int | None
    ) -> None:
        self.dialect = dialect
        """The dialect last found on the link, or else the one expected."""
        self.identity: Identity | None = None
        self.online = False
        self.error: UhfError | None = None
        """Why it is not online."""
        self.duties = Duties()
        self.traffic = route.traffic

        self.read: Signal[[TagRead]] = Signal()
        self.glimpsed: Signal[[TagRead]] = Signal()
        """A read that shows a tag not to have left, but is no proof that it has just come."""
        self.garbled: Signal[[bytes]] = Signal()
        """Bytes came that made no frame."""
        self.changed: Signal[[]] = Signal()
        """It went on- or offline, or a setting, a problem or its trigger input changed."""
        self.resumed: Signal[[float]] = Signal()
        """Tags can be heard again after so many seconds. Infinite if the past is unknown."""
        self.blinded: Signal[[float]] = Signal()
        """A command keeps the reader from reading for the next so many seconds."""
        self.checked_in: Signal[[]] = Signal()
        """The sign of life that `check_in` asked for has come."""

        self._route = route
        self._relay_pin = relay_pin
        self._bauds = [baud] if baud else []
        self._other_bauds = cycle(all_bauds())
        self._state: ReaderState | None = None
        self._routine: Routine | None = None
        self._task: asyncio.Task[None] | None = None
        self._tried = asyncio.Event()
        self._failure_expected = False
        self._withheld: list[TagRead] | None = None
        # Where a change that went unconfirmed may have put it.
        self._other_address: int | None = None
        self._paused_at: float | None = None
        self._deaf_since = -math.inf
        self._early_reads: deque[tuple[float, TagRead]] = deque(maxlen=_EARLY_READS)

    @property
    def device(self) -> str:
        """The serial port or `socket://HOST:PORT`."""
        return self._route.device

    @property
    def heard_at(self) -> float:
        """The loop time up to which tags are known to have been heard."""
        if not self.online or self._routine is None:
            return self._deaf_since
        if self._paused_at is not None:
            return self._paused_at
        return min(self._routine.session.heard_at, self._routine.poll_overdue_at)

    @property
    def is_paused(self) -> bool:
        """Whether reading is paused for a tag command."""
        return self._paused_at is not None

    def start(self) -> None:
        """Connect in the background, and keep reconnecting until `stop`."""
        if self._task is None:
            self._tried.clear()
            self._route.links.routes.append(self._route)
            self._task = asyncio.create_task(
                keep_trying(self._attempt), name=f"reader {self.device}"
            )

    async def wait_ready(self) -> None:
        """Wait for the first try to connect, and raise its error instead of logging it."""
        self._failure_expected = True
        try:
            await self._tried.wait()
        finally:
            self._failure_expected = False
        if self.error:
            raise self.error

    async def stop(self) -> None:
        """Disconnect."""
        if task := self._task:
            self._task = None
            task.cancel()
            self._route.links.routes.remove(self._route)
            await asyncio.wait([task])
            self._deaf_since = -math.inf
            self.changed.emit()

    def check_in(self) -> None:
        """Ask for a sign of life now. `checked_in` follows once there is one."""
        self.duties.check_in = True
        self.duties.wake.set()

    async def _attempt(self) -> None:
        try:
            await self._serve()
        except UhfError as error:
            self._report_failure(error)
        except Exception as error:
            # Whatever it is, the gate must not stay shut over it.
            _LOGGER.exception("Unexpected error with the reader at %s", self.device)
            self._report_failure(LinkError(f"Unexpected error: {error!r}"))

    def _report_failure(self, error: UhfError) -> None:
        quiet = self.error or self._failure_expected
        _LOGGER.log(logging.DEBUG if quiet else logging.WARNING, "%s", error)
        self.error = error
        self._tried.set()
        self.changed.emit()

    async def _serve(self) -> None:
        bauds = list(self._bauds)
        if bauds and isinstance(self.error, DetectionError):
            # Some readers forget their rate with the power. One more each time keeps a try short.
            bauds.append(next(self._other_bauds))
        if self._other_address is not None:
            self._route.address, self._other_address = self._other_address, self._route.address
        seat, identity = await self._route.connect(self.dialect, list(dict.fromkeys(bauds)))
        state = self._adopt(identity)
        session = Session(seat, state, self.traffic)
        session.read.subscribe(self._on_read)
        session.stale_read.subscribe(self.glimpsed.emit)
        session.garbled.subscribe(self.garbled.emit)
        session.gap.subscribe(self._on_gap)
        session.blinded.subscribe(self._on_blinded)
        session.activity.subscribe(self._on_activity)
        session.input_changed.subscribe(self.changed.emit)
        routine = self._routine = Routine(
            session, state, self.duties, self._on_settings_changed, guessed=not identity.answers
        )
        routine.unpolled.subscribe(self._on_gap)
        try:
            if identity.answers:
                await routine.refresh()
            self._go_online(state)
            await routine.run()
        except asyncio.CancelledError:
            with suppress(TimeoutError, LinkError):
                await asyncio.wait_for(routine.resume(), _LAST_RESUME_TIMEOUT)
            raise
        finally:
            if self.online:
                self.online = False
                now = asyncio.get_running_loop().time()
                self._deaf_since = session.heard_at if session.in_doubt else now
            session.end(LinkError(f"The reader at {self.device} is not connected"))
            await seat.leave(discard=session.in_doubt)

    def _adopt(self, identity: Identity) -> ReaderState:
        dialect = identity.dialect
        if self.dialect not in (None, dialect):
            _LOGGER.warning("The reader at %s now speaks %s", self.device, dialect.name)
        if self._state is None or self.dialect is not dialect:
            pinned = self._relay_pin is not None and dialect.with_relay_pin
            self._state = ReaderState(
                self.device, pinned(self._relay_pin or 0) if pinned else dialect
            )
        if not identity.answers and (self.identity is None or self.identity.answers):
            _LOGGER.warning(
                "The reader at %s sends tags but answers no command, so tags may not arrive. "
                "Check the wire to its RX",
                self.device,
            )
        self.identity, self.dialect, self._other_address = identity, dialect, None
        self._bauds = [identity.baud] if identity.baud else []
        self._state.assume_baud(identity.baud)
        self._early_reads.clear()
        self.traffic.counters["connections"] += 1
        return self._state

    def _go_online(self, state: ReaderState) -> None:
        if self.error:
            _LOGGER.info("The reader at %s is back", self.device)
        now = asyncio.get_running_loop().time()
        outage = math.inf if state.review() else now - self._deaf_since
        self.online, self.error = True, None
        self.resumed.emit(outage)
        self._tried.set()
        self.changed.emit()
        while self._early_reads:
            read_at, read = self._early_reads.popleft()
            if now - read_at < _EARLY_READ_AGE:
                self._on_read(read)

    def _on_settings_changed(self) -> None:
        if self.online and self._state:
            if self._state.review():
                self.resumed.emit(math.inf)
            self.duties.wake.set()
            self.changed.emit()

    def _on_read(self, read: TagRead) -> None:
        if not self.online:
            self._early_reads.append((asyncio.get_running_loop().time(), read))
        elif self._withheld is not None:
            self._withheld.append(read)
            self.glimpsed.emit(read)
        else:
            behaviour = self._state.behaviour if read.extra and self._state else None
            if behaviour and behaviour.extra_is_tid:
                read = read._replace(tid=read.extra.hex().upper(), extra=b"")
            self.read.emit(read)

    def _on_gap(self, seconds: float) -> None:
        if self.online:
            self.resumed.emit(seconds)

    def _on_blinded(self, seconds: float) -> None:
        if self.online:
            self.blinded.emit(seconds)

    def _on_activity(self) -> None:
        session = self._routine.session if self._routine else None
        if session is None or session.in_doubt or session.error:
            self.duties.wake.set()
        elif self.duties.check_in and self.online:
            self.duties.check_in = False
            self.checked_in.emit()
