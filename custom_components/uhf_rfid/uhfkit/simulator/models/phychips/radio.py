"""The chip's settings, and the registry from which it takes them when it starts."""

import struct
from collections.abc import Mapping
from enum import IntEnum
from functools import partial

from ..commands import Command, CommandTable, Effect, Request, require
from ..settings import BYTE, Number, Setting
from .codes import Code


class Item(IntEnum):
    """What the registry holds, by address."""

    VERSION = 0
    FIRMWARE_DATE = 1
    REGION = 2
    POWER = 3
    HOPPING = 4
    ANTI_COLLISION = 5
    MODULATION = 6
    QUERY = 7
    HOP_TABLE = 8
    POWER_TABLE = 9


class State(IntEnum):
    """The byte that precedes a registry item."""

    INACTIVE = 0x00
    ACTIVE = 0xA5
    READ_ONLY = 0xBC


POWER = Number(30, scale=10)
REGIONS = {"korea": 0x11, "us": 0x21, "us2": 0x22, "europe": 0x31, "japan": 0x41, "china2": 0x52}
MAX_CHANNEL = 50
SAVE_ARGUMENT = b"\x01"
ERASE_ARGUMENT = b"\xff"

_MODULATION = struct.Struct(">HBB")  # Link frequency in kHz, encoding, divide ratio.
_DIVIDE_RATIOS = {40: 0, 80: 0, 160: 1, 320: 1, 640: 1}
_ENCODINGS = range(4)  # FM0, then Miller 2, 4 and 8.
MANUAL_MODULATION = 0xFF
MODULATIONS = frozenset(
    _MODULATION.pack(khz, encoding, ratio)
    for khz, ratio in _DIVIDE_RATIOS.items()
    for encoding in _ENCODINGS
)
MODULATION_PRESETS = (_MODULATION.pack(160, 3, 1), _MODULATION.pack(320, 1, 1))  # Sensitive, fast.

_FACTORY_CHANNEL = bytes([10, 0])  # Number, offset. The registry has no place for it.
_FACTORY_ITEMS: Mapping[int, bytes] = {
    Item.VERSION: bytes([1]),
    Item.FIRMWARE_DATE: bytes([18, 11, 1]),
    Item.REGION: bytes([REGIONS["us"]]),
    Item.POWER: (200).to_bytes(2, "big"),  # Tenths of a dBm.
    # Read, idle and sense times, the level that counts as busy, then hopping, LBT and carrier.
    Item.HOPPING: bytes.fromhex("01 09 00 64 00 0A FD 8A 00 01 00"),
    Item.ANTI_COLLISION: bytes([0]),
    Item.MODULATION: MODULATION_PRESETS[0],
    Item.QUERY: bytes([4]),
    Item.HOP_TABLE: bytes([6, 47, 19, 20, 23, 46, 16]),  # The count comes first.
    Item.POWER_TABLE: bytes([0]),
}
_STATES: Mapping[int, State] = {Item.VERSION: State.INACTIVE, Item.FIRMWARE_DATE: State.READ_ONLY}


class Radio:
    """Each setting is kept as the bytes that report it."""

    def __init__(self) -> None:
        self._registry = dict(_FACTORY_ITEMS)
        self.restore()

    def restore(self) -> None:
        """Drop whatever was not saved."""
        self._items = dict(self._registry)
        self._channel = _FACTORY_CHANNEL

    def settings(self) -> Mapping[str, Setting]:
        """Return the rows for the table of settings."""
        return {
            key: Setting(codec, partial(self._store, item), partial(self._load, item))
            for key, codec, item in (("power", POWER, Item.POWER), ("region", BYTE, Item.REGION))
        }

    def commands(self) -> CommandTable:
        """Return the rows for the dispatch table."""
        setter = partial(Command, effect=Effect.SETTING)
        return {
            Code.GET_REGION: self._getter(Item.REGION),
            Code.SET_REGION: setter(self._set_region, 1),
            Code.GET_CHANNEL: Command(lambda _: self._channel),
            Code.SET_CHANNEL: setter(self._set_channel, len(_FACTORY_CHANNEL)),
            Code.GET_HOPPING: self._getter(Item.HOPPING),
            Code.SET_HOPPING: self._plain_setter(Item.HOPPING),
            Code.GET_POWER: self._getter(Item.POWER),
            Code.SET_POWER: setter(self._set_power, 2),
            Code.GET_HOP_TABLE: self._getter(Item.HOP_TABLE),
            Code.SET_HOP_TABLE: setter(self._set_hop_table, None),
            Code.GET_MODULATION: self._getter(Item.MODULATION),
            Code.SET_MODULATION: (
                setter(self._set_modulation, 1),
                setter(self._set_modulation, 1 + _MODULATION.size),
            ),
            Code.GET_ANTI_COLLISION: self._getter(Item.ANTI_COLLISION),
            Code.SET_ANTI_COLLISION: self._plain_setter(Item.ANTI_COLLISION),
            Code.SAVE_REGISTRY: setter(self._save, 1),
            Code.ERASE_REGISTRY: setter(self._erase, 1),
            Code.GET_REGISTRY_ITEM: Command(self._get_item, 2),
        }

    def _load(self, item: Item) -> int:
        return int.from_bytes(self._items[item], "big")

    def _store(self, item: Item, value: int) -> None:
        self._items[item] = self._registry[item] = value.to_bytes(len(self._items[item]), "big")

    def _getter(self, item: Item) -> Command:
        return Command(lambda _: self._items[item])

    def _plain_setter(self, item: Item) -> Command:
        """Describe the command that stores any bytes of the right length."""

        def store(request: Request) -> None:
            self._items[item] = request.data

        return Command(store, len(_FACTORY_ITEMS[item]), Effect.SETTING)

    def _set_region(self, request: Request) -> None:
        require(request.data[0] in REGIONS.values())
        self._items[Item.REGION] = request.data

    def _set_channel(self, request: Request) -> None:
        require(request.data[0] <= MAX_CHANNEL)
        self._channel = request.data

    def _set_power(self, request: Request) -> None:
        require(POWER.decode(int.from_bytes(request.data, "big")) <= POWER.highest)
        self._items[Item.POWER] = request.data

    def _set_hop_table(self, request: Request) -> None:
        channels = request.data[1:]
        require(channels and request.data[0] == len(channels) and max(channels) <= MAX_CHANNEL)
        self._items[Item.HOP_TABLE] = request.data

    def _set_modulation(self, request: Request) -> None:
        mode, modulation = request.data[0], request.data[1:]
        if mode < len(MODULATION_PRESETS):
            modulation = MODULATION_PRESETS[mode]
        else:
            require(mode == MANUAL_MODULATION and modulation in MODULATIONS)
        self._items[Item.MODULATION] = modulation

    def _save(self, request: Request) -> None:
        require(request.data == SAVE_ARGUMENT)
        self._registry = dict(self._items)

    def _erase(self, request: Request) -> None:
        require(request.data == ERASE_ARGUMENT)
        self._registry = dict(_FACTORY_ITEMS)

    def _get_item(self, request: Request) -> bytes:
        item = int.from_bytes(request.data, "big")
        require(item in self._registry)
        return bytes([_STATES.get(item, State.ACTIVE)]) + self._registry[item]
