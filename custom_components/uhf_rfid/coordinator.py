"""Runs one reader's station, and turns what it reports into Home Assistant's terms."""

import asyncio
import logging
from contextlib import suppress
from typing import Self, TypedDict, override

from homeassistant.components.tag import async_scan_tag
from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry
from homeassistant.const import ATTR_DEVICE_ID, CONF_DEVICE, EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event as BusEvent, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_track_device_registry_updated_event
from homeassistant.helpers.storage import Store
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator

from .const import CONF_BAUD, CONF_DIALECT, DOMAIN, EVENT
from .household import Household
from .serial_port import open_serial
from .uhfkit import Event, EventType, Options, Reader, Station
from .uhfkit.protocol.registry import get_dialect
from .uhfkit.protocol.settings import Value

_LOGGER = logging.getLogger(__name__)

type UhfConfigEntry = ConfigEntry[ReaderCoordinator | Household]
type ReaderConfigEntry = ConfigEntry[ReaderCoordinator]

_STORE_VERSION = 1
_FIRST_TRY_TIMEOUT = 5


class StoredReader(TypedDict):
    """What has to outlive a crash."""

    used_relays: list[int]


def reader_store(hass: HomeAssistant, entry: ConfigEntry) -> Store[StoredReader]:
    """Return the storage of one reader."""
    return Store(hass, _STORE_VERSION, f"{DOMAIN}.{entry.entry_id}")


class ReaderCoordinator(DataUpdateCoordinator[dict[str, Value]]):
    """The station streams or polls by itself and pushes changes here. The data are the settings."""

    config_entry: ConfigEntry

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        station: Station,
        store: Store[StoredReader],
    ) -> None:
        super().__init__(hass, _LOGGER, config_entry=entry, name=entry.title)
        self.station = station
        self.dialect = get_dialect(entry.data[CONF_DIALECT])
        self.data = {}
        self.device_id = (
            dr.async_get(hass)
            .async_get_or_create(
                config_entry_id=entry.entry_id,
                identifiers={(DOMAIN, entry.entry_id)},
                name=entry.title,
                model="UHF RFID reader",
                model_id=self.dialect.name,
            )
            .id
        )
        self._store = store
        self._stored_relays = set(station.used_relays)

    @classmethod
    async def async_create(
        cls, hass: HomeAssistant, entry: ConfigEntry, household: Household
    ) -> Self:
        """Start the reader of an entry.

        A reader that is away does not fail the set-up. Home Assistant would wait up to minutes
        between tries, with the gate shut, where the station is back within seconds.
        """
        store = reader_store(hass, entry)
        stored = await store.async_load()
        reader = Reader(
            entry.data[CONF_DEVICE],
            dialect=entry.data[CONF_DIALECT],
            baud=entry.data[CONF_BAUD],
            open_serial=open_serial,
        )
        station = Station(
            entry.title,
            reader,
            household.tags,
            Options(**entry.options),
            used_relays=stored["used_relays"] if stored else (),
        )
        coordinator = cls(hass, entry, station, store)
        entry.async_on_unload(household.async_add_station(station))
        await coordinator._async_start()
        return coordinator

    async def _async_start(self) -> None:
        hass, first_try = self.hass, asyncio.Event()
        self._follow_name()
        for unsubscribe in (
            self.station.changed.subscribe(self._on_changed),
            self.station.changed.subscribe(first_try.set),
            self.station.event.subscribe(self._on_event),
            hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._async_on_stop),
            async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._follow_name),
            async_track_device_registry_updated_event(hass, self.device_id, self._follow_name),
        ):
            self.config_entry.async_on_unload(unsubscribe)
        self.station.start()
        with suppress(TimeoutError):
            async with asyncio.timeout(_FIRST_TRY_TIMEOUT):
                await first_try.wait()

    @override
    async def async_shutdown(self) -> None:
        await self.station.stop()
        await super().async_shutdown()

    async def _async_on_stop(self, _event: BusEvent) -> None:
        await self.async_shutdown()

    @override
    async def _async_update_data(self) -> dict[str, Value]:
        return self.station.reader.settings

    @callback
    def _follow_name(self, *_cause: object) -> None:
        """Let events carry the name that the owner sees."""
        device = dr.async_get(self.hass).async_get(self.device_id)
        self.station.name = (device and device.name_by_user) or self.config_entry.title

    def _on_changed(self) -> None:
        entry, reader = self.config_entry, self.station.reader
        if self.station.used_relays != self._stored_relays:
            self._stored_relays = set(self.station.used_relays)
            self._store.async_delay_save(lambda: {"used_relays": sorted(self._stored_relays)})
        if identity := reader.identity:
            if identity.dialect is not self.dialect:
                # Another kind of reader was put in its place, and it has other entities.
                data = {**entry.data, CONF_DIALECT: identity.dialect.name}
                if self.hass.config_entries.async_update_entry(entry, data=data):
                    self.hass.config_entries.async_schedule_reload(entry.entry_id)
                return
            devices = dr.async_get(self.hass)
            if identity.info.version and devices.async_get(self.device_id):
                devices.async_update_device(
                    self.device_id, hw_version=identity.info.model, sw_version=identity.info.version
                )
        self.async_set_updated_data(reader.settings)

    def _on_event(self, event: Event) -> None:
        self.hass.bus.async_fire(EVENT, {**event.as_dict(), ATTR_DEVICE_ID: self.device_id})
        if event.type is EventType.GRANTED:
            # Home Assistant keeps every scanned tag for ever, so it gets no strangers.
            self.config_entry.async_create_task(
                self.hass, async_scan_tag(self.hass, event.id, self.device_id)
            )
