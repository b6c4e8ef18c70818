"""The tag frame of `phychips` readers: code 22 with `PC (2)  EPC  signal (4, optional)`."""

import math
import re

from ..framing_7c import Decoder7C
from ..messages import TagRead, new_tuple

READ_TAG = 0x22

CHIP_OK = 0x01
_TAG_STATUSES = (CHIP_OK, 0x02, 0x05)  # Polled, from an automatic read, pushed.

_PC_SIZE = 2
_SIGNAL_SIZE = 4
_SIGNAL_OFFSET_DB = 63


def _dbm(signal: bytes) -> float | None:
    """Add the powers of the I and Q channels, each a level behind an amplifier's gain."""
    level_i, level_q, gain_i, gain_q = signal
    power = level_i**2 / 10 ** (gain_i / 10) + level_q**2 / 10 ** (gain_q / 10)
    return round(10 * math.log10(power) - _SIGNAL_OFFSET_DB, 1) if power else None


class PhychipsDecoder(Decoder7C):
    """Adds the tag frame."""

    TAG_START = re.compile(rb"\xcc..\x22", re.DOTALL)

    def reads_in(self, code: int, status: int, data: bytes) -> tuple[TagRead, ...]:
        """Return the tag, whose PC word gives the length of its EPC."""
        if code != READ_TAG or status not in _TAG_STATUSES or not data:
            return ()
        end = _PC_SIZE + (data[0] >> 3) * 2
        if not _PC_SIZE < end <= len(data):
            return ()
        tag_id, tail = data[_PC_SIZE:end].hex().upper(), data[end:]
        if len(tail) == _SIGNAL_SIZE:
            return (new_tuple(TagRead, (tag_id, 1, _dbm(tail), None, b"")),)
        return (TagRead(tag_id, extra=tail),)
