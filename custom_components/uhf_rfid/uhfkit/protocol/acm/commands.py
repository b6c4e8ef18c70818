"""The commands of `acm` readers that concern the reader itself.

`acm2` shares most of them: its framing adds the device byte, and takes it from the replies.
"""

import struct
from dataclasses import dataclass
from datetime import datetime

from ...errors import RefusedError
from ..arguments import index_of, sized, unsigned
from ..framing_a0 import DATA_REPLY
from ..messages import Frame, Operation, Request
from .frames import FILLER, IDENTIFY

VERSION = 0x6A
ACKNOWLEDGED = 0x88
_STOP_WORK = 0x50
_SET_PARAMETER = 0x60
_GET_PARAMETER = 0x61
_SET_PARAMETERS = 0x62
_GET_PARAMETERS = 0x63
_SET_BAUD = 0x64
_RESET = 0x65
_CLOCK = 0xFB
_REIDENTIFY = 0xFC
_STOP_READING = 0xFE

CARD_6B = 0x01
CARD_GEN2 = 0x04

BAUDS = (9600, 19200, 38400, 57600, 115200)
ERRORS = {0x02: "checksum error", 0x10: "illegal command"}

# A read may follow a reset, and then has to outlast the restart.
READ_ATTEMPTS = 5

_MOST_PARAMETERS = 249  # What the length byte leaves room for.
_SET_CLOCK = b"\x00"
_GET_CLOCK = b"\x01"
_CLOCK_LAYOUT = struct.Struct(">H6B")


@dataclass(frozen=True)
class Clock:
    """A reader's local time. One that was never set need not be a valid date."""

    year: int
    month: int
    day: int
    weekday: int
    """Monday is 1."""
    hour: int
    minute: int
    second: int


def refusal(reply: Frame, what: str) -> RefusedError:
    """Return the error that a failed reply stands for."""
    cause = ERRORS.get(reply.status, f"status {reply.status:02X}")
    return RefusedError(f"The reader refused to {what}: {cause}")


def command(code: int, data: bytes, what: str, attempts: int = 3) -> Operation[None]:
    """Send a command that is answered by a status."""
    reply = yield Request(code, lambda frame: frame.code == code, data=data, attempts=attempts)
    if reply.status or reply.data:
        raise refusal(reply, what)


def acknowledged(code: int, what: str) -> Operation[None]:
    """Send a command whose success does not repeat its code."""
    reply = yield Request(
        code,
        lambda frame: frame.code == code or (frame.code, frame.data) == (ACKNOWLEDGED, FILLER),
        attempts=READ_ATTEMPTS,
    )
    if reply.status:
        raise refusal(reply, what)


GET_VERSION = Request(VERSION, lambda frame: frame.code == VERSION)


def poll(card_type: int) -> Request:
    """Ask for one tag of this type."""
    return Request(
        IDENTIFY, lambda frame: frame.code == IDENTIFY, data=bytes([card_type]), attempts=1
    )


def get_version() -> Operation[bytes]:
    """Read the firmware's two version bytes."""
    reply = yield GET_VERSION
    if len(reply.data) != 2 or reply.raw[0] != DATA_REPLY:
        raise refusal(reply, "report its version")
    return reply.data


def reset() -> Operation[None]:
    """Restart the reader, which applies changed parameters and resumes reading."""
    return command(_RESET, b"", "restart")


def stop_work() -> Operation[None]:
    """Stop all reading until the next `reset`."""
    return command(_STOP_WORK, b"", "stop work")


def stop_reading() -> Operation[None]:
    """Stop automatic reading until the next `reset`."""
    return acknowledged(_STOP_READING, "stop reading")


def reidentify() -> Operation[None]:
    """Make the reader start its list of tags afresh."""
    return acknowledged(_REIDENTIFY, "look for tags again")


def set_baud(rate: int) -> Operation[None]:
    """Change the baud rate at once. After a power cut it is 9600 again."""
    return command(_SET_BAUD, index_of("baud rate", rate, BAUDS), "change its baud rate")


def get_clock() -> Operation[Clock]:
    """Read the clock of a model that has one."""
    reply = yield Request(
        _CLOCK,
        lambda frame: frame.code == _CLOCK and bool(frame.data or frame.status),
        data=_GET_CLOCK,
    )
    if len(reply.data) < _CLOCK_LAYOUT.size:
        raise refusal(reply, "report its clock")
    return Clock(*_CLOCK_LAYOUT.unpack_from(reply.data))


def set_clock(time: datetime) -> Operation[None]:
    """Set the clock of a model that has one."""
    date = (time.year, time.month, time.day, time.isoweekday())
    data = _CLOCK_LAYOUT.pack(*date, time.hour, time.minute, time.second)
    return command(_CLOCK, _SET_CLOCK + data, "set its clock")


def get_parameter(address: int) -> Operation[int]:
    """Read one byte from the EEPROM."""
    data = yield from _read(_GET_PARAMETER, unsigned("address", address, 2), 1)
    return data[0]


def get_parameters(address: int, count: int) -> Operation[bytes]:
    """Read a run of bytes from the EEPROM."""
    where = unsigned("count", count, minimum=1, maximum=_MOST_PARAMETERS)
    return _read(_GET_PARAMETERS, where + unsigned("address", address, 2), count)


def set_parameter(address: int, value: int) -> Operation[None]:
    """Write one byte to the EEPROM. It takes effect at the next `reset`."""
    data = unsigned("address", address, 2) + unsigned("value", value)
    return command(_SET_PARAMETER, data, f"store parameter {address:02X}")


def set_parameters(address: int, data: bytes) -> Operation[None]:
    """Write a run of bytes to the EEPROM. They take effect at the next `reset`."""
    count = len(sized("parameters", data, 1, _MOST_PARAMETERS))
    where = bytes([count]) + unsigned("address", address, 2)
    return command(_SET_PARAMETERS, where + data, f"store parameter {address:02X}")


def _read(code: int, where: bytes, count: int) -> Operation[bytes]:
    reply = yield Request(
        code,
        # The reply repeats the address, which tells it from a late reply to another read.
        lambda frame: frame.code == code and (not frame.data or frame.data.startswith(where)),
        data=where,
        attempts=READ_ATTEMPTS,
    )
    if len(reply.data) != len(where) + count:
        raise refusal(reply, f"report parameter {where[-1]:02X}")
    return reply.data[len(where) :]
