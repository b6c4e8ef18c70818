"""What a reader has in range or only shows, and a tag's last visit, rules and uses left."""

from datetime import timedelta
from textwrap import shorten
from typing import Any, override

from homeassistant.components.sensor import (
    RestoreSensor,
    SensorDeviceClass,
    SensorEntity,
    SensorStateClass,
)
from homeassistant.const import MAX_LENGTH_STATE_STATE, EntityCategory, UnitOfTemperature
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .common.entries import ReaderNames
from .readers.coordinator import ReaderCoordinator, UhfConfigEntry
from .readers.entity import ReaderEntity, SettingEntity, only_shown
from .tags.entity import TagEntity, async_add_tag_entities
from .tags.household import READERS_CHANGED
from .uhfkit import Station, Tag
from .uhfkit.protocol.settings import Number, Setting
from .uhfkit.rules.enrolment import in_brief

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: UhfConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add a reader's sensors, or those of each enrolled tag."""
    if isinstance(coordinator := entry.runtime_data, ReaderCoordinator):
        async_add_entities(
            [LastTagSensor(coordinator, "last_tag"), TagCountSensor(coordinator, "tags_in_range")]
        )
        async_add_entities(SettingSensor(coordinator, each) for each in only_shown(coordinator))
    else:
        for kind in (LastSeenSensor, RulesSensor, UsesLeftSensor):
            await async_add_tag_entities(hass, entry, async_add_entities, kind)


class SettingSensor(SettingEntity[Setting], SensorEntity):
    """A measurement, or a setting that only the action `configure_reader` changes."""

    _attr_entity_category = EntityCategory.DIAGNOSTIC

    def __init__(self, coordinator: ReaderCoordinator, setting: Setting) -> None:
        super().__init__(coordinator, setting)
        unit = setting.unit if isinstance(setting, Number) else None
        self._attr_native_unit_of_measurement = unit
        if unit == UnitOfTemperature.CELSIUS:
            self._attr_device_class = SensorDeviceClass.TEMPERATURE
            self._attr_state_class = SensorStateClass.MEASUREMENT
            self._attr_entity_registry_enabled_default = True

    @property
    @override
    def native_value(self) -> float | str | None:
        value = self.reported
        return ("on" if value else "off") if isinstance(value, bool) else value


class PresenceSensor(ReaderEntity, SensorEntity):
    """Changes when a tag comes or goes, never on a mere read."""

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(
            self.coordinator.presence_changed.subscribe(lambda _: self.async_write_ha_state())
        )


class LastTagSensor(PresenceSensor):
    """The ID of the tag that last came into range, enrolled or not."""

    _unrecorded_attributes = frozenset({"rssi"})  # Each new value would cost the recorder a row.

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

    KEY = "last_seen"

    _attr_device_class = SensorDeviceClass.TIMESTAMP

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        if self.household.is_in_range(self.tag.id):
            self._attr_native_value = dt_util.utcnow()
        elif restored := await self.async_get_last_sensor_data():
            self._attr_native_value = restored.native_value

    @callback
    @override
    def _on_moved(self, station: Station) -> None:
        in_range = self.household.is_in_range(self.tag.id)
        self._attr_native_value = dt_util.utcnow() - timedelta(
            seconds=0 if in_range else station.absence
        )
        self.async_write_ha_state()


class RulesSensor(TagEntity, SensorEntity):
    """The rules that the tag has, in words."""

    KEY = "rules"
    IS_EXTRA = True

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(
            async_dispatcher_connect(self.hass, READERS_CHANGED, self._follow_reader_names)
        )

    @callback
    def _follow_reader_names(self) -> None:
        if self.tag.readers:
            self.async_write_ha_state()

    @property
    @override
    def native_value(self) -> str:
        names = ReaderNames(self.hass).of(self.tag) if self.tag.readers else {}
        words = in_brief(self.tag, self.hass.config.language, reader_names=names)
        return shorten(words, MAX_LENGTH_STATE_STATE, placeholder=" …")


class UsesLeftSensor(TagEntity, SensorEntity):
    """How many more times a guest pass is let in."""

    KEY = "uses_left"

    @classmethod
    @override
    def exists_for(cls, hass: HomeAssistant, tag: Tag) -> bool:
        return tag.uses is not None

    @property
    @override
    def native_value(self) -> int | None:
        return self.tag.uses
