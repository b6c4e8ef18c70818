"""The settings of `acm` readers, each at its own address in the EEPROM."""

from collections.abc import Mapping, Sequence

from ..dialect import Behaviour
from ..messages import Operation
from ..regions import HopRegion
from ..settings import Block, CodedChoice, Number
from . import commands


def _block(*runs: tuple[int, int]) -> Block:
    """Return a block made of these runs of (address, count)."""

    def read() -> Operation[bytes]:
        data = b""
        for address, count in runs:
            data += yield from commands.get_parameters(address, count)
        return data

    def write(data: bytes) -> Operation[None]:
        for address, count in runs:
            yield from commands.set_parameters(address, data[:count])
            data = data[count:]
        yield from commands.reset()

    return Block(read, write)


_MASK_SIZE = 7

_POWER = _block((0x65, 1))
_WORK_MODE = _block((0x70, 1))
_READ_CYCLE = _block((0x71, 1))
_OUTPUT_LINK = _block((0x72, 1))
_SAME_ID = _block((0x7A, 1), (0x7B, 1))
_TAG_TYPE = _block((0x87, 1))
_HOPPING = _block((0x92, _MASK_SIZE), (0x90, 1))

VITAL_BLOCKS = (Block(commands.get_version), _WORK_MODE)
OTHER_BLOCKS = (_READ_CYCLE, _OUTPUT_LINK, _SAME_ID, _TAG_TYPE, _POWER, _HOPPING)

_FILTER_OFF = 2
_TYPES_6B = (2, 3)

_FREQUENCIES = [902 + channel / 2 for channel in range(1, 51)]


def _read_hop_table(data: bytes) -> set[float]:
    mask, fixed_channel = int.from_bytes(data[:_MASK_SIZE], "little"), data[_MASK_SIZE]
    if fixed_channel:
        return set()
    return {mhz for bit, mhz in enumerate(_FREQUENCIES) if mask >> bit & 1}


def _write_hop_table(data: bytes, carriers: Sequence[float]) -> bytes:
    spare_bits = int.from_bytes(data[:_MASK_SIZE], "little") & (-1 << len(_FREQUENCIES))
    mask = sum(1 << _FREQUENCIES.index(mhz) for mhz in carriers)
    return (spare_bits | mask).to_bytes(_MASK_SIZE, "little") + b"\x00"


_MODE = CodedChoice(
    key="mode",
    block=_WORK_MODE,
    codes={"stream": 2, "poll": 1, "trigger": 3},
    also_read={0: "poll"},
)
_OUTPUT = CodedChoice(
    key="output", block=_OUTPUT_LINK, codes={"rs232": 3, "rs485": 1, "wiegand": 2}
)

SETTINGS = (
    Number(key="power", block=_POWER, maximum=150),
    HopRegion(
        key="region",
        block=_HOPPING,
        frequencies=_FREQUENCIES,
        slots=len(_FREQUENCIES),
        read_table=_read_hop_table,
        write_table=_write_hop_table,
    ),
    _MODE,
    _OUTPUT,
)


def behaviour(blocks: Mapping[Block, bytes]) -> Behaviour:
    """Work out how tags reach the host."""
    mode = _MODE.decode(blocks[_WORK_MODE])
    same_id_seconds, same_id_filter = blocks[_SAME_ID]
    card_type = commands.CARD_6B if blocks[_TAG_TYPE][0] in _TYPES_6B else commands.CARD_GEN2
    return Behaviour(
        polls=(commands.poll(card_type),) if mode == "poll" else (),
        repeat=max(
            0 if same_id_filter == _FILTER_OFF else same_id_seconds,
            0 if mode == "poll" else blocks[_READ_CYCLE][0] / 100,
        ),
        output=_OUTPUT.decode(blocks[_OUTPUT_LINK]),
        triggered=mode == "trigger",
    )
