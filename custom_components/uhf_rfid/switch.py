"""A reader's relays, and its settings that are on or off."""

from typing import Any, override

from homeassistant.components.switch import SwitchEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import ReaderConfigEntry
from .entity import RelayEntity, SettingEntity
from .errors import translated_errors
from .uhfkit.protocol.settings import Toggle

PARALLEL_UPDATES = 0  # The engine takes turns on the line, and a queue here would be late.


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ReaderConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add a switch for each relay, and for each toggle that the dialect declares."""
    coordinator = entry.runtime_data
    async_add_entities(
        RelaySwitch(coordinator, "relay", relay) for relay in coordinator.station.relays.values()
    )
    async_add_entities(
        SettingSwitch(coordinator, setting)
        for setting in coordinator.dialect.settings
        if isinstance(setting, Toggle)
    )


class RelaySwitch(RelayEntity, SwitchEntity):
    """Holds a relay on. Readers cannot report a relay, so the state is the last command."""

    _attr_assumed_state = True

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
    def is_on(self) -> bool:
        return bool(self.reported)

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.async_write(True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.async_write(False)
