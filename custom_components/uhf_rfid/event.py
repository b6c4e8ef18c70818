"""A reader's access decisions."""

from typing import override

from homeassistant.components.event import EventEntity, EventExtraStoredData
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .readers.coordinator import ReaderConfigEntry, ReaderCoordinator
from .readers.entity import ReaderEntity
from .uhfkit import Event, EventType

PARALLEL_UPDATES = 0

_EVENT_TYPES = {EventType.GRANTED: "access_granted", EventType.DENIED: "access_denied"}
_ATTRIBUTES = ("id", "name", "antenna", "rssi", "reason")


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ReaderConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the reader's access event."""
    async_add_entities([AccessEvent(entry.runtime_data)])


class AccessEvent(ReaderEntity, EventEntity):
    """Fires once for each visit.

    Whenever an event entity goes from unavailable to its last event, the Activity list shows that
    event anew and state triggers fire. So this one never does.
    """

    def __init__(self, coordinator: ReaderCoordinator) -> None:
        super().__init__(coordinator, "access")
        self._attr_event_types = list(_EVENT_TYPES.values())

    @property
    @override
    def available(self) -> bool:
        return True

    @override
    async def async_get_last_event_data(self) -> EventExtraStoredData | None:
        is_reloaded = self.hass.is_running
        return None if is_reloaded else await super().async_get_last_event_data()

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.coordinator.event.subscribe(self._on_event))

    def _on_event(self, event: Event) -> None:
        if event_type := _EVENT_TYPES.get(event.type):
            data = event.as_dict()
            self._trigger_event(event_type, {key: data.get(key) for key in _ATTRIBUTES})
            self.async_write_ha_state()
