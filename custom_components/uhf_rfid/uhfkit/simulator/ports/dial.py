"""A TCP client, like the network module of a reader that dials its host."""

import asyncio
import errno
import socket
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from ...errors import CannotOpenError, InvalidValueError
from .base import Receiver
from .tcp import MAX_PORT, NetworkPort, host_and_port

_DIAL_TIMEOUT = 2
# The host is not there yet. Any other error would come back for ever.
_PASSING_ERRORS = (errno.EHOSTUNREACH, errno.ENETUNREACH)


@dataclass(frozen=True)
class Dialling:
    """What is set in the network module."""

    host: str
    port: int
    source: str
    """The reader's own IP address."""
    redial: float
    """The seconds between two tries."""
    registration: bytes
    """It sends this first on each connection."""
    heartbeat: bytes
    """It sends this every `redial` seconds while it is connected."""


class DialPort(NetworkPort):
    """Calls one host, and again whenever it has no connection. Create it with `open`."""

    _dialling: Dialling
    _task: asyncio.Task[None]

    @classmethod
    async def open(cls, receive: Receiver, dialling: Dialling) -> Self:
        """Make the first try. The host need not be listening yet."""
        if not 0 < dialling.port <= MAX_PORT:
            raise InvalidValueError(f"A port to call is from 1 to {MAX_PORT}, not {dialling.port}")
        self, target = cls(receive), host_and_port(dialling.host, dialling.port)
        self._dialling = dialling
        self.device = f"listen://{target}?from={dialling.source}"
        try:
            await self._dial()
        except OSError as error:
            if (
                not isinstance(error, ConnectionError | TimeoutError)
                and error.errno not in _PASSING_ERRORS
            ):
                problem = f"Cannot call {target} from {dialling.source}: {error}"
                raise CannotOpenError(problem) from error
        self._task = asyncio.create_task(self._keep_dialling())
        return self

    async def close(self) -> None:
        """Stop calling, and abort the connection."""
        self._task.cancel()
        await asyncio.wait([self._task])
        self.disconnect()
        await asyncio.sleep(0)  # An aborted transport closes its socket on the next turn.

    async def _keep_dialling(self) -> None:
        while True:
            await asyncio.sleep(self._dialling.redial)
            if self.clients:
                self.write(self._dialling.heartbeat)
            else:
                with suppress(OSError):
                    await self._dial()

    async def _dial(self) -> None:
        dialling = self._dialling
        async with asyncio.timeout(_DIAL_TIMEOUT):
            await asyncio.get_running_loop().create_connection(
                self._new_connection,
                dialling.host,
                dialling.port,
                local_addr=(dialling.source, 0),
                family=socket.AF_INET6 if ":" in dialling.source else socket.AF_INET,
            )

    def _welcome(self, transport: asyncio.Transport) -> Callable[[], None]:
        transport.write(self._dialling.registration)
        return super()._welcome(transport)
