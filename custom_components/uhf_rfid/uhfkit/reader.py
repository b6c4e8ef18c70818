"""One reader, kept connected: its tags, its settings and its relay commands.

A supervisor task connects, identifies the reader, reads its settings, and then does whatever is
due: a poll, a check for a sign of life, or a fresh look at the settings. When the link fails it
starts over, and assumes nothing about who answers then. It never writes a setting.
"""

import asyncio
import logging
import math
from collections import deque
from contextlib import suppress
from typing import Self, TypeVar

from .detection import Identity, connect
from .devices import parse_device
from .errors import CommandError, LinkError, NoReplyError, RefusedError, UhfError
from .link import SerialOpener
from .protocol.dialect import Behaviour, Dialect
from .protocol.messages import Operation, TagRead
from .protocol.registry import get_dialect
from .protocol.settings import Block, Setting, Value
from .session import MAX_SILENCE, TIMER_SLACK, Session
from .signals import Signal

_LOGGER = logging.getLogger(__name__)

T = TypeVar("T")

DEFAULT_POLL_INTERVAL = 0.25

_FIRST_BACK_OFF = 0.25
_MAX_BACK_OFF = 5.0
_REFRESH_INTERVAL = 30.0  # Another program may change settings.
_REFRESH_RETRY = 3.0
_EARLY_READS = 256
_EARLY_READ_AGE = 2.0


