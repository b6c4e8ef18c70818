"""A reader's relays, and the history of what they did."""

from collections import deque
from collections.abc import Callable

from .records import new_record

RelayListener = Callable[[int, bool], object]


class Relays:
    """Relays numbered from 1. On means operated, whichever contact that closes."""

    def __init__(self, count: int) -> None:
        self.states = dict.fromkeys(range(1, count + 1), False)
        self.commands: deque[tuple[int, bool]] = new_record()
        self.changes: deque[tuple[float, int, bool]] = new_record()
        self._listeners: dict[object, RelayListener] = {}
        self._releases: dict[int, float] = {}

    @property
    def next_release(self) -> float | None:
        """The time at which a relay will drop by itself, if one will."""
        return min(self._releases.values(), default=None)

    def listen(self, listener: RelayListener) -> Callable[[], None]:
        """Report every edge to `listener`, until the returned function is called."""
        token = object()
        self._listeners[token] = listener

        def stop() -> None:
            self._listeners.pop(token, None)

        return stop

    def command(self, number: int, on: bool, now: float, hold: float | None = None) -> None:
        """Switch a relay because the host asked for it."""
        self.commands.append((number, on))
        self.switch(number, on, now, hold)

    def switch(self, number: int, on: bool, now: float, hold: float | None = None) -> None:
        """Switch a relay. With `hold`, it drops that many seconds from now."""
        if on and hold is not None:
            self._releases[number] = now + hold
        else:
            self._releases.pop(number, None)
        if self.states[number] == on:
            return
        self.states[number] = on
        self.changes.append((now, number, on))
        for listener in list(self._listeners.values()):
            listener(number, on)

    def release_due(self, now: float) -> None:
        """Drop the relays whose hold time is over."""
        for number in [number for number, when in self._releases.items() if when <= now]:
            self.switch(number, False, now)

    def release_all(self, now: float) -> None:
        """Drop every relay, as a loss of power does."""
        for number in self.states:
            self.switch(number, False, now)
