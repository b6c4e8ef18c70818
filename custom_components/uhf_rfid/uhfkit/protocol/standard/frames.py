"""The tag frames of `standard` readers.

A single tag is an ordinary frame that holds antenna and ID. Several tags come as a list, which has
a count where the length belongs and no frame checksum:

    CC  address  code  status  count  record size  count x (antenna  ID  checksum)

The manual describes another list, whose record checksums leave out the antenna and which ends with
a frame checksum. No capture shows it, but it is understood too.
"""

import re

from ..framing_7c import HEADER_SIZE, REPLY, STATUS_BITS, Decoder7C
from ..messages import Frame, TagRead, new_tuple

IDENTIFY_6B = 0x01
IDENTIFY_GEN2 = 0x10
IDENTIFY_MANY = 0x11
_WITH_MEMORY = 0x22
_LIST_CODES = (IDENTIFY_MANY, _WITH_MEMORY)

OK = 0x00
PUSHED = 0x32
_TAG_STATUSES = (OK, PUSHED, 0x21)

_LIST_HEADER_SIZE = HEADER_SIZE + 1
_EPC_SIZE = 12
_RECORD_SIZE = 1 + _EPC_SIZE + 1
_MAX_RECORD_SIZE = _RECORD_SIZE + 64


def _is_list(buffer: bytes, start: int) -> bool:
    """Whether a frame with one of the list codes is a list."""
    code = buffer[start + 3]
    if buffer[start] != REPLY:
        return False
    status, count = buffer[start + 4] & STATUS_BITS, buffer[start + 5]
    if not count or status not in _TAG_STATUSES:
        return False
    # With status 00, code 22 is the ordinary reply to a memory command.
    return code == IDENTIFY_MANY or status != OK


def _is_intact(record: bytes) -> bool:
    # A line that is held low delivers zeros, and those pass any sum.
    return not sum(record) & 0xFF and any(record)


def _measure_list(buffer: bytes, start: int) -> int:
    count, record_size = buffer[start + 5], buffer[start + 6]
    largest = _RECORD_SIZE if buffer[start + 3] == IDENTIFY_MANY else _MAX_RECORD_SIZE
    if not _RECORD_SIZE <= record_size <= largest:
        return 0
    first = start + _LIST_HEADER_SIZE
    last = first + count * record_size
    at = first
    while at < last:
        end = at + record_size
        if end > len(buffer):
            return end - start
        if not _is_intact(buffer[at:end]):
            if at > first:
                # The list was cut or damaged here. The records before this one are still good.
                return at - start
            return last + 1 - start if _is_intact(buffer[at + 1 : end]) else 0
        at = end
    return last - start


def _parse_list(raw: bytes) -> Frame | None:
    size, data = raw[6], raw[_LIST_HEADER_SIZE:]
    as_in_manual = len(data) % size
    if as_in_manual and sum(raw) & 0xFF:
        return None
    reads = []
    for at in range(0, len(data) - 1, size):
        if as_in_manual and not _is_intact(data[at + 1 : at + size]):
            return None
        end = at + 1 + _EPC_SIZE
        tag_id, extra = data[at + 1 : end].hex().upper(), data[end : at + size - 1]
        reads.append(new_tuple(TagRead, (tag_id, data[at] or 1, None, None, extra)))
    status, address = raw[4] & STATUS_BITS, raw[1] | raw[2] << 8
    return new_tuple(Frame, (raw, raw[3], status, data, address, tuple(reads), False))


class StandardDecoder(Decoder7C):
    """Adds single tags and lists of tags."""

    TAG_START = re.compile(rb"\xcc..[\x01\x10\x11\x22]", re.DOTALL)

    def reads_in(self, code: int, status: int, data: bytes) -> tuple[TagRead, ...]:
        """Return the tag of a single-tag frame."""
        if code in (IDENTIFY_GEN2, IDENTIFY_6B) and status in _TAG_STATUSES and len(data) > 2:
            return (new_tuple(TagRead, (data[1:].hex().upper(), data[0] or 1, None, None, b"")),)
        return ()

    def measure(self, buffer: bytes, start: int) -> int:
        """Return the size of a list or an ordinary frame."""
        if start + _LIST_HEADER_SIZE > len(buffer):
            return _LIST_HEADER_SIZE
        if buffer[start + 3] in _LIST_CODES and _is_list(buffer, start):
            return _measure_list(buffer, start)
        return HEADER_SIZE + buffer[start + 5] + 1

    def parse(self, raw: bytes) -> Frame | None:
        """Return a list or an ordinary frame."""
        if raw[3] not in _LIST_CODES:
            return Decoder7C.parse(self, raw)
        if _is_list(raw, 0):
            return _parse_list(raw)
        if raw[0] == REPLY and raw[3:] == bytes([IDENTIFY_MANY, OK, 0, _RECORD_SIZE]):
            return Frame(raw, IDENTIFY_MANY, OK, b"", raw[1] | raw[2] << 8)
        return Decoder7C.parse(self, raw)
