"""The commands of `phychips` readers.

The chip's own commands succeed with status 01. Those that the reader's maker added succeed with
status 00. Either kind can fail with code FF and an error byte.
"""

from ...errors import RefusedError
from ..framing_7c import GET, SET
from ..messages import Frame, Operation, Request
from .frames import CHIP_OK, READ_TAG

PARAMETERS = 0xE1
PARAMETERS_SIZE = 10  # Up to the buzzer. Later firmware appends more.
_GET_REGION = 0x06
_SET_REGION = 0x07
_GET_POWER = 0x15
_SET_POWER = 0x16
_RELAY = 0xBB
_UPDATE_REGISTRY = 0xD2
_FAILURE = 0xFF

_CUSTOM_OK = 0x00
_NO_TAG = b"\x15"
_ERRORS = {
    b"\x0b": "an automatic read is running",
    b"\x0e": "invalid parameter",
    b"\x18": "unsupported command",
    b"\xff": "checksum error",
}


def _is_refusal(frame: Frame) -> bool:
    # "No tag" can only be the late answer to a poll.
    return frame.code == _FAILURE and frame.data != _NO_TAG


def _refusal(reply: Frame, what: str) -> RefusedError:
    cause = _ERRORS.get(reply.data) or (reply.data and f"error {reply.data.hex().upper()}")
    return RefusedError(f"The reader refused to {what}" + (f": {cause!s}" if cause else ""))


def _chip(code: int, data: bytes, what: str) -> Operation[Frame]:
    reply = yield Request(code, lambda frame: frame.code == code or _is_refusal(frame), data=data)
    if reply.code == _FAILURE or reply.status != CHIP_OK:
        raise _refusal(reply, what)
    return reply


def _chip_get(code: int, size: int, what: str) -> Operation[bytes]:
    reply = yield from _chip(code, b"", what)
    if len(reply.data) < size:
        raise _refusal(reply, what)
    # The chip may append the limits of a value, which a write must not repeat.
    return reply.data[:size]


def _chip_set(code: int, data: bytes, what: str) -> Operation[None]:
    reply = yield from _chip(code, data, what)
    if any(reply.data):
        raise _refusal(reply, what)


def _custom(code: int, action: int, data: bytes = b"", attempts: int = 3) -> Request:
    def answered_by(frame: Frame) -> bool:
        if frame.code != code:
            return _is_refusal(frame)
        # Reads and writes share a code, and only the answer to a read has data.
        return frame.status != _CUSTOM_OK or bool(frame.data) == (action == GET)

    return Request(code, answered_by, action, data, attempts)


def _ask(request: Request, what: str) -> Operation[Frame]:
    reply = yield request
    if reply.code == _FAILURE or reply.status != _CUSTOM_OK:
        raise _refusal(reply, what)
    return reply


GET_PARAMETERS = _custom(PARAMETERS, GET)
POLL = Request(
    READ_TAG,
    lambda frame: frame.code == _FAILURE or (frame.code == READ_TAG and frame.status == CHIP_OK),
    attempts=1,
)


def get_parameters() -> Operation[bytes]:
    """Read the custom parameters."""
    reply = yield from _ask(GET_PARAMETERS, "report its parameters")
    if len(reply.data) < PARAMETERS_SIZE:
        raise RefusedError(f"The reader reported only {len(reply.data)} bytes of parameters")
    return reply.data


def set_parameters(data: bytes) -> Operation[None]:
    """Write the custom parameters."""
    yield from _ask(_custom(PARAMETERS, SET, data), "store its parameters")


def update_registry() -> Operation[None]:
    """Save the radio settings, which are otherwise lost with the power."""
    yield from _chip_set(_UPDATE_REGISTRY, b"\x01", "save its radio settings")


def get_power() -> Operation[bytes]:
    """Read the power in tenths of a dBm."""
    return _chip_get(_GET_POWER, 2, "report its power")


def set_power(data: bytes) -> Operation[None]:
    """Write and save the power."""
    yield from _chip_set(_SET_POWER, data, "change its power")
    yield from update_registry()


def get_region() -> Operation[bytes]:
    """Read the region's code."""
    return _chip_get(_GET_REGION, 1, "report its region")


def set_region(data: bytes) -> Operation[None]:
    """Write and save the region."""
    yield from _chip_set(_SET_REGION, data, "change its region")
    yield from update_registry()


def switch_relay(number: int, on: bool) -> Operation[None]:
    """Switch the relay."""
    yield from _ask(_custom(_RELAY, SET, bytes([number, on]), attempts=1), "switch its relay")
