"""What the dialects whose commands start with 7C share.

    command  7C address[2] CID1 CID2 length data checksum
    reply    CC address[2] CID1 RTN  length data checksum

The address is little-endian. A request's code is CID1 and CID2 as one number: 0x8232 is `82 32`.
"""

import struct

from ...errors import InvalidValueError
from .base import Model
from .commands import Frames, Request, require
from .framing import Framing, with_checksum

COMMAND_START = 0x7C
REPLY_START = 0xCC
BROADCAST = 0xFFFF
RESERVED_ADDRESS = 0
RELAY_OFF = 0
RELAY_ON = 1
MAX_DATA_BYTES = 0xFF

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

    _address: int

    @property
    def address(self) -> int:
        """The address in effect."""
        return self._address

    def _take_address(self, address: int) -> None:
        if not isinstance(address, int) or not RESERVED_ADDRESS < address <= BROADCAST:
            raise InvalidValueError(f"address must be from 1 to {BROADCAST}, not {address!r}")
        self._address = address

    def _change_address(self, address: int) -> None:
        require(address != RESERVED_ADDRESS)
        self._address = address

    def _parse(self, frame: bytes) -> tuple[int, bytes] | None:
        _, address, cid1, cid2, _ = _HEADER.unpack_from(frame)
        if address not in (BROADCAST, self.address):
            return None
        return cid1 << 8 | cid2, frame[_HEADER.size : -1]

    def _header(self, cid1: int, rtn: int, length: int) -> bytes:
        return _HEADER.pack(REPLY_START, self.address, cid1, rtn, length)

    def _frame(self, cid1: int, rtn: int, data: bytes = b"") -> Frames:
        require(len(data) <= MAX_DATA_BYTES)
        return Frames(with_checksum(self._header(cid1, rtn, len(data)) + data))

    def _information(self, family: str, version: str) -> bytes:
        """Return the 34 bytes that answer `82 32`."""
        return _INFORMATION.format(family=family, version=version, address=self.address).encode()

    def _get_parameters(self, request: Request) -> bytes:
        return bytes(self.parameters)

    def _set_parameters(self, request: Request) -> None:
        require(len(request.data) == len(self.parameters))
        self.parameters[:] = request.data

    def _switch_relay(self, request: Request, hold: float | None = None) -> None:
        number, action = request.data
        require(number in self.relays.states and action in (RELAY_OFF, RELAY_ON))
        self.relays.command(number, action == RELAY_ON, request.now, hold)
