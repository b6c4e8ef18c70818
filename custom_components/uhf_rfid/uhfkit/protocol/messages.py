"""What travels between host and reader."""

from binascii import crc_hqx
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar

T = TypeVar("T")

BROADCAST = 0xFFFF

_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))

new_tuple = tuple.__new__
"""Makes a read or frame from all its fields, in half the time that its constructor takes."""


# Reads and frames are tuples: they cost a third of a frozen dataclass, once per read.
class TagRead(NamedTuple):
    """One sighting of one tag."""

    id: str
    antenna: int = 1
    rssi: float | None = None
    tid: str | None = None
    extra: bytes = b""
    """Memory that came with the ID. The reader's settings say which bank it is from."""


class Frame(NamedTuple):
    """One intact frame. Tag frames carry `reads`, whether they were pushed or asked for."""

    raw: bytes
    code: int | None = None
    status: int = 0
    data: bytes = b""
    address: int | None = None
    reads: tuple[TagRead, ...] = ()
    is_command: bool = False
    """It came from a host: an adapter's echo, or the other half of a capture."""

    def may_be_from(self, address: int | None) -> bool:
        """Whether the reader with this address can have sent it. None is any reader."""
        return address in (None, BROADCAST) or self.address in (None, address)


NO_ANSWER = Frame(b"")
"""Stands in for the answer to an `optional` request that the reader ignored."""


EVERY_ANTENNA = -1
"""In a `Turn`: the reader has one poll, and sees to its antennas by itself."""


class Turn(NamedTuple):
    """Makes a poll that of one antenna. A reader that can refuse a poll needs one in any case."""

    antenna: int
    listener: Callable[[Frame], int | None]
    """Which antenna an answer shows to have listened: none, or another if `select` was lost."""
    select: "Request | None" = None
    """What to send first, if the poll itself cannot name the antenna."""


@dataclass(frozen=True, slots=True)
class Request:
    """One command, before it is addressed and framed."""

    code: int
    answered_by: Callable[[Frame], bool]
    action: int = 0
    data: bytes = b""
    attempts: int = 3
    """Readers now and then ignore a request. Use 1 where acting twice would do harm."""
    collects: Callable[[Frame], bool] | None = None
    """Picks the tag frames that come before the answer. Their reads are added to it."""
    timeout: float | None = None
    """For a command that takes longer than the dialect's usual time. It covers all its frames."""
    ends_after: float | None = None
    """For a round with no end marker: so many seconds after a collected frame, it is over."""
    optional: bool = False
    """Some firmware ignores it. Silence is then no fault, and it is answered with `NO_ANSWER`."""
    turn: Turn | None = None


Operation: TypeAlias = Generator[Request, Frame, T]


def checksum(data: bytes) -> bytes:
    """Return the byte that makes `data` sum to zero, which is how most dialects check a frame."""
    return bytes([-sum(data) & 0xFF])


def crc16(data: bytes) -> int:
    """Return the CRC-16/MCRF4XX, which is the standard library's with all bits mirrored."""
    crc = crc_hqx(data.translate(_MIRRORED), 0xFFFF)
    return _MIRRORED[crc & 0xFF] << 8 | _MIRRORED[crc >> 8]


def spaced_hex(data: bytes) -> str:
    """Return bytes as the manuals print them."""
    return data.hex(" ").upper()
