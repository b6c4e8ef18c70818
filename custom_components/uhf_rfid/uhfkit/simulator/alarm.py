"""A timer that can be set again and again, and is never pending twice."""

import asyncio
from collections.abc import Callable


class Alarm:
    """Calls `ring` with the loop's time, once for each time that it is set to."""

    def __init__(self, ring: Callable[[float], None]) -> None:
        self._ring = ring
        self._timer: asyncio.TimerHandle | None = None

    @property
    def when(self) -> float | None:
        """The loop time at which it will ring, if it is set."""
        return self._timer.when() if self._timer else None

    def set(self, when: float | None) -> None:
        """Ring at this loop time instead, or not at all."""
        if when == self.when:
            return
        if self._timer:
            self._timer.cancel()
            self._timer = None
        if when is not None:
            self._timer = asyncio.get_running_loop().call_at(when, self._fire, when)

    def _fire(self, when: float) -> None:
        self._timer = None
        # A loop runs timers up to one clock tick early, when nothing would look due yet.
        self._ring(max(when, asyncio.get_running_loop().time()))
