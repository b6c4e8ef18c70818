"""Long-range UHF RFID readers.

There are three kinds of config entry: one for each reader, one for each gate, and one for all
enrolled tags.
"""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.typing import ConfigType

from .common.const import DOMAIN
from .common.disabled_devices import async_report_disabled_devices, async_watch_disabled_devices
from .common.entries import is_gate_entry, is_tags_entry
from .common.issues import async_clear_issue
from .common.storage import ReaderMemory
from .common.unsaved_entries import SaveWatch
from .gates.all_gates import ALL_GATES, AllGates
from .gates.problems import GateWatch, async_show_failure
from .gates.runner import GateRunner, gate_store
from .page import async_setup_page
from .readers.actions import async_setup_reader_actions
from .readers.confirming_sensor import SensorWatch
from .readers.coordinator import ReaderCoordinator
from .readers.owed_power import POWER_NOT_RESTORED
from .readers.problems import async_show_problems
from .readers.stale_entities import async_remove_stale_entities_later
from .readers.traded_places import PLACES, async_watch_places
from .tags.actions import async_setup_tag_actions
from .tags.doubts import async_follow_doubts
from .tags.household import HOUSEHOLD, READERS_CHANGED, Household
from .tags.schedule_entities import ScheduleWatch
from .tags.settings_page import async_follow_settings_page
from .visits.actions import async_setup_visit_actions
from .visits.history import HISTORY, History, async_erase_history

type AnyConfigEntry = ConfigEntry[ReaderCoordinator | GateRunner | Household]

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)

_SHARED_PLATFORMS = [Platform.BINARY_SENSOR, Platform.EVENT, Platform.SENSOR, Platform.SWITCH]
_TAG_PLATFORMS = [*_SHARED_PLATFORMS, Platform.DEVICE_TRACKER]
_READER_PLATFORMS = [
    *_SHARED_PLATFORMS,
    Platform.BUTTON,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.TEXT,
]


def _platforms(entry: ConfigEntry) -> list[Platform]:
    if is_gate_entry(entry):
        return [Platform.COVER]
    return _TAG_PLATFORMS if is_tags_entry(entry) else _READER_PLATFORMS


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Load the enrolled tags before any reader can ask about them."""
    household = hass.data[HOUSEHOLD] = await Household.async_load(hass)
    hass.data[ALL_GATES] = await AllGates.async_load(hass)
    hass.data[HISTORY] = await History.async_start(hass)
    await async_watch_places(hass)
    async_follow_settings_page(hass)
    async_follow_doubts(hass)
    async_watch_disabled_devices(hass)
    ScheduleWatch(hass, household.enrolled_tags).async_start()
    SensorWatch(hass).async_start()
    GateWatch(hass).async_start()
    SaveWatch(hass).async_start()
    async_setup_tag_actions(hass)
    async_setup_reader_actions(hass)
    async_setup_visit_actions(hass)
    await async_setup_page(hass)
    return True


async def async_migrate_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Until version 1.2 a disabled device kept no gate shut, so say once that it now does."""
    if entry.minor_version < 2:
        async_report_disabled_devices(hass)
        hass.config_entries.async_update_entry(entry, minor_version=2)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: AnyConfigEntry) -> bool:
    """Set up a reader, a gate, or the entities of the enrolled tags."""
    household = hass.data[HOUSEHOLD]
    if is_tags_entry(entry):
        entry.runtime_data = household
    elif is_gate_entry(entry):
        entry.runtime_data = await GateRunner.async_create(hass, entry)
    else:
        entry.runtime_data = await ReaderCoordinator.async_create(hass, entry, household)
        async_remove_stale_entities_later(hass, entry.runtime_data)
        hass.async_create_task(household.enrolled_tags.async_ensure_entry())
    await hass.config_entries.async_forward_entry_setups(entry, _platforms(entry))
    return True


async def async_unload_entry(hass: HomeAssistant, entry: AnyConfigEntry) -> bool:
    """Unload an entry. A reader's coordinator then releases its relays and disconnects."""
    if entry.disabled_by:
        async_show_problems(hass, entry, None)
        async_show_failure(hass, entry, None)
    return await hass.config_entries.async_unload_platforms(entry, _platforms(entry))


async def async_remove_entry(hass: HomeAssistant, entry: AnyConfigEntry) -> None:
    """Delete what was stored for a reader or a gate, and with the last entry all visits."""
    if is_gate_entry(entry):
        async_show_failure(hass, entry, None)
        await gate_store(hass, entry).async_remove()
    elif not is_tags_entry(entry):
        async_show_problems(hass, entry, None)
        async_clear_issue(hass, POWER_NOT_RESTORED, entry.entry_id)
        async_dispatcher_send(hass, READERS_CHANGED)
        if places := hass.data.get(PLACES):
            places.forget(entry.entry_id)
        await ReaderMemory(hass, entry.entry_id).store.async_remove()
    if all(each is entry for each in hass.config_entries.async_entries(DOMAIN)):
        await async_erase_history(hass)
