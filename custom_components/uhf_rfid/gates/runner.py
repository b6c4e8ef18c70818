"""Runs one gate, and turns what it reports into Home Assistant's terms."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_DEVICE_ID, ATTR_ENTITY_ID, Platform
from homeassistant.core import Context, HomeAssistant, split_entity_id
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..common.const import CONF_OPEN_RELAY, DOMAIN, GATE_EVENT, GATE_MODEL
from ..common.entries import is_switched_off, reader_name
from ..common.storage import CheckedStore
from ..readers.device import async_follow_device
from ..uhfkit import (
    Gate,
    GateError,
    GateFailure,
    GateProblem,
    GateState,
    Opener,
    RelayOpener,
    Station,
)
from ..uhfkit.signals import Signal
from ..uhfkit.station.trigger_input import follow_trigger_input
from .all_gates import ALL_GATES
from .config import BUTTON_DOMAINS, GateConfig, SwitchUse
from .inputs import async_follow_request, async_follow_sensor
from .openers import (
    ButtonOpener,
    CoverOpener,
    EntityOpener,
    OnOnlySwitchOpener,
    PulsedSwitchOpener,
    ScriptOpener,
)
from .problems import async_show_failure

type GateConfigEntry = ConfigEntry[GateRunner]
type _Follow = Callable[[Station], Callable[[], None]]

_HAS_RUN = "has_run"  # Tells a file that was lost from one that was never written.


def gate_store(hass: HomeAssistant, entry: ConfigEntry) -> CheckedStore[dict[str, Any]]:
    """Return the storage of a gate's hold-off."""
    return CheckedStore(hass, entry.entry_id)


