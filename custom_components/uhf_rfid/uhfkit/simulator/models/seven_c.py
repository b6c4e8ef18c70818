"""What the dialects whose commands start with 7C share.

    command  7C address[2] CID1 CID2 length data checksum
    reply    CC address[2] CID1 RTN  length data checksum

The address is little-endian. A request's code is CID1 and CID2 as one number: 0x8232 is `82 32`.
"""

import struct

from ...errors import InvalidValueError
from .base import Model, Request
from .framing import Framing, with_checksum

COMMAND_START = 0x7C
REPLY_START = 0xCC
BROADCAST = 0xFFFF
RESERVED_ADDRESS = 0
RELAY_OFF = 0
RELAY_ON = 1

_HEADER = struct.Struct("<BHBBB")
_EMPTY_FRAME_SIZE = _HEADER.size + 1

# The text around the family letter, version and address, as captured from an Aosid reader.
_INFORMATION = "\n www.Aosid.com \n {family}{version}No.:\0{address:05d}"


def cid1_of(code: int) -> int:
    """Return the half of a request's code that its reply repeats."""
    return code >> 8


class SevenCModel(Model):
    """A reader that answers its own address and FFFF, and always signs with its own."""

    FRAMING = Framing(
        start=COMMAND_START,
        length_at=_HEADER.size - 1,
        uncounted=_EMPTY_FRAME_SIZE,
        shortest=_EMPTY_FRAME_SIZE,
    )

    address: int

    def _take_address(self, address: int) -> None:
        if not isinstance(address, int) or not RESERVED_ADDRESS < address <= BROADCAST:
            raise InvalidValueError(f"address must be from 1 to {BROADCAST}, not {address!r}")
        self.address = address

    def _change_address(self, request: Request, address: int) -> bytes | None:
        if address == RESERVED_ADDRESS:
            return self._refusal(request)
        self.address = address
        return None

    def _parse(self, frame: bytes, now: float) -> Request | None:
        _, address, cid1, cid2, _ = _HEADER.unpack_from(frame)
        if address not in (BROADCAST, self.address):
            return None
        return Request(cid1 << 8 | cid2, frame[_HEADER.size : -1], now)

    def _header(self, cid1: int, rtn: int, length: int) -> bytes:
        return _HEADER.pack(REPLY_START, self.address, cid1, rtn, length)

    def _frame(self, cid1: int, rtn: int, data: bytes = b"") -> bytes:
        return with_checksum(self._header(cid1, rtn, len(data)) + data)

    def _information(self, family: str, version: str) -> bytes:
        """Return the 34 bytes that answer `82 32`."""
        return _INFORMATION.format(family=family, version=version, address=self.address).encode()

    def _switch_relay(self, request: Request, hold: float | None = None) -> bytes | None:
        number, action = request.data
        if number not in self.relays.states or action not in (RELAY_OFF, RELAY_ON):
            return self._refusal(request)
        self.relays.command(number, action == RELAY_ON, request.now, hold)
        return None
