"""The openers of the door run. Each notes what the gate asked of it."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable

from uhfkit import Opener, RelayOpener
from uhfkit.simulator import Door

Note = Callable[[Awaitable[bool]], Awaitable[bool]]

_ON_ITS_WAY = 0.02
_TIME_OUT = 2


class NotedRelay(RelayOpener):
    """The engine's own, on relay 1."""

    def __init__(self, note: Note) -> None:
        super().__init__(1)
        self._note = note

    def press(self, seconds: float, *, once: bool) -> Awaitable[bool]:
        """Press as ever."""
        return self._note(super().press(seconds, once=once))


class StandIn(Opener):
    """A switch or a topic. `troubles` holds the names of the faults that it has now."""

    def __init__(self, note: Note, door: Door, troubles: Counter[str]) -> None:
        super().__init__()
        self._note, self._door, self._troubles = note, door, troubles

    @property
    def available(self) -> bool:
        """Whether it is not known to be away."""
        return not self._troubles["opener unavailable"]

    def press(self, seconds: float, *, once: bool) -> Awaitable[bool]:
        """Press the door, unless that gets lost."""
        troubles = self._troubles
        is_lost = not self.available or troubles["opener's commands lost"]
        if not is_lost and not troubles["opener acknowledges in vain"]:
            asyncio.get_running_loop().call_later(_ON_ITS_WAY, self._door.press, "relay")
        if is_lost or troubles["opener's answers lost"]:
            return self._note(asyncio.sleep(_TIME_OUT, result=False))
        return self._note(asyncio.sleep(2 * _ON_ITS_WAY, result=True))
