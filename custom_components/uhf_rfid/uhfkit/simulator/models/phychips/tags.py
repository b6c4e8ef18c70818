"""The commands that reach into a tag. Each opens with a password and the tag's whole EPC."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass

from ...access import Gen2Access
from ...field import Field
from ...tag_memory import LOCK_BYTES, WORD_BYTES, Bank, lock_changes
from ..commands import Command, CommandTable, Request, require
from .codes import Code, Failure

TAG_FAILURES: Mapping[int, Failure] = {
    Code.READ: Failure.READ,
    Code.WRITE: Failure.WRITE,
    Code.BLOCK_WRITE: Failure.WRITE,
    Code.BLOCK_ERASE: Failure.WRITE,
    Code.KILL: Failure.KILL,
    Code.LOCK: Failure.LOCK,
}

RECOMMISSION_BYTES = 1

_HEAD = struct.Struct(">4sH")  # Password, bytes of EPC.
_PLACE = struct.Struct(">BHH")  # Bank, word address, word count.


@dataclass(frozen=True, slots=True)
class _Order:
    """A command's data, cut after the EPC."""

    password: bytes
    epc: bytes
    rest: bytes

    def place(self, *, with_data: bool = False) -> tuple[int, int, int]:
        """Return bank, word address and word count, which must account for all that follows."""
        require(len(self.rest) >= _PLACE.size)
        bank, word, count = _PLACE.unpack_from(self.rest)
        require(bank <= max(Bank))
        require(len(self.rest) == _PLACE.size + (count * WORD_BYTES if with_data else 0))
        return bank, word, count


class TagCommands:
    """Read, write, erase, lock and kill."""

    def __init__(self, field: Field) -> None:
        self._field = field

    def commands(self) -> CommandTable:
        """Return the rows for the dispatch table."""
        return {
            Code.READ: Command(self._read, None),
            Code.WRITE: Command(self._write, None),
            Code.BLOCK_WRITE: Command(self._write, None),
            Code.BLOCK_ERASE: Command(self._erase, None),
            Code.KILL: Command(self._kill, None),
            Code.LOCK: Command(self._lock, None),
        }

    def _access(self, request: Request, order: _Order) -> Gen2Access:
        return Gen2Access(self._field, request.faults, lambda epc: epc == order.epc)

    def _read(self, request: Request) -> bytes:
        order = _parse(request)
        bank, word, count = order.place()
        return self._access(request, order).read(bank, word, count, order.password)

    def _write(self, request: Request) -> None:
        order = _parse(request)
        bank, word, _ = order.place(with_data=True)
        self._access(request, order).write(bank, word, order.rest[_PLACE.size :], order.password)

    def _erase(self, request: Request) -> None:
        order = _parse(request)
        bank, word, count = order.place()
        self._access(request, order).write(bank, word, bytes(count * WORD_BYTES), order.password)

    def _kill(self, request: Request) -> None:
        order = _parse(request)
        require(len(order.rest) <= RECOMMISSION_BYTES)  # The manual has it, captures do not.
        self._access(request, order).kill(order.password)

    def _lock(self, request: Request) -> None:
        order = _parse(request)
        require(len(order.rest) == LOCK_BYTES)
        self._access(request, order).lock(lock_changes(order.rest), order.password)


def _parse(request: Request) -> _Order:
    require(len(request.data) >= _HEAD.size)
    password, size = _HEAD.unpack_from(request.data)
    body = request.data[_HEAD.size :]
    require(size <= len(body))
    return _Order(password, body[:size], body[size:])
