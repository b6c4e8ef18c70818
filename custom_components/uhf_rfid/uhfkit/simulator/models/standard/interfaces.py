"""The parameters of the reader's other interfaces. They are kept, and move no port."""

from collections.abc import Mapping
from enum import IntEnum
from functools import partial

from ..commands import Command, CommandTable, Effect, Request, constant, require
from ..settings import OneOf, Setting


class Block(IntEnum):
    """CID1 of each block."""

    CAN = 0xB8
    NETWORK = 0xB9
    SYRIS = 0xBA


SET_CID2 = 0x21
GET_CID2 = 0x22
GET_KEYBOARD_FORMAT = 0x3132
KEYBOARD_FORMAT = bytes.fromhex("01 0A 01")  # As captured. Its layout is not known.
NETWORK_SIZES = OneOf((20, 28))

_FACTORY_BLOCKS = {
    Block.CAN: bytes.fromhex("01 00 00 00 21 00 00 00 FF FF FF FF"),  # remote ID, local ID, mask
    Block.NETWORK: bytes.fromhex(
        "C0 A8 01 73 FF FF FF 00 C0 A8 01 01"  # address, mask, gateway
        "00 C0 5E 45 A2 6C 30 1E"  # port, MAC
        "C0 A8 01 64 01 C0 00 00"  # remote address and port, role, protocol
    ),
    Block.SYRIS: b"11000001" + b"1" + bytes(10),  # serial number, ID, reserved
}


class Interfaces:
    """Blocks of bytes that are read and written whole, and survive a restart."""

    def __init__(self) -> None:
        self._blocks = dict(_FACTORY_BLOCKS)

    def settings(self) -> Mapping[str, Setting]:
        """Return the rows for the table of settings."""
        return {"network_size": Setting(NETWORK_SIZES, self._resize_network)}

    def commands(self) -> CommandTable:
        """Return the rows for the dispatch table."""
        table = {GET_KEYBOARD_FORMAT: constant(KEYBOARD_FORMAT)}
        for block in Block:
            table[block << 8 | GET_CID2] = Command(partial(self._get, block))
            table[block << 8 | SET_CID2] = Command(partial(self._set, block), None, Effect.SETTING)
        return table

    def _resize_network(self, size: int) -> None:
        kept = self._blocks[Block.NETWORK][:size]
        self._blocks[Block.NETWORK] = kept + _FACTORY_BLOCKS[Block.NETWORK][len(kept) : size]

    def _get(self, block: Block, request: Request) -> bytes:
        return self._blocks[block]

    def _set(self, block: Block, request: Request) -> None:
        require(len(request.data) == len(self._blocks[block]))
        self._blocks[block] = request.data
