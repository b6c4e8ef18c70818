"""An event loop that jumps to its next timer, and whose network is whatever it is handed."""

import asyncio
import selectors
from collections.abc import Awaitable, Callable
from typing import Any

Dialler = Callable[[asyncio.Protocol, int], Awaitable[asyncio.Transport]]


class _Jumper(selectors.SelectSelector):
    now = 0.0

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if timeout is None:
            raise RuntimeError("Every task waits, and no timer is left")
        self.now += timeout
        return []


class VirtualLoop(asyncio.SelectorEventLoop):
    """Connects to nothing real. `dial` gets the protocol and the port number."""

    dial: Dialler

    def __init__(self) -> None:
        self._jumper = _Jumper()
        super().__init__(self._jumper)

    def time(self) -> float:
        """Return the virtual time."""
        return self._jumper.now

    async def create_connection(self, *args: Any, **_kwargs: Any) -> Any:
        """Connect through `dial`."""
        make_protocol, _host, port = args
        protocol = make_protocol()
        transport = await self.dial(protocol, port)
        protocol.connection_made(transport)
        return transport, protocol
