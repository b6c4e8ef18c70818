"""What the board keeps besides its parameter block. All of it survives a restart."""

from collections.abc import Mapping
from enum import IntEnum
from functools import partial

from ..commands import Command, CommandTable, Effect, Request, require
from ..serial_ports import SerialPorts
from ..settings import BYTE, FLAG, Number, Setting
from .codes import Code


class IoType(IntEnum):
    """What operates the relay. All types but the first let it drop after the IO delay."""

    LATCHED = 0
    NORMALLY_OPEN = 1
    NORMALLY_CLOSED = 2
    NORMALLY_OPEN_ON_READ = 3
    NORMALLY_CLOSED_ON_READ = 4


BAUD_RATES = (115200, 57600, 38400, 9600, 1200)
RS485_BAUD = 38400
CUSTOM_OUTPUT_BYTES = 24
LIMIT_ENTRY_BYTES = 3
MAX_LIMIT_ENTRIES = 80


class Board:
    """The relay's mode, the serial ports, and two stores whose effect is not known."""

    def __init__(self, baud: int) -> None:
        self.ports = SerialPorts(BAUD_RATES, baud, RS485_BAUD)
        self._io_type: int = IoType.LATCHED
        self._io_delay = 3
        self._custom_output = bytes(CUSTOM_OUTPUT_BYTES)
        self._limit_list = b""

    @property
    def auto_relay(self) -> bool:
        """Whether any tag switches the relay."""
        return self._io_type in (IoType.NORMALLY_OPEN_ON_READ, IoType.NORMALLY_CLOSED_ON_READ)

    @property
    def relay_hold(self) -> float | None:
        """The seconds after which the relay drops by itself, if it does."""
        return self._io_delay if self._io_delay and self._io_type != IoType.LATCHED else None

    def settings(self) -> Mapping[str, Setting]:
        """Return the rows for the table of settings."""
        return {
            "io_type": Setting(Number(max(IoType).value), partial(setattr, self, "_io_type")),
            "io_delay": Setting(BYTE, partial(setattr, self, "_io_delay")),
            "auto_relay": Setting(FLAG, self._store_auto_relay, lambda: self.auto_relay),
        }

    def commands(self) -> CommandTable:
        """Return the rows for the dispatch table."""
        setter = partial(Command, effect=Effect.SETTING)
        return {
            Code.GET_CUSTOM_OUTPUT: Command(lambda _: self._custom_output),
            Code.SET_CUSTOM_OUTPUT: (
                setter(lambda _: None),  # The manual's example has no data.
                setter(self._set_custom_output, CUSTOM_OUTPUT_BYTES),
            ),
            Code.GET_IO: Command(lambda _: bytes([self._io_type, self._io_delay])),
            Code.SET_IO: setter(self._set_io, 2),
            Code.GET_LIMIT_LIST: Command(lambda _: self._limit_list),
            Code.EXTEND_LIMIT_LIST: setter(self._extend_limit_list, None),
            Code.GET_BAUD: Command(lambda _: self.ports.indexes),
            Code.SET_BAUD: setter(lambda request: self.ports.store(*request.data), 2),
        }

    def _store_auto_relay(self, on: int) -> None:
        if bool(on) != self.auto_relay:
            self._io_type = IoType.NORMALLY_OPEN_ON_READ if on else IoType.LATCHED

    def _set_custom_output(self, request: Request) -> None:
        self._custom_output = request.data

    def _set_io(self, request: Request) -> None:
        require(request.data[0] <= max(IoType))
        self._io_type, self._io_delay = request.data

    def _extend_limit_list(self, request: Request) -> None:
        entries = request.data[1:]
        require(request.data and len(entries) == request.data[0] * LIMIT_ENTRY_BYTES)
        require(len(self._limit_list) + len(entries) <= MAX_LIMIT_ENTRIES * LIMIT_ENTRY_BYTES)
        self._limit_list += entries
