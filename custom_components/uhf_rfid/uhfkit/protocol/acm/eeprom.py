"""The settings of `acm` readers, each at its own address in the EEPROM."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ..dialect import Behaviour, Problem, behaviour_problems
from ..messages import Operation, Request
from ..regions import HopRegion
from ..settings import Block, CodedChoice, Moves, Number, Toggle, Value, advanced
from ..texts import Formatted, split_list
from . import commands


def block(*runs: tuple[int, int]) -> Block:
    """Return a block made of these runs of (address, count)."""

    def read() -> Operation[bytes]:
        data = b""
        for address, count in runs:
            if count == 1:
                data += bytes([(yield from commands.get_parameter(address))])
            else:
                data += yield from commands.get_parameters(address, count)
        return data

    def write(data: bytes) -> Operation[None]:
        for address, count in runs:
            if count == 1:
                yield from commands.set_parameter(address, data[0])
            else:
                yield from commands.set_parameters(address, data[:count])
            data = data[count:]
        yield from commands.reset()

    return Block(read, write)


def baud(set_baud: Callable[[int], Operation[None]]) -> CodedChoice:
    """Return the baud rate's setting. It is not in the EEPROM, and cannot be asked for."""
    return CodedChoice(
        key="baud",
        block=Block(None, lambda data: set_baud(commands.BAUDS[data[0]])),
        codes={str(rate): code for code, rate in enumerate(commands.BAUDS)},
        moves=Moves.BAUD,
    )


USER_CODE = 0x64
ANTENNA_MODE = 0x89

_MASK_SIZE = 7
_FOUR_BITS = 0x0F

_POWER = block((0x65, 1))
_WORK_MODE = block((0x70, 1))
_READ_CYCLE = block((0x71, 1))
_OUTPUT_LINK = block((0x72, 1))
_SAME_ID = block((0x7A, 1), (0x7B, 1))
_TAG_TYPE = block((0x87, 1))
_WIEGAND = block((0x73, 5))
_RS485 = block((0x7C, 2))
_TRIGGER = block((0x80, 2))
_LINK_RATES = Block(block((0xA0, 2)).read)
_HOPPING = block((0x92, _MASK_SIZE), (0x90, 1))

VITAL_BLOCKS = (Block(commands.get_version), _WORK_MODE)
OTHER_BLOCKS = (_READ_CYCLE, _OUTPUT_LINK, _SAME_ID, _TAG_TYPE, _POWER, _HOPPING)

_FILTER_ON = 1
_FILTER_OFF = 2
_TYPES_6B = (2, 3)

_FREQUENCIES = [902 + channel / 2 for channel in range(1, 51)]


def _read_hop_table(data: bytes) -> set[float]:
    mask, fixed_channel = int.from_bytes(data[:_MASK_SIZE], "little"), data[_MASK_SIZE]
    if fixed_channel:
        return set()
    return {mhz for bit, mhz in enumerate(_FREQUENCIES) if mask >> bit & 1}


def _put_mask(data: bytes, mask: int) -> bytes:
    spare_bits = int.from_bytes(data[:_MASK_SIZE], "little") & (-1 << len(_FREQUENCIES))
    return (spare_bits | mask).to_bytes(_MASK_SIZE, "little") + data[_MASK_SIZE:]


def _write_hop_table(data: bytes, carriers: Sequence[float]) -> bytes:
    mask = sum(1 << _FREQUENCIES.index(mhz) for mhz in carriers)
    return _put_mask(data[:_MASK_SIZE], mask) + b"\x00"


@dataclass(frozen=True, kw_only=True)
class _HopChannels(Formatted):
    size: int = _MASK_SIZE

    @property
    def allowed(self) -> str:
        return f"channels from 1 to {len(_FREQUENCIES)}, separated by commas"

    def show(self, own: bytes) -> str:
        mask = int.from_bytes(own, "little")
        return ",".join(str(bit + 1) for bit in range(len(_FREQUENCIES)) if mask >> bit & 1)

    def parse(self, text: str) -> bytes:
        channels = set(map(int, split_list(text)))
        if not 1 <= min(channels) <= max(channels) <= len(_FREQUENCIES):
            raise ValueError(text)
        return sum(1 << channel - 1 for channel in channels).to_bytes(_MASK_SIZE, "little")

    def encode(self, data: bytes, value: Value) -> bytes:
        return _put_mask(data, int.from_bytes(self.parse(str(value)), "little"))


