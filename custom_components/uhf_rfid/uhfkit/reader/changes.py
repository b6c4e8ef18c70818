"""Changing a reader's settings: check, write, read back, and follow the reader if it has moved."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from ..errors import (
    InvalidValueError,
    LinkError,
    NoReplyError,
    NotConfirmedError,
    RefusedError,
    UnsupportedError,
)
from ..link.detection import Route
from ..link.devices import can_share, is_broadcast, is_on_network
from ..protocol.messages import Operation
from ..protocol.settings import POWER, REGION, Moves, Setting, Value
from ..signals import Signal
from .listening import Outage
from .routine import Routine
from .session import Session
from .supervisor import Supervisor

_SERIAL_SERVER_WARNING = "A serial server in between must be set to the same rate"


class Changes:
    """Carries out `Reader.check_change` and `Reader.set`."""

    def __init__(self, route: Route, supervisor: Supervisor) -> None:
        self.made: Signal[[str]] = Signal()
        self._route = route
        self._supervisor = supervisor

    def check(self, key: str, value: object, *, confirm: bool) -> Value:
        """Return the value that would be written, or raise why it would not be."""
        setting = self._supervisor.answering()[1].dialect.setting(key)
        if not setting.writable:
            raise UnsupportedError(f"{key} cannot be changed")
        wanted, warning = setting.validate(value), setting.warning
        neighbours = [each.address for each in self._route.neighbours]
        if setting.moves is Moves.ADDRESS and not all(
            can_share(int(wanted), n) for n in neighbours
        ):
            raise InvalidValueError(f"The address {wanted} would reach another reader on the bus")
        if setting.moves is Moves.BAUD and neighbours:
            raise UnsupportedError("The baud rate cannot be changed while readers share the bus")
        if setting.moves is Moves.BAUD and is_on_network(self._route.device):
            warning = _SERIAL_SERVER_WARNING
        if warning and not confirm:
            raise NotConfirmedError(f"Changing {key} needs confirmation. {warning}")
        return wanted

    async def make(self, key: str, value: object, *, confirm: bool) -> Value:
        """Change a setting and return it, or raise if the reader then reports something else."""
        wanted, supervisor = self.check(key, value, confirm=confirm), self._supervisor
        routine, state = supervisor.answering()
        setting = state.dialect.setting(key)
        async with routine.operating, self._settling_if_revealing(setting, wanted):
            write = setting.write(wanted, state.blocks.get(setting.block))
            if setting.moves is Moves.ADDRESS:
                await self._write_address(routine, setting, write, int(wanted))
            elif setting.moves is Moves.BAUD and not is_on_network(self._route.device):
                await self._write_baud(routine.session, write, int(wanted))
            elif setting.moves:
                await routine.session.run(write)
                with suppress(LinkError, NoReplyError):
                    await _read_back(routine, setting)
                return wanted
            else:
                await routine.session.run(write)
                await _read_back(routine, setting)
                if setting.block.read is None:
                    routine.store(setting.block, setting.encode(bytes(setting.end), wanted))
        if setting.moves is Moves.BAUD:
            await supervisor.wait_for_new_routine(routine)
            await supervisor.answering()[0].read(setting.block)
        if (reported := state.values(secret=True).get(key)) != wanted:
            shown = "another value" if setting.secret else f"{reported}, not {wanted}"
            raise RefusedError(f"The reader reports {key} as {shown}")
        self.made.emit(key)
        return wanted

    @asynccontextmanager
    async def _settling_if_revealing(self, setting: Setting, value: Value) -> AsyncIterator[None]:
        """Keep the tags that a change brings up from arriving.

        They come with the write, before it has been read back, and however long it takes.
        """
        routine, state = self._supervisor.answering()
        if setting.key in (POWER, REGION):
            await _read_back(routine, setting)  # Another program may have changed it.
        listening, now = self._supervisor.listening, asyncio.get_running_loop().time
        if state.would_reveal_tags(setting, value):
            listening.forget(now())
            listening.begin(Outage.CHANGING, now())
        try:
            yield
        finally:
            if listening.end(Outage.CHANGING, now()):
                listening.forget(now())  # So that no listener takes it for just a short outage.

    async def _write_address(
        self, routine: Routine, setting: Setting, write: Operation[None], address: int
    ) -> None:
        session, before = routine.session, self._route.address
        session.next_address = address
        try:
            # The reply may be lost though the address has changed. Reading back tells.
            with suppress(NoReplyError):
                await session.run(write)
            if not is_broadcast(before):
                session.seat.address = address
            await _read_back(routine, setting)
        except BaseException:
            session.seat.address = before
            self._supervisor.other_address = None if is_broadcast(before) else address
            raise
        finally:
            session.next_address = None
        self._route.address = session.seat.address
        self._supervisor.changed.emit()

    async def _write_baud(self, session: Session, write: Operation[None], baud: int) -> None:
        with suppress(NoReplyError):
            await session.run(write)
        # It may be the rate of the reader's other port.
        self._supervisor.bauds.insert(0, baud)
        session.end(LinkError(f"Reconnecting to {self._route.device} at its new baud rate"))


async def _read_back(routine: Routine, setting: Setting) -> None:
    if setting.block.read:
        routine.store(setting.block, await routine.session.run(setting.block.read()))
