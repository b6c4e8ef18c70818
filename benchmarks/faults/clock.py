"""An event loop that jumps to its next timer, and whose readers are whatever it is handed."""

import asyncio
import selectors
from collections.abc import Awaitable, Callable
from typing import Any

Dialler = Callable[[asyncio.Protocol, int], Awaitable[asyncio.Transport]]

PATIENCE = 20
"""The real seconds that a real socket is given."""


class _Jumper(selectors.DefaultSelector):
    def __init__(self, awaits_socket: Callable[[], bool]) -> None:
        super().__init__()
        self.now = 0.0
        self._awaits_socket = awaits_socket

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if timeout == 0:
            return []
        if self._awaits_socket():
            if ready := super().select(PATIENCE):
                return ready
            raise TimeoutError("A real socket stayed silent")
        if timeout is None:
            raise RuntimeError("Every task waits, and no timer is left")
        self.now += timeout
        return []


class VirtualLoop(asyncio.SelectorEventLoop):
    """`dial` stands in for connecting, and gets the protocol and the port number.

    The clock stands still while `awaits_socket` says that a real socket owes an answer.
    """

    dial: Dialler

    def __init__(self) -> None:
        self.awaits_socket: Callable[[], bool] = lambda: False
        self._jumper = _Jumper(lambda: self.awaits_socket())  # noqa: PLW0108 - it is replaced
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

    def run_in_executor(self, *args: Any) -> Any:  # type: ignore[override]
        """Do the work at once, since the clock would not wait for a thread."""
        _executor, work, *arguments = args
        future = self.create_future()
        try:
            future.set_result(work(*arguments))
        except OSError as error:
            future.set_exception(error)
        return future
