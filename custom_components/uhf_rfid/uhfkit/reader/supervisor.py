"""Keeping one reader connected.

A task connects, identifies the reader, reads its settings and runs the routine. When the link fails
it starts over, and assumes nothing about who answers then.
"""

import asyncio
import logging
from contextlib import suppress
from itertools import cycle

from ..back_off import keep_trying
from ..errors import DetectionError, LinkError, NoReplyError, UhfError
from ..link.calls import expecting
from ..link.detection import Identity, Route
from ..link.probing import all_bauds
from ..protocol.dialect import Dialect
from ..protocol.messages import TagRead
from ..protocol.registry import get_dialect
from ..signals import Signal
from .kept import KeptSettings
from .listening import Listening, Outage
from .reads import Reads
from .routine import Duties, Routine
from .session import STALE_AFTER, Session
from .state import ReaderState

_LOGGER = logging.getLogger(__name__)

_LAST_RESUME_TIMEOUT = 0.3
_RECONNECT_TIMEOUT = 30


class Supervisor:
    """Makes a `Session` and a `Routine` for each connection, and keeps what outlasts them."""

    def __init__(
        self,
        route: Route,
        dialect: Dialect | None,
        baud: int | None,
        relay_pin: int | None,
        kept: KeptSettings,
    ) -> None:
        self.dialect = dialect and dialect.wired_to(relay_pin)
        self.identity: Identity | None = None
        self.state: ReaderState | None = None
        self.routine: Routine | None = None
        """That of the present connection, while the reader is online."""
        self.error: UhfError | None = None
        self.changed: Signal[[]] = Signal()
        self.listening, self.reads, self.duties = Listening(), Reads(), Duties()
        self.bauds = [baud] if baud else []
        """The rates to try first."""
        self.other_address: int | None = None
        """Where a change that went unconfirmed may have put the reader."""
        self.outage_level = logging.WARNING
        self._route = route
        self._relay_pin = relay_pin
        self._kept = kept
        self._other_bauds = cycle(all_bauds())
        self._task: asyncio.Task[None] | None = None
        self._tried = asyncio.Event()
        self._failure_expected = False
        kept.changed.subscribe(self.changed.emit)
        route.overheard.subscribe(self._on_overheard)
        self.listening.outage_ended.subscribe(lambda _: self.duties.wake.set())
        self.listening.answer_missed.subscribe(self.duties.wake.set)
        self.listening.forgot.subscribe(self.duties.wake.set)

    def start(self) -> None:
        """Connect in the background, and keep reconnecting until `stop`."""
        if self._task is None:
            self._tried.clear()
            self._route.links.routes.append(self._route)
            name = f"reader {self._route.device}"
            self._task = asyncio.create_task(self._run(), name=name)

    async def stop(self) -> None:
        """Disconnect."""
        if task := self._task:
            self._task = None
            task.cancel()
            self._route.links.routes.remove(self._route)
            await asyncio.wait([task])
            self.listening.forget(asyncio.get_running_loop().time())
            self.changed.emit()

    def connection(self) -> tuple[Routine, ReaderState]:
        """Return the parts of the present connection, or raise `LinkError`."""
        if self.routine is None or self.state is None:
            raise LinkError(f"The reader at {self._route.device} is not connected")
        return self.routine, self.state

    def answering(self) -> tuple[Routine, ReaderState]:
        """Return the same, or raise `NoReplyError` for a reader that only sends tags."""
        routine, state = self.connection()
        if not routine.answers:
            raise NoReplyError(f"The reader at {self._route.device} answers no commands")
        return routine, state

    def review(self) -> None:
        """Work out anew what follows from all that is known of the reader, if it is online."""
        if self.routine and self.state:
            self._review(self.state)
            self.duties.wake.set()
            self.changed.emit()

    async def wait_for_try(self) -> None:
        """Wait until a try to connect has ended. Its error is not logged, but kept in `error`."""
        self._failure_expected = True
        try:
            await self._tried.wait()
        finally:
            self._failure_expected = False

    async def wait_for_new_routine(self, before: Routine) -> None:
        """Wait until the reader is online on another connection, or raise `LinkError`."""
        try:
            async with asyncio.timeout(_RECONNECT_TIMEOUT):
                while self.routine in (before, None):
                    self._tried.clear()
                    await self.wait_for_try()
        except TimeoutError:
            raise LinkError(f"The reader at {self._route.device} has not come back") from None

    async def _run(self) -> None:
        with expecting(self._route.device):
            await keep_trying(self._attempt)

    async def _attempt(self) -> None:
        try:
            await self._serve()
        except UhfError as error:
            self._report_failure(error)
        except Exception as error:
            # Whatever it is, the gate must not stay shut over it.
            _LOGGER.exception("Unexpected error with the reader at %s", self._route.device)
            self._report_failure(LinkError(f"Unexpected error: {error!r}"))

    def _report_failure(self, error: UhfError) -> None:
        quiet = self.error or self._failure_expected
        _LOGGER.log(logging.DEBUG if quiet else self.outage_level, "%s", error)
        self.error = error
        self._tried.set()
        self.changed.emit()

    async def _serve(self) -> None:
        route, bauds = self._route, list(self.bauds)
        if bauds and isinstance(self.error, DetectionError):
            # Some readers forget their rate with the power. One more each time keeps a try short.
            bauds.append(next(self._other_bauds))
        if self.other_address is not None:
            route.address, self.other_address = self.other_address, route.address
        self.reads.defer()
        hint = self.dialect and get_dialect(self.dialect.name)
        seat, identity = await route.connect(hint, list(dict.fromkeys(bauds)))
        state = self._adopt(identity)
        session = Session(seat, state, route.traffic, self.listening, self.reads)
        session.ended.subscribe(self.duties.wake.set)
        session.input_changed.subscribe(self.changed.emit)
        routine = Routine(session, state, self.duties, self.review, guessed=not identity.answers)
        try:
            if identity.answers:
                await routine.refresh()
            self._drop_resent_tags(identity)
            self._go_online(routine, state)
            await routine.run()
        except asyncio.CancelledError:
            with suppress(TimeoutError, LinkError):
                await asyncio.wait_for(routine.resume(), _LAST_RESUME_TIMEOUT)
            raise
        finally:
            self.routine = None
            self.listening.lost(asyncio.get_running_loop().time())
            session.end(LinkError(f"The reader at {route.device} is not connected"))
            await seat.leave(discard=self.listening.lacks_answer)

    def _adopt(self, identity: Identity) -> ReaderState:
        dialect, device = identity.dialect.wired_to(self._relay_pin), self._route.device
        if self.dialect and self.dialect.name != dialect.name:
            _LOGGER.warning("The reader at %s now speaks %s", device, dialect.name)
        if self.state is None or self.dialect is not dialect:
            self.state = ReaderState(device, dialect)
        self.state.is_mute = not identity.answers
        self.identity, self.dialect, self.other_address = identity, dialect, None
        self.bauds = [identity.baud] if identity.baud else []
        self.state.assume_baud(identity.baud)
        self._route.traffic.counters["connections"] += 1
        return self.state

    def _drop_resent_tags(self, identity: Identity) -> None:
        """Let nothing open a gate that another family's probe has made the reader send again."""
        if identity.dialect.name in self._route.stirred:
            # Those tags come before its later answers. Without any, there may be more to come.
            self.reads.defer()
            if not identity.answers:
                self.listening.forget(asyncio.get_running_loop().time())
        self._route.stirred.clear()

    def _go_online(self, routine: Routine, state: ReaderState) -> None:
        if self.error:
            _LOGGER.info("The reader at %s is back", self._route.device)
        self._review(state)
        self.routine, self.error = routine, None
        self.listening.end(Outage.OFFLINE, asyncio.get_running_loop().time())
        self._tried.set()
        self.changed.emit()
        self.reads.catch_up()

    def _on_overheard(self, read: TagRead) -> None:
        # A serial server may begin a connection with all that it kept. A local port keeps nothing.
        unheard = asyncio.get_running_loop().time() - self.listening.heard_at
        if "://" not in self._route.device or unheard <= STALE_AFTER:
            self.reads.take(read, fresh=True)

    def _review(self, state: ReaderState) -> None:
        reveals_tags = state.review(checks_tids=self.duties.checks_tids)
        self.listening.wait_only_for(state.turns)
        self.listening.blind_time = state.blind_time
        self.reads.extra_is_tid = bool(state.behaviour and state.behaviour.extra_is_tid)
        self.reads.are_memory = bool(state.behaviour and state.behaviour.sends_memory)
        self._kept.follow(state.dialect.settings, state.values())
        if reveals_tags:
            self.listening.forget(asyncio.get_running_loop().time())
