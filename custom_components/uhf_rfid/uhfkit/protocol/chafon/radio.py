"""The settings that both layouts report in their information reply."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..messages import Operation
from ..settings import Block, Choice, Number, Value, replace_bytes
from . import commands
from .frames import Code

_BAND = 4
_POWER = 6
_SCAN_TIME = 7
_CHANNEL_BITS = 6

# Each has a command of its own.
_PARTS = {
    Code.SET_REGION: (slice(_BAND, _POWER), "change its region"),
    Code.SET_POWER: (slice(_POWER, _SCAN_TIME), "change its power"),
    Code.SET_SCAN_TIME: (slice(_SCAN_TIME, _SCAN_TIME + 1), "change its read time"),
}
# The band's number, and the first and last of its channels that lie inside it.
_REGIONS = {"china": (1, 2, 17), "us": (2, 0, 49), "korea": (3, 0, 18), "eu": (4, 0, 14)}


def _write(wanted: bytes) -> Operation[None]:
    present = yield from commands.get_info()
    for code, (part, what) in _PARTS.items():
        if wanted[part] != present[part]:
            yield from commands.command(code, wanted[part], what)


INFO = Block(commands.get_info, _write)


@dataclass(frozen=True, kw_only=True)
class _Region(Choice):
    """The band's number is in the top two bits of the last and of the first channel."""

    @property
    def end(self) -> int:
        return _POWER

    @property
    def options(self) -> tuple[str, ...]:
        return tuple(_REGIONS)

    def decode(self, data: bytes) -> str:
        band = (data[_BAND] >> _CHANNEL_BITS) * 4 + (data[_BAND + 1] >> _CHANNEL_BITS)
        names = (name for name, (number, _, _) in _REGIONS.items() if number == band)
        return next(names, f"unknown_{band}")

    def encode(self, data: bytes, value: Value) -> bytes:
        band, first, last = _REGIONS[str(value)]
        high, low = divmod(band, 4)
        both = bytes([high << _CHANNEL_BITS | last, low << _CHANNEL_BITS | first])
        return replace_bytes(data, _BAND, both)


POWER = Number(key="power", block=INFO, offset=_POWER, maximum=30, unit="dBm")
REGION = _Region(key="region", block=INFO)
READ_TIME = Number(
    key="read_time",
    block=INFO,
    offset=_SCAN_TIME,
    minimum=300,
    maximum=25500,
    step=100,
    unit="ms",
    advanced=True,
)


def is_288(blocks: Mapping[Block, bytes]) -> bool:
    """Whether the reader has shown itself to be of layout 288."""
    return len(blocks.get(INFO, b"")) >= commands.INFO_SIZE_288
