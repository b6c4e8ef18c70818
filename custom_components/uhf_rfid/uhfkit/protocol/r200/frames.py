"""The frames of `r200` modules. Each module uses one of two pairs of first and last bytes.

    BB  type  code  length (2)  data  sum  7E
    AA  type  code  length (2)  data  sum  DD

The sum is of the type through the data. The last bytes also occur inside IDs, so only the length
tells where a frame ends. A tag is a notice with `signal  PC (2)  EPC  CRC (2)`.
"""

import re
from binascii import crc_hqx

from ..decoder import Decoder
from ..messages import Frame, Request, TagRead, new_tuple

BB = 0xBB
AA = 0xAA
_LAST_BYTES = {BB: 0x7E, AA: 0xDD}

POLL = 0x22
ERROR = 0xFF

_COMMAND = 0
_NOTICE = 2
_REPEATED_POLL = 0x27  # The manual gives its tags this code, and captures give them `POLL`.
_HEADER_SIZE = 5
_OVERHEAD = 7
_SHORTEST_TAG = 7
_CRC_PRESET = 0xFFFF
_CRC_RESIDUE = 0x1D0F  # What is left of a tag's PC, EPC and CRC if they belong together.


def encode(framing: int, request: Request) -> bytes:
    """Frame a request. One whose `action` is `BB` or `AA` goes in that framing instead."""
    first = request.action or framing
    body = bytes([_COMMAND, request.code]) + len(request.data).to_bytes(2) + request.data
    return bytes([first, *body, sum(body) & 0xFF, _LAST_BYTES[first]])


class R200Decoder(Decoder):
    """Both framings. An error's `status` is its code, and the ID that it may carry is no read."""

    HEADS = bytes(_LAST_BYTES)
    TAG_START = re.compile(rb"[\xaa\xbb]\x02[\x22\x27]\x00")

    def measure(self, buffer: bytes, start: int) -> int:
        """Return the size that the length claims. No frame has more than 255 bytes of data."""
        if start + _HEADER_SIZE > len(buffer):
            return _OVERHEAD
        if buffer[start + 1] > _NOTICE or buffer[start + 3]:
            return 0
        return _OVERHEAD + buffer[start + 4]

    def parse(self, raw: bytes) -> Frame | None:
        """Return the frame if its last byte and sum hold, and a tag's own CRC too."""
        if raw[-1] != _LAST_BYTES[raw[0]] or sum(raw[1:-2]) & 0xFF != raw[-2]:
            return None
        kind, code, data = raw[1], raw[2], raw[_HEADER_SIZE:-2]
        if kind != _NOTICE or code not in (POLL, _REPEATED_POLL):
            status = data[0] if code == ERROR and data else 0
            return Frame(raw, code, status, data, is_command=kind == _COMMAND)
        if len(data) < _SHORTEST_TAG or crc_hqx(data[1:], _CRC_PRESET) != _CRC_RESIDUE:
            return None
        signal = (data[0] ^ 0x80) - 0x80
        read = new_tuple(TagRead, (data[3:-2].hex().upper(), 1, signal, None, b""))
        return new_tuple(Frame, (raw, code, 0, data, None, (read,), False))
