"""Long-range UHF RFID readers.

There are two kinds of config entry: one for each reader, and one for all enrolled tags.
"""

from functools import partial

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.typing import ConfigType

from .common.const import DOMAIN
from .common.entries import is_tags_entry
from .common.storage import reader_store
from .readers.actions import async_setup_reader_actions
from .readers.coordinator import ReaderCoordinator, UhfConfigEntry
from .readers.stale_entities import async_remove_stale_entities_later
from .tags.actions import async_setup_tag_actions
from .tags.enrolled_tags import TAG_SAVED
from .tags.household import HOUSEHOLD, Household
from .tags.settings_page import async_name_listed_tag

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)

_SHARED_PLATFORMS = [Platform.BINARY_SENSOR, Platform.SENSOR, Platform.SWITCH]
_TAG_PLATFORMS = [*_SHARED_PLATFORMS, Platform.DEVICE_TRACKER]
_READER_PLATFORMS = [
    *_SHARED_PLATFORMS,
    Platform.BUTTON,
    Platform.EVENT,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.TEXT,
]


def _platforms(entry: ConfigEntry) -> list[Platform]:
    return _TAG_PLATFORMS if is_tags_entry(entry) else _READER_PLATFORMS


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Load the enrolled tags before any reader can ask about them."""
    hass.data[HOUSEHOLD] = await Household.async_load(hass)
    async_dispatcher_connect(hass, TAG_SAVED, partial(async_name_listed_tag, hass))
    async_setup_tag_actions(hass)
    async_setup_reader_actions(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: UhfConfigEntry) -> bool:
    """Set up a reader, or the entities of the enrolled tags."""
    household = hass.data[HOUSEHOLD]
    if is_tags_entry(entry):
        entry.runtime_data = household
    else:
        entry.runtime_data = await ReaderCoordinator.async_create(hass, entry, household)
        async_remove_stale_entities_later(hass, entry.runtime_data)
        hass.async_create_task(household.enrolled_tags.async_ensure_entry())
    await hass.config_entries.async_forward_entry_setups(entry, _platforms(entry))
    return True


async def async_unload_entry(hass: HomeAssistant, entry: UhfConfigEntry) -> bool:
    """Unload an entry. A reader's coordinator then releases its relays and disconnects."""
    return await hass.config_entries.async_unload_platforms(entry, _platforms(entry))


async def async_remove_entry(hass: HomeAssistant, entry: UhfConfigEntry) -> None:
    """Delete what was stored for a reader."""
    if not is_tags_entry(entry):
        await reader_store(hass, entry).async_remove()