class Reader:
    """A reader on a serial port or the network. `dialect` and `baud` are detected if left out."""

    def __init__(
        self,
        device: str,
        *,
        dialect: str | None = None,
        baud: int | None = None,
        address: int | None = None,
        open_serial: SerialOpener | None = None,
    ) -> None:
        self.device = parse_device(device)
        self.address = address
        self.dialect: Dialect | None = get_dialect(dialect) if dialect else None
        """The dialect last found on the link, or else the one expected."""
        self.identity: Identity | None = None
        self.behaviour: Behaviour | None = None
        self.online = False
        self.error: UhfError | None = None
        """Why it is not online."""
        self.poll_interval = DEFAULT_POLL_INTERVAL
        self.max_silence = MAX_SILENCE

        self.read: Signal[[TagRead]] = Signal()
        self.changed: Signal[[]] = Signal()
        """It went on- or offline, or a setting changed."""
        self.resumed: Signal[[float]] = Signal()
        """Tags can be heard again after so many seconds. Infinite if the past is unknown."""
        self.checked_in: Signal[[]] = Signal()
        """The sign of life that `check_in` asked for has come."""

        self._baud = baud
        self._open_serial = open_serial
        self._blocks: dict[Block, bytes] = {}
        self._session: Session | None = None
        self._supervisor: asyncio.Task[None] | None = None
        self._operating = asyncio.Lock()
        self._wake = asyncio.Event()
        self._tried = asyncio.Event()
        self._awaited = False
        self._check_in_wanted = False
        self._deaf_since = -math.inf
        self._early_reads: deque[tuple[float, TagRead]] = deque(maxlen=_EARLY_READS)

    async def __aenter__(self) -> Self:
        self.start()
        try:
            await self.wait_ready()
        except BaseException:
            await self.stop()
            raise
        return self

    async def __aexit__(self, *_exc_info: object) -> None:
        await self.stop()

    def start(self) -> None:
        """Connect in the background, and keep reconnecting until `stop`."""
        if self._supervisor is None:
            self._tried.clear()
            self._supervisor = asyncio.create_task(self._supervise(), name=f"reader {self.device}")

    async def wait_ready(self) -> None:
        """Wait for the first try to connect, and raise its error instead of logging it."""
        self._awaited = True
        try:
            await self._tried.wait()
        finally:
            self._awaited = False
        if self.error:
            raise self.error

    async def stop(self) -> None:
        """Disconnect."""
        if supervisor := self._supervisor:
            self._supervisor = None
            supervisor.cancel()
            await asyncio.wait([supervisor])
            self._deaf_since = -math.inf
            self.changed.emit()

    @property
    def heard_at(self) -> float:
        """The loop time up to which the link is known to have worked."""
        return self._session.heard_at if self._session and self.online else self._deaf_since

    @property
    def repeat_interval(self) -> float:
        """The seconds between two reads of a tag that stays in range."""
        if self.behaviour is None:
            return 0
        return max(self.behaviour.repeat, self.poll_interval if self.behaviour.polls else 0)

    @property
    def settings(self) -> dict[str, Value]:
        """The settings as the reader last reported them."""
        return {
            setting.key: setting.decode(self._blocks[setting.block])
            for setting in (self.dialect.settings if self.dialect else ())
            if setting.block in self._blocks
        }

    def check_in(self) -> None:
        """Ask for a sign of life now. `checked_in` follows once there is one."""
        self._check_in_wanted = True
        self._wake.set()

    async def set(self, key: str, value: object) -> Value:
        """Change a setting and return it, or raise if the reader then reports something else."""
        session, dialect = self._connection()
        setting = dialect.setting(key)
        wanted = setting.validate(value)
        async with self._operating:
            if dialect.vital_blocks[0] not in self._blocks:
                raise NoReplyError(f"The reader at {self.device} answers no commands")
            self._foresee(dialect, setting, wanted)
            await session.run(setting.write(wanted))
            self._blocks[setting.block] = data = await session.run(setting.block.read())
            self._follow_settings(dialect)
        self.changed.emit()
        if (reported := setting.decode(data)) != wanted:
            raise RefusedError(f"The reader reports {key} as {reported}, not {wanted}")
        return reported

    async def run(self, operation: Operation[T]) -> T:
        """Carry out one of the dialect's operations, undisturbed by all but relay commands."""
        session, _ = self._connection()
        async with self._operating:
            return await session.run(operation)

    async def switch_relay(self, number: int, on: bool) -> None:
        """Send one relay command, once, as soon as the line is free. `Relay` makes it safe."""
        session, dialect = self._connection()
        dialect.check_relay(number)
        await session.run(dialect.switch_relay(number, on))

    def require_dialect(self) -> Dialect:
        """Return the dialect of the connected reader, or raise `LinkError`."""
        return self._connection()[1]

    def _connection(self) -> tuple[Session, Dialect]:
        if not self.online or self._session is None or self.dialect is None:
            raise LinkError(f"The reader at {self.device} is not connected")
        return self._session, self.dialect

    async def _supervise(self) -> None:
        loop = asyncio.get_running_loop()
        back_off = _FIRST_BACK_OFF
        while True:
            began = loop.time()
            try:
                await self._serve()
            except UhfError as error:
                self._report_failure(error)
            except Exception as error:
                # Whatever it is, the gate must not stay shut over it.
                _LOGGER.exception("Unexpected error with the reader at %s", self.device)
                self._report_failure(LinkError(f"Unexpected error: {error!r}"))
            if loop.time() - began > _MAX_BACK_OFF:
                back_off = _FIRST_BACK_OFF
            await asyncio.sleep(back_off)
            back_off = min(2 * back_off, _MAX_BACK_OFF)

    def _report_failure(self, error: UhfError) -> None:
        _LOGGER.log(logging.DEBUG if self.error or self._awaited else logging.WARNING, "%s", error)
        self.error = error
        self._tried.set()
        self.changed.emit()

    async def _serve(self) -> None:
        link, identity = await connect(
            self.device,
            dialect=self.dialect,
            baud=self._baud,
            address=self.address,
            open_serial=self._open_serial,
        )
        session = self._session = Session(
            link,
            identity.dialect,
            self.address,
            on_read=self._on_read,
            on_gap=self._on_gap,
            on_activity=self._on_activity,
        )
        try:
            self._adopt(identity)
            complete = identity.answers and await self._refresh(session, identity.dialect)
            self._go_online()
            await self._keep_going(session, identity.dialect, complete)
        finally:
            if self.online:
                self.online = False
                now = asyncio.get_running_loop().time()
                self._deaf_since = session.heard_at if session.in_doubt else now
            await link.close(discard=session.in_doubt)

    def _adopt(self, identity: Identity) -> None:
        if self.dialect not in (None, identity.dialect):
            _LOGGER.warning("The reader at %s now speaks %s", self.device, identity.dialect.name)
            self.behaviour = None
        self.identity, self.dialect = identity, identity.dialect
        self._blocks.clear()
        self._early_reads.clear()

    def _go_online(self) -> None:
        if self.error:
            _LOGGER.info("The reader at %s is back", self.device)
        now = asyncio.get_running_loop().time()
        self.online, self.error = True, None
        self.resumed.emit(now - self._deaf_since)
        self._tried.set()
        self.changed.emit()
        while self._early_reads:
            read_at, read = self._early_reads.popleft()
            if now - read_at < _EARLY_READ_AGE:
                self.read.emit(read)

    async def _keep_going(self, session: Session, dialect: Dialect, complete: bool) -> None:
        loop = asyncio.get_running_loop()
        polled_at, refreshed_at = -math.inf, loop.time()
        while True:
            self._wake.clear()
            if session.link.error:
                raise LinkError(str(session.link.error))
            now = loop.time() + TIMER_SLACK
            polls = self.behaviour.polls if self.behaviour else ()
            poll_at = polled_at + self.poll_interval if polls else math.inf
            check_at = session.heard_at + min(self.max_silence, MAX_SILENCE)
            refresh_at = refreshed_at + (_REFRESH_INTERVAL if complete else _REFRESH_RETRY)
            if session.in_doubt or (not polls and (self._check_in_wanted or now >= check_at)):
                await self._check_life(session, dialect)
            elif now >= refresh_at:
                complete = await self._refresh(session, dialect)
                refreshed_at = loop.time()
            elif now >= poll_at:
                polled_at = loop.time()
                for poll in polls:
                    async with self._operating:
                        with suppress(NoReplyError):
                            await session.request(poll)
            elif now >= check_at:
                await self._check_life(session, dialect)
            else:
                with suppress(TimeoutError):
                    async with asyncio.timeout_at(min(poll_at, check_at, refresh_at)):
                        await self._wake.wait()

    async def _check_life(self, session: Session, dialect: Dialect) -> None:
        """Ask with a safe probe first: after a silence, another reader may be listening."""
        heard_at = session.heard_at
        for block in dialect.vital_blocks:
            if not await self._read_block(session, dialect, block):
                break
        if session.heard_at == heard_at and session.in_doubt:
            raise LinkError(f"The reader at {self.device} has stopped answering")

    async def _refresh(self, session: Session, dialect: Dialect) -> bool:
        """Read all settings, and return whether that told how tags reach the host."""
        for block in dialect.vital_blocks:
            if not await self._read_block(session, dialect, block):
                return False
        for block in dialect.other_blocks:
            if not await self._read_block(session, dialect, block) and session.in_doubt:
                await self._check_life(session, dialect)
        return self._follow_settings(dialect)

    async def _read_block(self, session: Session, dialect: Dialect, block: Block) -> bool:
        async with self._operating:
            known = self._blocks.get(block)
            try:
                data = await session.run(block.read())
            except CommandError as error:
                _LOGGER.debug("%s: %s", self.device, error)
                answered = not isinstance(error, NoReplyError)
                if known and answered and block is dialect.vital_blocks[0]:
                    raise LinkError(f"Another reader answers at {self.device}") from error
                return False
            self._blocks[block] = data
        if data != known and self.online:
            self._follow_settings(dialect)
            self.changed.emit()
        return True

    def _foresee(self, dialect: Dialect, setting: Setting, value: Value) -> None:
        """Tags that a change brings up come with the write, before it has been read back."""
        with suppress(KeyError):
            written = setting.encode(self._blocks[setting.block], value)
            if dialect.behaviour({**self._blocks, setting.block: written}).reveals_tags(
                self.behaviour
            ):
                self.resumed.emit(math.inf)

    def _follow_settings(self, dialect: Dialect) -> bool:
        try:
            behaviour = dialect.behaviour(self._blocks)
        except KeyError:
            return False
        before, self.behaviour = self.behaviour, behaviour
        if behaviour.reveals_tags(before):
            if self.online:
                self.resumed.emit(math.inf)
            else:
                self._deaf_since = -math.inf
        if not behaviour.reaches_host and (before is None or before.reaches_host):
            _LOGGER.warning(
                "The reader at %s sends its tags to %s, so none will arrive here. "
                "Set its output to the port that is connected, or its mode to poll",
                self.device,
                behaviour.output,
            )
        self._wake.set()
        return True

    def _on_read(self, read: TagRead) -> None:
        if self.online:
            self.read.emit(read)
        else:
            self._early_reads.append((asyncio.get_running_loop().time(), read))

    def _on_gap(self, seconds: float) -> None:
        if self.online:
            self.resumed.emit(seconds)

    def _on_activity(self) -> None:
        session = self._session
        if session is None or session.in_doubt or session.link.error:
            self._wake.set()
        elif self._check_in_wanted and self.online:
            self._check_in_wanted = False
            self.checked_in.emit()
