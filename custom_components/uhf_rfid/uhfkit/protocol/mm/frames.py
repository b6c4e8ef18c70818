"""The tag frame of `mm` readers: code 20 with `antenna  PC (2)  EPC  tail`.

The tail is the signal, the tag's CRC and the signal, or memory from another bank.
"""

import re

from ..framing_7c import Decoder7C
from ..messages import TagRead

INVENTORY = 0x20

OK = 0x00
FAILED = 0x01
POLLED = 0x02
_PUSHED = 0x05

EPC_START = 3
_ANTENNA_BITS = 0x1F
_TAILS_WITH_SIGNAL = (1, 3)


def epc_end(data: bytes) -> int:
    """Return where the EPC ends by its PC word, or 0 if the data holds no whole one."""
    end = EPC_START + (data[1] >> 3) * 2 if len(data) > EPC_START else 0
    return end if EPC_START < end <= len(data) else 0


class MmDecoder(Decoder7C):
    """Adds the tag frame. Replies to memory commands begin alike, but are no reads."""

    TAG_START = re.compile(rb"\xcc..\x20", re.DOTALL)

    def reads_in(self, code: int, status: int, data: bytes) -> tuple[TagRead, ...]:
        """Return the tag."""
        if code != INVENTORY or status not in (_PUSHED, POLLED) or not (end := epc_end(data)):
            return ()
        tag_id, antenna = data[EPC_START:end].hex().upper(), (data[0] & _ANTENNA_BITS) + 1
        if len(data) - end in _TAILS_WITH_SIGNAL:
            return (TagRead(tag_id, antenna, int.from_bytes(data[-1:], signed=True)),)
        return (TagRead(tag_id, antenna, extra=data[end:]),)
