"""A reader's trigger input, and whether an enrolled tag is in range."""

from typing import override

from homeassistant.components.binary_sensor import BinarySensorEntity
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .readers.coordinator import ReaderCoordinator, UhfConfigEntry
from .readers.entity import ReaderEntity
from .tags.entity import TagEntity, async_add_tag_entities
from .tags.household import READERS_CHANGED
from .uhfkit import Station

PARALLEL_UPDATES = 0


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


class InRangeSensor(TagEntity, BinarySensorEntity):
    """On while any reader has the tag.

    It is off only when that is known, so that neither a restart nor an outage looks like a car
    leaving and coming back.
    """

    KEY = "in_range"

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(
            async_dispatcher_connect(self.hass, READERS_CHANGED, self.async_write_ha_state)
        )

    @property
    @override
    def available(self) -> bool:
        stations = self.household.stations
        holders = [station for station in stations if station.is_present(self.tag.id)]
        return any(station.reader.online for station in holders or stations)

    @property
    @override
    def is_on(self) -> bool | None:
        return self.household.is_in_range(self.tag.id)

    @callback
    @override
    def _on_moved(self, station: Station) -> None:
        self.async_write_ha_state()
