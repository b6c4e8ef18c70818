"""The replies of `acm` readers."""

import re

from ..framing_a0 import DATA_REPLY, PUSH_SHAPES, DecoderA0
from ..messages import Frame, TagRead

IDENTIFY = 0x82
FILLER = b"\x88\x88"
"""The data of the replies that do not repeat their command's code."""
PUSHED_6B = 0x58

_STATUS_REPLY_SIZE = 5
PUSHED_6B_SIZE = 14
_SHORTEST_IDENTIFY_SIZE = 13


class AcmDecoder(DecoderA0):
    """Adds status replies, polled tags and pushed ISO 18000-6B tags."""

    TAG_START = re.compile(PUSH_SHAPES + rb"|\xe0.[\x58\x82]", re.DOTALL)

    def parse_reply(self, raw: bytes) -> Frame:
        """Return a status, a tag or data."""
        code, data = raw[2], raw[3:-1]
        if len(raw) == _STATUS_REPLY_SIZE:
            return Frame(raw, code, status=data[0])
        reads: tuple[TagRead, ...] = ()
        if raw[0] == DATA_REPLY:
            if code == PUSHED_6B and len(raw) == PUSHED_6B_SIZE:
                reads = (TagRead(data[2:].hex().upper(), data[1] or 1),)
            elif code == IDENTIFY and len(raw) >= _SHORTEST_IDENTIFY_SIZE and len(data) % 2:
                # The manual calls the first byte the antenna, but it is the card type.
                # An ID is whole words, which tells this from the later revision's reply.
                reads = (TagRead(data[1:].hex().upper()),)
        return Frame(raw, code, data=data, reads=reads)
