"""The commands of `acm2` readers that concern the reader itself."""

from enum import IntEnum

from ...errors import UnsupportedError
from ..acm import commands as acm
from ..acm.commands import get_parameter, get_parameters, get_version, reidentify, reset, stop_work
from ..acm.eeprom import ANTENNA_MODE
from ..acm.frames import IDENTIFY
from ..arguments import index_of, unsigned
from ..messages import Operation, Request

__all__ = [
    "POLL",
    "RELAYS",
    "Buzzer",
    "get_parameter",
    "get_parameters",
    "get_version",
    "reidentify",
    "reset",
    "set_baud",
    "set_buzzer",
    "set_parameter",
    "set_parameters",
    "stop_reading",
    "stop_work",
    "switch_relay",
]

RELAYS = 2

_STOP_READING = 0xA8
_SET_BAUD = 0xA9
_BUZZER = 0xB0
_RELAY = 0xB1

POLL = Request(IDENTIFY, lambda frame: frame.code == IDENTIFY, attempts=1)


class Buzzer(IntEnum):
    """When the buzzer sounds."""

    SILENT = 0
    ON_EACH_READ = 1
    ONCE = 2


def _guard(address: int, count: int) -> None:
    if address <= ANTENNA_MODE < address + count:
        raise UnsupportedError(
            f"Parameter {ANTENNA_MODE:02X} is never written: it is the antenna mode in some "
            "firmware and the radio band in other"
        )


def set_parameter(address: int, value: int) -> Operation[None]:
    """Write one byte to the EEPROM. It takes effect at the next `reset`."""
    _guard(address, 1)
    return acm.set_parameter(address, value)


def set_parameters(address: int, data: bytes) -> Operation[None]:
    """Write a run of bytes to the EEPROM. They take effect at the next `reset`."""
    _guard(address, len(data))
    return acm.set_parameters(address, data)


def stop_reading() -> Operation[None]:
    """Stop automatic reading until the next `reset`."""
    return acm.acknowledged(_STOP_READING, "stop reading")


def set_baud(rate: int) -> Operation[None]:
    """Change the baud rate at once."""
    return acm.command(_SET_BAUD, index_of("baud rate", rate, acm.BAUDS), "change its baud rate")


def set_buzzer(mode: Buzzer) -> Operation[None]:
    """Set or sound the buzzer. Its state cannot be asked for."""
    return acm.command(
        _BUZZER, unsigned("buzzer mode", mode, maximum=max(Buzzer)), "set its buzzer"
    )


def switch_relay(number: int, on: bool) -> Operation[None]:
    """Switch relay 1 or 2."""
    (relay,) = unsigned("relay", number, minimum=1, maximum=RELAYS)
    return acm.command(_RELAY, bytes([2 * (relay - 1) + on]), f"switch relay {number}", attempts=1)
