"""A serial port or TCP socket: bytes in, bytes out, and why it could not be opened."""

import asyncio
import logging
import os
import socket
import struct
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TypeAlias, cast

from ..errors import LinkError
from ..protocol.messages import spaced_hex
from ..signals import Signal
from .devices import network_address
from .failures import explain_failure

_LOGGER = logging.getLogger(__name__)

SerialOpener: TypeAlias = Callable[[asyncio.Protocol, str, int], Awaitable[asyncio.BaseTransport]]
"""Opens a port at a baud rate for a protocol, alone, or raises `OSError`."""

_CONNECT_TIMEOUT = 4  # Two lost SYNs, and still inside the 5 s that detection may take.
_SERIAL_OPEN_TIMEOUT = 15  # A serial proxy has a handshake of its own.
_CLOSE_TIMEOUT = 0.4


class Link(asyncio.Protocol):
    """One open connection. Once lost it stays lost; reconnecting makes a new one."""

    def __init__(self, device: str) -> None:
        self.device = device
        self.received: Signal[[bytes]] = Signal()
        self.sent: Signal[[bytes]] = Signal()
        self.lost: Signal[[LinkError]] = Signal()
        self.error: LinkError | None = None
        self.turn = asyncio.Lock()
        """Held from a request to its reply, because the line may be half duplex."""
        self._transport: asyncio.Transport | None = None
        self._closed = asyncio.Event()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        """Keep the transport."""
        self._transport = cast(asyncio.Transport, transport)
        # From the start, because a process that is killed has no time to ask for it.
        reset_on_close(transport.get_extra_info("socket"), True)

    def data_received(self, data: bytes) -> None:
        """Pass bytes on."""
        if _LOGGER.isEnabledFor(logging.DEBUG):
            _LOGGER.debug("%s < %s", self.device, spaced_hex(data))
        if self.error is None:
            self.received.emit(data)

    def connection_lost(self, exc: Exception | None) -> None:
        """Tell the listeners."""
        self._closed.set()
        self._fail(f"The connection to {self.device} was lost" + (f": {exc}" if exc else ""))

    def write(self, data: bytes) -> None:
        """Send bytes now, or raise `LinkError`."""
        if self.error is not None or self._transport is None:
            raise LinkError(str(self.error))
        if _LOGGER.isEnabledFor(logging.DEBUG):
            _LOGGER.debug("%s > %s", self.device, spaced_hex(data))
        try:
            self._transport.write(data)
        except Exception as error:  # A serial proxy has errors of its own.
            raise LinkError(f"The connection to {self.device} was lost: {error}") from error
        if self.error is not None:  # It may also report the loss from within the write.
            raise LinkError(str(self.error))
        self.sent.emit(data)

    async def close(self, *, discard: bool = False) -> None:
        """Close the link. With `discard`, bytes that are still on their way are never delivered."""
        self.hang_up("is closed", discard=discard)
        if self._transport and not self._closed.is_set():
            with suppress(TimeoutError):
                async with asyncio.timeout(_CLOSE_TIMEOUT):
                    await self._closed.wait()

    def hang_up(self, why: str, *, discard: bool) -> None:
        """Begin to close the link, without waiting for that to be done."""
        self._fail(f"The connection to {self.device} {why}")
        if self._transport is None or self._closed.is_set() or self._transport.is_closing():
            return
        if discard:
            self._transport.abort()
        else:
            reset_on_close(self._transport.get_extra_info("socket"), False)
            self._transport.close()

    def _fail(self, reason: str) -> None:
        if self.error is None:
            self.error = LinkError(reason)
            self.lost.emit(self.error)


def reset_on_close(connection: socket.socket | None, reset: bool) -> None:
    """Choose whether closing a socket drops what it has yet to deliver. A serial port has none.

    After a plain close the kernel goes on retransmitting, and a relay command or an event could
    arrive minutes late, when the network is back.
    """
    if connection:
        linger = struct.pack("hh" if os.name == "nt" else "ii", reset, 0)
        with suppress(OSError):
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, linger)


async def open_link(device: str, baud: int, open_serial: SerialOpener | None = None) -> Link:
    """Open a device, or raise `CannotOpenError`. TCP has no use for the baud rate."""
    link = Link(device)
    address = network_address(device)
    try:
        if address:
            # asyncio turns Nagle's delay off by itself.
            async with asyncio.timeout(_CONNECT_TIMEOUT):
                await asyncio.get_running_loop().create_connection(lambda: link, *address)
        else:
            async with asyncio.timeout(_SERIAL_OPEN_TIMEOUT):
                link.connection_made(await (open_serial or _open_local_port)(link, device, baud))
    except (OSError, UnicodeError) as error:
        raise explain_failure(device, error) from error
    return link


async def _open_local_port(
    protocol: asyncio.Protocol, device: str, baud: int
) -> asyncio.BaseTransport:
    # Imported here because Home Assistant brings an opener of its own, and not this library.
    from serial_asyncio_fast import create_serial_connection

    try:
        transport, _ = await create_serial_connection(
            asyncio.get_running_loop(), lambda: protocol, device, baud, exclusive=True
        )
    except OSError:
        raise
    except Exception as error:  # Such as `termios.error`, for a rate that an adapter lacks.
        raise OSError(str(error)) from error
    return transport
