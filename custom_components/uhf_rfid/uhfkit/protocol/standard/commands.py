"""The commands of `standard` readers."""

from ...errors import RefusedError
from ..framing_7c import GET, SET
from ..messages import Frame, Operation, Request
from .frames import OK, PUSHED

PARAMETERS = 0x81
PARAMETERS_SIZE = 28
_RELAY = 0xBB
_SET_PERIPHERAL = 0x21


def _get(code: int, action: int = GET) -> Request:
    # A success without data is the late answer to a write.
    return Request(
        code, lambda frame: frame.code == code and bool(frame.data or frame.status), action
    )


def _set(code: int, data: bytes, action: int = SET, attempts: int = 3) -> Request:
    return Request(
        code, lambda frame: frame.code == code and not frame.data, action, data, attempts
    )


def _ask(request: Request, what: str) -> Operation[Frame]:
    reply = yield request
    if reply.status != OK:
        raise RefusedError(f"The reader refused to {what}")
    return reply


GET_PARAMETERS = _get(PARAMETERS)


def poll(code: int) -> Request:
    """Ask for the tags in range, with one of the identify codes."""
    return Request(code, lambda frame: frame.code == code and frame.status != PUSHED, GET, b"", 1)


def get_parameters() -> Operation[bytes]:
    """Read the basic parameters."""
    reply = yield from _ask(GET_PARAMETERS, "report its parameters")
    if len(reply.data) < PARAMETERS_SIZE:
        raise RefusedError(f"The reader reported only {len(reply.data)} bytes of parameters")
    return reply.data


def set_parameters(data: bytes) -> Operation[None]:
    """Write the basic parameters."""
    yield from _ask(_set(PARAMETERS, data), "store its parameters. Some do while a tag is in range")


def switch_relay(number: int, on: bool) -> Operation[None]:
    """Switch relay 1 or 2."""
    request = _set(_RELAY, bytes([number, on]), _SET_PERIPHERAL, attempts=1)
    yield from _ask(request, f"switch relay {number}")
