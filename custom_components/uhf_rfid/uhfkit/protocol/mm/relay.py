"""The pin that drives the relay of an `mm` reader. Which one that is differs by model."""

from collections.abc import Mapping

from ..dialect import Problem
from ..settings import Block, CodedChoice, Number, Value, advanced
from . import commands

_MODE = 1
_DELAY = 3
_DIRECTION_BITS = 0x03
_FUNCTION_BITS = 0x1C

_FUNCTIONS = {
    "normally_open": 4,
    "normally_closed": 5,
    "latched_normally_open": 0,
    "latched_normally_closed": 1,
    "any_tag_normally_open": 2,
    "any_tag_normally_closed": 3,
}
_ANY_TAG = "any_tag_"


class RelayPin:
    """The settings of one pin."""

    def __init__(self, pin: int) -> None:
        self.block = block = Block(lambda: commands.get_pin_bytes(pin), commands.set_pin_bytes)
        self._function = CodedChoice(
            key="relay_mode", block=block, offset=_MODE, mask=_FUNCTION_BITS, codes=_FUNCTIONS
        )
        self._direction = CodedChoice(
            key="relay_pin_use",
            block=block,
            offset=_MODE,
            mask=_DIRECTION_BITS,
            codes={"disabled": 0, "input": 1, "output": 3},
        )
        delay = Number(key="relay_delay", block=block, offset=_DELAY, maximum=255, unit="s")
        # The function comes first, so that a restore enables no pin that any tag still switches.
        self.settings = advanced(self._function, self._direction, delay)

    def problems(self, blocks: Mapping[Block, bytes]) -> dict[Problem, dict[str, Value]]:
        """Report an output that any tag switches. The mend keeps its polarity and its reset."""
        data = blocks.get(self.block)
        if data is None or self._direction.decode(data) != "output":
            return {}
        function = self._function.decode(data)
        if not function.startswith(_ANY_TAG):
            return {}
        return {Problem.OPENS_FOR_ANY_TAG: {self._function.key: function.removeprefix(_ANY_TAG)}}
