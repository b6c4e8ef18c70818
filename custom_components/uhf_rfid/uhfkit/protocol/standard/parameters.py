"""The 28 basic parameters of `standard` readers."""

from collections.abc import Mapping, Sequence
from itertools import cycle, islice

from ..dialect import Behaviour
from ..regions import HopRegion
from ..settings import Block, CodedChoice, Number, Toggle, replace_bytes
from . import commands
from .frames import IDENTIFY_6B, IDENTIFY_GEN2, IDENTIFY_MANY

BLOCK = Block(commands.get_parameters, commands.set_parameters)

_HOPPING = 1
_HOP_TABLE = 3
_HOP_SLOTS = 6
_READ_CYCLE_MS = 10
_TRIGGER = 11
_READ_TYPE = 18
_SAME_ID_SECONDS = 19

_FREQUENCIES = [860 + code / 2 for code in range(201)]

_POLL_CODES = {0x01: (IDENTIFY_6B,), 0x11: (IDENTIFY_GEN2, IDENTIFY_6B), 0x20: (IDENTIFY_MANY,)}


def _read_hop_table(data: bytes) -> set[float]:
    if not data[_HOPPING]:
        return set()
    return {860 + code / 2 for code in data[_HOP_TABLE : _HOP_TABLE + _HOP_SLOTS]}


def _write_hop_table(data: bytes, carriers: Sequence[float]) -> bytes:
    table = bytes(map(_FREQUENCIES.index, islice(cycle(carriers), _HOP_SLOTS)))
    return replace_bytes(replace_bytes(data, _HOPPING, b"\x01"), _HOP_TABLE, table)


_MODE = CodedChoice(key="mode", block=BLOCK, offset=9, codes={"stream": 2, "poll": 1, "passive": 3})
_OUTPUT = CodedChoice(
    key="output",
    block=BLOCK,
    offset=12,
    codes={
        "rs232": 1,
        "rs485": 2,
        "network": 3,
        "can": 4,
        "syris": 5,
        "wiegand26": 6,
        "wiegand34": 7,
    },
)

SETTINGS = (
    Number(key="power", block=BLOCK, maximum=30, unit="dBm"),
    HopRegion(
        key="region",
        block=BLOCK,
        frequencies=_FREQUENCIES,
        slots=_HOP_SLOTS,
        read_table=_read_hop_table,
        write_table=_write_hop_table,
    ),
    _MODE,
    _OUTPUT,
    Toggle(key="buzzer", block=BLOCK, offset=20),
)


def behaviour(blocks: Mapping[Block, bytes]) -> Behaviour:
    """Work out how tags reach the host."""
    data = blocks[BLOCK]
    mode = _MODE.decode(data)
    codes = _POLL_CODES.get(data[_READ_TYPE], (IDENTIFY_GEN2,))
    return Behaviour(
        polls=tuple(map(commands.poll, codes)) if mode in ("poll", "passive") else (),
        repeat=max(data[_SAME_ID_SECONDS], data[_READ_CYCLE_MS] / 1000),
        output=_OUTPUT.decode(data),
        triggered=mode != "poll" and bool(data[_TRIGGER]),
        cached=mode == "passive",
    )
