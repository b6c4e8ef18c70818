"""The commands of `acm` readers."""

from ...errors import RefusedError
from ..framing_a0 import DATA_REPLY
from ..messages import Frame, Operation, Request
from .frames import IDENTIFY

VERSION = 0x6A
_SET_PARAMETER = 0x60
_GET_PARAMETER = 0x61
_SET_PARAMETERS = 0x62
_GET_PARAMETERS = 0x63
_RESET = 0x65

CARD_6B = 0x01
CARD_GEN2 = 0x04

_ERRORS = {0x02: "checksum error", 0x10: "illegal command"}

# A read may follow a reset, and then has to outlast the restart.
_READ_ATTEMPTS = 5


def _refusal(reply: Frame, what: str) -> RefusedError:
    cause = _ERRORS.get(reply.status, f"status {reply.status:02X}")
    return RefusedError(f"The reader refused to {what}: {cause}")


def _command(code: int, data: bytes, what: str) -> Operation[None]:
    reply = yield Request(code, lambda frame: frame.code == code, data=data)
    if reply.status or reply.data:
        raise _refusal(reply, what)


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
        raise _refusal(reply, "report its version")
    return reply.data


def reset() -> Operation[None]:
    """Restart the reader, which applies changed parameters and resumes reading."""
    return _command(_RESET, b"", "restart")


def get_parameters(address: int, count: int = 1) -> Operation[bytes]:
    """Read bytes from the EEPROM."""
    code, where = _locate(_GET_PARAMETER, _GET_PARAMETERS, address, count)
    reply = yield Request(
        code,
        # The reply repeats the address, which tells it from a late reply to another read.
        lambda frame: frame.code == code and (not frame.data or frame.data.startswith(where)),
        data=where,
        attempts=_READ_ATTEMPTS,
    )
    if len(reply.data) != len(where) + count:
        raise _refusal(reply, f"report parameter {address:02X}")
    return reply.data[len(where) :]


def set_parameters(address: int, data: bytes) -> Operation[None]:
    """Write bytes to the EEPROM. They take effect at the next `reset`."""
    code, where = _locate(_SET_PARAMETER, _SET_PARAMETERS, address, len(data))
    return _command(code, where + data, f"store parameter {address:02X}")


def _locate(single: int, several: int, address: int, count: int) -> tuple[int, bytes]:
    if count == 1:
        return single, address.to_bytes(2)
    return several, bytes([count]) + address.to_bytes(2)
