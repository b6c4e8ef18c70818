"""The settings of `phychips` readers."""

from collections.abc import Mapping

from ..dialect import Behaviour
from ..settings import Block, CodedChoice, Number, Toggle
from . import commands

BLOCK = Block(commands.get_parameters, commands.set_parameters)
POWER = Block(commands.get_power, commands.set_power)
REGION = Block(commands.get_region, commands.set_region)

_READ_CYCLE_MS = 7
_SAME_ID_SECONDS = 8
_TRIGGER = slice(10, 11)

_MODE = CodedChoice(key="mode", block=BLOCK, codes={"stream": 1, "poll": 0})
_OUTPUT = CodedChoice(
    key="output",
    block=BLOCK,
    offset=1,
    codes={"rs232": 0, "rs485": 1, "network": 2, "syris": 3, "wiegand26": 4, "wiegand34": 5},
)

SETTINGS = (
    Number(key="power", block=POWER, size=2, maximum=30, step=0.1, unit="dBm"),
    CodedChoice(
        key="region",
        block=REGION,
        codes={"china": 0x52, "eu": 0x31, "japan": 0x41, "korea": 0x11, "us": 0x21, "us2": 0x22},
    ),
    _MODE,
    _OUTPUT,
    Toggle(key="buzzer", block=BLOCK, offset=9),
)


def behaviour(blocks: Mapping[Block, bytes]) -> Behaviour:
    """Work out how tags reach the host."""
    data = blocks[BLOCK]
    if _MODE.decode(data) == "poll":
        return Behaviour(polls=(commands.POLL,), output=_OUTPUT.decode(data))
    return Behaviour(
        repeat=max(data[_SAME_ID_SECONDS], data[_READ_CYCLE_MS] / 1000),
        output=_OUTPUT.decode(data),
        triggered=any(data[_TRIGGER]),
    )
