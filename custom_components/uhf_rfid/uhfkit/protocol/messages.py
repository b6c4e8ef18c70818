"""What travels between host and reader."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar

T = TypeVar("T")

BROADCAST = 0xFFFF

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
    """For a command that takes longer than the dialect's usual time."""


Operation: TypeAlias = Generator[Request, Frame, T]


def checksum(data: bytes) -> bytes:
    """Return the byte that makes `data` sum to zero, which is every dialect's check."""
    return bytes([-sum(data) & 0xFF])


def spaced_hex(data: bytes) -> str:
    """Return bytes as the manuals print them."""
    return data.hex(" ").upper()
