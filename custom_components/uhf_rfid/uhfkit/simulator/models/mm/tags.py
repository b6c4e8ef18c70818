"""The commands that reach into a tag, and the match that confines them to one tag."""

import struct
from collections.abc import Mapping

from ...access import Gen2Access
from ...field import Field, SimulatedTag
from ...tag_memory import LOCK_BYTES, PASSWORD_BYTES, WORD_BYTES, Bank, lock_changes
from ..commands import Command, CommandTable, Request, require
from .codes import Code, Failure
from .radio import Radio

MATCH_MODE = 0x02
CLEAR_MATCH = bytes([0x00, 0x00])
FAMILY_I_MATCH_MODE = 0x00
FAMILY_I_CLEAR_MATCH = bytes([0x01, 0x00])
FAMILY_I_FILLER = bytes([0x00, 0x01])  # Before the PC. Its meaning is not known.

TAG_FAILURES: Mapping[int, Failure] = {
    Code.READ: Failure.READ,
    Code.WRITE: Failure.WRITE,
    Code.LOCK: Failure.LOCK,
    Code.KILL: Failure.KILL,
}

_ORDER = struct.Struct("4sBBB")  # Password, bank, word address, word count.


class TagCommands:
    """The memory commands. While a match is set, the reader sees no other tag at all."""

    def __init__(self, field: Field, radio: Radio) -> None:
        self._radio = radio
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
            Code.LOCK: Command(self._lock, PASSWORD_BYTES + LOCK_BYTES),
            Code.KILL: Command(self._kill, PASSWORD_BYTES + 1),
            Code.MATCH: Command(self._set_match, None),
        }

    def _set_match(self, request: Request) -> None:
        mode, clear = MATCH_MODE, CLEAR_MATCH
        if self._radio.is_family_i:
            mode, clear = FAMILY_I_MATCH_MODE, FAMILY_I_CLEAR_MATCH
        epc = request.data[len(clear) :]
        if request.data != clear:
            require(epc and request.data == bytes([mode, len(epc)]) + epc)
        self._match = epc or None

    def _read(self, request: Request) -> bytes:
        password, bank, word, count = _ORDER.unpack(request.data)
        require(bank <= max(Bank))
        access = Gen2Access(self._field, request.faults, self.matches)
        return self._naming(access.tag) + access.read(bank, word, count, password)

    def _write(self, request: Request) -> bytes:
        data = request.data[_ORDER.size :]
        require(data)
        password, bank, word, count = _ORDER.unpack_from(request.data)
        require(bank <= max(Bank) and len(data) == count * WORD_BYTES)
        access = Gen2Access(self._field, request.faults, self.matches)
        heading = self._naming(access.tag)  # As the tag answered, before any change to its EPC.
        access.write(bank, word, data, password)
        return heading

    def _lock(self, request: Request) -> bytes:
        require(not self._radio.is_family_i)
        access = Gen2Access(self._field, request.faults, self.matches)
        access.lock(lock_changes(request.data[PASSWORD_BYTES:]), request.data[:PASSWORD_BYTES])
        return self._naming(access.tag)

    def _kill(self, request: Request) -> bytes:
        require(not self._radio.is_family_i and not request.data[PASSWORD_BYTES])
        access = Gen2Access(self._field, request.faults, self.matches)
        heading = self._naming(access.tag)
        access.kill(request.data[:PASSWORD_BYTES])
        return heading

    def _naming(self, tag: SimulatedTag) -> bytes:
        """Return how the reply to a memory command begins."""
        heading = self.heading(tag)
        if not self._radio.is_family_i:
            return heading
        return heading[:1] + FAMILY_I_FILLER + heading[1:] + self._field.gen2_memory(tag).crc
