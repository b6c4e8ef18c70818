"""The settings of `r2000` readers."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..regions import CUSTOM
from ..settings import Block, Choice, Number, Toggle, Value
from . import commands
from .frames import MAX_POWER

# The code, the first channel and the last. China's keep half a megahertz from the band's edges.
_REGIONS = {"us": bytes([1, 7, 59]), "eu": bytes([2, 0, 6]), "china": bytes([3, 44, 52])}
_RETURN_LOSS = 3  # In dB. An empty port reflects more than half of the power.

VERSION = Block(commands.get_version)
POWER = Block(commands.get_power, lambda data: commands.set_power(data[0]))
REGION = Block(commands.get_region, commands.set_region)
ANTENNA_CHECK = Block(
    commands.get_antenna_check,
    lambda data: commands.set_antenna_check(_RETURN_LOSS if data[0] else 0),
)


@dataclass(frozen=True, kw_only=True)
class _Power(Number):
    """It shows the first antenna's, and sets them all."""

    def decode_each(self, data: bytes) -> tuple[float, ...]:
        return tuple(data)

    def _is_set(self, data: bytes, value: Value) -> bool:
        return all(dbm == value for dbm in data)


@dataclass(frozen=True, kw_only=True)
class _Region(Choice):
    """A region with all its channels. One that was narrowed keeps its name."""

    @property
    def options(self) -> tuple[str, ...]:
        return tuple(_REGIONS)

    def decode(self, data: bytes) -> str:
        return next((name for name, plan in _REGIONS.items() if plan[0] == data[0]), CUSTOM)

    def encode(self, data: bytes, value: Value) -> bytes:
        return _REGIONS[str(value)]


SETTINGS = (
    _Power(key="power", block=POWER, maximum=MAX_POWER, unit="dBm"),
    _Region(key="region", block=REGION),
    Toggle(key="buzzer", block=Block(None, lambda data: commands.set_buzzer(data[0]))),
    Toggle(key="all_antennas", block=ANTENNA_CHECK),
)


def checks_antennas(blocks: Mapping[Block, bytes]) -> bool:
    """Whether it is known not to transmit into an empty port, which could damage it."""
    return any(blocks.get(ANTENNA_CHECK, b""))
