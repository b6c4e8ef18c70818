"""What the entities of a reader, and those of a tag, have in common."""

from collections.abc import Callable
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .const import DOMAIN
from .coordinator import ReaderCoordinator
from .errors import translated_errors
from .household import HOUSEHOLD, TAG_ADDED, TAG_MOVED, Household, tag_identifier
from .uhfkit import Relay, Station, Tag
from .uhfkit.protocol.settings import Setting, Value


class ReaderEntity(CoordinatorEntity[ReaderCoordinator]):
    """An entity of a reader, which is unavailable while the link is down."""

    _attr_has_entity_name = True

    def __init__(self, coordinator: ReaderCoordinator, key: str) -> None:
        super().__init__(coordinator)
        entry_id = coordinator.config_entry.entry_id
        self.station = coordinator.station
        self._attr_translation_key = key
        self._attr_unique_id = f"{entry_id}_{key}"
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, entry_id)})

    @property
    @override
    def available(self) -> bool:
        return self.station.reader.online


class RelayEntity(ReaderEntity):
    """An entity of one relay."""

    def __init__(self, coordinator: ReaderCoordinator, key: str, relay: Relay) -> None:
        super().__init__(coordinator, f"{key}_{relay.number}")
        self.relay = relay
        self._attr_translation_key = key
        self._attr_translation_placeholders = {"number": str(relay.number)}


class SettingEntity[S: Setting](ReaderEntity):
    """One of the reader's settings, as the reader last reported it."""

    _attr_entity_category = EntityCategory.CONFIG

    def __init__(self, coordinator: ReaderCoordinator, setting: S) -> None:
        super().__init__(coordinator, setting.key)
        self.setting = setting

    @property
    @override
    def available(self) -> bool:
        return super().available and self.reported is not None

    @property
    def reported(self) -> Value | None:
        """The setting's value."""
        return self.coordinator.data.get(self.setting.key)

    async def async_write(self, value: Value) -> None:
        """Change the setting."""
        with translated_errors():
            await self.station.reader.set(self.setting.key, value)


class TagEntity(Entity):
    """An entity of an enrolled tag."""

    _attr_has_entity_name = True
    _attr_should_poll = False
    _attr_translation_key: str

    def __init__(self, household: Household, tag: Tag) -> None:
        self.household = household
        self.tag_id = tag.id
        self._attr_unique_id = f"{tag.id}_{self._attr_translation_key}"
        self._attr_device_info = DeviceInfo(
            identifiers={tag_identifier(tag.id)},
            name=tag.name,
            model="UHF RFID tag",
            serial_number=tag.id,
        )

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self.async_on_remove(
            async_dispatcher_connect(self.hass, TAG_MOVED.format(self.tag_id), self._on_moved)
        )

    @callback
    def _on_moved(self, station: Station) -> None:
        """Show that the tag came to a reader, or left it."""
        self.async_write_ha_state()


@callback
def async_add_tag_entities(
    hass: HomeAssistant,
    entry: ConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
    make_entity: Callable[[Household, Tag], TagEntity],
) -> None:
    """Add an entity for each enrolled tag, now and whenever one is enrolled."""
    household = hass.data[HOUSEHOLD]

    @callback
    def add(tag: Tag, subentry_id: str) -> None:
        async_add_entities([make_entity(household, tag)], config_subentry_id=subentry_id)

    for tag in household.tags.values():
        add(tag, household.subentry_ids[tag.id])
    entry.async_on_unload(async_dispatcher_connect(hass, TAG_ADDED, add))
