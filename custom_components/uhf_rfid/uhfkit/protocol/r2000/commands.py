"""The commands of `r2000` readers that concern the reader itself."""

from dataclasses import replace

from ...errors import NoTagError, RefusedError
from ..arguments import sized, unsigned
from ..messages import Frame, Operation, Request
from ..replies import at_least
from . import frames
from .frames import MAX_POWER, SUCCESS

RELAYS = 2
NO_TAG = 0x36
NO_ANTENNA = 0x22

_GET_ANTENNA_CHECK = 0x63
_VERSION = 0x72
_GET_POWER = 0x77
_GET_REGION = 0x79

_FIRST_OUTPUT_PIN = 3
_REGION_SIZE = 3
_OPTIONAL_TIMEOUT = 0.3  # No tag is read while the host waits.
_CAUSES = {
    NO_ANTENNA: "it has no antenna connected",
    0x32: "the tag refused",
    0x40: "the tag's password is another",
    0x48: "this model cannot transmit at that power",
    0x49: "this model has no such region",
}


def request(code: int, data: bytes = b"") -> Request:
    """Return a request that its own code answers."""
    return Request(code, lambda frame: frame.code == code, data=data)


def optional(code: int, data: bytes = b"", attempts: int = 1) -> Request:
    """Return a request that a model with a single antenna may ignore."""
    return replace(request(code, data), attempts=attempts, timeout=_OPTIONAL_TIMEOUT, optional=True)


# Where this frame has its address, `acm` readers have their command, so it never names one reader.
GET_VERSION = replace(request(_VERSION), action=frames.EVERY_READER)


def refusal(reply: Frame, what: str) -> RefusedError:
    """Return the error that a failure stands for."""
    if reply.status == NO_TAG:
        return NoTagError("The tag is not in range, or did not answer")
    cause = _CAUSES.get(reply.status, f"error {reply.status:02X}")
    return RefusedError(f"The reader could not {what}: {cause}")


def command(asked: Request, what: str) -> Operation[None]:
    """Send a command that is answered with a status."""
    reply = yield asked
    if reply.status != SUCCESS:
        raise refusal(reply, what)


def version_in(frame: Frame) -> str | None:
    """Return the firmware's version, if this is the frame that tells it."""
    is_version = frame.code == _VERSION and len(frame.data) == 2 and not frame.is_command
    return f"{frame.data[0]}.{frame.data[1]}" if is_version else None


def get_version() -> Operation[bytes]:
    """Read the firmware's major and minor version."""
    return at_least((yield GET_VERSION).data, 2, "version")


def get_power() -> Operation[bytes]:
    """Read the transmit power in dBm: one byte, or one for each antenna if they differ."""
    return at_least((yield request(_GET_POWER)).data, 1, "power")


def set_power(dbm: int) -> Operation[None]:
    """Set and store the transmit power of every antenna."""
    data = unsigned("power", dbm, maximum=MAX_POWER)
    return command(request(frames.SET_POWER, data), "set its power")


def get_region() -> Operation[bytes]:
    """Read the region's code, with its first and last channel or a plan of the owner's."""
    return at_least((yield request(_GET_REGION)).data, _REGION_SIZE, "region")


def set_region(data: bytes) -> Operation[None]:
    """Set the region's code, first channel and last channel."""
    asked = request(frames.SET_REGION, sized("region", data, _REGION_SIZE))
    return command(asked, "set its region")


def set_buzzer(mode: int) -> Operation[None]:
    """Have it beep never (0), after each round (1) or for each tag (2)."""
    data = unsigned("buzzer mode", mode, maximum=2)
    return command(request(frames.SET_BUZZER, data), "set its buzzer")


def get_antenna_check() -> Operation[bytes]:
    """Read the return loss below which a port counts as empty: 0 for no check, or no byte."""
    reply = yield optional(_GET_ANTENNA_CHECK, attempts=2)
    return reply.data[:1] if reply.status < SUCCESS else b""  # A higher number is a refusal.


def set_antenna_check(decibels: int) -> Operation[None]:
    """Set that return loss."""
    data = unsigned("return loss", decibels, maximum=SUCCESS - 1)
    return command(request(frames.SET_ANTENNA_CHECK, data), "set its antenna check")


def switch_relay(number: int, on: bool) -> Operation[None]:
    """Drive GPIO 3 for relay 1, or GPIO 4 for relay 2. It has no timer."""
    (relay,) = unsigned("relay", number, minimum=1, maximum=RELAYS)
    asked = request(frames.DRIVE_PIN, bytes([_FIRST_OUTPUT_PIN + relay - 1, on]))
    return command(replace(asked, attempts=1), f"switch relay {number}")
