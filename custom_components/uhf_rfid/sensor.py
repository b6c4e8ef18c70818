"""What a reader has in range, and when an enrolled tag was last seen."""

from datetime import timedelta
from typing import Any, override

from homeassistant.components.sensor import (
    RestoreSensor,
    SensorDeviceClass,
    SensorEntity,
    SensorStateClass,
)
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .coordinator import ReaderCoordinator, UhfConfigEntry
from .entity import ReaderEntity, TagEntity, async_add_tag_entities
from .uhfkit import Station

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: UhfConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add a reader's sensors, or one for each enrolled tag."""
    if isinstance(coordinator := entry.runtime_data, ReaderCoordinator):
        async_add_entities(
            [LastTagSensor(coordinator, "last_tag"), TagCountSensor(coordinator, "tags_in_range")]
        )
    else:
        async_add_tag_entities(hass, entry, async_add_entities, LastSeenSensor)


class PresenceSensor(ReaderEntity, SensorEntity):
    """Changes when a tag comes or goes, never on a mere read."""

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(
            self.station.presence_changed.subscribe(lambda _: self.async_write_ha_state())
        )


class LastTagSensor(PresenceSensor):
    """The ID of the tag that last came into range, enrolled or not."""

    @property
    @override
    def native_value(self) -> str | None:
        return self.station.last_read.id if self.station.last_read else None

    @property
    @override
    def extra_state_attributes(self) -> dict[str, Any] | None:
        if (read := self.station.last_read) is None:
            return None
        tag = self.station.tags.get(read.id)
        return {"name": tag.name if tag else None, "antenna": read.antenna, "rssi": read.rssi}


class TagCountSensor(PresenceSensor):
    """How many tags are in range, enrolled or not."""

    _attr_state_class = SensorStateClass.MEASUREMENT

    @property
    @override
    def native_value(self) -> int:
        return self.station.present_count


class LastSeenSensor(TagEntity, RestoreSensor):
    """When the tag came into range, and once it has left, when it was last read."""

    _attr_device_class = SensorDeviceClass.TIMESTAMP
    _attr_translation_key = "last_seen"

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if self.household.is_in_range(self.tag_id):
            self._attr_native_value = dt_util.utcnow()
        elif restored := await self.async_get_last_sensor_data():
            self._attr_native_value = restored.native_value

    @callback
    @override
    def _on_moved(self, station: Station) -> None:
        in_range = self.household.is_in_range(self.tag_id)
        self._attr_native_value = dt_util.utcnow() - timedelta(
            seconds=0 if in_range else station.absence
        )
        super()._on_moved(station)
