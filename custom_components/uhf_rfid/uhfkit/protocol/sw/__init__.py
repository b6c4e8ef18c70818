"""The `sw` family: RU5300, RU5600 and INNOD RU5109. It is recognised, but not supported.

    53 57  length (2)  address  code  data  checksum
    43 54  length (2)  address  code  status  data  checksum

The length counts the bytes after it, and a whole frame sums to zero. Some of these readers answer
nothing on the connection that carries their tags, so a pushed tag gives the family away too.
"""

import re

from ..arguments import unsigned
from ..decoder import Decoder
from ..dialect import Family, Info
from ..messages import BROADCAST, Frame, Request, TagRead, checksum

_COMMAND = b"SW"
_REPLY = b"CT"
_HEADER_SIZE = 4
_REPLY_LENGTHS = range(4, 1024)
_EVERY_READER = 0xFF
_SUCCESS = 0x01

_INFO = 0x10
_PUSH = 0x45
_FIRST_RECORD = 8  # After the reader's serial number, and the number of records.
_HAS_TIME = 0x80
_TIME_SIZE = 6


def _encode(request: Request, address: int | None) -> bytes:
    target = _EVERY_READER if address is None or address == BROADCAST else address
    rest = bytes([*unsigned("address", target), request.code, *request.data])
    body = _COMMAND + (len(rest) + 1).to_bytes(2) + rest
    return body + checksum(body)


def _pushed_tags(data: bytes) -> tuple[TagRead, ...]:
    """Read records of a length, a type, an antenna, an ID, a signal and perhaps a time."""
    reads = []
    rest = data[_FIRST_RECORD:]
    while len(rest) > 1 and rest[0] < len(rest):
        record, rest = rest[1 : rest[0] + 1], rest[rest[0] + 1 :]
        tail = 1 + _TIME_SIZE if record and record[0] & _HAS_TIME else 1
        if tag_id := record[2:-tail]:
            reads.append(TagRead(tag_id.hex().upper(), record[1] or 1))
    return tuple(reads)


class _Decoder(Decoder):
    """Finds replies only."""

    HEADS = _REPLY[:1]
    TAG_START = re.compile(_REPLY + rb"...\x45\x01", re.DOTALL)

    def measure(self, buffer: bytes, start: int) -> int:
        header = buffer[start : start + _HEADER_SIZE]
        if len(header) < _HEADER_SIZE:
            return _HEADER_SIZE
        length = int.from_bytes(header[2:])
        return _HEADER_SIZE + length if header[:2] == _REPLY and length in _REPLY_LENGTHS else 0

    def parse(self, raw: bytes) -> Frame | None:
        if sum(raw) & 0xFF:
            return None
        (address, code, status), data = raw[4:7], raw[7:-1]
        reads = _pushed_tags(data) if (code, status) == (_PUSH, _SUCCESS) else ()
        return Frame(raw, code, status, data, address, reads)


def _is_info(frame: Frame) -> bool:
    return (frame.code, frame.status) == (_INFO, _SUCCESS)


FAMILY = Family(
    name="sw",
    bauds=(115200,),
    tcp_ports=(60000,),
    decoder=_Decoder,
    encode=_encode,
    probes=(Request(_INFO, _is_info),),
    recognise=lambda frame: Info() if _is_info(frame) or frame.reads else None,
)
