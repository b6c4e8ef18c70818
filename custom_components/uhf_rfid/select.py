"""A reader's settings that have named options."""

from typing import override

from homeassistant.components.select import SelectEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .readers.coordinator import ReaderConfigEntry
from .readers.entity import SettingEntity, changeable
from .uhfkit.protocol.settings import Choice

PARALLEL_UPDATES = 1


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ReaderConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add an entity for each choice that the dialect declares."""
    coordinator = entry.runtime_data
    async_add_entities(SettingSelect(coordinator, each) for each in changeable(coordinator, Choice))


class SettingSelect(SettingEntity[Choice], SelectEntity):
    """A choice in the reader. A value that cannot be written is listed only while it is set."""

    @property
    @override
    def current_option(self) -> str | None:
        return None if self.reported is None else str(self.reported)

    @property
    @override
    def options(self) -> list[str]:
        options = list(self.setting.options)
        if self.current_option and self.current_option not in options:
            options.append(self.current_option)
        return options

    @override
    async def async_select_option(self, option: str) -> None:
        if option in self.setting.options:
            await self.async_write(option)
