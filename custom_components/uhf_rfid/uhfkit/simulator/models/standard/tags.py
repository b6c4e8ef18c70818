"""Reading and writing tag memory. These commands carry no password."""

from enum import IntEnum

from ...access import Gen2Access, Iso6bAccess
from ...field import Field
from ...tag_memory import WORD_BYTES, Bank
from ..commands import Command, CommandTable, Request, require

PLACE_BYTES = 3  # Bank, word address, word count.
ISO_6B_PLACE_BYTES = 2  # Address, byte count.


class Code(IntEnum):
    """CID1 and CID2 of each command."""

    WRITE_6B = 0x0231
    READ_6B = 0x0232
    WRITE = 0x1231
    READ = 0x1232
    WRITE_BY_EPC = 0x2231
    READ_BY_EPC = 0x2232


class TagCommands:
    """The commands that reach into a tag. A read is answered with the antenna and the data."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._by_epc = True

    def store_by_epc(self, has: int) -> None:
        """Choose whether the firmware has the commands that name their tag."""
        self._by_epc = bool(has)

    def commands(self) -> CommandTable:
        """Return the rows for the dispatch table."""
        return {
            Code.WRITE_6B: Command(self._write_6b, None),
            Code.READ_6B: Command(self._read_6b, ISO_6B_PLACE_BYTES),
            Code.WRITE: Command(self._write, None),
            Code.READ: Command(self._read, PLACE_BYTES),
            Code.WRITE_BY_EPC: Command(self._write, None),
            Code.READ_BY_EPC: Command(self._read, None),
        }

    def _read_6b(self, request: Request) -> bytes:
        access = Iso6bAccess(self._field, request.faults)
        return bytes([access.tag.antenna]) + access.read(*request.data)

    def _write_6b(self, request: Request) -> None:
        data = request.data[ISO_6B_PLACE_BYTES:]
        require(data and request.data[1] == len(data))
        Iso6bAccess(self._field, request.faults).write(request.data[0], data)

    def _read(self, request: Request) -> bytes:
        access, place = self._target(request)
        require(len(place) == PLACE_BYTES)
        bank, word, count = place
        return bytes([access.tag.antenna]) + access.read(bank, word, count)

    def _write(self, request: Request) -> None:
        access, rest = self._target(request)
        require(len(rest) > PLACE_BYTES)
        (bank, word, count), data = rest[:PLACE_BYTES], rest[PLACE_BYTES:]
        # This firmware never writes passwords.
        require(len(data) == count * WORD_BYTES and bank != Bank.RESERVED)
        access.write(bank, word, data)

    def _target(self, request: Request) -> tuple[Gen2Access, bytes]:
        """Return the tag, and what follows the filter. A filter is any start of an EPC."""
        prefix, rest = b"", request.data
        if request.code in (Code.READ_BY_EPC, Code.WRITE_BY_EPC):
            require(rest and self._by_epc)
            prefix, rest = rest[1 : 1 + rest[0]], rest[1 + rest[0] :]
        return Gen2Access(self._field, request.faults, lambda epc: epc.startswith(prefix)), rest
