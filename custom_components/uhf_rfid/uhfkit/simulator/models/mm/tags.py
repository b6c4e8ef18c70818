"""Reading and writing tag memory, and the match that confines it to one tag."""

import struct

from ...access import Gen2Access
from ...field import Field, SimulatedTag
from ...tag_memory import WORD_BYTES, Bank
from ..commands import Command, CommandTable, Request, require
from .codes import Code

MATCH_MODE = 0x02
CLEAR_MATCH = bytes([0x00, 0x00])

_ORDER = struct.Struct("4sBBB")  # Password, bank, word address, word count.


class TagCommands:
    """The memory commands. While a match is set, the reader sees no other tag at all."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._match: bytes | None = None

    def clear_match(self) -> None:
        """See every tag again."""
        self._match = None

    def matches(self, epc: bytes) -> bool:
        """Tell whether the match lets this EPC through."""
        return self._match in (None, epc)

    def heading(self, tag: SimulatedTag) -> bytes:
        """Return how every frame about a tag begins: the antenna from 0, PC and EPC."""
        return bytes([max(tag.antenna - 1, 0)]) + self._field.gen2_memory(tag).pc + tag.id_bytes

    def commands(self) -> CommandTable:
        """Return the rows for the dispatch table."""
        return {
            Code.READ: Command(self._read, _ORDER.size),
            Code.WRITE: Command(self._write, None),
            Code.MATCH: Command(self._set_match, None),
        }

    def _set_match(self, request: Request) -> None:
        epc = request.data[len(CLEAR_MATCH) :]
        if request.data != CLEAR_MATCH:
            require(epc and request.data == bytes([MATCH_MODE, len(epc)]) + epc)
        self._match = epc or None

    def _read(self, request: Request) -> bytes:
        password, bank, word, count = _ORDER.unpack(request.data)
        require(bank <= max(Bank))
        access = Gen2Access(self._field, request.faults, self.matches)
        return self.heading(access.tag) + access.read(bank, word, count, password)

    def _write(self, request: Request) -> bytes:
        data = request.data[_ORDER.size :]
        require(data)
        password, bank, word, count = _ORDER.unpack_from(request.data)
        require(bank <= max(Bank) and len(data) == count * WORD_BYTES)
        access = Gen2Access(self._field, request.faults, self.matches)
        heading = self.heading(access.tag)  # As the tag answered, before any change to its EPC.
        access.write(bank, word, data, password)
        return heading
