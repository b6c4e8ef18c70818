"""The frames of `cf` readers.

    CF  address  code (2)  length  data  CRC (2)

Numbers are big-endian. A reply's data begins with a status. Nothing marks a frame's direction, so
that is told from its size.
"""

import re
from enum import IntEnum

from ..arguments import EVERY_READER, address_byte
from ..decoder import Decoder
from ..messages import Frame, Request, TagRead, crc16, new_tuple


class Code(IntEnum):
    """What a frame is about."""

    POLL = 0x01
    READ = 0x03
    SELECT = 0x07
    SET_POWER = 0x53
    INFO = 0x70
    SET_PARAMETERS = 0x71
    GET_PARAMETERS = 0x72
    RELAY_PARAMETERS = 0x74
    RELAY_1 = 0x77
    RELAY_2 = 0x78


OK = 0x00

_HEAD = 0xCF
_HEADER_SIZE = 5
_EMPTY_SIZE = 7
_POLL = int(Code.POLL)  # Looking a member up would cost every read.
_EPC_START = 5  # After the signal (2), the antenna, the channel and the EPC's length.

# The data sizes that a command can have, and its reply cannot.
_COMMAND_SIZES: dict[int, range] = {
    Code.POLL: range(5, 6),
    Code.READ: range(9, 10),
    Code.SELECT: range(3, 0x100),
    Code.SET_POWER: range(2, 3),
    Code.SET_PARAMETERS: range(2, 0x100),
}
_WITH_OPTION = (Code.RELAY_PARAMETERS, Code.RELAY_1, Code.RELAY_2)


def encode(request: Request, address: int | None) -> bytes:
    """Frame a request. Without an address it goes to every reader on the line."""
    target = address_byte(address)
    body = bytes([_HEAD, *target, *request.code.to_bytes(2), len(request.data), *request.data])
    return body + crc16(body).to_bytes(2)


def _tag(data: bytes) -> tuple[TagRead, ...]:
    if not _EPC_START < len(data) == _EPC_START + data[_EPC_START - 1]:
        return ()
    tenths = int.from_bytes(data[:2], signed=True)
    # A signal from a tag is far below 0 dBm, so any other number is in some other unit.
    rssi = tenths / 10 if tenths < 0 else None
    return (new_tuple(TagRead, (data[_EPC_START:].hex().upper(), data[2] or 1, rssi, None, b"")),)


def _is_command(address: int, code: int, body: bytes) -> bool:
    if code in _WITH_OPTION and body:
        # These begin with an option of 1 or 2, where a failure is a status alone.
        return body[0] != OK and (len(body) > 1 or address == EVERY_READER)
    return not body or len(body) in _COMMAND_SIZES.get(code, ())


class CfDecoder(Decoder):
    """Commands and replies."""

    HEADS = bytes([_HEAD])
    TAG_START = re.compile(rb"\xcf.\x00\x01", re.DOTALL)

    def measure(self, buffer: bytes, start: int) -> int:
        """Return the size that the length byte claims."""
        if start + _HEADER_SIZE > len(buffer):
            return _EMPTY_SIZE
        # Only the commands that replace the firmware have a code above 00FF.
        return 0 if buffer[start + 2] else _EMPTY_SIZE + buffer[start + 4]

    def parse(self, raw: bytes) -> Frame | None:
        """Return the frame if its CRC holds."""
        if crc16(raw[:-2]) != raw[-2] << 8 | raw[-1]:
            return None
        address, code, status, data = raw[1], raw[3], raw[_HEADER_SIZE], raw[_HEADER_SIZE + 1 : -2]
        reads = _tag(data) if code == _POLL and status == OK else ()
        if not reads and _is_command(address, code, body := raw[_HEADER_SIZE:-2]):
            return Frame(raw, code, data=body, address=address, is_command=True)
        return new_tuple(Frame, (raw, code, status, data, address, reads, False))
