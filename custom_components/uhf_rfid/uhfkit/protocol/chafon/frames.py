"""The frames of `chafon` readers.

    command  length  address  code          data  CRC (2, little-endian)
    reply    length  address  code  status  data  CRC

The length leaves itself out. Nothing marks a frame's start, so every byte is a candidate. One is
given up at once unless a known code follows that can have this length, and the CRC decides the
rest. Nothing marks a frame's direction either, so that is told from its size.

The tag frames of the two layouts have different shapes, so no setting is needed to decode them.
"""

import re
from enum import IntEnum

from ..arguments import EVERY_READER, address_byte
from ..decoder import Decoder
from ..messages import Frame, Request, TagRead, crc16, new_tuple


class Code(IntEnum):
    """What a frame is about."""

    NOT_UNDERSTOOD = 0x00
    POLL = 0x01
    READ = 0x02
    POLL_ONE = 0x0F
    INFO = 0x21
    SET_REGION = 0x22
    SET_SCAN_TIME = 0x25
    SET_POWER = 0x2F
    SET_MODE_18 = 0x35
    GET_MODE_18 = 0x36
    SWITCH_RELAYS = 0x3C
    SET_BUZZER = 0x40
    PULSE_RELAY = 0x45
    SET_MODE_288 = 0x76
    GET_MODE_288 = 0x77
    PUSH = 0xEE


OK = 0x00
MORE_FOLLOWS = 0x03
ROUND_STATUSES = range(1, 5)
FIRST_ANTENNA = 0x80

_FIRST_FAILURE = 0xF8
_EMPTY_COMMAND = 4
_EMPTY_REPLY = 5
_PUSH = int(Code.PUSH)  # Looking a member up would cost every read.
_MODE = int(Code.GET_MODE_288)
_POLLS = (Code.POLL, Code.POLL_ONE)
_POLL_288_SIZE = 5

# The replies to these hold nothing but a status. Each has the length of its longest command.
_WRITES: dict[int, int] = {
    Code.SET_REGION: 6,
    Code.SET_SCAN_TIME: 5,
    Code.SET_POWER: 5,
    Code.SET_MODE_18: 10,
    Code.SWITCH_RELAYS: 5,
    Code.SET_BUZZER: 5,
    Code.PULSE_RELAY: 5,
    Code.SET_MODE_288: 5,
}
_LONGEST: dict[int, int] = {
    **_WRITES,
    **dict.fromkeys((Code.POLL, Code.READ), 0xFF),
    **dict.fromkeys((Code.POLL_ONE, Code.PUSH), 0x60),
    **dict.fromkeys((Code.INFO, Code.GET_MODE_18), 0x1F),
    Code.GET_MODE_288: 0x40,
    Code.NOT_UNDERSTOOD: _EMPTY_REPLY,
}

# The length byte of a tag in layout 288.
_HAS_TID = 0x80
_HAS_PHASE = 0x40
_SIZE_BITS = 0x3F
_TID_SIZE = 12
_PHASE_SIZE = 7
_LONGEST_USUAL_EPC = 16


def encode(request: Request, address: int | None) -> bytes:
    """Frame a request. Without an address it goes to every reader on the line."""
    target = address_byte(address)
    body = bytes([_EMPTY_COMMAND + len(request.data), *target, request.code, *request.data])
    return body + crc16(body).to_bytes(2, "little")


def _list_18(data: bytes) -> tuple[TagRead, ...]:
    """Return the tags of `count (length EPC)...`, if the data is just that."""
    reads, at = [], 1
    while at < len(data) and (size := data[at]) and not size % 2:
        reads.append(TagRead(data[at + 1 : at + 1 + size].hex().upper()))
        at += 1 + size
    return tuple(reads) if at == len(data) and len(reads) == data[0] else ()


def _records_288(antennas: int, count: int, data: bytes) -> tuple[TagRead, ...]:
    """Return the tags of so many `length EPC signal`, if the data is just that.

    The signal has no known unit, so it is left out. No capture shows whether the length counts a
    TID that follows the EPC, so both are tried.
    """
    for counted in (0, _TID_SIZE):
        reads, at = [], 0
        while at < len(data):
            flags = data[at]
            tid_size = _TID_SIZE if flags & _HAS_TID else 0
            size = (flags & _SIZE_BITS) - min(counted, tid_size)
            if size <= 0 or size % 2:
                break
            end = at + 1 + size
            tag_id, tid = data[at + 1 : end].hex().upper(), data[end : end + tid_size].hex().upper()
            reads.append(TagRead(tag_id, antennas.bit_length() or 1, tid=tid or None))
            at = end + tid_size + 1 + (_PHASE_SIZE if flags & _HAS_PHASE else 0)
        if at == len(data) and len(reads) == count:
            return tuple(reads)
    return ()


def _polled(data: bytes) -> tuple[TagRead, ...]:
    if len(data) < 2:
        return ()
    return _list_18(data) or _records_288(data[0], data[1], data[2:])


def _pushed(data: bytes) -> tuple[TagRead, ...]:
    size = len(data)
    if size % 2:
        return _records_288(data[0], 1, data[1:])
    # The phase makes a frame of layout 288 even, and longer than the usual EPCs.
    may_have_phase = size > _LONGEST_USUAL_EPC and data[0].bit_count() == 1
    if may_have_phase and (reads := _records_288(data[0], 1, data[1:])):
        return reads
    return (new_tuple(TagRead, (data.hex().upper(), 1, None, None, b"")),) if size else ()


def _is_command(address: int, code: int, body: bytes) -> bool:
    """Tell the direction of a frame without tags. A write of just 00 passes for its own reply."""
    if address == EVERY_READER or not body:
        return True
    if code in _WRITES:
        return len(body) > 1 or OK < body[0] < _FIRST_FAILURE
    if code == Code.POLL:
        return len(body) == _POLL_288_SIZE and body[3] >= FIRST_ANTENNA
    return code == Code.READ and OK < body[0] < _FIRST_FAILURE and len(body) > 1


class ChafonDecoder(Decoder):
    """Both layouts."""

    HEADS = bytes(range(_EMPTY_COMMAND, 0x100))
    TAG_START = re.compile(rb"..(?:\xee\x00|[\x01\x0f][\x01-\x04])", re.DOTALL)

    def measure(self, buffer: bytes, start: int) -> int:
        """Return the size that the length byte claims, if the code can have it."""
        length = buffer[start]
        if start + 2 < len(buffer) and length > _LONGEST.get(buffer[start + 2], 0):
            return 0
        # Code 77 is also the letter w, so the text of a greeting is told by the status.
        is_mode = length > _EMPTY_REPLY and start + 3 < len(buffer) and buffer[start + 2] == _MODE
        if is_mode and buffer[start + 3] != OK:
            return 0
        return max(length, _EMPTY_COMMAND) + 1

    def parse(self, raw: bytes) -> Frame | None:
        """Return the frame if its CRC holds."""
        # The CRC of bytes that end in their own CRC is zero.
        if crc16(raw) or raw[0] < _EMPTY_COMMAND:
            return None
        address, code, status, data = raw[1], raw[2], raw[3], raw[4:-2]
        reads: tuple[TagRead, ...] = ()
        if code == _PUSH and status == OK:
            reads = _pushed(data)
        elif code in _POLLS and status in ROUND_STATUSES:
            reads = _polled(data)
        if not reads and _is_command(address, code, raw[3:-2]):
            return Frame(raw, code, data=raw[3:-2], address=address, is_command=True)
        return new_tuple(Frame, (raw, code, status, data, address, reads, False))
