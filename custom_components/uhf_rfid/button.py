"""Buttons that pulse a relay or restart the reader."""

from typing import override

from homeassistant.components.button import ButtonDeviceClass, ButtonEntity
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.errors import translated_errors
from .readers.coordinator import ReaderConfigEntry
from .readers.entity import ReaderEntity, RelayEntity

PARALLEL_UPDATES = 0  # The engine takes turns on the line, and a queue here would be late.


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ReaderConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add a button for each relay, and one to restart."""
    coordinator = entry.runtime_data
    if coordinator.dialect.restart:
        async_add_entities([RestartButton(coordinator, "restart")])
    async_add_entities(
        PulseButton(coordinator, "pulse", number) for number in coordinator.station.relays
    )


class PulseButton(RelayEntity, ButtonEntity):
    """Pulses a relay for as long as an arriving tag would."""

    @override
    async def async_press(self) -> None:
        with translated_errors():
            await self.relay.pulse(self.station.options.pulse)


class RestartButton(ReaderEntity, ButtonEntity):
    """Restarts the reader."""

    _attr_device_class = ButtonDeviceClass.RESTART
    _attr_entity_category = EntityCategory.CONFIG

    @override
    async def async_press(self) -> None:
        with translated_errors():
            await self.station.reader.restart()
