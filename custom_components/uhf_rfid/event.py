"""The verdicts of a reader, and those on an enrolled tag."""

from typing import override

from homeassistant.components.event import EventEntity, EventExtraStoredData
from homeassistant.const import ATTR_DOMAIN, ATTR_ENTITY_ID, ATTR_NAME, EVENT_LOGBOOK_ENTRY
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.translation import async_get_cached_translations

from .common.const import DOMAIN
from .readers.coordinator import ReaderCoordinator, UhfConfigEntry
from .readers.entity import ReaderEntity
from .tags.entity import Listeners, TagEntity, async_add_tag_entities
from .tags.household import TAG_JUDGED
from .uhfkit import Event, EventType, Reason

PARALLEL_UPDATES = 0

_EVENT_TYPES = {EventType.GRANTED: "access_granted", EventType.DENIED: "access_denied"}
_ATTRIBUTES = ("id", "name", "antenna", "rssi", "reason")
_VERDICTS = [EventType.GRANTED.value, *(reason.value for reason in Reason)]
_VERDICT_WORDS = f"component.{DOMAIN}.entity.event.verdict.state_attributes.event_type.state."


async def async_setup_entry(
    hass: HomeAssistant, entry: UhfConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add a reader's Access, or the Last verdict of each enrolled tag."""
    if isinstance(coordinator := entry.runtime_data, ReaderCoordinator):
        async_add_entities([AccessEvent(coordinator, "access")])
    else:
        await async_add_tag_entities(hass, entry, async_add_entities, VerdictEvent)


def _verdict(event: Event) -> str:
    return (event.reason or event.type).value


class _NeverRepeated(EventEntity):
    """An event entity that never goes from unavailable to its last event.

    The Activity list would show that event anew, and state triggers would fire.
    """

    @property
    @override
    def available(self) -> bool:
        return True

    @override
    async def async_get_last_event_data(self) -> EventExtraStoredData | None:
        is_reloaded = self.hass.is_running
        return None if is_reloaded else await super().async_get_last_event_data()


class AccessEvent(_NeverRepeated, ReaderEntity):
    """Fires once for each visit."""

    _attr_event_types = [*_EVENT_TYPES.values()]  # noqa: RUF012 - never changed
    _unrecorded_attributes = frozenset({"rssi"})  # Each new value would cost the recorder a row.

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(self.coordinator.event.subscribe(self._on_event))

    def _on_event(self, event: Event) -> None:
        if event_type := _EVENT_TYPES.get(event.type):
            data = event.as_dict()
            self._trigger_event(event_type, {key: data.get(key) for key in _ATTRIBUTES})
            self.async_write_ha_state()
            self._tell_activity(event)

    def _tell_activity(self, event: Event) -> None:
        """Say who and why. Activity leaves out attributes, and filters only by entity."""
        words = async_get_cached_translations(
            self.hass, self.hass.config.language, "entity", DOMAIN
        )
        verdict = words.get(_VERDICT_WORDS + _verdict(event), _verdict(event))
        line = {
            ATTR_NAME: event.reader,
            "message": f"{event.name or event.id}: {verdict}",
            ATTR_DOMAIN: DOMAIN,
            ATTR_ENTITY_ID: self.entity_id,
        }
        self.hass.bus.async_fire(EVENT_LOGBOOK_ENTRY, line)


class VerdictEvent(_NeverRepeated, TagEntity):
    """Its type is `granted` or the reason of a refusal, since Activity shows only the type."""

    KEY = "verdict"
    IS_EXTRA = True

    _attr_event_types = _VERDICTS

    @override
    def _listeners(self) -> Listeners:
        return {**super()._listeners(), TAG_JUDGED: self._on_judged}

    @callback
    def _on_judged(self, event: Event) -> None:
        self._trigger_event(_verdict(event), {"reader": event.reader})
        self.async_write_ha_state()