class GateRunner:
    """Follows its readers as they come and go. New options replace the gate and keep the cover."""

    config: GateConfig
    gate: Gate

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self.entry = entry
        self.changed: Signal[[]] = Signal()
        """Something changed that the cover shows."""
        self._hass = hass
        self._all = hass.data[ALL_GATES]
        self._store = gate_store(hass, entry)
        self._stored: dict[str, Any] | None = None
        self._running: ExitStack | None = None
        self._followed: dict[str, tuple[Station, Callable[[], None]]] = {}
        self._device_id = (
            dr.async_get(hass)
            .async_get_or_create(
                config_entry_id=entry.entry_id,
                identifiers={(DOMAIN, entry.entry_id)},
                model=GATE_MODEL,
                name=entry.title,
            )
            .id
        )

    @classmethod
    async def async_create(cls, hass: HomeAssistant, entry: ConfigEntry) -> Self:
        """Start the gate of an entry."""
        self = cls(hass, entry)
        stored = self._all.stopped.get(entry.entry_id) or await self._async_load()
        # First, so that a crash right after a press cannot find an old "no hold-off left".
        running = self._stored = Gate.assuming_a_press(stored)
        await self._store.async_save(running.copy)
        hass.config_entries.async_update_entry(entry, data={**entry.data, _HAS_RUN: True})
        self._start(stored)
        async_follow_device(hass, entry, self._device_id, self._follow_owner)
        entry.async_on_unload(entry.add_update_listener(self._async_on_entry_updated))
        entry.async_on_unload(self.async_stop)
        return self

    @property
    def stands_alone(self) -> bool:
        """Whether it can open before the rest of Home Assistant has started."""
        gate = self.gate
        is_blind = gate.options.has_sensor and gate.state is GateState.UNKNOWN
        return isinstance(gate.opener, RelayOpener) and gate.opener.available and not is_blind

    async def async_command(self, context: Context | None, *, closes: bool) -> None:
        """Open or close it for a person, or raise an error that says why not."""
        opener = self.gate.opener
        if isinstance(opener, EntityOpener) and opener.leads_back(context, closes=closes):
            raise HomeAssistantError(translation_domain=DOMAIN, translation_key="gate_loop")
        try:
            await (self.gate.close() if closes else self.gate.open())
        except GateError as error:
            raise HomeAssistantError(
                translation_domain=DOMAIN, translation_key=f"gate_{error.problem}"
            ) from error

    async def async_stop(self) -> None:
        """Press nothing any more, and store what is left of the hold-off."""
        if self._running:
            stored = self._all.stopped[self.entry.entry_id] = self._stop()
            self._all.review_readiness()
            await self._store.async_save(stored.copy)

    async def _async_load(self) -> dict[str, Any] | None:
        try:
            stored = await self._store.async_load()
        except HomeAssistantError:
            stored = None
        return stored or (Gate.assuming_a_press() if self.entry.data.get(_HAS_RUN) else None)

    def _start(self, stored: dict[str, Any] | None) -> None:
        hass, entry = self._hass, self.entry
        config = self.config = GateConfig.of(entry)
        opener = self._build_opener()
        gate = self.gate = Gate(reader_name(hass, entry), opener, config.options, stored)
        running = self._running = ExitStack()
        running.callback(gate.changed.subscribe(self._on_changed))
        running.callback(gate.failed.subscribe(self._on_failed))
        running.callback(self._all.stations_changed.subscribe(self._follow_stations))
        if isinstance(opener, EntityOpener):
            opener.start(running)
            running.callback(opener.changed.subscribe(self._on_changed))
        if sensor := config.sensor_entity:
            running.callback(async_follow_sensor(hass, gate, sensor, config.closed_state))
        if request := config.request_entity:
            running.callback(async_follow_request(hass, gate, request))
        self._all.running[entry.entry_id] = self
        self._take_over_relay()
        self._follow_stations()
        async_show_failure(hass, entry, gate.problem)

    def _stop(self) -> dict[str, Any]:
        running, self._running = self._running, None
        self.gate.stop()
        if running:
            running.close()
        while self._followed:
            self._followed.popitem()[1][1]()
        del self._all.running[self.entry.entry_id]
        return self.gate.as_dict()

    def _build_opener(self) -> Opener:
        hass, config, entity_id = self._hass, self.config, self.config.opener_entity
        if entity_id is None:
            return RelayOpener(config.opener_relay or 0)
        domain = split_entity_id(entity_id)[0]
        if domain == Platform.COVER:
            return CoverOpener(
                hass,
                entity_id,
                toggles=config.options.is_toggle,
                is_closing=lambda: self.gate.state is GateState.CLOSING,
            )
        if domain in BUTTON_DOMAINS:
            return ButtonOpener(hass, entity_id)
        if not config.has_switch:
            return ScriptOpener(hass, entity_id)
        if config.switch_use == SwitchUse.PULSE:
            return PulsedSwitchOpener(hass, entity_id, self._all.switches)
        self._all.switches.forget(entity_id)  # From when it was pulsed. It would be a press.
        return OnOnlySwitchOpener(hass, entity_id)

    def _take_over_relay(self) -> None:
        entries = self._hass.config_entries
        reader = entries.async_get_entry(self.config.opener_reader or "")
        if reader and reader.options.get(CONF_OPEN_RELAY) == self.config.opener_relay:
            options = {k: v for k, v in reader.options.items() if k != CONF_OPEN_RELAY}
            entries.async_update_entry(reader, options=options)

    def _follow_stations(self) -> None:
        """Join each part of the gate to the station that has it now."""
        config, gate, opener = self.config, self.gate, self.gate.opener
        is_off = is_switched_off(dr.async_get(self._hass).async_get(self._device_id))
        for key in config.readers:
            self._follow(key, None if is_off else self._all.stations.get(key), gate.follow)
        for key in filter(
            None, (config.opener_reader, config.sensor_reader, config.request_reader)
        ):
            self._follow(f"changes of {key}", self._all.stations.get(key), self._watch)
        if isinstance(opener, RelayOpener):
            station = self._all.stations.get(config.opener_reader or "")
            # Until the station that has given the relay up replaces this one.
            is_taken = station and station.options.open_relay == config.opener_relay
            self._follow("opener", None if is_taken else station, opener.follow)
        sensor = self._all.stations.get(config.sensor_reader or "")
        self._follow("sensor", sensor, partial(_follow_input, listener=self._sense))
        request = self._all.stations.get(config.request_reader or "")
        self._follow("request", request, partial(_follow_input, listener=gate.request))
        self._on_changed()

    def _follow(self, part: str, station: Station | None, follow: _Follow) -> None:
        if part in self._followed and self._followed[part][0] is not station:
            self._followed.pop(part)[1]()
        if station and part not in self._followed:
            self._followed[part] = (station, follow(station))

    def _watch(self, station: Station) -> Callable[[], None]:
        seen = (station.reader.online, station.held)

        def on_changed() -> None:
            nonlocal seen
            before, seen = seen, (station.reader.online, station.held)
            if seen != before and self._running:
                self._follow_stations()

        return station.changed.subscribe(on_changed)

    def _sense(self, active: bool | None) -> None:
        self.gate.sense(None if active is None else active == (self.config.closed_state == "on"))

    def _follow_owner(self) -> None:
        if self._running:
            self.gate.name = reader_name(self._hass, self.entry)
            self._follow_stations()

    async def _async_on_entry_updated(self, _hass: HomeAssistant, entry: ConfigEntry) -> None:
        if self._running and GateConfig.of(entry) != self.config:
            self._start(self._stop())

    def _on_changed(self) -> None:
        gate = self.gate
        if gate.problem is None:
            async_show_failure(self._hass, self.entry, None)
        if (stored := gate.as_dict()) != self._stored:
            self._stored = stored
            saving = self._store.async_save(lambda: self.gate.as_dict())  # noqa: PLW0108 - the latest gate
            self.entry.async_create_task(self._hass, saving)
        self._all.review_readiness()
        self.changed.emit()

    def _on_failed(self, failure: GateFailure) -> None:
        hass, entry = self._hass, self.entry
        cover = er.async_get(hass).async_get_entity_id(Platform.COVER, DOMAIN, entry.entry_id)
        data = {**failure.as_dict(), ATTR_DEVICE_ID: self._device_id, ATTR_ENTITY_ID: cover}
        hass.bus.async_fire(GATE_EVENT, data)
        if failure.reason is not GateProblem.HOLD_OFF:
            async_show_failure(hass, entry, self.gate.problem)


def _follow_input(
    station: Station, listener: Callable[[bool | None], object]
) -> Callable[[], None]:
    unfollow = follow_trigger_input(station, listener)

    def forget() -> None:
        unfollow()
        listener(None)

    return forget
