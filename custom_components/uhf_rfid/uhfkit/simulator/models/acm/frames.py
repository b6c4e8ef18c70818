"""The frames of both revisions. In `acm2`, a device byte comes before the data or status.

    command  A0 length code data checksum
    reply    E0 length code data checksum
    status   E4 length code status checksum

The length counts all that follows it.
"""

from enum import IntEnum

from ..commands import Frames, require
from ..framing import Framing, with_checksum

FRAMING = Framing(start=0xA0, length_at=1, uncounted=2, shortest=4)
REPLY_START = 0xE0
STATUS_START = 0xE4
CODE_AT = 2
MAX_LENGTH = 0xFF

TAG_START = 0x00
TAG_END = b"\xff"


class Code(IntEnum):
    """The code of each command that both revisions have."""

    STOP_WORK = 0x50
    WRITE_BYTE = 0x60
    READ_BYTE = 0x61
    WRITE_BLOCK = 0x62
    READ_BLOCK = 0x63
    RESET = 0x65
    GET_VERSION = 0x6A
    READ_TAG = 0x80
    WRITE_TAG = 0x81
    IDENTIFY = 0x82
    KILL = 0x86
    RENEW_LIST = 0xFC
    GET_LIST = 0xFF


class Status(IntEnum):
    """The outcome in a status reply."""

    OK = 0x00
    FAILED = 0x01
    BAD_CHECKSUM = 0x02
    NO_TAG = 0x04
    TAG_FAILED = 0x05
    ILLEGAL_COMMAND = 0x10


def reply_frame(code: int, data: bytes, start: int = REPLY_START, overcount: int = 0) -> Frames:
    """Frame a reply. Its length can be made too high, with a checksum to match."""
    length = len(data) + 2 + overcount  # The code and the checksum count as well.
    require(length <= MAX_LENGTH)
    return Frames(with_checksum(bytes([start, length, code]) + data))


def tag_frame(user_code: int, body: bytes) -> bytes:
    """Frame a tag that is pushed or listed."""
    return with_checksum(bytes([TAG_START, user_code]) + body) + TAG_END
