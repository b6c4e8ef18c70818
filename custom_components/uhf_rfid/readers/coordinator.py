"""Runs one reader's station, and turns what it reports into Home Assistant's terms."""

import asyncio
import logging
from contextlib import suppress
from typing import Self, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import (
    ATTR_DEVICE_ID,
    CONF_ADDRESS,
    CONF_DEVICE,
    EVENT_HOMEASSISTANT_STOP,
    STATE_ON,
)
from homeassistant.core import Event as BusEvent, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.helpers.storage import Store
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from ..common.const import (
    CONF_BAUD,
    CONF_CONFIRM_ENTITY,
    CONF_DIALECT,
    CONF_RELAY_PIN,
    CROWD_EVENT,
    EVENT,
)
from ..common.entries import station_options
from ..common.storage import StoredReader, reader_store
from ..tags.household import Household
from ..tags.settings_page import async_report_scan
from ..uhfkit import Event, EventType, Identity, Reader, Station
from ..uhfkit.protocol.registry import get_dialect
from ..uhfkit.protocol.settings import Value
from .device import async_follow_name, async_register_device
from .problems import async_show_problems
from .serial_port import open_serial

_LOGGER = logging.getLogger(__name__)

type UhfConfigEntry = ConfigEntry[ReaderCoordinator | Household]
type ReaderConfigEntry = ConfigEntry[ReaderCoordinator]

_FIRST_TRY_TIMEOUT = 5


class ReaderCoordinator(DataUpdateCoordinator[dict[str, Value]]):
    """The station streams or polls by itself and pushes changes here. The data are the settings."""

    config_entry: ConfigEntry

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, station: Station, store: Store[StoredReader]
    ) -> None:
        super().__init__(hass, _LOGGER, config_entry=entry, name=entry.title)
        self.station = station
        self.dialect = get_dialect(entry.data[CONF_DIALECT])
        self.data = {}
        self.device_id = async_register_device(hass, entry)
        self._store = store
        self._stored = self._to_store()

    @classmethod
    async def async_create(
        cls, hass: HomeAssistant, entry: ConfigEntry, household: Household
    ) -> Self:
        """Start the reader of an entry.

        A reader that is away does not fail the set-up. Home Assistant would wait up to minutes
        between tries, with the gate shut, where the station is back within seconds.
        """
        store = reader_store(hass, entry)
        stored = await store.async_load() or StoredReader(used_relays=[], suspended=False)
        reader = Reader(
            entry.data[CONF_DEVICE],
            dialect=entry.data[CONF_DIALECT],
            baud=entry.data[CONF_BAUD],
            address=entry.data.get(CONF_ADDRESS),
            relay_pin=entry.options.get(CONF_RELAY_PIN),
            wanted=(),
            open_serial=open_serial,
            links=household.links,
        )
        station = Station(
            entry.title,
            reader,
            household.tags,
            station_options(entry),
            key=entry.entry_id,
            surroundings=household,
            used_relays=stored["used_relays"],
        )
        station.suspended = stored["suspended"]
        coordinator = cls(hass, entry, station, store)
        entry.async_on_unload(household.async_add_station(station))
        await coordinator._async_start()
        return coordinator

    async def async_suspend(self, suspended: bool) -> None:
        """Turn automatic opening off or on, and return once that is stored."""
        self.station.suspended = suspended
        await self._store.async_save(self._to_store())

    @override
    async def async_shutdown(self) -> None:
        await self.station.stop()
        async_show_problems(self.hass, self.config_entry, {})
        await super().async_shutdown()

    async def _async_start(self) -> None:
        hass, entry, first_try = self.hass, self.config_entry, asyncio.Event()
        async_follow_name(hass, entry, self.device_id, self._on_named)
        for unsubscribe in (
            self.station.changed.subscribe(self._on_changed),
            self.station.reader.changed.subscribe(self._follow_reader),
            self.station.reader.changed.subscribe(first_try.set),
            self.station.event.subscribe(self._on_event),
            self.station.crowd.subscribe(self._on_crowd),
            hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._async_on_stop),
        ):
            entry.async_on_unload(unsubscribe)
        if sensor := entry.options.get(CONF_CONFIRM_ENTITY):
            self._follow_sensor(sensor)
        self.station.start()
        with suppress(TimeoutError):
            async with asyncio.timeout(_FIRST_TRY_TIMEOUT):
                await first_try.wait()

    async def _async_on_stop(self, _event: BusEvent) -> None:
        await self.async_shutdown()

    @override
    async def _async_update_data(self) -> dict[str, Value]:
        return self.station.reader.settings

    def _follow_sensor(self, entity_id: str) -> None:
        @callback
        def confirm(*_event: object) -> None:
            self.station.confirm(self.hass.states.is_state(entity_id, STATE_ON))

        confirm()
        self.config_entry.async_on_unload(
            async_track_state_change_event(self.hass, entity_id, confirm)
        )

    def _on_named(self, name: str) -> None:
        self.station.name = name

    def _to_store(self) -> StoredReader:
        station = self.station
        return {"used_relays": sorted(station.used_relays), "suspended": station.suspended}

    def _on_changed(self) -> None:
        if (stored := self._to_store()) != self._stored:
            self._stored = stored
            self._store.async_delay_save(self._to_store)
        if self.station.reader.dialect is self.dialect:
            self.async_set_updated_data(self.station.reader.settings)

    def _follow_reader(self) -> None:
        reader = self.station.reader
        if reader.online and reader.identity:
            self._follow_identity(reader.identity)
            async_show_problems(self.hass, self.config_entry, reader.problems)

    def _follow_identity(self, identity: Identity) -> None:
        """Keep the entry in step with a new baud rate, a new address or another reader."""
        entry, entries = self.config_entry, self.hass.config_entries
        data = {**entry.data, CONF_DIALECT: identity.dialect.name, CONF_BAUD: identity.baud}
        if CONF_ADDRESS in data:
            data[CONF_ADDRESS] = self.station.reader.address
        if data[CONF_DEVICE] != self.station.reader.device:
            return  # It was reconfigured, and is about to be reloaded.
        if entries.async_update_entry(entry, data=data) and identity.dialect is not self.dialect:
            entries.async_schedule_reload(entry.entry_id)
        if identity.info.version:
            dr.async_get(self.hass).async_update_device(
                self.device_id, hw_version=identity.info.model, sw_version=identity.info.version
            )

    def _on_event(self, event: Event) -> None:
        self.hass.bus.async_fire(EVENT, {**event.as_dict(), ATTR_DEVICE_ID: self.device_id})
        if event.type is EventType.GRANTED:
            self.config_entry.async_create_task(
                self.hass, async_report_scan(self.hass, event.id, self.device_id)
            )

    def _on_crowd(self, count: int) -> None:
        data = {"reader": self.station.name, "count": count, ATTR_DEVICE_ID: self.device_id}
        self.hass.bus.async_fire(CROWD_EVENT, data)
