"""Telling listeners that something happened."""

import asyncio
import logging
from collections.abc import Callable
from functools import partial
from typing import Generic, ParamSpec

_LOGGER = logging.getLogger(__name__)

P = ParamSpec("P")


class Signal(Generic[P]):
    """Calls its listeners in order. One that fails stops neither the others nor the gate."""

    def __init__(self) -> None:
        self._listeners: tuple[Callable[P, object], ...] = ()

    def subscribe(self, listener: Callable[P, object]) -> Callable[[], None]:
        """Add a listener, and return the function that removes it."""
        self._listeners += (listener,)

        def unsubscribe() -> None:
            self._listeners = tuple(each for each in self._listeners if each is not listener)

        return unsubscribe

    def emit(self, *args: P.args, **kwargs: P.kwargs) -> None:
        """Call every listener."""
        for listener in self._listeners:
            try:
                listener(*args, **kwargs)
            except Exception:
                _LOGGER.exception("Unexpected error in %r", listener)


class Afterwards:
    """Makes calls in order, once the loop has served what is more urgent."""

    def __init__(self) -> None:
        self._calls: list[Callable[[], object]] = []
        self._timer: asyncio.TimerHandle | None = None

    def add(self, function: Callable[P, object], *args: P.args, **kwargs: P.kwargs) -> None:
        """Put a call in line."""
        self._calls.append(partial(function, *args, **kwargs))
        # Unlike `call_soon`, a timer runs after the ports and sockets that are ready.
        self._timer = self._timer or asyncio.get_running_loop().call_later(0, self.flush)

    def flush(self) -> None:
        """Make the calls that are in line now."""
        if self._timer:
            self._timer.cancel()
        calls, self._calls, self._timer = self._calls, [], None
        for call in calls:
            try:
                call()
            except Exception:
                _LOGGER.exception("Unexpected error in %r", call)
