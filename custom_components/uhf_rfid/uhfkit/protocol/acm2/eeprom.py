"""The settings of `acm2` readers: most of those of `acm`, the relay's and an address."""

from collections.abc import Mapping

from ..acm import eeprom as acm
from ..dialect import Behaviour, Problem
from ..settings import Block, CodedChoice, Moves, Number, Toggle, Value, advanced
from . import commands

_RELAY_MODE = CodedChoice(
    key="relay_mode", block=acm.block((0xC7, 1)), codes={"command": 0, "any_tag": 1}
)

VITAL_BLOCKS = acm.VITAL_BLOCKS
OTHER_BLOCKS = (*acm.OTHER_BLOCKS, _RELAY_MODE.block)

SETTINGS = (
    *acm.SETTINGS_OF_BOTH,
    Toggle(key="buzzer", block=Block(None, lambda on: commands.set_buzzer(commands.Buzzer(on[0])))),
    *advanced(
        _RELAY_MODE,
        Number(key="relay_delay", block=acm.block((0xC6, 1)), maximum=255, unit="s"),
        Number(
            key="address", block=acm.block((acm.USER_CODE, 1)), maximum=255, moves=Moves.ADDRESS
        ),
        acm.baud(commands.set_baud),
    ),
)


def behaviour(blocks: Mapping[Block, bytes]) -> Behaviour:
    """Work out how tags reach the host."""
    return acm.behaviour(blocks, commands.POLL)


def problems(blocks: Mapping[Block, bytes]) -> dict[Problem, dict[str, Value]]:
    """Say what is wrong, and what mends it."""
    found = acm.problems(blocks)
    if _RELAY_MODE.block in blocks and _RELAY_MODE.decode(blocks[_RELAY_MODE.block]) == "any_tag":
        found[Problem.OPENS_FOR_ANY_TAG] = {_RELAY_MODE.key: "command"}
    return found
