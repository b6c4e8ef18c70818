"""The commands of `cf` readers that a gate needs."""

import math
from contextlib import suppress

from ...errors import NoTagError, RefusedError
from ..arguments import index_of, unsigned
from ..messages import EVERY_ANTENNA, Frame, Operation, Request, Turn
from .frames import OK, Code

PARAMETERS_SIZE = 25
LONGEST_PULSE = 0xFF
ROUND_FINISHED = 0x12

_SET = b"\x01"
_GET = b"\x02"
_RELAY_PARAMETERS_SIZE = 17
_RELAYS = (Code.RELAY_1, Code.RELAY_2)
_RELEASE = b"\x01\x00"
_CLOSE = b"\x02"
_UNTIL_RELEASED = b"\x00"
_SERIAL_NUMBER = slice(64, 76)  # After two versions of 32 bytes.
_ONE_ROUND = b"\x01\x00\x00\x00\x01"

_TAG_SILENT = 0x14
_FAILURES = {0x01: "it does not support a value", 0x02: "it could not carry the command out"}
_REASONS = {
    **_FAILURES,
    ROUND_FINISHED: "the tag is not in range",
    _TAG_SILENT: "the tag did not answer",
    0x17: "the access password is wrong",
}


def is_parameters(frame: Frame) -> bool:
    """Whether this is the reader's answer to `GET_PARAMETERS`."""
    is_success = frame.code == Code.GET_PARAMETERS and frame.status == OK and not frame.is_command
    return is_success and len(frame.data) >= PARAMETERS_SIZE


GET_PARAMETERS = Request(Code.GET_PARAMETERS, is_parameters)
POLL = Request(
    Code.POLL,
    lambda frame: frame.code == Code.POLL and frame.status != OK,
    data=_ONE_ROUND,
    attempts=1,
    collects=lambda frame: frame.code == Code.POLL,
    turn=Turn(EVERY_ANTENNA, lambda answer: None if answer.status in _FAILURES else EVERY_ANTENNA),
)


def refusal(reply: Frame, what: str) -> RefusedError:
    """Return the error for a failure reply."""
    reason = _REASONS.get(reply.status, f"status {reply.status:02X}")
    error = NoTagError if reply.status in (ROUND_FINISHED, _TAG_SILENT) else RefusedError
    return error(f"The reader refused to {what}: {reason}")


def command(code: Code, data: bytes, what: str, *, attempts: int = 3) -> Operation[bytes]:
    """Send a command, and return the data of its reply."""
    reply = yield Request(code, lambda frame: frame.code == code, data=data, attempts=attempts)
    if reply.status != OK:
        raise refusal(reply, what)
    return reply.data


def get_parameters() -> Operation[bytes]:
    """Read the block that holds nearly all settings."""
    return (yield GET_PARAMETERS).data


def set_parameters(data: bytes) -> Operation[None]:
    """Write back what `get_parameters` returned."""
    yield from command(Code.SET_PARAMETERS, data, "store its settings")


def get_serial_number() -> Operation[bytes]:
    """Read the serial number, which is empty if the firmware does not tell it."""
    with suppress(RefusedError):
        data = yield from command(Code.INFO, b"", "report its serial number", attempts=1)
        return data[_SERIAL_NUMBER]
    return b""


def get_relay_parameters() -> Operation[bytes]:
    """Read the block whose first byte says whether a tag closes the relay."""
    # One try, because reading stops for each time-out of firmware that lacks the command.
    data = yield from command(Code.RELAY_PARAMETERS, _GET, "report its relay mode", attempts=1)
    if len(data) > _RELAY_PARAMETERS_SIZE:
        data = data.removeprefix(_GET)
    # No capture shows this reply, so one that reads otherwise is neither trusted nor written back.
    if len(data) != _RELAY_PARAMETERS_SIZE:
        raise RefusedError("The reader reported its relay mode in an unknown layout")
    return data


def set_relay_parameters(data: bytes) -> Operation[None]:
    """Write back what `get_relay_parameters` returned."""
    yield from command(Code.RELAY_PARAMETERS, _SET + data, "store its relay mode")


def switch_relay(number: int, on: bool) -> Operation[None]:
    """Close a relay until it is released, or release it."""
    return _relay(number, _CLOSE + _UNTIL_RELEASED if on else _RELEASE)


def pulse_relay(number: int, seconds: float) -> Operation[None]:
    """Close a relay, and have the reader release it after whole seconds."""
    return _relay(number, _CLOSE + unsigned("pulse in seconds", math.ceil(seconds), minimum=1))


def _relay(number: int, data: bytes) -> Operation[None]:
    (index,) = index_of("relay", number, (1, 2))
    yield from command(_RELAYS[index], data, f"switch relay {number}", attempts=1)
