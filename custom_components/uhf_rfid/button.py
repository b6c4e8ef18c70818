"""A button that pulses each relay."""

from typing import override

from homeassistant.components.button import ButtonEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import ReaderConfigEntry
from .entity import RelayEntity
from .errors import translated_errors

PARALLEL_UPDATES = 0  # The engine takes turns on the line, and a queue here would be late.


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ReaderConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add a button for each relay."""
    coordinator = entry.runtime_data
    async_add_entities(
        PulseButton(coordinator, "pulse", relay) for relay in coordinator.station.relays.values()
    )


class PulseButton(RelayEntity, ButtonEntity):
    """Pulses a relay for as long as an arriving tag would."""

    @override
    async def async_press(self) -> None:
        with translated_errors():
            await self.relay.pulse(self.station.options.pulse)
