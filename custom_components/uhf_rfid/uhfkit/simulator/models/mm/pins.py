"""The reader's pins, one of which has the relay on it."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass

from ...relays import Relays
from ..commands import Command, CommandTable, Effect, Request, require
from ..settings import BYTE, FLAG, Number, Setting
from ..seven_c import RELAY_OFF, RELAY_ON
from .codes import Code

RELAY = 1
PINS = range(1, 9)
DEFAULT_RELAY_PIN = 4
DRIVE_BYTES = 2  # Pin, level.
SETUP_BYTES = 5  # Pin, then the fields of a `_Pin`.

DIRECTION_MASK = 0b11
OUTPUT = 0b11
FUNCTION_SHIFT = 2
FUNCTION_MASK = 0b111

# Functions come in pairs. The two of a pair are taken to differ only in the level at rest.
LATCHED = (0, 1)
ANY_TAG = (2, 3)
AUTO_RESET = (4, 5)


@dataclass(slots=True)
class _Pin:
    mode: int = 0
    reserved: int = 0
    delay: int = 3  # Seconds.
    extend: int = 0

    @property
    def function(self) -> int | None:
        """What switches the pin, if it is an output."""
        if self.mode & DIRECTION_MASK != OUTPUT:
            return None
        return self.mode >> FUNCTION_SHIFT & FUNCTION_MASK

    @property
    def hold(self) -> float | None:
        """The seconds after which the pin drops by itself, if it does."""
        return self.delay if self.delay and self.function not in LATCHED else None


class Pins:
    """Eight pins. Driving one that has no relay, or is no output, succeeds and does nothing."""

    def __init__(self, relays: Relays) -> None:
        self._relays = relays
        self._relay_pin = DEFAULT_RELAY_PIN
        self._pins = {number: _Pin() for number in PINS}
        self._store_function(LATCHED[0])

    def on_tag(self, now: float) -> None:
        """Switch the relay, if it is set to follow any tag."""
        if self._follows_tags():
            self._relays.switch(RELAY, True, now, self._relay.hold)

    def settings(self) -> Mapping[str, Setting]:
        """Return the rows for the table of settings."""
        return {
            "relay_pin": Setting(Number(PINS[-1], lowest=PINS[0]), self._move_relay),
            "pin_mode": Setting(Number(max(AUTO_RESET)), self._store_function),
            "pin_delay": Setting(BYTE, self._store_delay),
            "auto_relay": Setting(FLAG, self._store_auto_relay, self._follows_tags),
        }

    def commands(self) -> CommandTable:
        """Return the rows for the dispatch table."""
        return {
            Code.GET_PIN: Command(self._get, 1),
            Code.SET_PIN: (
                Command(self._drive, DRIVE_BYTES, Effect.RELAY),
                Command(self._set_up, SETUP_BYTES, Effect.SETTING),
            ),
        }

    @property
    def _relay(self) -> _Pin:
        return self._pins[self._relay_pin]

    def _follows_tags(self) -> bool:
        return self._relay.function in ANY_TAG

    def _move_relay(self, number: int) -> None:
        # The setup moves along, so that the order of settings makes no difference.
        self._pins[self._relay_pin], self._pins[number] = self._pins[number], self._relay
        self._relay_pin = number

    def _store_function(self, function: int) -> None:
        self._relay.mode = function << FUNCTION_SHIFT | OUTPUT

    def _store_delay(self, seconds: int) -> None:
        self._relay.delay = seconds

    def _store_auto_relay(self, on: int) -> None:
        if bool(on) != self._follows_tags():
            self._store_function(ANY_TAG[0] if on else LATCHED[0])

    def _get(self, request: Request) -> bytes:
        (number,) = request.data
        require(number in PINS)
        return bytes([number, *astuple(self._pins[number])])

    def _set_up(self, request: Request) -> None:
        number, *fields = request.data
        require(number in PINS)
        self._pins[number] = _Pin(*fields)

    def _drive(self, request: Request) -> None:
        number, level = request.data
        require(number in PINS and level in (RELAY_OFF, RELAY_ON))
        if number == self._relay_pin and self._relay.function is not None:
            self._relays.command(RELAY, level == RELAY_ON, request.now, self._relay.hold)
