"""What all gates share, and what outlasts the reloading of one."""

from typing import Any, Protocol, Self

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntryState
from homeassistant.core import CoreState, HassJob, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.start import async_at_started
from homeassistant.util.hass_dict import HassKey

from ..common.const import DOMAIN
from ..common.entries import gate_entries
from ..readers.coordinator import STATION_REPLACED
from ..uhfkit import Station
from ..uhfkit.signals import Signal
from .config import GateConfig
from .switch_release import SwitchRelease

ALL_GATES: HassKey[AllGates] = HassKey(f"{DOMAIN}_gates")

_GIVEN_UP = (ConfigEntryState.SETUP_ERROR, ConfigEntryState.MIGRATION_ERROR)


class RunningGate(Protocol):
    """What is needed here of a gate's runner."""

    @property
    def stands_alone(self) -> bool:
        """Whether it can open before the rest of Home Assistant has started."""

    async def async_stop(self) -> None:
        """Press nothing any more."""


class AllGates:
    """One for each Home Assistant. It also tells each station whether cars have to wait."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.stations: dict[str, Station] = {}
        """Those that run and are not being stopped, by the IDs of their entries."""
        self.stations_changed: Signal[[]] = Signal()
        self.running: dict[str, RunningGate] = {}
        self.stopped: dict[str, dict[str, Any]] = {}
        """What each gate had to store when it stopped, in case the disk did not take it."""
        self.switches = SwitchRelease(hass)
        self._hass = hass

    @classmethod
    async def async_load(cls, hass: HomeAssistant) -> Self:
        """Return it, before any reader starts."""
        self = cls(hass)
        await self.switches.async_load()
        async_dispatcher_connect(hass, STATION_REPLACED, self._on_station_replaced)
        async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, self.review_readiness)
        async_at_started(hass, self.review_readiness)
        # Ahead of the stop event, at which the openers' integrations disconnect.
        hass.async_add_shutdown_job(HassJob(self._async_stop))
        return self

    @callback
    def review_readiness(self, *_cause: object) -> None:
        """Let cars wait, unpaid, at each reader whose grants nothing would act on yet."""
        awaited = [
            (GateConfig.of(entry).readers, self.running.get(entry.entry_id))
            for entry in gate_entries(self._hass)
            if not entry.disabled_by and entry.state not in _GIVEN_UP
        ]
        for key, station in self.stations.items():
            gates = [gate for readers, gate in awaited if key in readers]
            if station.options.open_relay in station.relays:
                station.ready = True
            elif self._hass.state is CoreState.running:
                station.ready = all(gates)
            else:  # Automations are not armed, and other integrations may not be loaded.
                station.ready = bool(gates) and all(gate and gate.stands_alone for gate in gates)

    @callback
    def _on_station_replaced(self, entry_id: str, station: Station | None) -> None:
        if station:
            self.stations[entry_id] = station
        else:
            self.stations.pop(entry_id, None)
        self.stations_changed.emit()
        self.review_readiness()

    async def _async_stop(self) -> None:
        for gate in list(self.running.values()):
            await gate.async_stop()
        await self.switches.async_stop()
