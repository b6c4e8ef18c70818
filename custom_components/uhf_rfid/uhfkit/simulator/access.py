"""A reader's dealings with the memory of one tag, and the faults that spoil them."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import ClassVar, Generic, TypeVar, cast

from .faults import Faults
from .field import GEN2, ISO_6B, Field, SimulatedTag
from .tag_memory import NO_PASSWORD, AbsentTagError, Gen2Memory, Iso6bMemory, Lock, TagError

_M = TypeVar("_M", Gen2Memory, Iso6bMemory)


class _Access(Generic[_M]):
    """Picks the tag for one command, among those whose ID `accept` takes.

    A real reader gets whichever tag answers first. Here it is the one shown last, so that a host
    that fails to confine a write hits the newcomer every time.
    """

    KIND: ClassVar[str]

    def __init__(
        self, field: Field, faults: Faults, accept: Callable[[bytes], bool] = lambda _: True
    ) -> None:
        tags = (tag for tag in field.newest_first() if tag.kind == self.KIND)
        tag = next((tag for tag in tags if accept(tag.id_bytes)), None)
        if tag is None:
            raise AbsentTagError
        self.tag: SimulatedTag = tag
        self._field = field
        self._faults = faults
        self._memory: _M = cast(_M, field.memory(tag.id))

    def _readable(self) -> _M:
        if self._faults.fail_tag_reads:
            raise TagError
        return self._memory

    def _writable(self) -> _M:
        # A copy refuses what the tag would refuse, and is then forgotten.
        return deepcopy(self._memory) if self._faults.ignore_tag_writes else self._memory


class Gen2Access(_Access[Gen2Memory]):
    """One command to a Gen2 tag."""

    KIND = GEN2

    def read(self, bank: int, word: int, count: int, password: bytes = NO_PASSWORD) -> bytes:
        """Read words."""
        return self._readable().read(bank, word, count, password)

    def write(self, bank: int, word: int, data: bytes, password: bytes = NO_PASSWORD) -> None:
        """Write words, which may give the tag another ID."""
        self._writable().write(bank, word, data, password)
        self._field.refresh(self.tag)

    def lock(self, changes: Mapping[str, tuple[Lock, Lock]], password: bytes = NO_PASSWORD) -> None:
        """Change lock bits: (mask, action) by area."""
        self._writable().lock(changes, password)

    def kill(self, password: bytes) -> None:
        """Kill the tag, which takes it out of the field."""
        self._writable().kill(password)
        self._field.refresh(self.tag)

    def pair(self, code: bytes) -> None:
        """Mark the tag for the readers that have this code."""
        self._writable().pairing = code


class Iso6bAccess(_Access[Iso6bMemory]):
    """One command to an ISO 18000-6B tag."""

    KIND = ISO_6B

    def read(self, address: int, size: int) -> bytes:
        """Read bytes."""
        return self._readable().read(address, size)

    def write(self, address: int, data: bytes) -> None:
        """Write bytes."""
        self._writable().write(address, data)

    def lock(self, address: int) -> None:
        """Lock one byte."""
        self._writable().lock(address)
