"""The settings of layout 288, and what follows from them.

While it streams, it obeys only the commands for its information and its mode. Polling therefore
mends whatever is wrong.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from ..dialect import ASSUMED_READ_CYCLE, Behaviour, Problem
from ..messages import Operation
from ..settings import Block, CodedChoice, Toggle, Value
from . import commands, radio

WORK_MODE = Block(commands.get_mode_288, commands.set_mode_288)

# In the information reply.
_ANTENNAS = 8
_BUZZER = 9
# In the reply about the mode, which ends with the number of TID words to stream.
_SAME_ID_SECONDS = 3
_FULL_MODE_SIZE = 44

_ROUND = 0.3  # The shortest scan time, since a relay command has to wait for the round.


def _read_buzzer() -> Operation[bytes]:
    return (yield from commands.get_info())[_BUZZER : _BUZZER + 1]


BUZZER = Block(_read_buzzer, lambda data: commands.set_buzzer_288(bool(data[0])))


@dataclass(frozen=True, kw_only=True)
class _Buzzer(Toggle):
    """It is always written, so that firmware which always reports "off" can be silenced."""

    def _is_set(self, data: bytes, value: Value) -> bool:
        return False


_MODE = CodedChoice(key="mode", block=WORK_MODE, codes={"stream": 1, "poll": 0, "trigger": 2})

# The mode comes last, so that a restore has written the rest before a stream begins.
SETTINGS = (radio.POWER, radio.REGION, _Buzzer(key="buzzer", block=BUZZER), _MODE)


def behaviour(blocks: Mapping[Block, bytes]) -> Behaviour:
    """Work out how tags reach the host."""
    data = blocks[WORK_MODE]
    mask = blocks[radio.INFO][_ANTENNAS] or 1
    antennas = [bit + 1 for bit in range(mask.bit_length()) if mask >> bit & 1]
    if (mode := _MODE.decode(data)) == "poll":
        polls = tuple(commands.poll_288(antenna, _ROUND) for antenna in antennas)
        return Behaviour(polls=polls, repeat=_ROUND * len(polls))
    is_full = len(data) >= _FULL_MODE_SIZE
    return Behaviour(
        repeat=max(data[_SAME_ID_SECONDS] if is_full else 0, ASSUMED_READ_CYCLE * len(antennas)),
        triggered=mode == "trigger",
        sends_memory=is_full and data[-1] != 0,
    )


def problems(blocks: Mapping[Block, bytes]) -> dict[Problem, dict[str, Value]]:
    """Say what is wrong, and what mends it."""
    if WORK_MODE not in blocks or behaviour(blocks).polls:
        return {}
    found = [Problem.RELAY_REFUSED]
    if behaviour(blocks).sends_memory:
        found.append(Problem.SENDS_MEMORY)
    return {problem: {_MODE.key: "poll"} for problem in found}
