"""The 28 basic parameters of `standard` readers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle, islice

from ..dialect import Behaviour, Problem, behaviour_problems
from ..regions import HopRegion
from ..settings import Block, CodedChoice, Number, Toggle, Value, advanced, replace_bytes
from ..texts import Formatted, split_list
from ..wiegand import wiegand_settings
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
_EXTRA_BANK = 21
_EXTRA_START = 22

_WITH_EXTRA = 0x40
_TID = 2

_POLL_CODES = {0x01: (IDENTIFY_6B,), 0x11: (IDENTIFY_GEN2, IDENTIFY_6B), 0x20: (IDENTIFY_MANY,)}


def _mhz(code: int) -> float:
    return 860 + code / 2


_FREQUENCIES = [_mhz(code) for code in range(201)]


def _read_hop_table(data: bytes) -> set[float]:
    if not data[_HOPPING]:
        return set()
    return set(map(_mhz, data[_HOP_TABLE : _HOP_TABLE + _HOP_SLOTS]))


def _write_hop_table(data: bytes, carriers: Sequence[float]) -> bytes:
    table = bytes(map(_FREQUENCIES.index, islice(cycle(carriers), _HOP_SLOTS)))
    return replace_bytes(replace_bytes(data, _HOPPING, b"\x01"), _HOP_TABLE, table)


@dataclass(frozen=True, kw_only=True)
class _HopFrequencies(Formatted):
    @property
    def allowed(self) -> str:
        return f"{self.size} frequencies from 860 to 960 MHz in steps of 0.5, separated by commas"

    def show(self, own: bytes) -> str:
        return ",".join(f"{_mhz(code):g}" for code in own)

    def parse(self, text: str) -> bytes:
        return bytes(_FREQUENCIES.index(float(mhz)) for mhz in split_list(text))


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
    # The region comes before the hop table, which refines it in a restore.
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
    *advanced(
        Toggle(key="hopping", block=BLOCK, offset=_HOPPING),
        Number(
            key="frequency",
            block=BLOCK,
            offset=2,
            origin=860,
            minimum=860,
            maximum=960,
            step=0.5,
            unit="MHz",
        ),
        _HopFrequencies(key="hop_frequencies", block=BLOCK, offset=_HOP_TABLE, size=_HOP_SLOTS),
        Number(
            key="read_interval",
            block=BLOCK,
            offset=_READ_CYCLE_MS,
            minimum=5,
            maximum=255,
            unit="ms",
        ),
        CodedChoice(
            key="trigger", block=BLOCK, offset=_TRIGGER, codes={"disabled": 0, "high": 1, "low": 2}
        ),
        *wiegand_settings(BLOCK, 13, largest_offset=20),
        Number(key="antennas", block=BLOCK, offset=17, maximum=15, mask=0x0F),
        CodedChoice(
            key="read_type",
            block=BLOCK,
            offset=_READ_TYPE,
            codes={
                "gen2_single": 0x10,
                "gen2_multi": 0x20,
                "gen2_extra": _WITH_EXTRA,
                "gen2_and_6b": 0x11,
                "6b_single": 0x01,
            },
        ),
        Number(key="same_id_interval", block=BLOCK, offset=_SAME_ID_SECONDS, maximum=255, unit="s"),
        CodedChoice(
            key="extra_bank",
            block=BLOCK,
            offset=_EXTRA_BANK,
            codes={"epc": 1, "tid": _TID, "user": 3},
        ),
        Number(key="extra_start", block=BLOCK, offset=_EXTRA_START, maximum=32, unit="words"),
        Number(key="extra_length", block=BLOCK, offset=23, minimum=1, maximum=12, unit="words"),
        Number(
            key="encryption_password", block=BLOCK, offset=25, size=2, maximum=9999, secret=True
        ),
        Toggle(
            key="encryption",
            block=BLOCK,
            offset=24,
            warning="With encryption on, the reader ignores every tag that it has not encrypted",
        ),
        Number(key="max_tags", block=BLOCK, offset=27, minimum=10, maximum=64),
    ),
)


def is_passive(blocks: Mapping[Block, bytes]) -> bool:
    """Whether the reader may be answering polls from its cache."""
    return BLOCK not in blocks or _MODE.decode(blocks[BLOCK]) == "passive"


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
        extra_is_tid=(data[_READ_TYPE], data[_EXTRA_BANK], data[_EXTRA_START])
        == (_WITH_EXTRA, _TID, 0),
    )


def problems(blocks: Mapping[Block, bytes]) -> dict[Problem, dict[str, Value]]:
    """Say what is wrong, and what mends it."""
    return behaviour_problems(behaviour, blocks)
