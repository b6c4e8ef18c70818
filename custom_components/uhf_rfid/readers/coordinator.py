"""Runs one reader's station, and turns what it reports into Home Assistant's terms."""

import asyncio
import logging
from contextlib import ExitStack, suppress
from typing import Self, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import (
    ATTR_DEVICE_ID,
    CONF_ADDRESS,
    CONF_DEVICE,
    EVENT_HOMEASSISTANT_STOP,
)
from homeassistant.core import Event as BusEvent, HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util.signal_type import SignalType

from ..common.const import (
    CONF_BAUD,
    CONF_CONFIRM_ENTITY,
    CONF_DIALECT,
    CONF_RELAY_PIN,
    CROWD_EVENT,
    DOMAIN,
    EVENT,
)
from ..common.entries import dialect_of, is_switched_off, reader_name, station_options
from ..common.storage import ReaderMemory
from ..tags.household import Household
from ..tags.settings_page import async_report_scan
from ..uhfkit import Event, EventType, Identity, Reader, Station
from ..uhfkit.protocol.dialect import Dialect
from ..uhfkit.protocol.settings import Value
from ..uhfkit.signals import Signal
from ..uhfkit.station.aiming import Aim
from .confirming_sensor import ConfirmingSensor
from .device import async_follow_device, async_register_device
from .owed_power import async_power_loan
from .problems import async_show_problems
from .serial_port import open_serial
from .traded_places import PLACES

_LOGGER = logging.getLogger(__name__)

type UhfConfigEntry = ConfigEntry[ReaderCoordinator | Household]
type ReaderConfigEntry = ConfigEntry[ReaderCoordinator]

STATION_REPLACED: SignalType[str, Station | None] = SignalType(f"{DOMAIN}_station_replaced")
"""The reader with this entry ID is about to start this station, or to stop the one that it has."""

_FIRST_TRY_TIMEOUT = 5


