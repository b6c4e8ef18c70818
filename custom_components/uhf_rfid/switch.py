"""A reader's relays, toggles and suspension, and whether a tag has access."""

from dataclasses import replace
from typing import Any, override

from homeassistant.components.switch import SwitchEntity
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.errors import translated_errors
from .readers.coordinator import ReaderCoordinator, UhfConfigEntry
from .readers.entity import ReaderEntity, RelayEntity, SettingEntity, changeable
from .tags.entity import TagEntity, async_add_tag_entities
from .uhfkit.protocol.settings import Toggle

PARALLEL_UPDATES = 0  # The engine takes turns on the line, and a queue here would be late.


async def async_setup_entry(
    hass: HomeAssistant,
    entry: UhfConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add a reader's switches, or one for each enrolled tag."""
    if not isinstance(coordinator := entry.runtime_data, ReaderCoordinator):
        await async_add_tag_entities(hass, entry, async_add_entities, AccessSwitch)
        return
    async_add_entities([SuspendSwitch(coordinator, "suspended")])
    async_add_entities(
        RelaySwitch(coordinator, "relay", number) for number in coordinator.station.relays
    )
    async_add_entities(SettingSwitch(coordinator, each) for each in changeable(coordinator, Toggle))


class RelaySwitch(RelayEntity, SwitchEntity):
    """Holds a relay on. Readers cannot report a relay, so the state is the last command."""

    _attr_assumed_state = True
    # "Turn on everything in this area" and voice assistants pass over hidden entities.
    _attr_entity_registry_visible_default = False

    @property
    @override
    def is_on(self) -> bool:
        return self.relay.is_on

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        with translated_errors():
            await self.relay.turn_on()

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        with translated_errors():
            await self.relay.turn_off()


class SettingSwitch(SettingEntity[Toggle], SwitchEntity):
    """A toggle in the reader."""

    @property
    @override
    def is_on(self) -> bool | None:
        return None if self.reported is None else bool(self.reported)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.async_write(True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_write(False)


class SuspendSwitch(ReaderEntity, SwitchEntity):
    """While it is on, no tag opens this reader's gate."""

    _attr_entity_category = EntityCategory.CONFIG

    @property
    @override
    def available(self) -> bool:
        # It is not in the reader, and must be set before a lost link comes back.
        return True

    @property
    @override
    def is_on(self) -> bool:
        return self.coordinator.suspended or self.station.held

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.coordinator.async_suspend(True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.coordinator.async_suspend(False)


class AccessSwitch(TagEntity, SwitchEntity):
    """The tag's `enabled` rule."""

    KEY = "access"

    _attr_entity_category = EntityCategory.CONFIG

    @property
    @override
    def is_on(self) -> bool:
        return self.tag.enabled

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        self._enable(True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self._enable(False)

    def _enable(self, enabled: bool) -> None:
        self.household.enrolled_tags.async_save(
            replace(self.household.tags[self.tag.id], enabled=enabled)
        )
