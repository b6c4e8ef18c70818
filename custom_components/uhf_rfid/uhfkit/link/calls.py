"""Readers that dial in.

A TCP port is listened on for as long as any reader is expected on it, so also between two tries to
connect. A caller is known by its IP address alone, which is checked before a byte is read.

A reader that has lost its power cannot say that its connection is dead. It just calls again, so the
newest call always wins. What it sends while nobody has taken the call is dropped, never kept.
"""

import asyncio
import logging
import socket
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ipaddress import ip_address
from typing import cast

from ..errors import InUseError, NoCallError, WrongCallerError
from .devices import ListenAddress, listen_address
from .failures import explain_failure, explain_failure_to_listen
from .port import Link

_LOGGER = logging.getLogger(__name__)

CALL_TIMEOUT = 30.0
"""After so many seconds without a call, a try to connect has failed. The port stays open."""
_LOGGED_STRANGERS = 64


class _Call(Link):
    """A connection that the reader has made. Only the reader can make another."""

    is_taken = False

    async def close(self, *, discard: bool = False) -> None:
        """Keep a sound connection for the next taker, since a reader may be slow to call again."""
        self.is_taken = False
        if discard or self.error:
            await super().close(discard=discard)


class _Doorbell(asyncio.Protocol):
    """A new connection, until it is known whose it is."""

    def __init__(self, listener: "_Listener") -> None:
        self._listener = listener

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._listener.admit(cast(asyncio.Transport, transport))


class _Listener:
    """One TCP port, and the readers that are expected on it."""

    def __init__(self) -> None:
        self.expected: Counter[str] = Counter()
        """By a reader's IP address, how many are waiting for it or using it."""
        self._server: asyncio.Server | None = None
        self._opening = asyncio.Lock()
        self._address: ListenAddress | None = None
        self._calls: dict[str, _Call] = {}
        self._rang = asyncio.Event()
        self._logged: set[str] = set()
        self._strangers_calls = 0
        self._last_stranger = ""

    async def open(self, address: ListenAddress) -> None:
        async with self._opening:
            if self._server and self._server.is_serving():
                return
            await asyncio.sleep(0)  # The port's last user may have left in this turn.
            try:
                # In two steps, so that the socket is ours to close wherever this is cancelled.
                self._server = await asyncio.get_running_loop().create_server(
                    lambda: _Doorbell(self), address.host, address.port, start_serving=False
                )
                self._address = address
                await self._server.start_serving()
            except OSError as error:
                self._close()
                raise explain_failure_to_listen(address, error) from error

    async def take_call(self, address: ListenAddress) -> Link:
        await self.open(address)
        strangers_calls = self._strangers_calls
        with suppress(TimeoutError):
            async with asyncio.timeout(CALL_TIMEOUT):
                while (call := self._calls.get(address.caller)) is None or call.error:
                    await self._rang.wait()
            if call.is_taken:
                raise InUseError(f"{address.device} is in use by another reader")
            call.is_taken = True
            return call
        silence = f"{address.caller} has not called port {address.port}"
        if self._strangers_calls > strangers_calls:
            raise WrongCallerError(silence, self._last_stranger)
        raise NoCallError(
            f"{silence}. Set the reader to be a TCP client of this computer on that port, and "
            "check that no firewall is in the way"
        )

    def admit(self, transport: asyncio.Transport) -> None:
        """Make a link of a new connection, or drop it."""
        peer = transport.get_extra_info("peername")
        caller = peer[0].partition("%")[0] if peer else ""  # It has none if it has gone already.
        if not self._address or caller not in self.expected:
            transport.abort()
            if self._address and caller:
                self._note_stranger(caller, self._address.port)
            return
        if before := self._calls.get(caller):
            before.hang_up("was replaced by a new call", discard=True)
        call = self._calls[caller] = _Call(self._address._replace(caller=caller).device)
        transport.set_protocol(call)
        call.connection_made(transport)
        self._rang.set()
        self._rang.clear()

    def forget(self, caller: str) -> None:
        """Undo one count of `expected`. The last one hangs up, and the last of all closes."""
        self.expected -= Counter([caller])
        if caller not in self.expected and (call := self._calls.pop(caller, None)):
            call.hang_up("is closed", discard=False)
        if not self.expected:
            self._close()

    def _close(self) -> None:
        if self._server:
            # asyncio leaks a connection that it accepted in this turn, unless it gets one more.
            loop = asyncio.get_running_loop()
            with suppress(NotImplementedError):  # Windows' loop has no readers to remove.
                for each in self._server.sockets:
                    loop.remove_reader(each.fileno())
            loop.call_soon(self._server.close)
        self._server = self._address = None

    def _note_stranger(self, caller: str, port: int) -> None:
        self._strangers_calls += 1
        self._last_stranger = caller
        if caller in self._logged or len(self._logged) >= _LOGGED_STRANGERS:
            return
        self._logged.add(caller)
        is_last = len(self._logged) == _LOGGED_STRANGERS
        _LOGGER.warning(
            "%s called port %d and was turned away, because no reader is set up with that "
            "address. %s will not be logged",
            caller,
            port,
            "Further unknown callers" if is_last else "Its further calls",
        )


# A port belongs to the process, so readers share it even if they were given no common `LinkPool`.
_listeners: dict[tuple[asyncio.AbstractEventLoop, str, int], _Listener] = {}


@contextmanager
def _expected(address: ListenAddress) -> Iterator[_Listener]:
    key = (asyncio.get_running_loop(), address.host, address.port)
    listener = _listeners.setdefault(key, _Listener())
    listener.expected[address.caller] += 1
    try:
        yield listener
    finally:
        listener.forget(address.caller)
        if not listener.expected:
            del _listeners[key]


@contextmanager
def expecting(device: str) -> Iterator[None]:
    """Keep a reader's port, once it is open, and its call for one block. Others need nothing."""
    if address := listen_address(device):
        with _expected(address):
            yield
    else:
        yield


async def open_port(address: ListenAddress) -> None:
    """Begin to listen for a reader that one is `expecting`, or raise `CannotOpenError`."""
    with _expected(address) as listener:
        await listener.open(address)


async def take_call(address: ListenAddress) -> Link:
    """Return the link of a reader that one is `expecting`, or raise `CannotOpenError`."""
    with _expected(address) as listener:
        return await listener.take_call(address)


def own_address(address: ListenAddress) -> str:
    """Return the IP address of this computer that the reader is to call. Nothing is sent."""
    if not ip_address(address.host).is_unspecified:
        return address.host
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        with socket.socket(family, socket.SOCK_DGRAM) as asker:
            asker.connect((address.caller, address.port))  # For UDP, this only looks up the route.
            return str(asker.getsockname()[0])
    except OSError as error:
        raise explain_failure(address.device, error) from error