@dataclass(frozen=True, kw_only=True)
class _SameIdFilter(Toggle):
    def decode(self, data: bytes) -> bool:
        # The manual's table has 2 for off, but its log writes 0.
        return data[self.offset] == _FILTER_ON


_MODE = CodedChoice(
    key="mode",
    block=_WORK_MODE,
    codes={"stream": 2, "poll": 1, "trigger": 3},
    also_read={0: "poll"},
)
_OUTPUT = CodedChoice(
    key="output", block=_OUTPUT_LINK, codes={"rs232": 3, "rs485": 1, "wiegand": 2}
)

SETTINGS_OF_BOTH = (
    Number(key="power", block=_POWER, maximum=150),
    # The region comes before the channels, which refine it in a restore.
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
    *advanced(
        _HopChannels(key="hop_channels", block=_HOPPING),
        Number(key="fixed_channel", block=_HOPPING, offset=_MASK_SIZE, maximum=len(_FREQUENCIES)),
        Number(
            key="read_interval", block=_READ_CYCLE, minimum=100, maximum=1000, step=10, unit="ms"
        ),
        CodedChoice(
            key="read_type",
            block=_TAG_TYPE,
            codes={"gen2_single": 0, "gen2_multi": 1, "6b_single": 2, "6b_multi": 3},
        ),
        Number(key="same_id_interval", block=_SAME_ID, maximum=255, unit="s"),
        _SameIdFilter(key="same_id_filter", block=_SAME_ID, offset=1, off=_FILTER_OFF),
        Number(key="antennas", block=block((0x8A, 1)), maximum=15, mask=_FOUR_BITS),
        Number(key="trigger_pins", block=_TRIGGER, maximum=15, mask=_FOUR_BITS),
        Number(key="trigger_levels", block=_TRIGGER, offset=1, maximum=15, mask=_FOUR_BITS),
        Number(key="trigger_delay", block=block((0x84, 1)), maximum=240),
        CodedChoice(
            key="wiegand_format",
            block=_WIEGAND,
            codes={"wiegand26": 1, "wiegand34": 2, "wiegand32": 3},
        ),
        Number(
            key="wiegand_pulse_width",
            block=_WIEGAND,
            offset=1,
            minimum=10,
            maximum=2550,
            step=10,
            unit="µs",
        ),
        Number(
            key="wiegand_pulse_period",
            block=_WIEGAND,
            offset=2,
            minimum=100,
            maximum=25500,
            step=100,
            unit="µs",
        ),
        Number(key="wiegand_repeats", block=_WIEGAND, offset=3, minimum=1, maximum=3),
        Number(
            key="wiegand_interval",
            block=_WIEGAND,
            offset=4,
            minimum=10,
            maximum=100,
            step=10,
            unit="ms",
        ),
        Toggle(key="rs485_confirmation", block=_RS485),
        Toggle(key="rs485_push", block=_RS485, offset=1),
        Number(key="forward_link_rate", block=_LINK_RATES, maximum=2),
        Number(key="reverse_link_rate", block=_LINK_RATES, offset=1, maximum=2),
    ),
)
"""What `acm2` has too."""

SETTINGS = (
    *SETTINGS_OF_BOTH,
    *advanced(
        CodedChoice(
            key="antenna_mode", block=block((ANTENNA_MODE, 1)), codes={"single": 1, "cycle": 4}
        ),
        Number(key="user_code", block=block((USER_CODE, 1)), maximum=255),
        baud(commands.set_baud),
    ),
)


def behaviour(blocks: Mapping[Block, bytes], poll: Request | None = None) -> Behaviour:
    """Work out how tags reach the host. `poll` replaces the request that names a card type."""
    mode = _MODE.decode(blocks[_WORK_MODE])
    same_id_seconds, same_id_filter = blocks[_SAME_ID]
    card_type = commands.CARD_6B if blocks[_TAG_TYPE][0] in _TYPES_6B else commands.CARD_GEN2
    return Behaviour(
        polls=(poll or commands.poll(card_type),) if mode == "poll" else (),
        # An unknown code counts as on: a repeat taken as too short would let a parked car depart.
        repeat=max(
            0 if same_id_filter == _FILTER_OFF else same_id_seconds,
            0 if mode == "poll" else blocks[_READ_CYCLE][0] / 100,
        ),
        output=_OUTPUT.decode(blocks[_OUTPUT_LINK]),
        triggered=mode == "trigger",
    )


def problems(blocks: Mapping[Block, bytes]) -> dict[Problem, dict[str, Value]]:
    """Say what is wrong, and what mends it."""
    return behaviour_problems(behaviour, blocks)
