"""The settings of layout 18, and what follows from them."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..dialect import ASSUMED_READ_CYCLE, Behaviour, Problem, behaviour_problems
from ..settings import Block, CodedChoice, Number, Toggle, Value, advanced, replace_bytes
from . import commands, radio

WORK_MODE = Block(commands.get_mode_18, commands.set_mode_18)

_STATE = 5
_SERIAL_BIT = 0x02
_SILENT_BIT = 0x04
_SYRIS_BIT = 0x10
_LONGEST_BEARABLE_ROUND = 2
_USUAL_READ_TIME = 1000


@dataclass(frozen=True, kw_only=True)
class _Buzzer(Toggle):
    """One bit, which is set for silence."""

    def decode(self, data: bytes) -> bool:
        return not data[self.offset] & _SILENT_BIT

    def encode(self, data: bytes, value: Value) -> bytes:
        state = data[self.offset] & ~_SILENT_BIT | (0 if value else _SILENT_BIT)
        return replace_bytes(data, self.offset, bytes([state]))


_MODE = CodedChoice(
    key="mode",
    block=WORK_MODE,
    offset=4,
    codes={"stream": 1, "poll": 0, "trigger": 2},
    also_read={3: "trigger"},  # On a high level, where 2 is on a low one.
)
_OUTPUT = CodedChoice(
    key="output",
    block=WORK_MODE,
    offset=_STATE,
    mask=_SERIAL_BIT | _SYRIS_BIT,
    codes={"host": 1, "wiegand": 0, "syris": 9},
    also_read={8: "wiegand"},  # The Syris bit counts only beside the serial one.
)
_ID_SOURCE = CodedChoice(
    key="id_source",
    block=WORK_MODE,
    offset=6,
    codes={"epc": 4, "reserved": 0, "epc_bank": 1, "tid": 2, "user": 3},
    also_read={5: "epc"},  # Of one tag at a time.
)
_SAME_ID = Number(key="same_id_interval", block=WORK_MODE, offset=9, maximum=255, unit="s")

SETTINGS = (
    radio.POWER,
    radio.REGION,
    _MODE,
    _OUTPUT,
    _Buzzer(key="buzzer", block=WORK_MODE, offset=_STATE),
    radio.READ_TIME,
    *advanced(_ID_SOURCE, _SAME_ID),
)


def behaviour(blocks: Mapping[Block, bytes]) -> Behaviour:
    """Work out how tags reach the host."""
    data = blocks[WORK_MODE]
    mode, output = _MODE.decode(data), _OUTPUT.decode(data)
    if mode == "poll":
        seconds = max(radio.READ_TIME.decode(blocks[radio.INFO]), radio.READ_TIME.minimum) / 1000
        return Behaviour(polls=(commands.poll_18(seconds),), repeat=seconds, output=output)
    return Behaviour(
        repeat=max(_SAME_ID.decode(data), ASSUMED_READ_CYCLE),
        output=output,
        triggered=mode == "trigger",
        sends_memory=_ID_SOURCE.decode(data) != "epc",
    )


def problems(blocks: Mapping[Block, bytes]) -> dict[Problem, dict[str, Value]]:
    """Say what is wrong, and what mends it."""
    if not blocks.keys() >= {radio.INFO, WORK_MODE}:
        return {}
    if not (found := behaviour(blocks)).polls:
        return behaviour_problems(behaviour, blocks, host_output="host")
    is_slow = found.repeat > _LONGEST_BEARABLE_ROUND
    return {Problem.LONG_ROUNDS: {radio.READ_TIME.key: _USUAL_READ_TIME}} if is_slow else {}
