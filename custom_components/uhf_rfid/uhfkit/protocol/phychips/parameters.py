"""The settings of `phychips` readers, apart from the radio's."""

from collections.abc import Mapping

from ..dialect import Behaviour, Problem, behaviour_problems
from ..framing_7c import STATUS_BITS
from ..messages import Frame
from ..settings import Block, CodedChoice, Moves, Number, Toggle, Value, advanced, integer_block
from ..tag_memory import Bank
from ..wiegand import wiegand_settings
from . import commands
from .exchanges import custom_get, custom_set

BLOCK = Block(commands.get_parameters, commands.set_parameters)
IO = Block(
    lambda: custom_get(commands.IO, 2, "relay mode"),
    lambda data: custom_set(commands.IO, data, "change its relay mode"),
)
_ADDRESS = integer_block(commands.get_address, commands.set_address, 2)

_READ_CYCLE_MS = 7
_SAME_ID_SECONDS = 8
_TRIGGER = 10

_STATUS = 4
_ANY_TAG = "any_tag_"

_MODE = CodedChoice(key="mode", block=BLOCK, codes={"stream": 1, "poll": 0})
_OUTPUT = CodedChoice(
    key="output",
    block=BLOCK,
    offset=1,
    codes={"rs232": 0, "rs485": 1, "network": 2, "syris": 3, "wiegand26": 4, "wiegand34": 5},
)
_FEEDBACK = Toggle(key="input_feedback", block=BLOCK, offset=17)
_RELAY_MODE = CodedChoice(
    key="relay_mode", block=IO, codes={each.name.lower(): each.value for each in commands.IoType}
)


def _baud(key: str, port: commands.Port) -> CodedChoice:
    return CodedChoice(
        key=key,
        block=integer_block(
            lambda: commands.get_baud_code(port),
            lambda code: commands.set_baud(port, commands.BAUDS[code]),
            then=commands.reset,
        ),
        codes={str(rate): code for code, rate in enumerate(commands.BAUDS)},
        moves=Moves.BAUD,
    )


SHARED = (_MODE, _OUTPUT, Toggle(key="buzzer", block=BLOCK, offset=9))

ADVANCED = advanced(
    *wiegand_settings(BLOCK, 2, largest_offset=14),
    Number(key="read_count", block=BLOCK, offset=6, maximum=255),
    Number(key="read_interval", block=BLOCK, offset=_READ_CYCLE_MS, maximum=255, unit="ms"),
    Number(key="same_id_interval", block=BLOCK, offset=_SAME_ID_SECONDS, maximum=255, unit="s"),
    CodedChoice(key="trigger", block=BLOCK, offset=_TRIGGER, codes={"disabled": 0, "enabled": 1}),
    Toggle(key="extra_data", block=BLOCK, offset=12),
    CodedChoice(
        key="extra_bank",
        block=BLOCK,
        offset=13,
        codes={bank.value: bank.code for bank in Bank},
    ),
    Number(key="extra_start", block=BLOCK, offset=14, maximum=255, unit="bytes"),
    Number(key="extra_length", block=BLOCK, offset=15, maximum=255, unit="bytes"),
    Number(key="pair_code", block=BLOCK, offset=18, size=2, maximum=0xFFFF, secret=True),
    Toggle(
        key="pairing",
        block=BLOCK,
        offset=16,
        warning="With pairing on, the reader ignores every tag that is not paired with it",
    ),
    _FEEDBACK,
    _RELAY_MODE,
    Number(key="relay_delay", block=IO, offset=1, maximum=255, unit="s"),
    Number(key="address", block=_ADDRESS, size=2, minimum=1, maximum=0xFFFF, moves=Moves.ADDRESS),
    _baud("baud", commands.Port.RS232),
    _baud("baud_rs485", commands.Port.RS485),
)


def behaviour(blocks: Mapping[Block, bytes]) -> Behaviour:
    """Work out how tags reach the host."""
    data = blocks[BLOCK]
    if _MODE.decode(data) == "poll":
        return Behaviour(polls=(commands.POLL,), output=_OUTPUT.decode(data))
    # Extra data is never taken for the TID: where the signal lies beside it is not known.
    return Behaviour(
        repeat=max(data[_SAME_ID_SECONDS], data[_READ_CYCLE_MS] / 1000),
        output=_OUTPUT.decode(data),
        triggered=any(data[_TRIGGER : _TRIGGER + 1]),
    )


def problems(blocks: Mapping[Block, bytes]) -> dict[Problem, dict[str, Value]]:
    """Say what is wrong, and what mends it. The relay keeps its polarity."""
    found = behaviour_problems(behaviour, blocks)
    if IO in blocks and (mode := _RELAY_MODE.decode(blocks[IO])).startswith(_ANY_TAG):
        found[Problem.OPENS_FOR_ANY_TAG] = {_RELAY_MODE.key: mode.removeprefix(_ANY_TAG)}
    return found


def trigger_input(frame: Frame, blocks: Mapping[Block, bytes]) -> bool | None:
    """Return the top bit of a reply's status, which is the input while feedback is on."""
    data = blocks.get(BLOCK, b"")
    if frame.is_command or not (_FEEDBACK.is_in(data) and _FEEDBACK.decode(data)):
        return None
    return frame.raw[_STATUS] > STATUS_BITS
