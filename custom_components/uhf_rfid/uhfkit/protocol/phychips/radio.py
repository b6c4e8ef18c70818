"""The radio commands of `phychips` readers. A change lasts once `update_registry` has saved it."""

import struct
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from enum import IntEnum

from ..arguments import index_of, tenths, unsigned
from ..messages import Operation
from ..replies import at_least, known
from .exchanges import chip, chip_get, chip_set

GET_CHANNEL = 0x11
SET_CHANNEL = 0x12
GET_HOPPING = 0x13
SET_HOPPING = 0x14
GET_POWER = 0x15
SET_POWER = 0x16
GET_MODULATION = 0x32
SET_MODULATION = 0x33
_GET_REGION = 0x06
_SET_REGION = 0x07
_GET_HOP_TABLE = 0x30
_SET_HOP_TABLE = 0x31
_GET_ANTI_COLLISION = 0x34
_SET_ANTI_COLLISION = 0x35
_GET_RSSI = 0xC5

MAX_POWER = 30
LOWEST_LEVEL = -120
MOST_CHANNELS = 254
MANUAL_MODULATION = b"\xff"
LINK_FREQUENCIES = (40, 80, 160, 320, 640)
HOPPING_LAYOUT = struct.Struct(">3Hh3B")
MODULATION_LAYOUT = struct.Struct(">HBB")


class Region(IntEnum):
    """The radio bands."""

    CHINA = 0x52
    EU = 0x31
    JAPAN = 0x41
    KOREA = 0x11
    US = 0x21
    US2 = 0x22


@dataclass(frozen=True)
class Channel:
    """The channel that is used while hopping is off."""

    number: int
    offset: int = 0
    """For the Miller subcarrier."""


@dataclass(frozen=True)
class Hopping:
    """Frequency hopping and listen-before-talk. Times are in ms, and 0 switches a feature off."""

    read_time: int
    idle_time: int
    sense_time: int
    level: float
    """The dBm above which a channel counts as busy."""
    hopping: int
    listen_before_talk: int
    continuous_wave: int = 0


class Preset(IntEnum):
    """Ready-made modulations."""

    HIGH_SENSITIVITY = 0
    HIGH_SPEED = 1


class Encoding(IntEnum):
    """How tags encode their replies."""

    FM0 = 0
    M2 = 1
    M4 = 2
    M8 = 3


class DivideRatio(IntEnum):
    """The Gen2 divide ratio."""

    DR_8 = 0
    DR_64_3 = 1


@dataclass(frozen=True)
class Modulation:
    """The link from tag to reader."""

    link_frequency: int
    """In kHz."""
    encoding: Encoding | int
    divide_ratio: DivideRatio | int


def get_region() -> Operation[Region | int]:
    """Read the region, or its code if that is unknown."""
    return known(Region, (yield from chip_get(_GET_REGION, 1, "region"))[0])


def set_region(region: Region | int) -> Operation[None]:
    """Set the region."""
    index_of("region", region, tuple(Region))
    return chip_set(_SET_REGION, bytes([region]), "change its region")


def get_channel() -> Operation[Channel]:
    """Read the channel."""
    return Channel(*(yield from chip_get(GET_CHANNEL, 2, "channel")))


def set_channel(channel: Channel) -> Operation[None]:
    """Set the channel. How many there are depends on the region."""
    data = unsigned("channel", channel.number) + unsigned("offset", channel.offset)
    return chip_set(SET_CHANNEL, data, "change its channel")


def get_hopping() -> Operation[Hopping]:
    """Read the parameters of hopping and listen-before-talk."""
    data = yield from chip_get(GET_HOPPING, HOPPING_LAYOUT.size, "hopping parameters")
    read_time, idle_time, sense_time, level, *switches = HOPPING_LAYOUT.unpack(data)
    return Hopping(read_time, idle_time, sense_time, level / 10, *switches)


def set_hopping(hopping: Hopping) -> Operation[None]:
    """Set the parameters of hopping and listen-before-talk."""
    times = (hopping.read_time, hopping.idle_time, hopping.sense_time)
    data = b"".join(unsigned("time", time, 2) for time in times)
    data += tenths("level", hopping.level, LOWEST_LEVEL, 0).to_bytes(2, signed=True)
    data += unsigned("hopping", hopping.hopping) + unsigned("listening", hopping.listen_before_talk)
    data += unsigned("continuous wave", hopping.continuous_wave, maximum=1)
    return chip_set(SET_HOPPING, data, "change its hopping parameters")


def get_power() -> Operation[float]:
    """Read the power in dBm."""
    return int.from_bytes((yield from chip_get(GET_POWER, 2, "power"))) / 10


def set_power(dbm: float) -> Operation[None]:
    """Set the power."""
    return chip_set(SET_POWER, tenths("power", dbm, 0, MAX_POWER).to_bytes(2), "change its power")


def get_hop_table() -> Operation[tuple[int, ...]]:
    """Read the channels to hop over."""
    data = at_least((yield from chip(_GET_HOP_TABLE, b"", "report its hop table")), 1, "hop table")
    return tuple(at_least(data, 1 + data[0], "hop table")[1 : 1 + data[0]])


def set_hop_table(channels: Sequence[int]) -> Operation[None]:
    """Set the channels to hop over."""
    data = unsigned("number of channels", len(channels), minimum=1, maximum=MOST_CHANNELS)
    data += b"".join(unsigned("channel", channel) for channel in channels)
    return chip_set(_SET_HOP_TABLE, data, "change its hop table")


def get_modulation() -> Operation[Modulation]:
    """Read the modulation."""
    data = yield from chip_get(GET_MODULATION, MODULATION_LAYOUT.size, "modulation")
    frequency, encoding, ratio = MODULATION_LAYOUT.unpack(data)
    return Modulation(frequency, known(Encoding, encoding), known(DivideRatio, ratio))


def set_modulation(modulation: Modulation | Preset) -> Operation[None]:
    """Set the modulation."""
    if isinstance(modulation, Modulation):
        index_of("link frequency", modulation.link_frequency, LINK_FREQUENCIES)
        unsigned("encoding", modulation.encoding, maximum=max(Encoding))
        unsigned("divide ratio", modulation.divide_ratio, maximum=max(DivideRatio))
        data = MANUAL_MODULATION + MODULATION_LAYOUT.pack(*astuple(modulation))
    else:
        data = unsigned("preset", modulation, maximum=max(Preset))
    return chip_set(SET_MODULATION, data, "change its modulation")


def get_anti_collision() -> Operation[int]:
    """Read the number of the anti-collision algorithm. What the numbers mean is not known."""
    return (yield from chip_get(_GET_ANTI_COLLISION, 1, "anti-collision mode"))[0]


def set_anti_collision(mode: int) -> Operation[None]:
    """Set the number of the anti-collision algorithm."""
    return chip_set(_SET_ANTI_COLLISION, unsigned("mode", mode), "change its anti-collision mode")


def get_rssi() -> Operation[float]:
    """Read the level that the receiver hears, in dBm."""
    return -int.from_bytes((yield from chip_get(_GET_RSSI, 2, "signal level"))) / 10
