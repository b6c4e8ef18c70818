"""The framing of the dialects whose commands begin with 7C.

    7C|CC  address (2, little-endian)  code  action|status  length  data  checksum

They share this and the information command, and give most other codes meanings of their own.
"""

import re
from abc import abstractmethod

from ..errors import RefusedError
from .arguments import unsigned
from .decoder import Decoder
from .dialect import Info
from .messages import BROADCAST, Frame, Operation, Request, TagRead, checksum, new_tuple

COMMAND = 0x7C
REPLY = 0xCC
HEADER_SIZE = 6
STATUS_BITS = 0x7F  # The top bit is the state of the trigger input.

SET = 0x31
GET = 0x32

INFO = 0x82
_INFO_SIZE = 34

# A success without data is the late answer to a change of address.
INFO_PROBE = Request(
    INFO, lambda frame: frame.code == INFO and bool(frame.data or frame.status), GET
)


def encode(request: Request, address: int | None) -> bytes:
    """Frame a request. Without an address it goes to every reader on the line."""
    target = unsigned("address", BROADCAST if address is None else address, 2)[::-1]
    body = bytes([COMMAND, *target, request.code, request.action, len(request.data), *request.data])
    return body + checksum(body)


def family_letter(frame: Frame) -> str | None:
    """Return the letter that names the reader's family, if this is an information reply."""
    is_success = frame.raw[0] == REPLY and not frame.status
    if is_success and frame.code == INFO and len(frame.data) >= _INFO_SIZE:
        return chr(frame.data[18])
    return None


def parse_info(frame: Frame) -> Info:
    """Return what an information reply says."""
    address = _text(frame.data[29:34])
    return Info(
        model=_text(frame.data[15:19]),
        version=_text(frame.data[19:24]),
        address=int(address) if address and address.isdigit() else None,
    )


def get_info() -> Operation[Info]:
    """Read the reader's model, version and address."""
    reply = yield INFO_PROBE
    if family_letter(reply) is None:
        raise RefusedError("The reader refused to report its model and version")
    return parse_info(reply)


def _text(data: bytes) -> str | None:
    return re.sub(rb"[^!-~]", b"", data).decode() or None


class Decoder7C(Decoder):
    """Ordinary frames. A dialect adds which of them carry tags."""

    HEADS = bytes([COMMAND, REPLY])

    @abstractmethod
    def reads_in(self, code: int, status: int, data: bytes) -> tuple[TagRead, ...]:
        """Return the tags in a reply."""

    def measure(self, buffer: bytes, start: int) -> int:
        """Return the size that the length byte claims."""
        if start + HEADER_SIZE > len(buffer):
            return HEADER_SIZE + 1
        return HEADER_SIZE + buffer[start + 5] + 1

    def parse(self, raw: bytes) -> Frame | None:
        """Return the frame if its checksum holds."""
        if sum(raw) & 0xFF:
            return None
        code, data, address = raw[3], raw[HEADER_SIZE:-1], raw[1] | raw[2] << 8
        if raw[0] == COMMAND:
            return Frame(raw, code, raw[4], data, address, is_command=True)
        status = raw[4] & STATUS_BITS
        reads = self.reads_in(code, status, data)
        return new_tuple(Frame, (raw, code, status, data, address, reads, False))
