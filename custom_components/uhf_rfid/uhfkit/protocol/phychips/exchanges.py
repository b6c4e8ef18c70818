"""The two kinds of command of `phychips` readers.

The chip's own commands succeed with status 01. Those that the reader's maker added succeed with
status 00. Either kind can fail with code FF and an error byte.
"""

from ..framing_7c import GET, SET
from ..messages import Frame, Operation, Request
from ..replies import at_least
from .errors import FAILURE, NO_TAG, refusal
from .frames import CHIP_OK

AUTO_READ = 0x02
"""The status of what an automatic read sends."""

_CUSTOM_OK = 0x00


def is_refusal(frame: Frame) -> bool:
    """Whether this is a failure. To a command that needs no tag, "no tag" is a late answer."""
    return frame.code == FAILURE and frame.data != NO_TAG


def chip(
    code: int, data: bytes, what: str, *, attempts: int = 3, needs_tag: bool = False
) -> Operation[bytes]:
    """Send one of the chip's commands, and return its answer."""

    def answered_by(frame: Frame) -> bool:
        if frame.code == code:
            return frame.status != AUTO_READ
        return frame.code == FAILURE if needs_tag else is_refusal(frame)

    reply = yield Request(code, answered_by, data=data, attempts=attempts)
    if reply.code == FAILURE or reply.status != CHIP_OK:
        raise refusal(reply, what)
    return reply.data


def chip_get(code: int, size: int, what: str) -> Operation[bytes]:
    """Read a value. The chip may append its limits, which a write must not repeat."""
    return at_least((yield from chip(code, b"", f"report its {what}")), size, what)[:size]


def chip_set(
    code: int, data: bytes, what: str, *, attempts: int = 3, needs_tag: bool = False
) -> Operation[None]:
    """Send one of the chip's commands that is answered by a zero."""
    answer = yield from chip(code, data, what, attempts=attempts, needs_tag=needs_tag)
    if any(answer):
        raise refusal(Frame(b"", data=answer), what)


def custom(
    code: int, action: int, data: bytes = b"", attempts: int = 3, *, may_be_empty: bool = False
) -> Request:
    """Return a request with one of the maker's commands."""

    def answered_by(frame: Frame) -> bool:
        if frame.code != code:
            return is_refusal(frame)
        # Reads and writes share a code, and only the answer to a read has data.
        return may_be_empty or frame.status != _CUSTOM_OK or bool(frame.data) == (action == GET)

    return Request(code, answered_by, action, data, attempts)


def ask(request: Request, what: str) -> Operation[bytes]:
    """Send a request from `custom`, and return its answer."""
    reply = yield request
    if reply.code == FAILURE or reply.status != _CUSTOM_OK:
        raise refusal(reply, what)
    return reply.data


def custom_get(code: int, size: int, what: str) -> Operation[bytes]:
    """Read one of the maker's blocks, however long the firmware makes it."""
    return at_least((yield from ask(custom(code, GET), f"report its {what}")), size, what)


def custom_set(code: int, data: bytes, what: str, attempts: int = 3) -> Operation[None]:
    """Write one of the maker's blocks."""
    yield from ask(custom(code, SET, data, attempts), what)
