"""What a gate presses. Each face adds its own kinds to the reader's relay."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable

from ..errors import InvalidValueError
from ..protocol.dialect import Problem
from ..reader.relay import Relay
from ..signals import Signal
from .station import Station


class Opener(ABC):
    """A button of the gate's controller."""

    can_close = False
    """Whether it has a command of its own for closing, as a cover does."""

    def __init__(self) -> None:
        self.pressed: Signal[[]] = Signal()
        """Somebody was seen to press it. The gate's own presses may be among these."""
        self.changed: Signal[[]] = Signal()
        """`available` or `can_close` may have changed."""

    @property
    @abstractmethod
    def available(self) -> bool:
        """False if a press is known not to work now."""

    @abstractmethod
    def press(self, seconds: float, *, once: bool) -> Awaitable[bool]:
        """Press now or never, and return whether that was acknowledged.

        `seconds` is the length of a pulse. With `once`, the command must not be sent again.
        """

    async def close(self) -> bool:
        """Have the gate closed, and return whether that was acknowledged."""
        return False


class RelayOpener(Opener):
    """A relay of a reader, which need not be one of the gate's own readers."""

    def __init__(self, number: int) -> None:
        super().__init__()
        self._number = number
        self._station: Station | None = None
        self._was_on = False

    def follow(self, station: Station) -> Callable[[], None]:
        """Use this station's relay, and return the function that ends this."""
        if station.options.open_relay == self._number:
            raise InvalidValueError(
                f"Relay {self._number} of {station.name} cannot be both its open_relay and a "
                "gate's opener. Remove open_relay"
            )
        self._station = station
        station.used_relays.add(self._number)  # So that it is switched off after a crash.
        unsubscribe = station.changed.subscribe(self._on_changed)
        self.changed.emit()

        def unfollow() -> None:
            unsubscribe()
            if self._station is station:
                self._station = None
                self.changed.emit()

        return unfollow

    @property
    def available(self) -> bool:
        """Whether its reader is online, would switch it, and has not traded places with another."""
        return self._relay is not None

    def press(self, seconds: float, *, once: bool) -> Awaitable[bool]:
        """Send the "on" before returning."""
        relay = self._relay
        # A button that is still down cannot be pressed.
        outcome = relay.press(seconds, once=once) if relay and not (once and relay.is_on) else None

        async def acknowledged() -> bool:
            return outcome is not None and await asyncio.shield(outcome) is None

        return acknowledged()

    @property
    def _relay(self) -> Relay | None:
        station = self._station
        if station is None or not station.reader.online or station.held:
            return None
        is_refused = Problem.RELAY_REFUSED in station.reader.problems
        return None if is_refused else station.relays.get(self._number)

    def _on_changed(self) -> None:
        relay = self._station.relays.get(self._number) if self._station else None
        was_on, self._was_on = self._was_on, bool(relay and relay.is_on)
        if self._was_on and not was_on:
            self.pressed.emit()
        self.changed.emit()
