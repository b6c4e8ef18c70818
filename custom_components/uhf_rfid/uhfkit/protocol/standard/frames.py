"""The tag frames of `standard` readers.

A single tag is an ordinary frame that holds antenna and ID. Several tags come as a list, which has
a count where the length belongs and no frame checksum:

    CC  address  code  status  count  record size  count x (antenna  ID  checksum)

The manual describes another list, whose record checksums leave out the antenna and which ends with
a frame checksum. No capture shows it, but it is understood too.
"""

import re

from ..framing_7c import HEADER_SIZE, REPLY, STATUS_BITS, Decoder7C
from ..messages import Frame, TagRead

IDENTIFY_6B = 0x01
IDENTIFY_GEN2 = 0x10
IDENTIFY_MANY = 0x11
_WITH_MEMORY = 0x22

OK = 0x00
PUSHED = 0x32
_TAG_STATUSES = (OK, PUSHED, 0x21)

_LIST_HEADER_SIZE = HEADER_SIZE + 1
_EPC_SIZE = 12
_RECORD_SIZE = 1 + _EPC_SIZE + 1
_MAX_RECORD_SIZE = _RECORD_SIZE + 64


def _is_list(buffer: bytes, start: int) -> bool:
    code = buffer[start + 3]
    if code not in (IDENTIFY_MANY, _WITH_MEMORY) or buffer[start] != REPLY:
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
    for index in range(count):
        end = first + (index + 1) * record_size
        if end > len(buffer):
            return end - start
        record = buffer[end - record_size : end]
        if _is_intact(record):
            continue
        if index:
            # The list was cut or damaged here. The records before this one are still good.
            return end - record_size - start
        return _LIST_HEADER_SIZE + count * record_size + 1 if _is_intact(record[1:]) else 0
    return _LIST_HEADER_SIZE + count * record_size


def _parse_list(raw: bytes) -> Frame | None:
    size = raw[6]
    records = [raw[at : at + size] for at in range(_LIST_HEADER_SIZE, len(raw) - 1, size)]
    as_in_manual = (len(raw) - _LIST_HEADER_SIZE) % size
    if as_in_manual and (sum(raw) & 0xFF or not all(_is_intact(each[1:]) for each in records)):
        return None
    reads = [
        TagRead(each[1:13].hex().upper(), each[0] or 1, None, None, each[13:-1]) for each in records
    ]
    data, address = raw[_LIST_HEADER_SIZE:], raw[1] | raw[2] << 8
    return Frame(raw, raw[3], raw[4] & STATUS_BITS, data, address, tuple(reads))


class StandardDecoder(Decoder7C):
    """Adds single tags and lists of tags."""

    TAG_START = re.compile(rb"\xcc..[\x01\x10\x11\x22]", re.DOTALL)

    def reads_in(self, code: int, status: int, data: bytes) -> tuple[TagRead, ...]:
        """Return the tag of a single-tag frame."""
        if code in (IDENTIFY_GEN2, IDENTIFY_6B) and status in _TAG_STATUSES and len(data) > 2:
            return (TagRead(data[1:].hex().upper(), data[0] or 1),)
        return ()

    def measure(self, buffer: bytes, start: int) -> int:
        """Return the size of a list or an ordinary frame."""
        if start + _LIST_HEADER_SIZE > len(buffer):
            return _LIST_HEADER_SIZE
        if _is_list(buffer, start):
            return _measure_list(buffer, start)
        return super().measure(buffer, start)

    def parse(self, raw: bytes) -> Frame | None:
        """Return a list or an ordinary frame."""
        if _is_list(raw, 0):
            return _parse_list(raw)
        if raw[0] == REPLY and raw[3:] == bytes([IDENTIFY_MANY, OK, 0, _RECORD_SIZE]):
            return Frame(raw, IDENTIFY_MANY, OK, b"", raw[1] | raw[2] << 8)
        return super().parse(raw)
