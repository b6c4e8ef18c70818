"""A TCP server, like the one in a network reader or a serial-to-Ethernet converter."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Self, cast

from ...errors import CannotOpenError, InvalidValueError
from .base import Port, Receiver

MAX_PORT = 0xFFFF
MAX_BACKLOG_BYTES = 1 << 20  # A client that has stopped reading must not eat the memory.
_ACCEPT_TURNS = 3  # Turns of the loop that asyncio needs to set up an accepted connection.


def host_and_port(host: str, port: int) -> str:
    """Return them as they are written in a device."""
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


class NetworkPort(Port):
    """TCP connections, which all get the same bytes, no matter who has dialled."""

    def __init__(self, receive: Receiver) -> None:
        self.connections = 0
        self._receive = receive
        self._transports: list[asyncio.Transport] = []

    @property
    def clients(self) -> int:
        """The number of clients connected now."""
        return len(self._connected())

    def write(self, data: bytes) -> None:
        """Send to every client that is keeping up."""
        for transport in self._connected():
            if transport.get_write_buffer_size() < MAX_BACKLOG_BYTES:
                transport.write(data)

    def runs_at(self, baud: int) -> bool:
        """Agree with any speed, since a socket has none."""
        return True

    def disconnect(self) -> None:
        """Abort every client."""
        for transport in list(self._transports):
            transport.abort()

    def _connected(self) -> list[asyncio.Transport]:
        return [transport for transport in self._transports if not transport.is_closing()]

    def _new_connection(self) -> asyncio.Protocol:
        return _Client(self._welcome, lambda data: self._receive(self, data))

    def _welcome(self, transport: asyncio.Transport) -> Callable[[], None]:
        self.connections += 1
        self._transports.append(transport)
        return lambda: self._transports.remove(transport)


class TcpPort(NetworkPort):
    """Listens for any number of clients. Create it with `open`."""

    _server: asyncio.Server

    @classmethod
    async def open(cls, receive: Receiver, host: str, port: int) -> Self:
        """Start listening. Port 0 takes any free one."""
        if not 0 <= port <= MAX_PORT:
            raise InvalidValueError(f"A TCP port is from 0 to {MAX_PORT}, not {port}")
        self = cls(receive)
        try:
            self._server = await asyncio.get_running_loop().create_server(
                self._new_connection, host, port
            )
        except OSError as error:
            raise CannotOpenError(f"Cannot listen on {host}:{port}: {error}") from error
        self.device = f"socket://{host_and_port(*self._server.sockets[0].getsockname()[:2])}"
        return self

    async def close(self) -> None:
        """Stop listening and abort every client."""
        try:
            await self._finish_accepting()
        finally:
            self._server.close()
            self.disconnect()
        await asyncio.sleep(0)  # An aborted transport closes its socket on the next turn.

    async def _finish_accepting(self) -> None:
        # Closing a server under a half-accepted connection leaks that connection's socket.
        with suppress(NotImplementedError):  # Windows' loop has no readers to remove.
            for listener in self._server.sockets:
                asyncio.get_running_loop().remove_reader(listener.fileno())
        for _ in range(_ACCEPT_TURNS):
            await asyncio.sleep(0)


class _Client(asyncio.Protocol):
    """One connection. `welcome` registers it, and returns the function that undoes that."""

    def __init__(
        self,
        welcome: Callable[[asyncio.Transport], Callable[[], None]],
        receive: Callable[[bytes], None],
    ) -> None:
        self._welcome = welcome
        self._receive = receive

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._leave = self._welcome(cast(asyncio.Transport, transport))

    def data_received(self, data: bytes) -> None:
        self._receive(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._leave()
