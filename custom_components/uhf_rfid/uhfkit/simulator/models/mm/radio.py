"""The radio module's settings, which last only until a restart unless they are saved."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from string import ascii_uppercase

from ..commands import Command, CommandTable, Effect, Request, constant, require
from ..settings import BYTE, FLAG, Choice, Codec, Number, Setting
from .codes import Code

POWER = Number(30)
LOWEST_POWER = {"M": 15}  # By family. The others go down to 0.
FAMILIES = Choice({letter: ord(letter) for letter in ascii_uppercase})
CHANNEL_COUNTS = {1: 20, 2: 20, 3: 52, 4: 15, 5: 32}  # China 920 and 840, US, EU, Korea.
# Family I has six bytes: a code of its own, the first and the last channel, and three more.
FAMILY_I_REGION_BYTES = 6
FAMILY_I_CHANNELS = {1: (7, 59), 2: (0, 6), 3: (43, 53), 4: (0, 0)}  # US, EU, China, custom.
SAVE_ARGUMENT = b"\x01"

# As captured. No command is known that changes them.
SELECT_PARAMETERS = bytes.fromhex("01 00 00 00 20 00 00")
QUERY_PARAMETERS = bytes.fromhex("10 28")


@dataclass(slots=True)
class _Tuning:
    power: int = POWER.highest
    region: int = 3
    channel: int = 0
    hopping: int = 1
    hop_table: bytes = bytes(range(50))


class Radio:
    """A module of one family, which the reader names in its information."""

    def __init__(self) -> None:
        self.family = "Q"
        self._tuning = _Tuning()
        self._saved = _Tuning()

    @property
    def is_family_i(self) -> bool:
        """Whether it is of the family that has other regions and other memory commands."""
        return self.family == "I"

    def restore(self) -> None:
        """Drop whatever was not saved."""
        self._tuning = replace(self._saved)

    def settings(self) -> Mapping[str, Setting]:
        """Return the rows for the table of settings."""
        codecs: dict[str, Codec] = {
            "power": POWER,
            "region": BYTE,
            "channel": BYTE,
            "hopping": FLAG,
        }
        return {
            key: Setting(codec, partial(self._store, key), partial(self._load, key))
            for key, codec in codecs.items()
        } | {"family": Setting(FAMILIES, self._store_family)}

    def commands(self) -> CommandTable:
        """Return the rows for the dispatch table."""
        return {
            Code.GET_SELECT: constant(SELECT_PARAMETERS),
            Code.GET_QUERY: constant(QUERY_PARAMETERS),
            Code.GET_POWER: Command(lambda _: bytes([self._tuning.power])),
            Code.SET_POWER: Command(self._set_power, 1, Effect.SETTING),
            Code.GET_REGION: Command(self._get_region),
            Code.SET_REGION: Command(self._set_region, None, Effect.SETTING),
            Code.GET_CHANNEL: Command(lambda _: bytes([self._tuning.channel])),
            Code.SET_CHANNEL: Command(self._set_channel, 1, Effect.SETTING),
            Code.GET_HOP_TABLE: Command(self._get_hop_table),
            Code.SET_HOP_TABLE: Command(self._set_hop_table, None, Effect.SETTING),
            Code.GET_HOPPING: Command(lambda _: bytes([self._tuning.hopping])),
            Code.SET_HOPPING: Command(self._set_hopping, 1, Effect.SETTING),
            Code.SAVE_RADIO: Command(self._save, 1, Effect.SETTING),
        }

    def _load(self, key: str) -> int:
        return int(getattr(self._tuning, key))

    def _store(self, key: str, value: int) -> None:
        setattr(self._tuning, key, value)
        setattr(self._saved, key, value)

    def _store_family(self, letter: int) -> None:
        self.family = chr(letter)

    def _set_power(self, request: Request) -> None:
        (power,) = request.data
        require(LOWEST_POWER.get(self.family, 0) <= power <= POWER.highest)
        self._tuning.power = power

    def _get_region(self, request: Request) -> bytes:
        region = self._tuning.region
        if not self.is_family_i:
            return bytes([region])
        channels = FAMILY_I_CHANNELS.get(region, ())
        return bytes([region, *channels]).ljust(FAMILY_I_REGION_BYTES, b"\xff")

    def _set_region(self, request: Request) -> None:
        require(len(request.data) == (FAMILY_I_REGION_BYTES if self.is_family_i else 1))
        region = request.data[0]
        require(region in (FAMILY_I_CHANNELS if self.is_family_i else CHANNEL_COUNTS))
        self._tuning.region = region
        if self._tuning.channel >= CHANNEL_COUNTS[region]:
            self._tuning.channel = 0

    def _set_channel(self, request: Request) -> None:
        (channel,) = request.data
        require(channel < CHANNEL_COUNTS.get(self._tuning.region, BYTE.highest))
        self._tuning.channel = channel

    def _get_hop_table(self, request: Request) -> bytes:
        return bytes([len(self._tuning.hop_table)]) + self._tuning.hop_table

    def _set_hop_table(self, request: Request) -> None:
        channels = request.data[1:]
        require(channels and request.data[0] == len(channels))
        require(max(channels) < CHANNEL_COUNTS.get(self._tuning.region, BYTE.highest))
        self._tuning.hop_table = channels

    def _set_hopping(self, request: Request) -> None:
        self._tuning.hopping = int(any(request.data))

    def _save(self, request: Request) -> None:
        require(request.data == SAVE_ARGUMENT)
        self._saved = replace(self._tuning)
