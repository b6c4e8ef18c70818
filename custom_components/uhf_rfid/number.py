"""A reader's numeric settings."""

from typing import override

from homeassistant.components.number import NumberDeviceClass, NumberEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .readers.coordinator import ReaderConfigEntry, ReaderCoordinator
from .readers.entity import SettingEntity, changeable
from .uhfkit.protocol.settings import Number

PARALLEL_UPDATES = 1

_DEVICE_CLASSES: dict[str | None, NumberDeviceClass] = {
    "dBm": NumberDeviceClass.SIGNAL_STRENGTH,
    "MHz": NumberDeviceClass.FREQUENCY,
    "s": NumberDeviceClass.DURATION,
    "ms": NumberDeviceClass.DURATION,
    "µs": NumberDeviceClass.DURATION,
}


async def async_setup_entry(
    hass: HomeAssistant,
    entry: ReaderConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add an entity for each number that the dialect declares."""
    coordinator = entry.runtime_data
    async_add_entities(SettingNumber(coordinator, each) for each in changeable(coordinator, Number))


class SettingNumber(SettingEntity[Number], NumberEntity):
    """A number in the reader."""

    def __init__(self, coordinator: ReaderCoordinator, setting: Number) -> None:
        super().__init__(coordinator, setting)
        self._attr_native_min_value = setting.minimum
        self._attr_native_max_value = setting.maximum
        self._attr_native_step = setting.step
        self._attr_native_unit_of_measurement = setting.unit
        self._attr_device_class = _DEVICE_CLASSES.get(setting.unit)

    @property
    @override
    def native_value(self) -> float | None:
        return self.reported if isinstance(self.reported, int | float) else None

    @override
    async def async_set_native_value(self, value: float) -> None:
        await self.async_write(value)
