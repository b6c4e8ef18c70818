"""The frames of `r2000` readers, which are alike in both directions.

    A0  length  address  code  data  checksum

The length counts the bytes after it. An inventory is answered with a frame for each tag, and then
with the end of the round or a status:

    channel and antenna  PC (2)  EPC  signal  [phase (2)]
    antenna  [rate (2)]  count (4)
"""

import re

from ..arguments import unsigned
from ..decoder import Decoder
from ..messages import BROADCAST, Frame, Request, TagRead, checksum, new_tuple

SET_ANTENNA_CHECK = 0x62
DRIVE_PIN = 0x61
SET_POWER_UNTIL_RESTART = 0x66
SELECT_ANTENNA = 0x74
SET_POWER = 0x76
SET_REGION = 0x78
SET_BUZZER = 0x7A
READ = 0x81
MATCH = 0x85
INVENTORY = 0x89

SUCCESS = 0x10
MAX_POWER = 33
EVERY_READER = 0xFF
"""As an address, and as the `action` of a request that must never carry another."""

_HEAD = 0xA0
_SHORTEST_LENGTH = 3
_SESSION_INVENTORY = 0x8B
_INVENTORIES = (INVENTORY, 0x8A, _SESSION_INVENTORY)
_EPC_START = 3
_TAILS = (1, 3)
_GROUP_SIZE = 4  # Two bits name an antenna, and one in the signal's byte its group.
_SECOND_GROUP = 0x80
_SIGNAL_OFFSET = 129

# The sizes of data that only a command has, and the commands whose one byte is below any status.
_COMMAND_SIZES = {
    DRIVE_PIN: (2,),
    SET_POWER: (4, 8),
    SET_REGION: (3, 6),
    READ: (3, 7),
    MATCH: range(2, 256),
    _SESSION_INVENTORY: (3,),
}
_SMALL_ARGUMENT = (SET_ANTENNA_CHECK, SELECT_ANTENNA, SET_BUZZER, MATCH, INVENTORY)


def encode(request: Request, address: int | None) -> bytes:
    """Frame a request. Without an address it goes to every reader on the line."""
    if address is None or address == BROADCAST or request.action == EVERY_READER:
        address = EVERY_READER
    body = bytes([_HEAD, len(request.data) + _SHORTEST_LENGTH]) + unsigned("address", address)
    body += bytes([request.code]) + request.data
    return body + checksum(body)


def epc_size(pc: int) -> int:
    """Return the number of bytes in an EPC, given the first byte of its PC word."""
    return (pc >> 3) * 2


def _is_command(address: int, code: int, data: bytes) -> bool:
    """Tell a command by its shape, so that an adapter's echo does not pass for the reply."""
    if address == EVERY_READER or not data or len(data) in _COMMAND_SIZES.get(code, ()):
        return True
    if code in (SET_POWER, SET_POWER_UNTIL_RESTART):
        return data[0] <= MAX_POWER and data[0] != SUCCESS
    return code in _SMALL_ARGUMENT and len(data) == 1 and data[0] < SUCCESS


class R2000Decoder(Decoder):
    """A frame's `status` is its only byte of data, which may also be a value that was asked for."""

    HEADS = bytes([_HEAD])
    TAG_START = re.compile(rb"\xa0..[\x89-\x8b]", re.DOTALL)

    def measure(self, buffer: bytes, start: int) -> int:
        """Return the size that the length byte claims."""
        if start + 1 == len(buffer):
            return 2
        length = buffer[start + 1]
        return length + 2 if length >= _SHORTEST_LENGTH else 0

    def parse(self, raw: bytes) -> Frame | None:
        """Return the frame if its checksum holds."""
        if sum(raw) & 0xFF:
            return None
        address, code, data = raw[2], raw[3], raw[4:-1]
        if code in _INVENTORIES and len(data) > _EPC_START and address != EVERY_READER:
            end = _EPC_START + epc_size(data[1])
            if end > _EPC_START and len(data) - end in _TAILS:
                group, level = divmod(data[end], _SECOND_GROUP)
                antenna = group * _GROUP_SIZE + data[0] % _GROUP_SIZE + 1
                tag_id = data[_EPC_START:end].hex().upper()
                read = new_tuple(TagRead, (tag_id, antenna, level - _SIGNAL_OFFSET, None, b""))
                return new_tuple(Frame, (raw, code, 0, data, address, (read,), False))
        status = data[0] if len(data) == 1 else 0
        return Frame(raw, code, status, data, address, is_command=_is_command(address, code, data))
