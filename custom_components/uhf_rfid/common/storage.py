"""What has to outlive a crash, beside the config entries."""

import asyncio
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NotRequired, TypedDict

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store

from ..uhfkit.station.aiming import OwedPower
from .const import DOMAIN

_VERSION = 1


class StoredReader(TypedDict):
    """One reader."""

    used_relays: list[int]
    suspended: bool
    kept: NotRequired[dict[str, Any]]
    """The settings that the reader may lose in a power cut."""
    owed_power: NotRequired[OwedPower]
    """The owner's power, while the aiming guide has another in the reader."""


class StoredPasses(TypedDict):
    """The uses that each guest pass has left. Config entries reach the disk a second too late."""

    left: dict[str, int]


class StoredWhereabouts(TypedDict):
    """Whether each tag is home."""

    home: dict[str, bool]


class StoredSwitches(TypedDict):
    """The switches that gates pulse, or that are still owed their "off"."""

    may_be_on: list[str]


class StoredClock(TypedDict):
    """The latest time that the clock has shown, as a timestamp."""

    latest: float


def clock_store(hass: HomeAssistant) -> Store[StoredClock]:
    """Return the storage of the latest time."""
    return Store(hass, _VERSION, f"{DOMAIN}.clock", atomic_writes=True)


def places_store(hass: HomeAssistant) -> Store[dict[str, Any]]:
    """Return the storage of what tells each reader from the others."""
    return Store(hass, _VERSION, f"{DOMAIN}.places", atomic_writes=True)


def whereabouts_store(hass: HomeAssistant) -> Store[StoredWhereabouts]:
    """Return the storage of who is home."""
    return Store(hass, _VERSION, f"{DOMAIN}.whereabouts")


class CheckedStore[T: Mapping[str, Any]]:
    """A store that reads back what it wrote, since Home Assistant's only logs a failure."""

    def __init__(self, hass: HomeAssistant, name: str) -> None:
        # A new one each time, because a store answers from memory while it has a write pending.
        self._open: Callable[[], Store[T]] = partial(
            Store, hass, _VERSION, f"{DOMAIN}.{name}", atomic_writes=True
        )
        self._lock = asyncio.Lock()

    async def async_load(self) -> T | None:
        """Return what is on disk."""
        return await self._open().async_load()

    async def async_save(self, latest: Callable[[], T]) -> bool:
        """Write the latest data, and return whether they are on disk."""
        async with self._lock:
            data = latest()
            try:
                await self._open().async_save(data)
                return await self.async_load() == data
            except HomeAssistantError, OSError:
                return False

    async def async_remove(self) -> None:
        """Delete the file."""
        async with self._lock:
            await self._open().async_remove()


class ReaderMemory:
    """What is remembered of one reader. It outlasts a reload even if it could not be written."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        self.data = StoredReader(used_relays=[], suspended=False)
        self.unsaved = False
        self.store = CheckedStore[StoredReader](hass, entry_id)

    async def async_load(self) -> None:
        """Take what is on disk, unless something newer is waiting to get there."""
        if not self.unsaved:
            self.data = await self.store.async_load() or self.data

    async def async_save(self) -> bool:
        """Write it, and return whether it is on disk."""
        self.unsaved = True
        saved = await self.store.async_save(self.data.copy)
        self.unsaved = not saved
        return saved
