"""The frames of `acm2` readers: those of `acm`, with a device byte after the code.

The device byte is the reader's address, and 00 reaches any. There is one more kind of push:

    00  device  length  ID  antenna  checksum  FF
"""

import re

from ..acm.frames import FILLER, IDENTIFY, PUSHED_6B, PUSHED_6B_SIZE
from ..framing_a0 import COMMAND, DATA_REPLY, PUSH_SHAPES, DecoderA0
from ..messages import Frame, Request, TagRead, checksum

LIST_CODES = (0xFF, 0xA6)

_ANY_DEVICE = 0x00
_DEVICES = range(0x100)
_PUSH = 0x00
_STATUS_REPLY_SIZE = 6
_SHORTEST_IDENTIFY_SIZE = 10

_ID_SIZES = range(4, 63, 2)
_AROUND_ID = 6
_PREFIXED_SHAPE = (
    rb"\x00.(?:"
    + b"|".join(rb"\x%02x.{%d}" % (size, size) for size in _ID_SIZES)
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


class Acm2Decoder(DecoderA0):
    """Adds the device byte, status replies, polled tags and pushes with a length."""

    TAG_START = re.compile(
        b"|".join([PUSH_SHAPES, _PREFIXED_SHAPE, rb"\xe0.[\x58\x82]"]), re.DOTALL
    )

    def measure(self, buffer: bytes, start: int) -> int:
        """Return the size of the shortest push that fits: an EPC can begin like a length."""
        usual = super().measure(buffer, start)
        if buffer[start] != _PUSH or start + 2 >= len(buffer) or buffer[start + 2] not in _ID_SIZES:
            return usual
        size = buffer[start + 2] + _AROUND_ID
        if size < usual:
            undecided = start + size > len(buffer)
            return size if undecided or is_prefixed_push(buffer[start : start + size]) else usual
        undecided = start + usual > len(buffer)
        return usual if undecided or super().parse(buffer[start : start + usual]) else size

    def parse(self, raw: bytes) -> Frame | None:
        """Return the frame, with its device byte as the address."""
        # The pushes without a length have odd sizes.
        if raw[0] == _PUSH and not len(raw) % 2:
            if not is_prefixed_push(raw):
                return None
            return Frame(
                raw, None, 0, b"", raw[1], (TagRead(raw[3:-3].hex().upper(), raw[-3] or 1),)
            )
        frame = super().parse(raw)
        if frame and frame.is_command and frame.data:
            return frame._replace(data=frame.data[1:], address=frame.data[0])
        return frame

    def push_address(self, raw: bytes) -> int | None:
        """Return the device byte."""
        return raw[1]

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
