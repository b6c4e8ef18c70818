"""The commands of `r200` modules that concern the module itself."""

import re
from dataclasses import replace

from ...errors import NoTagError, RefusedError, UnsupportedError
from ..arguments import unsigned
from ..messages import Frame, Operation, Request
from ..replies import at_least
from .frames import AA, BB, ERROR

EMPTY_ROUND = 0x15
PINS = range(1, 5)

_INFO = 0x03
_SET_REGION = 0x07
_GET_REGION = 0x08
_PIN = 0x1A
_SET_POWER = 0xB6
_GET_POWER = 0xB7

_HARDWARE = b"\x00"
_HARDWARE_TEXT = re.compile(rb"\x00([ -~]{4,}?)[\x00\s]*")
_PIN_DIRECTION = 0
_PIN_LEVEL = 1
_OUTPUT = 1

_NO_TAG = 0x09
_UNKNOWN_COMMAND = 0x17
_CAUSES = {
    0x16: "the tag's password is another",
    0x20: "every channel is busy",
    0xA3: "the tag has no such memory",
    0xA4: "that memory is locked",
}


def request(code: int, data: bytes = b"", *, also: int | None = None) -> Request:
    """Return a request that its own code answers, or `also`, or an error.

    An error names no command. That of an empty round may be left over from a poll.
    """

    def answered_by(frame: Frame) -> bool:
        return frame.status != EMPTY_ROUND if frame.code == ERROR else frame.code in (code, also)

    return Request(code, answered_by, data=data)


GET_HARDWARE = request(_INFO, _HARDWARE)
PROBES = tuple(replace(GET_HARDWARE, action=framing) for framing in (BB, AA))


def refusal(reply: Frame, what: str) -> RefusedError | UnsupportedError:
    """Return the error that a failure stands for."""
    if reply.status == _NO_TAG:
        return NoTagError("The tag is not in range, or did not answer")
    if reply.status == _UNKNOWN_COMMAND:
        return UnsupportedError(f"This reader's firmware cannot {what}")
    cause = _CAUSES.get(reply.status, f"error {reply.data[:1].hex().upper() or 'unknown'}")
    return RefusedError(f"The reader could not {what}: {cause}")


def ask(asked: Request, what: str) -> Operation[bytes]:
    """Return the data of the answer."""
    reply = yield asked
    if reply.code == ERROR:
        raise refusal(reply, what)
    return reply.data


def command(asked: Request, what: str) -> Operation[None]:
    """Send a command whose success is a byte of 0."""
    reply = yield asked
    if reply.code == ERROR or reply.data != b"\x00":
        raise refusal(reply, what)


def hardware_in(frame: Frame) -> str | None:
    """Return what the module calls its hardware, if this is the frame that says so."""
    found = _HARDWARE_TEXT.fullmatch(frame.data) if frame.code == _INFO else None
    return found[1].decode() if found else None


def get_hardware() -> Operation[bytes]:
    """Read the name of the hardware, such as `M100 26dBm V1.0`."""
    return (yield from ask(GET_HARDWARE, "report its model"))[1:]


def get_power() -> Operation[float]:
    """Read the transmit power in dBm."""
    data = yield from ask(request(_GET_POWER), "report its power")
    return int.from_bytes(at_least(data, 2, "power")[:2]) / 100


def set_power(dbm: float) -> Operation[None]:
    """Set the transmit power in dBm."""
    hundredths = unsigned("power in hundredths of a dBm", round(dbm * 100), 2)
    return command(request(_SET_POWER, hundredths), "set its power")


def get_region() -> Operation[int]:
    """Read the code of the region."""
    return at_least((yield from ask(request(_GET_REGION), "report its region")), 1, "region")[0]


def set_region(code: int) -> Operation[None]:
    """Set the region by its code."""
    return command(request(_SET_REGION, unsigned("region", code)), "set its region")


def drive_pin(pin: int, on: bool) -> Operation[None]:
    """Drive one of the logic pins high or low."""
    if pin not in PINS:
        raise UnsupportedError(f"r200 readers have no pin {pin}. Set relay_pin to 1, 2, 3 or 4")
    # The level comes first, or the pin would put out its old one for a moment and open the gate.
    has_level = yield from _tell_pin(_PIN_LEVEL, pin, on)
    # A power cut may have made an input of it again.
    is_output = yield from _tell_pin(_PIN_DIRECTION, pin, _OUTPUT)
    if not is_output or not (has_level or (yield from _tell_pin(_PIN_LEVEL, pin, on))):
        raise RefusedError(f"The reader could not drive pin {pin}")


def _tell_pin(what: int, pin: int, value: int) -> Operation[bool]:
    asked = replace(request(_PIN, bytes([what, pin, value])), attempts=1)
    return (yield from ask(asked, f"drive pin {pin}")) == bytes([what, pin, 1])
