"""A reader's settings that are typed."""

from typing import override

from homeassistant.components.text import TextEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .readers.coordinator import ReaderConfigEntry
from .readers.entity import SettingEntity, changeable
from .uhfkit.protocol.settings import Text

PARALLEL_UPDATES = 1


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ReaderConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add an entity for each text that the dialect declares."""
    coordinator = entry.runtime_data
    async_add_entities(SettingText(coordinator, each) for each in changeable(coordinator, Text))


class SettingText(SettingEntity[Text], TextEntity):
    """A text in the reader."""

    @property
    @override
    def native_value(self) -> str | None:
        return None if self.reported is None else str(self.reported)[: self.max]

    @override
    async def async_set_value(self, value: str) -> None:
        await self.async_write(value)
