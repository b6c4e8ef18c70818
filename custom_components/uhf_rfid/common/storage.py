"""What has to outlive a crash, beside the config entries."""

from typing import Any, TypedDict, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import Store

from .const import DOMAIN

_VERSION = 1


class StoredReader(TypedDict):
    """One reader."""

    used_relays: list[int]
    suspended: bool


class StoredPasses(TypedDict):
    """The uses that each guest pass has left."""

    left: dict[str, int]


class StoredWhereabouts(TypedDict):
    """Whether each tag is home."""

    home: dict[str, bool]


def reader_store(hass: HomeAssistant, entry: ConfigEntry) -> Store[StoredReader]:
    """Return the storage of one reader."""
    return Store(hass, _VERSION, f"{DOMAIN}.{entry.entry_id}", atomic_writes=True)


def whereabouts_store(hass: HomeAssistant) -> Store[StoredWhereabouts]:
    """Return the storage of who is home."""
    return Store(hass, _VERSION, f"{DOMAIN}.whereabouts")


class PassStore(Store[StoredPasses]):
    """The counts of guest passes. Config entries reach the disk a second too late for these."""

    def __init__(self, hass: HomeAssistant) -> None:
        super().__init__(hass, _VERSION, f"{DOMAIN}.passes", atomic_writes=True)
        self.on_disk: dict[str, int] = {}

    @override
    async def _async_write_data(self, data: dict[str, Any]) -> None:
        # `async_save` only logs a failure, and the gate must know of it.
        await super()._async_write_data(data)
        self.on_disk = data["data"]["left"]
