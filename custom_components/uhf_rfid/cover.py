"""A gate, for people to see, open and close."""

from typing import Any, override

from homeassistant.components.cover import CoverDeviceClass, CoverEntity, CoverEntityFeature
from homeassistant.core import HomeAssistant
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.const import DOMAIN
from .gates.forms import VISIBLE
from .gates.runner import GateConfigEntry, GateRunner
from .uhfkit import GateState

PARALLEL_UPDATES = 0  # A queue here would be late.


async def async_setup_entry(
    hass: HomeAssistant, entry: GateConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the gate's cover."""
    async_add_entities([GateCover(entry.runtime_data)])


class GateCover(CoverEntity):
    """It stays available without its opener, so that a command gets an error and not silence."""

    _attr_has_entity_name = True
    _attr_name = None
    _attr_should_poll = False

    def __init__(self, runner: GateRunner) -> None:
        entry = runner.entry
        self._runner = runner
        self._attr_unique_id = entry.entry_id
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, entry.entry_id)})
        # "Open all covers in this area" and voice assistants pass over hidden entities.
        self._attr_entity_registry_visible_default = entry.data.get(VISIBLE, False)

    @override
    async def async_added_to_hass(self) -> None:
        self.async_on_remove(self._runner.changed.subscribe(self.async_write_ha_state))

    @property
    @override
    def device_class(self) -> CoverDeviceClass:
        return CoverDeviceClass(self._runner.config.kind)

    @property
    @override
    def supported_features(self) -> CoverEntityFeature:
        if self._runner.gate.can_close:
            return CoverEntityFeature.OPEN | CoverEntityFeature.CLOSE
        return CoverEntityFeature.OPEN

    @property
    @override
    def assumed_state(self) -> bool:
        return not self._runner.gate.options.has_sensor

    @property
    @override
    def is_closed(self) -> bool | None:
        state = self._runner.gate.state
        return None if state is GateState.UNKNOWN else state is GateState.CLOSED

    @property
    @override
    def is_opening(self) -> bool:
        return self._runner.gate.state is GateState.OPENING

    @property
    @override
    def is_closing(self) -> bool:
        return self._runner.gate.state is GateState.CLOSING

    @override
    async def async_open_cover(self, **kwargs: Any) -> None:
        await self._runner.async_command(self._context, closes=False)

    @override
    async def async_close_cover(self, **kwargs: Any) -> None:
        await self._runner.async_command(self._context, closes=True)