class ReaderCoordinator(DataUpdateCoordinator[dict[str, Value]]):
    """The station streams or polls by itself and pushes changes here. The data are the settings.

    New options replace the station and keep the entities. After a reload they would come back from
    being unavailable, which automations and the Activity list take for something that happened.
    """

    config_entry: ConfigEntry

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, household: Household, memory: ReaderMemory
    ) -> None:
        super().__init__(hass, _LOGGER, config_entry=entry, name=entry.entry_id)
        self.dialect = dialect_of(entry)
        self.data = {}
        self.device_id = async_register_device(hass, entry)
        self.event: Signal[[Event]] = Signal()
        self.presence_changed: Signal[[str]] = Signal()
        """These two pass on the signals of whichever station is running."""
        self._household = household
        self._memory = memory
        self._wanted: set[str] = set()
        self._sensor = ConfirmingSensor(hass)
        self._starting_or_stopping = asyncio.Lock()
        self._running: ExitStack | None = None
        self._build_station()
        self.aim = Aim(self.station, async_power_loan(hass, entry, memory))

    @classmethod
    async def async_create(
        cls, hass: HomeAssistant, entry: ConfigEntry, household: Household
    ) -> Self:
        """Start the reader of an entry.

        A reader that is away does not fail the set-up. Home Assistant would wait up to minutes
        between tries, with the gate shut, where the station is back within seconds.
        """
        memory = household.memories.setdefault(entry.entry_id, ReaderMemory(hass, entry.entry_id))
        await memory.async_load()
        self = cls(hass, entry, household, memory)
        async_follow_device(hass, entry, self.device_id, self._follow_owner)
        entry.async_on_unload(entry.add_update_listener(self._async_on_entry_updated))
        entry.async_on_unload(hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._async_on_stop))
        first_try = asyncio.Event()
        self.station.reader.changed.subscribe(first_try.set)
        self._start_station()
        with suppress(TimeoutError):
            async with asyncio.timeout(_FIRST_TRY_TIMEOUT):
                await first_try.wait()
        return self

    @property
    def suspended(self) -> bool:
        """Whether the owner has turned automatic opening off."""
        return self._memory.data["suspended"]

    async def async_suspend(self, suspended: bool) -> None:
        """Turn automatic opening off or on at once, and raise unless that works and lasts."""
        self._memory.data["suspended"] = suspended
        self._follow_owner()
        if not await self._memory.async_save():
            raise HomeAssistantError(translation_domain=DOMAIN, translation_key="not_saved")
        if self.station.held and not suspended:
            raise HomeAssistantError(translation_domain=DOMAIN, translation_key="held")

    def expects(self, dialect: Dialect | None) -> bool:
        """Whether the entities were made for this dialect."""
        return dialect is not None and dialect.name == self.dialect.name

    def want(self, key: str) -> None:
        """Have a rarely used setting read too."""
        self._wanted.add(key)
        self.station.reader.want(key)

    @override
    async def async_shutdown(self) -> None:
        async with self._starting_or_stopping:
            await self._async_stop_station()
        if self._memory.unsaved:
            await self._memory.async_save()
        await super().async_shutdown()

    @override
    async def _async_update_data(self) -> dict[str, Value]:
        return self._settings

    @property
    def _settings(self) -> dict[str, Value]:
        reader = self.station.reader
        return reader.settings if self.expects(reader.dialect) else {}

    def _build_station(self) -> None:
        entry, household = self.config_entry, self._household
        self._relay_pin = entry.options.get(CONF_RELAY_PIN)
        reader = Reader(
            entry.data[CONF_DEVICE],
            dialect=entry.data[CONF_DIALECT],
            baud=entry.data[CONF_BAUD],
            address=entry.data.get(CONF_ADDRESS),
            relay_pin=self._relay_pin,
            wanted=self._wanted,
            open_serial=open_serial,
            links=household.links,
            kept=self._memory.data.get("kept"),
            outage_level=logging.INFO,  # The entities and the page show it to the owner.
        )
        self.station = Station(
            entry.title,
            reader,
            household.enrolled_tags.in_force,
            station_options(entry),
            key=entry.entry_id,
            surroundings=household,
            used_relays=self._memory.data["used_relays"],
        )

    def _start_station(self) -> None:
        entry, station, places = self.config_entry, self.station, self.hass.data[PLACES]
        self._follow_owner()
        self._sensor.follow(entry.options.get(CONF_CONFIRM_ENTITY), station)
        self._running = ExitStack()
        for undo in (
            self._sensor.stop,
            self._household.async_add_station(entry.entry_id, station),
            # First, so that a reader which has traded places is held before it is looked at.
            places.follow(station, entry.entry_id),
            places.changed.subscribe(self._follow_reader),
            station.changed.subscribe(self._on_changed),
            station.reader.changed.subscribe(self._follow_reader),
            station.presence_changed.subscribe(self.presence_changed.emit),
            station.event.subscribe(self._on_event),
            station.crowd.subscribe(self._on_crowd),
        ):
            self._running.callback(undo)
        async_dispatcher_send(self.hass, STATION_REPLACED, entry.entry_id, station)
        station.start()

    async def _async_stop_station(self) -> None:
        if running := self._running:
            self._running = None
            await self.aim.release()  # While its gates still know of it.
            async_dispatcher_send(self.hass, STATION_REPLACED, self.config_entry.entry_id, None)
            with running:
                await self.station.stop()

    async def _async_on_stop(self, _event: BusEvent) -> None:
        await self.async_shutdown()

    async def _async_on_entry_updated(self, _hass: HomeAssistant, entry: ConfigEntry) -> None:
        async with self._starting_or_stopping:
            if self._running is None:
                return
            wanted = station_options(entry), entry.options.get(CONF_RELAY_PIN)
            if wanted == (self.station.options, self._relay_pin):
                self._sensor.follow(entry.options.get(CONF_CONFIRM_ENTITY), self.station)
            elif dialect_of(entry).relays != self.dialect.relays:
                self.hass.config_entries.async_schedule_reload(entry.entry_id)  # For its entities.
            else:
                await self._async_stop_station()
                self._build_station()
                self.aim.follow(self.station)
                self._start_station()

    def _follow_owner(self) -> None:
        """Take over the reader's name, and whether it may open by itself."""
        device = dr.async_get(self.hass).async_get(self.device_id)
        self.station.name = reader_name(self.hass, self.config_entry)
        self.station.suspended = self.suspended or is_switched_off(device)

    def _on_changed(self) -> None:
        memory, before = self._memory, self._memory.data.copy()
        memory.data["used_relays"] = sorted(self.station.used_relays)
        if kept := self.station.reader.kept.as_dict():
            memory.data["kept"] = kept
        if memory.data != before:
            self.config_entry.async_create_task(self.hass, memory.async_save())
        self.async_set_updated_data(self._settings)

    def _follow_reader(self) -> None:
        reader = self.station.reader
        if reader.online and reader.identity and not self.station.held:
            self._follow_identity(reader.identity)
            async_show_problems(self.hass, self.config_entry, reader)

    def _follow_identity(self, identity: Identity) -> None:
        """Keep the entry in step with a new baud rate, a new address or another reader."""
        entry, entries = self.config_entry, self.hass.config_entries
        data = {**entry.data, CONF_DIALECT: identity.dialect.name, CONF_BAUD: identity.baud}
        if CONF_ADDRESS in data:
            data[CONF_ADDRESS] = self.station.reader.address
        if data[CONF_DEVICE] != self.station.reader.device:
            return  # It was reconfigured, and is about to be reloaded.
        if entries.async_update_entry(entry, data=data) and not self.expects(identity.dialect):
            entries.async_schedule_reload(entry.entry_id)
        if identity.info.version:
            dr.async_get(self.hass).async_update_device(
                self.device_id, hw_version=identity.info.model, sw_version=identity.info.version
            )

    def _on_event(self, event: Event) -> None:
        self.hass.bus.async_fire(EVENT, {**event.as_dict(), ATTR_DEVICE_ID: self.device_id})
        self.event.emit(event)
        if event.type is EventType.GRANTED:
            self.config_entry.async_create_task(
                self.hass, async_report_scan(self.hass, event.id, self.device_id)
            )

    def _on_crowd(self, count: int) -> None:
        data = {"reader": self.station.name, "count": count, ATTR_DEVICE_ID: self.device_id}
        self.hass.bus.async_fire(CROWD_EVENT, data)
