"""Asking for a reader's serial port or its host, and detecting the rest."""

from abc import abstractmethod
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any, NamedTuple

import probatio
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
)
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE, CONF_HOST, CONF_PORT
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.selector import SerialPortSelector

from ...common.const import CONF_BAUD, CONF_DIALECT
from ...common.entries import reader_entries
from ...common.form_fields import number_field
from ...tags.household import HOUSEHOLD
from ...uhfkit import (
    Identity,
    LinkPool,
    TextReplyError,
    UhfError,
    UnknownProtocolError,
    UnsupportedReaderError,
    detect,
)
from ...uhfkit.errors import MixedBusError, NoUsualPortError, WrongAddressError, WrongCallerError
from ...uhfkit.link.devices import (
    can_share,
    is_on_network,
    is_same_device,
    network_address,
    parse_device,
)
from ...uhfkit.link.usual_ports import find_reader
from ...uhfkit.rules.options import ADDRESS_LIMITS
from ..host_field import devices_of_host, typed_device
from ..serial_port import open_serial

BUS_ADDRESS = {probatio.Optional(CONF_ADDRESS): number_field(ADDRESS_LIMITS)}

_SERIAL = probatio.Schema({probatio.Required(CONF_DEVICE): SerialPortSelector(), **BUS_ADDRESS})
_NETWORK = probatio.Schema(
    {probatio.Required(CONF_HOST): str, probatio.Optional(CONF_PORT): cv.port, **BUS_ADDRESS}
)
_PORT_OF_MOST_READERS = 49152


class Place(NamedTuple):
    """Where a reader is said to be."""

    device: str
    address: int | None
    holder: ConfigEntry | None = None
    """The entry that is being reconfigured, if it has this device already."""


def bus_address(user_input: dict[str, Any]) -> int | None:
    """Return what was typed as Bus address."""
    return int(user_input[CONF_ADDRESS]) if CONF_ADDRESS in user_input else None


def _detail(error: UhfError) -> str:
    match error:
        case (
            TextReplyError(text=detail)
            | WrongAddressError(found=detail)
            | UnknownProtocolError(sample=detail)
            | UnsupportedReaderError(family=detail)
            | MixedBusError(unasked=detail)
            | NoUsualPortError(ports=detail)
            | WrongCallerError(stranger=detail)
        ):
            return detail
    return str(error)


class PlaceSteps(ConfigFlow):
    """Finds the reader, and then moves its entry or has a new one made."""

    @abstractmethod
    async def async_add_reader(self, data: dict[str, Any]) -> ConfigFlowResult:
        """Create the entry of a reader that was found."""

    async def async_step_serial(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for a serial port."""
        if user_input is None:
            present = self._present
            if is_on_network(present.get(CONF_DEVICE, "")):
                del present[CONF_DEVICE]
            return self._show("serial", _SERIAL, present)
        try:
            return await self._async_connect([parse_device(user_input[CONF_DEVICE])], user_input)
        except UhfError as error:
            return self._show("serial", _SERIAL, user_input, error)

    async def async_step_network(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a host, and perhaps a port."""
        present = self._present
        if host_and_port := network_address(present.get(CONF_DEVICE, "")):
            present[CONF_HOST], present[CONF_PORT] = host_and_port
        if user_input is None:
            return self._show("network", _NETWORK, present)
        host, port = user_input[CONF_HOST], user_input.get(CONF_PORT)
        try:
            if port is None:
                return await self._async_connect(devices_of_host(host), user_input)
            was_chosen = port != present.get(CONF_PORT, _PORT_OF_MOST_READERS)
            device = typed_device(host, port, port_was_chosen=was_chosen)
            return await self._async_connect([device], user_input)
        except UhfError as error:
            return self._show("network", _NETWORK, user_input, error)

    @property
    def _moving(self) -> ConfigEntry | None:
        return self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None

    @property
    def _present(self) -> dict[str, Any]:
        return dict(moving.data) if (moving := self._moving) else {}

    @property
    def _links(self) -> LinkPool | None:
        household = self.hass.data.get(HOUSEHOLD)
        return household.links if household else None

    def _show(
        self,
        step_id: str,
        schema: probatio.Schema,
        values: dict[str, Any],
        error: UhfError | None = None,
    ) -> ConfigFlowResult:
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(schema, values),
            errors={"base": error.code} if error else {},
            description_placeholders={"detail": _detail(error) if error else ""},
        )

    async def _async_connect(
        self, devices: list[str], user_input: dict[str, Any]
    ) -> ConfigFlowResult:
        address = bus_address(user_input)
        # A port that an entry has is not searched, since a second client may push the first out.
        for device in devices:
            if len(devices) == 1 or await self._async_entries_using(device):
                place = await self._async_claim(device, address)
                async with self._borrowed(place):
                    identity = await self._async_detect(place)
                return await self._async_save(place, identity)
        device, identity = await find_reader(devices, address=address, links=self._links)
        return await self._async_save(Place(device, address), identity)

    async def _async_entries_using(self, device: str) -> list[ConfigEntry]:
        run = self.hass.async_add_executor_job
        return [
            entry
            for entry in reader_entries(self.hass)
            if await run(is_same_device, device, entry.data[CONF_DEVICE])
        ]

    async def _async_claim(self, device: str, address: int | None) -> Place:
        """Return the place, or end the flow if another entry is in the way."""
        holder = None
        for entry in await self._async_entries_using(device):
            if entry is self._moving:
                holder = entry
            elif (taken := entry.data.get(CONF_ADDRESS)) == address:
                raise AbortFlow("already_configured")
            elif not can_share(address, taken):
                raise AbortFlow("bus_needs_addresses")
            else:
                device = entry.data[CONF_DEVICE]  # Only one spelling shares the link.
        return Place(device, address, holder)

    async def _async_detect(self, place: Place) -> Identity:
        return await detect(
            place.device, address=place.address, open_serial=open_serial, links=self._links
        )

    @asynccontextmanager
    async def _borrowed(self, place: Place) -> AsyncIterator[None]:
        """Take a device from the entry that has it, and give it back if the block fails."""
        # A port has room for one user, and so have many readers' TCP servers.
        if place.holder:
            await self.hass.config_entries.async_unload(place.holder.entry_id)
        try:
            yield
        except BaseException:
            self._give_back(place)
            raise

    def _give_back(self, place: Place) -> None:
        if place.holder:
            self.hass.config_entries.async_schedule_reload(place.holder.entry_id)

    async def _async_save(self, place: Place, identity: Identity) -> ConfigFlowResult:
        where: dict[str, Any] = {CONF_DEVICE: place.device}
        if place.address is not None:
            where[CONF_ADDRESS] = place.address
        data = {**where, CONF_DIALECT: identity.dialect.name, CONF_BAUD: identity.baud}
        if moving := self._moving:
            result = self.async_update_and_abort(moving, data=data)
            self.hass.config_entries.async_schedule_reload(moving.entry_id)
            return result
        # Another flow may have added it while this one was detecting.
        self._async_abort_entries_match(where)
        return await self.async_add_reader(data)
