"""The settings of `r200` modules. No command saves them, and some modules lose them."""

from ..messages import Operation
from ..settings import Block, CodedChoice, Number, integer_block
from . import commands

_POWER_STEP = 0.5


def _get_power_steps() -> Operation[int]:
    return round((yield from commands.get_power()) / _POWER_STEP)


HARDWARE = Block(commands.get_hardware)
POWER = integer_block(_get_power_steps, lambda steps: commands.set_power(steps * _POWER_STEP), 2)
REGION = integer_block(commands.get_region, commands.set_region)

SETTINGS = (
    Number(
        key="power",
        block=POWER,
        size=2,
        minimum=5,
        maximum=30,
        step=_POWER_STEP,
        unit="dBm",
        resets_to=26,
    ),
    CodedChoice(
        key="region",
        block=REGION,
        codes={"china": 1, "us": 2, "eu": 3, "china840": 4, "korea": 6},
        resets_to="china",
    ),
)
