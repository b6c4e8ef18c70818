"""The radio settings of `mm` readers. Each change is saved, or it would be lost with the power."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from ...errors import InvalidValueError, RefusedError
from ..messages import Operation
from ..regions import CUSTOM
from ..settings import Block, Choice, Number, Toggle, Value, advanced, integer_block, replace_bytes
from . import commands
from .commands import FAMILY_I_REGIONS, Region

# The channels that lie inside each band.
_HOP_CHANNELS = {
    Region.CHINA: range(2, 18),
    Region.CHINA840: range(2, 18),
    Region.US: range(50),
    Region.EU: range(15),
    Region.KOREA: range(19),
}
_HOPPING = 1


def _write_region(data: bytes) -> Operation[None]:
    yield from commands.set_region_bytes(data)
    yield from commands.save()  # At once, since a second try would find nothing left to change.
    if not commands.is_of_family_i(data):
        yield from _fit_hop_table(Region(data[0]))


def _fit_hop_table(region: Region) -> Operation[None]:
    """Replace the channels of the region before, which may lie outside the new band."""
    try:
        table = yield from commands.get_hop_table()
    except RefusedError:
        return
    # No capture shows the layout, so a table that reads otherwise is left alone.
    if table[0] == len(table) - 1:
        channels = _HOP_CHANNELS[region]
        yield from commands.set_hop_table(bytes([len(channels), *channels]))
        yield from commands.save()


def _read_channel() -> Operation[bytes]:
    data = bytes([(yield from commands.get_channel())])
    with suppress(RefusedError):
        data += bytes([(yield from commands.get_hopping())])
    return data


def _write_channel(data: bytes) -> Operation[None]:
    channel, *hopping = data
    if hopping:
        yield from commands.set_hopping(bool(hopping[0]))
    if not any(hopping):
        yield from commands.set_channel(channel)
    yield from commands.save()


POWER = integer_block(commands.get_power, commands.set_power, then=commands.save)
REGION = Block(commands.get_region_bytes, _write_region)
_CHANNEL = Block(_read_channel, _write_channel)


@dataclass(frozen=True, kw_only=True)
class _Region(Choice):
    """It goes by the block that was just read, so that it never sends another family's code."""

    regions: tuple[Region, ...]

    @property
    def options(self) -> tuple[str, ...]:
        return tuple(region.name.lower() for region in self.regions)

    def decode(self, data: bytes) -> str:
        if isinstance(region := commands.region_in(data), Region):
            return region.name.lower()
        return CUSTOM if commands.is_of_family_i(data) else f"unknown_{region}"

    def encode(self, data: bytes, value: Value) -> bytes:
        region = Region[str(value).upper()]
        if not commands.is_of_family_i(data):
            return replace_bytes(data, 0, bytes([region]))
        if region not in FAMILY_I_REGIONS:
            raise InvalidValueError(f"This reader has no region {value}")
        return FAMILY_I_REGIONS[region]


@dataclass(frozen=True, kw_only=True)
class _Channel(Number):
    """To choose a channel is to stop hopping."""

    def encode(self, data: bytes, value: Value) -> bytes:
        data = super().encode(data, value)
        return replace_bytes(data, _HOPPING, b"\x00") if data[_HOPPING:] else data

    def _is_set(self, data: bytes, value: Value) -> bool:
        return self.encode(data, value) == data


def is_family_i(blocks: Mapping[Block, bytes]) -> bool:
    """Whether the reader has shown itself to be of family I."""
    return commands.is_of_family_i(blocks.get(REGION, b""))


def shared_settings(*, family_i: bool) -> tuple[Number, Choice]:
    """Return the settings that every dialect has."""
    regions = tuple(each for each in Region if not family_i or each in FAMILY_I_REGIONS)
    return (
        Number(key="power", block=POWER, maximum=commands.MAX_POWER, unit="dBm"),
        _Region(key="region", block=REGION, regions=regions),
    )


# Hopping comes second, so that a restore turns it on again after the channel.
ADVANCED = advanced(
    _Channel(key="channel", block=_CHANNEL, maximum=255),
    Toggle(key="hopping", block=_CHANNEL, offset=_HOPPING),
)
