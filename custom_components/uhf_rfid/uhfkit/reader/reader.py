"""One reader: its tags, its settings and its commands."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Mapping
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Any, Self, TypeVar

from ..errors import LinkError, NoReplyError, RefusedError, UhfError, UnsupportedError
from ..link.bus import LinkPool
from ..link.detection import Identity, Route
from ..link.devices import parse_device
from ..link.port import SerialOpener
from ..protocol.dialect import Behaviour, Dialect, Problem, require_polling
from ..protocol.messages import Operation, TagRead
from ..protocol.registry import get_dialect
from ..protocol.settings import Value
from ..protocol.tag_memory import TagCommands
from ..released.reader import ReleasedMembers
from .changes import Changes
from .kept import KeptSettings
from .listening import Enough, Outage
from .session import Session
from .state import ReaderState
from .supervisor import Supervisor

T = TypeVar("T")


class Reader(ReleasedMembers):
    """A reader on a serial port or the network.

    `dialect` and `baud` say what to try first, and are detected if left out. `wanted` names the
    rarely used settings to read, by default all. Readers on one RS485 bus share their `links`.
    `kept` is what `kept.as_dict()` returned in an earlier run. An outage is logged once, at the
    `outage_level`.
    """

    def __init__(
        self,
        device: str,
        *,
        dialect: str | None = None,
        baud: int | None = None,
        address: int | None = None,
        relay_pin: int | None = None,
        wanted: Iterable[str] | None = None,
        open_serial: SerialOpener | None = None,
        links: LinkPool | None = None,
        kept: Mapping[str, Any] | None = None,
        outage_level: int = logging.WARNING,
    ) -> None:
        self._route = route = Route(
            device=parse_device(device),
            address=address,
            open_serial=open_serial,
            links=links or LinkPool(),
        )
        expected = get_dialect(dialect) if dialect else None
        self.kept = KeptSettings(route.device, kept)
        self._supervisor = supervisor = Supervisor(route, expected, baud, relay_pin, self.kept)
        supervisor.outage_level = outage_level
        self._changes = Changes(route, supervisor)
        self._duties = supervisor.duties
        self._duties.wanted = None if wanted is None else set(wanted)
        self.traffic = route.traffic
        self.listening = supervisor.listening
        self.read = supervisor.reads.read
        self.glimpsed = supervisor.reads.glimpsed
        """A read that shows a tag not to have left, but is no proof that it has just come."""
        self.garbled = supervisor.reads.garbled
        """Bytes came that made no frame."""
        self.listened = supervisor.reads.listened
        """Frames came and their reads were passed on, so the listening clock has moved."""
        self.changed = supervisor.changed
        """It went on- or offline, or a setting, a problem or its trigger input changed."""
        self.written = self._changes.made
        """`set` has read back the setting with this key. It comes in the task that called `set`."""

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
        self._supervisor.start()

    async def wait_ready(self) -> None:
        """Wait for the first try to connect, and raise its error instead of logging it."""
        await self._supervisor.wait_for_try()
        if self.error:
            raise self.error

    async def stop(self) -> None:
        """Disconnect."""
        await self._supervisor.stop()

    @property
    def device(self) -> str:
        """The serial port, `socket://HOST:PORT` or `listen://HOST:PORT?from=ADDRESS`."""
        return self._route.device

    @property
    def online(self) -> bool:
        """Whether it is connected."""
        return self._supervisor.routine is not None

    @property
    def error(self) -> UhfError | None:
        """Why it is not online."""
        return self._supervisor.error

    @property
    def dialect(self) -> Dialect | None:
        """The dialect last found on the link, or else the one expected."""
        return self._supervisor.dialect

    @property
    def identity(self) -> Identity | None:
        """What was last found on the link."""
        return self._supervisor.identity

    @property
    def address(self) -> int | None:
        """The address that commands go to. It follows a change of the `address` setting."""
        return self._route.address

    @property
    def settings(self) -> dict[str, Value]:
        """The settings as the reader last reported them, without the passwords."""
        return self._state.values() if self._state else {}

    @property
    def behaviour(self) -> Behaviour | None:
        """How tags reach the host."""
        return self._state.behaviour if self._state else None

    @property
    def problems(self) -> Mapping[Problem, Mapping[str, Value]]:
        """What defeats the purpose, each with the settings that mend it, if any do."""
        problems = self._state.problems if self._state else {}
        return {**problems, Problem.SETTINGS_LOST: lost} if (lost := self.kept.lost) else problems

    @property
    def lost_antennas(self) -> list[int]:
        """The antennas that `Problem.ANTENNA_LOST` is about."""
        return self._state.lost_antennas if self._state else []

    @property
    def marks(self) -> dict[str, Value]:
        """What may tell the reader that is online from another one."""
        routine = self._supervisor.routine
        return self._state.marks(routine.fresh) if routine and self._state else {}

    @property
    def trigger_input(self) -> bool | None:
        """The state of the trigger input, if the reader reports it."""
        return self._state.trigger_input if self._state else None

    @property
    def repeat_interval(self) -> float:
        """The seconds between two reads of a tag that stays in range."""
        if (behaviour := self.behaviour) is None:
            return 0
        return max(behaviour.repeat, self._duties.poll_interval if behaviour.polls else 0)

    def require_dialect(self) -> Dialect:
        """Return the dialect of the connected reader, or raise `LinkError`."""
        return self._supervisor.connection()[1].dialect

    def want(self, key: str) -> None:
        """Have a rarely used setting read too, now and after each reconnection."""
        if self._duties.wanted is not None:
            self._duties.wanted.add(key)
            self._duties.wake.set()

    def poll_every(self, seconds: float) -> None:
        """Say how often to ask a reader that pushes no tags."""
        self._duties.poll_interval = seconds

    def ask_every(self, seconds: float) -> None:
        """Have it heard from at least so often."""
        self._duties.max_silence = seconds
        self._duties.wake.set()

    def listen_for(self, enough: Enough) -> None:
        """Say how long it must listen to show that a tag is absent."""
        before, self.listening.enough = self.listening.enough, enough
        if enough.absence < before.absence:
            self.forget()  # A parked tag's last report may be older than the new limit.

    def hurry(self, poll_within: float, proof_at: float) -> None:
        """Have it polled at least so often, and heard when it has listened up to `proof_at`."""
        duties = self._duties
        if poll_within < duties.hurried_interval or proof_at < duties.proof_at:
            duties.wake.set()
        duties.hurried_interval, duties.proof_at = poll_within, proof_at

    def check_in(self) -> None:
        """Ask for a sign of life now. `listened` follows once there is one."""
        self._duties.check_in_at = asyncio.get_running_loop().time()
        self._duties.wake.set()

    def forget(self) -> None:
        """Settle again, because tags may now come up that did not just arrive."""
        self.listening.forget(asyncio.get_running_loop().time())

    def expect_tid_checks(self, expected: bool) -> None:
        """Say whether a tag with a pinned TID may come. It is a problem if that cannot be read."""
        if expected != self._duties.checks_tids:
            self._duties.checks_tids = expected
            self._supervisor.review()

    def undo_pause(self) -> None:
        """Have reading resumed once connected, in case an earlier run left it paused."""
        self._duties.resume = True

    async def read_settings(self, *, secret: bool = False) -> dict[str, Value]:
        """Ask for every setting now, and return those that the reader has."""
        routine, state = self._supervisor.answering()
        for block in dict.fromkeys(setting.block for setting in state.dialect.settings):
            # A second try tells a lost request from firmware that lacks the command.
            if not await routine.read(block, optional=True):
                await routine.read(block, optional=True)
        return state.values(secret=secret)

    def check_change(self, key: str, value: object, *, confirm: bool = False) -> Value:
        """Return the value that `set` would write, or raise what it would before writing."""
        return self._changes.check(key, value, confirm=confirm)

    async def set(self, key: str, value: object, *, confirm: bool = False) -> Value:
        """Change a setting and return it, or raise if the reader then reports something else."""
        wanted = self.check_change(key, value, confirm=confirm)
        with self.kept.choosing(self.require_dialect().setting(key), wanted):
            return await self._changes.make(key, value, confirm=confirm)

    async def try_out(self, key: str, value: object) -> None:
        """Change a setting inside `kept.trying_out`, without making that the owner's choice."""
        await self._changes.make(key, value, confirm=False)

    async def set_all(self, changes: Mapping[str, object], *, confirm: bool = False) -> None:
        """Change several settings. Nothing is written unless every one of them is valid."""
        for key, value in changes.items():
            self.check_change(key, value, confirm=confirm)
        for key, value in changes.items():
            await self.set(key, value, confirm=confirm)

    async def run(self, operation: Operation[T]) -> T:
        """Carry out one of the dialect's operations, undisturbed by all but relay commands."""
        routine, _ = self._supervisor.answering()
        async with routine.operating:
            return await routine.session.run(operation)

    async def restart(self) -> None:
        """Restart the reader."""
        dialect = self.require_dialect()
        if dialect.restart is None:
            raise UnsupportedError(f"{dialect.name} readers cannot be restarted")
        await self.run(dialect.restart())

    def check_relay_on(self, number: int, seconds: float | None) -> None:
        """Raise if an "on" for so long, or until further notice, is known not to work now."""
        self.require_dialect().relay_command(number, True, seconds).close()
        if Problem.RELAY_REFUSED in self.problems:
            raise RefusedError("This reader switches its relay only while its mode is poll")

    async def switch_relay(
        self,
        number: int,
        on: bool,
        *,
        repeats: Callable[[], bool] | None = None,
        seconds: float | None = None,
    ) -> None:
        """Send one relay command as soon as the line is free. `Relay` makes it safe.

        It is sent once, unless it goes unanswered and `repeats` says otherwise. A reader that has a
        timer releases the relay after `seconds`.
        """
        routine, state = self._supervisor.connection()
        await routine.session.run(state.dialect.relay_command(number, on, seconds), repeats=repeats)

    @asynccontextmanager
    async def paused(self) -> AsyncIterator["PausedReader"]:
        """Stop reading for the commands of one block. It resumes whatever happens in it."""
        routine, state = self._supervisor.answering()
        if (commands := state.dialect.tag_commands) is None:
            raise UnsupportedError(f"{state.dialect.name} readers cannot reach a tag's memory")
        loop = asyncio.get_running_loop()
        async with routine.operating:
            if commands.only_if_polled:
                require_polling(state.dialect.behaviour, state.blocks, "list tags or read them")
            self.listening.begin(Outage.PAUSED, loop.time())
            self._duties.resume = True
            try:
                if commands.pause:
                    await routine.session.run(commands.pause(state.blocks))
                yield PausedReader(self, commands, routine.session, state)
            finally:
                try:
                    # If this fails too, the routine still owes it.
                    with suppress(LinkError):
                        await routine.resume()
                finally:
                    self.listening.end(Outage.PAUSED, loop.time())
                    self._duties.wake.set()

    @contextmanager
    def muted(self) -> Iterator[list[TagRead]]:
        """Keep the reads of one block from the listeners, and collect them instead."""
        try:
            with self._supervisor.reads.muted() as reads:
                yield reads
        except (asyncio.CancelledError, NoReplyError):
            # The reply may yet come, with parked tags that normal reading does not report.
            behaviour = self.behaviour
            if behaviour is None or behaviour.triggered or not behaviour.reaches_host:
                self.forget()
            raise

    @property
    def _state(self) -> ReaderState | None:
        return self._supervisor.state


class PausedReader:
    """A reader for as long as its reading is paused."""

    def __init__(
        self, reader: Reader, commands: TagCommands, session: Session, state: ReaderState
    ) -> None:
        self.commands = commands
        self.run = session.run
        self._reader = reader
        self._state = state

    async def inventory(self) -> list[TagRead]:
        """Run one round. It may find tags that normal reading would not, so they open nothing."""
        with self._reader.muted() as pushed:
            return [*await self.run(self.commands.inventory(self._state.blocks)), *pushed]
