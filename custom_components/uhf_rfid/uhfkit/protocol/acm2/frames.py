"""The frames of `acm2` readers: those of `acm`, with a device byte after the code.

The device byte is the reader's address, and 00 reaches any. There is one more kind of push:

    00  device  length  ID  antenna  checksum  FF
"""

import re

from ..acm.frames import FILLER, IDENTIFY, PUSHED_6B, PUSHED_6B_SIZE
from ..framing_a0 import COMMAND, DATA_REPLY, PUSH, PUSH_SHAPES, PUSH_SIZE, DecoderA0
from ..messages import Frame, Request, TagRead, checksum, new_tuple

LIST_CODES = (0xFF, 0xA6)

_ANY_DEVICE = 0x00
_DEVICES = range(0x100)
_TRAILER = 0xFF
_LAST_ANTENNA = 8
_STATUS_REPLY_SIZE = 6
_SHORTEST_IDENTIFY_SIZE = 10

_ID_SIZES = frozenset(range(4, 63, 2))
# The others are rarer than IDs that begin with zeros and such a byte, as 000A... does.
_ID_SIZES_BEHIND_ZEROS = frozenset({8, *range(12, 63, 2)})
_AROUND_ID = 6
_PREFIXED_SHAPE = (
    rb"\x00.(?:"
    + b"|".join(rb"\x%02x.{%d}" % (size, size) for size in sorted(_ID_SIZES))
    + rb")[\x00-\x08].\xff"
)
_PREFIXED = re.compile(_PREFIXED_SHAPE, re.DOTALL)


def encode(request: Request, address: int | None) -> bytes:
    """Frame a request. Detection also passes wider addresses, which no reply here can match."""
    device = address if address is not None and address in _DEVICES else _ANY_DEVICE
    body = bytes([COMMAND, len(request.data) + 3, request.code, device, *request.data])
    return body + checksum(body)


def is_prefixed_push(raw: bytes) -> bool:
    """Whether this is an intact push that states the length of its ID."""
    # A line that is held low delivers zeros, and those pass any sum.
    return bool(_PREFIXED.fullmatch(raw)) and not sum(raw[:-1]) & 0xFF and any(raw[3:-2])


def _may_be_prefixed_push(buffer: bytes, start: int, size: int) -> bool:
    end = start + size
    return end > len(buffer) or (
        buffer[end - 1] == _TRAILER
        and not sum(buffer[start : end - 1]) & 0xFF
        and buffer[end - 3] <= _LAST_ANTENNA
    )


def _is_behind_zeros(raw: bytes) -> bool:
    """Whether this is only stray zeros and a push with a length, which fit the other shapes too."""
    rest = raw.lstrip(b"\x00")
    return bool(rest) and rest[0] in _ID_SIZES_BEHIND_ZEROS and is_prefixed_push(bytes(2) + rest)


class Acm2Decoder(DecoderA0):
    """Adds the device byte, status replies, polled tags and pushes with a length."""

    TAG_START = re.compile(
        b"|".join([PUSH_SHAPES, _PREFIXED_SHAPE, rb"\xe0.[\x58\x82]"]), re.DOTALL
    )
    ADDRESSED = True

    def measure(self, buffer: bytes, start: int) -> int:
        """Return the size of the shortest push that fits: an EPC can begin like a length."""
        if buffer[start] != PUSH or start + 2 >= len(buffer) or buffer[start + 2] not in _ID_SIZES:
            return DecoderA0.measure(self, buffer, start)
        size = buffer[start + 2] + _AROUND_ID
        if size < PUSH_SIZE and _may_be_prefixed_push(buffer, start, size):
            return size
        usual = DecoderA0.measure(self, buffer, start)
        if usual == PUSH_SIZE:
            return usual
        if size < usual:
            return size if _may_be_prefixed_push(buffer, start, size) else usual
        undecided = start + usual > len(buffer)
        return usual if undecided or self.parse(buffer[start : start + usual]) else size

    def parse(self, raw: bytes) -> Frame | None:
        """Return the frame, with its device byte as the address."""
        if raw[0] != PUSH:
            frame = DecoderA0.parse(self, raw)
            if frame and frame.is_command and frame.data:
                return frame._replace(data=frame.data[1:], address=frame.data[0])
            return frame
        # The pushes without a length have odd sizes.
        if len(raw) % 2:
            return None if not raw[2] and _is_behind_zeros(raw) else DecoderA0.parse(self, raw)
        if not is_prefixed_push(raw):
            return None
        read = new_tuple(TagRead, (raw[3:-3].hex().upper(), raw[-3] or 1, None, None, b""))
        return new_tuple(Frame, (raw, None, 0, b"", raw[1], (read,), False))

    def parse_reply(self, raw: bytes) -> Frame:
        """Return a status, a tag or data."""
        code, device, data = raw[2], raw[3], raw[4:-1]
        if len(raw) < _STATUS_REPLY_SIZE:
            return Frame(raw, code, status=sum(raw[3:-1]))
        if raw[3:-1] == FILLER:
            return Frame(raw, code, data=FILLER)
        if len(raw) == _STATUS_REPLY_SIZE and not (raw[0] == DATA_REPLY and code in LIST_CODES):
            return Frame(raw, code, data[0], b"", device)
        polled = code == IDENTIFY and len(raw) >= _SHORTEST_IDENTIFY_SIZE and len(data) % 2
        if raw[0] == DATA_REPLY and (polled or (code == PUSHED_6B and len(raw) == PUSHED_6B_SIZE)):
            return Frame(
                raw, code, 0, data, device, (TagRead(data[1:].hex().upper(), data[0] or 1),)
            )
        return Frame(raw, code, 0, data, device)
