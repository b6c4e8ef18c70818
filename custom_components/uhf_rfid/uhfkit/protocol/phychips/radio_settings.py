"""The settings of the radio of `phychips` readers. Each change is saved in the registry."""

from dataclasses import dataclass

from ..messages import Operation
from ..settings import (
    Block,
    Choice,
    CodedChoice,
    Number,
    Text,
    Toggle,
    Value,
    advanced,
    integer_block,
)
from ..texts import split_list
from . import commands, radio
from .exchanges import chip_get, chip_set


def _saved(get: int, put: int, size: int, what: str, prefix: bytes = b"") -> Block:
    def write(data: bytes) -> Operation[None]:
        yield from chip_set(put, prefix + data, f"change its {what}")
        yield from commands.update_registry()

    return Block(lambda: chip_get(get, size, what), write)


def _read_hop_table() -> Operation[bytes]:
    return bytes((yield from radio.get_hop_table()))


def _write_hop_table(data: bytes) -> Operation[None]:
    yield from radio.set_hop_table(data)
    yield from commands.update_registry()


def _read_temperature() -> Operation[bytes]:
    return (yield from commands.get_temperature()).to_bytes(1, signed=True)


POWER = _saved(radio.GET_POWER, radio.SET_POWER, 2, "power")
REGION = integer_block(radio.get_region, radio.set_region, then=commands.update_registry)
_CHANNEL = _saved(radio.GET_CHANNEL, radio.SET_CHANNEL, 2, "channel")
_HOPPING = _saved(
    radio.GET_HOPPING, radio.SET_HOPPING, radio.HOPPING_LAYOUT.size, "hopping parameters"
)
_MODULATION = _saved(
    radio.GET_MODULATION,
    radio.SET_MODULATION,
    radio.MODULATION_LAYOUT.size,
    "modulation",
    radio.MANUAL_MODULATION,
)
_ANTI_COLLISION = integer_block(
    radio.get_anti_collision, radio.set_anti_collision, then=commands.update_registry
)

# Frequency, encoding and ratio are one choice, because only these combinations are valid.
_FASTEST_WITH_RATIO_8 = 80
_MODULATIONS = {
    f"{khz}khz_{encoding.name.lower()}": radio.MODULATION_LAYOUT.pack(
        khz, encoding, khz > _FASTEST_WITH_RATIO_8
    )
    for khz in radio.LINK_FREQUENCIES
    for encoding in radio.Encoding
}


@dataclass(frozen=True, kw_only=True)
class _Modulation(Choice):
    @property
    def options(self) -> tuple[str, ...]:
        return tuple(_MODULATIONS)

    def decode(self, data: bytes) -> str:
        names = (name for name, own in _MODULATIONS.items() if own == data)
        return next(names, f"unknown_{data.hex()}")

    def encode(self, data: bytes, value: Value) -> bytes:
        return _MODULATIONS[str(value)]


@dataclass(frozen=True, kw_only=True)
class _HopChannels(Text):
    @property
    def end(self) -> int:
        return 0

    @property
    def allowed(self) -> str:
        return "channels from 0 to 255, separated by commas"

    def decode(self, data: bytes) -> str:
        return ",".join(map(str, data))

    def encode(self, data: bytes, value: Value) -> bytes:
        return bytes(map(int, split_list(str(value))))

    def validate(self, value: object) -> str:
        try:
            channels = self.encode(b"", str(value))
        except ValueError:
            raise self._invalid(value) from None
        if not 1 <= len(channels) <= radio.MOST_CHANNELS:
            raise self._invalid(value)
        return self.decode(channels)


SHARED = (
    Number(key="power", block=POWER, size=2, maximum=radio.MAX_POWER, step=0.1, unit="dBm"),
    CodedChoice(
        key="region", block=REGION, codes={each.name.lower(): each.value for each in radio.Region}
    ),
)

# These come after the region, which brings its own channels.
ADVANCED = advanced(
    _HopChannels(key="hop_channels", block=Block(_read_hop_table, _write_hop_table)),
    *(
        Number(key=key, block=_HOPPING, offset=2 * index, size=2, maximum=0xFFFF, unit="ms")
        for index, key in enumerate(("read_time", "idle_time", "sense_time"))
    ),
    Number(
        key="sense_level",
        block=_HOPPING,
        offset=6,
        size=2,
        signed=True,
        minimum=radio.LOWEST_LEVEL,
        maximum=0,
        step=0.1,
        unit="dBm",
    ),
    Toggle(key="hopping", block=_HOPPING, offset=8),
    Toggle(key="listen_before_talk", block=_HOPPING, offset=9),
    Toggle(key="continuous_wave", block=_HOPPING, offset=10),
    Number(key="channel", block=_CHANNEL, maximum=255),
    Number(key="channel_offset", block=_CHANNEL, offset=1, maximum=255),
    _Modulation(key="modulation", block=_MODULATION),
    Number(key="anti_collision", block=_ANTI_COLLISION, maximum=255),
    Number(
        key="temperature",
        block=Block(_read_temperature),
        signed=True,
        minimum=-128,
        maximum=127,
        unit="°C",
    ),
)
