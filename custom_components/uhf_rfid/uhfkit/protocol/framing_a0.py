"""The framing of the dialects whose commands begin with A0.

    A0|E0|E4  length  code  data  checksum

The length counts the bytes after it. Pushed Gen2 tags have no such header, and are known by their
size, checksum and shape alone:

    00  device  EPC (12)  antenna  checksum  FF
    00  device  EPC (12)  antenna  TID (8)  checksum  FF
    FF  device  EPC (12)  month  day  hour  minute  second  checksum
"""

import re
from abc import abstractmethod
from typing import ClassVar

from .decoder import Decoder
from .messages import Frame, Request, TagRead, checksum, new_tuple

COMMAND = 0xA0
DATA_REPLY = 0xE0
STATUS_REPLY = 0xE4

READ_MEMORY = 0x80
_READ_HEADER_SIZE = 7

PUSH = 0x00
_CLOCK_PUSH = 0xFF
PUSH_SIZE = 17
_CLOCK_PUSH_SIZE = 20
_TID_PUSH_SIZE = 25
_TID_CLASSES = range(0xE0, 0xF0)

_ANTENNA = rb"[\x00-\x08]"
_PLAIN_SHAPE = rb"\x00.{13}" + _ANTENNA + rb".\xff"
_TID_SHAPE = rb"\x00.{13}" + _ANTENNA + rb".{9}\xff"
# Month and day may be 0: a clock that was never set must not lock anybody out.
_CLOCK_SHAPE = rb"\xff.{13}[\x00-\x0c][\x00-\x1f][\x00-\x17][\x00-\x3b]{2}."
PUSH_SHAPES = b"|".join([_PLAIN_SHAPE, _TID_SHAPE, _CLOCK_SHAPE])

_PLAIN = re.compile(_PLAIN_SHAPE, re.DOTALL)
_TID = re.compile(_TID_SHAPE, re.DOTALL)
# A push of a `standard` reader is as long, so repeated and read one byte late it sums to zero too.
_NO_STANDARD_PUSH = rb"(?!..[\x01\x10].\x0d.{14}\xcc)"
_CLOCK = re.compile(_NO_STANDARD_PUSH + _CLOCK_SHAPE, re.DOTALL)


def encode(request: Request, _address: int | None) -> bytes:
    """Frame a request."""
    body = bytes([COMMAND, len(request.data) + 2, request.code, *request.data])
    return body + checksum(body)


def _is_plain_push(buffer: bytes, start: int) -> bool:
    found = _PLAIN.match(buffer, start)
    return found is not None and not sum(found[0][:-1]) & 0xFF


def _is_one_too_long(buffer: bytes, start: int, length: int) -> bool:
    """Whether this is the reply to a memory read whose length counts a byte that never comes."""
    raw = buffer[start : start + length + 1]
    return (
        len(raw) >= _READ_HEADER_SIZE
        and raw[2] == READ_MEMORY
        and length == _READ_HEADER_SIZE + 2 * raw[_READ_HEADER_SIZE - 1]
        and (len(raw) <= length or not sum(raw) & 0xFF)
    )


def _parse_push(raw: bytes) -> TagRead | None:
    # A line that is held low delivers zeros, and those pass any sum.
    if not any(raw[2:15]):
        return None
    tag_id = raw[2:14].hex().upper()
    if len(raw) == PUSH_SIZE:
        return new_tuple(TagRead, (tag_id, raw[14] or 1, None, None, b""))
    if len(raw) == _CLOCK_PUSH_SIZE:
        # Frames that begin FF FF also fit when read one byte late, and then end with FF.
        one_byte_late = raw[-1] == _CLOCK_PUSH != raw[1]
        intact = _CLOCK.match(raw) and not sum(raw) & 0xFF and not one_byte_late
        return TagRead(tag_id) if intact else None
    if not _TID.match(raw) or sum(raw[:-1]) & 0xFF:
        return None
    # Eight zeros before a plain push have this shape too. A real TID begins with its class.
    if raw[15] not in _TID_CLASSES and _is_plain_push(raw, _TID_PUSH_SIZE - PUSH_SIZE):
        return None
    return new_tuple(TagRead, (tag_id, raw[14] or 1, None, raw[15:23].hex().upper(), b""))


class DecoderA0(Decoder):
    """Ordinary frames and pushed Gen2 tags. A dialect adds what its replies mean."""

    HEADS = bytes([PUSH, COMMAND, DATA_REPLY, STATUS_REPLY, _CLOCK_PUSH])
    ADDRESSED: ClassVar[bool] = False
    """Whether the device byte of a push is an address."""

    @abstractmethod
    def parse_reply(self, raw: bytes) -> Frame:
        """Return an intact frame that begins with E0 or E4."""

    def measure(self, buffer: bytes, start: int) -> int:
        """Return the size of a push, or what the length byte claims."""
        head = buffer[start]
        if head == PUSH:
            undecided = start + PUSH_SIZE > len(buffer)
            return PUSH_SIZE if undecided or _is_plain_push(buffer, start) else _TID_PUSH_SIZE
        if head == _CLOCK_PUSH:
            return _CLOCK_PUSH_SIZE
        if start + 1 == len(buffer):
            return 2
        length = buffer[start + 1]
        if length % 2 and head == DATA_REPLY and _is_one_too_long(buffer, start, length):
            return length + 1
        return length + 2 if length >= 2 else 0

    def parse(self, raw: bytes) -> Frame | None:
        """Return the frame if its shape and checksum hold."""
        if raw[0] in (PUSH, _CLOCK_PUSH):
            read = _parse_push(raw)
            address = raw[1] if self.ADDRESSED else None
            return new_tuple(Frame, (raw, None, 0, b"", address, (read,), False)) if read else None
        if sum(raw) & 0xFF:
            return None
        if raw[0] == COMMAND:
            return Frame(raw, raw[2], data=raw[3:-1], is_command=True)
        return self.parse_reply(raw)
