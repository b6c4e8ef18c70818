"""A reader's trigger input, and whether an enrolled tag is in range."""

from typing import override

from homeassistant.components.binary_sensor import BinarySensorEntity
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.restore_state import ExtraStoredData, RestoredExtraData, RestoreEntity

from .common.entries import reader_entries
from .readers.coordinator import ReaderCoordinator, UhfConfigEntry
from .readers.entity import ReaderEntity
from .tags.entity import TagEntity, async_add_tag_entities
from .tags.household import READERS_CHANGED
from .uhfkit import Station

PARALLEL_UPDATES = 0

_SEEN_BY = "seen_by"


async def async_setup_entry(
    hass: HomeAssistant, entry: UhfConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add a reader's input, or a sensor for each enrolled tag."""
    if not isinstance(coordinator := entry.runtime_data, ReaderCoordinator):
        await async_add_tag_entities(hass, entry, async_add_entities, InRangeSensor)
    elif coordinator.dialect.trigger_input:
        async_add_entities([TriggerInputSensor(coordinator, "trigger_input")])


class TriggerInputSensor(ReaderEntity, BinarySensorEntity):
    """Unknown until the reader is set to report its input, which takes a rarely used setting."""

    _attr_entity_registry_enabled_default = False

    @property
    @override
    def is_on(self) -> bool | None:
        return self.station.reader.trigger_input


class InRangeSensor(TagEntity, BinarySensorEntity, RestoreEntity):
    """On while any reader has the tag.

    A reader that is not listening goes by what it last knew. So no outage, reload or restart looks
    like a car leaving and coming back.
    """

    KEY = "in_range"

    _seen_by: frozenset[str] | None = None
    """The entries of the readers that have the tag. None until any reader can tell."""

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        restored = await self.async_get_last_extra_data()
        if restored and (seen_by := restored.as_dict().get(_SEEN_BY)) is not None:
            self._seen_by = frozenset(seen_by)
        self._ask_readers()
        self.async_on_remove(async_dispatcher_connect(self.hass, READERS_CHANGED, self._refresh))

    @property
    @override
    def extra_restore_state_data(self) -> ExtraStoredData:
        seen_by = None if self._seen_by is None else sorted(self._seen_by)
        return RestoredExtraData({_SEEN_BY: seen_by})

    @property
    @override
    def is_on(self) -> bool | None:
        return None if self._seen_by is None else bool(self._seen_by)

    @callback
    @override
    def _on_moved(self, station: Station) -> None:
        self._refresh()

    @callback
    def _refresh(self) -> None:
        self._ask_readers()
        self.async_write_ha_state()

    def _ask_readers(self) -> None:
        readers = {each.entry_id for each in reader_entries(self.hass) if not each.disabled_by}
        stations = self.household.stations.items()
        listening = {key for key, each in stations if each.reader.online and not each.settling}
        present = frozenset(key for key, each in stations if each.is_present(self.tag.id))
        self._attr_available = bool(readers)
        if self._seen_by is not None or present or listening:
            self._seen_by = present | (readers - listening).intersection(self._seen_by or ())
