"""Adding a reader or a gate, and moving a reader to another port or address."""

from itertools import count
from typing import Any, override

import probatio
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryFlow,
    OptionsFlow,
)
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE, CONF_HOST, CONF_PORT
from homeassistant.core import callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.selector import SerialPortSelector

from .common.const import (
    CONF_BAUD,
    CONF_DIALECT,
    CONF_IS_GATE,
    CONF_READER,
    DOMAIN,
    SUBENTRY_TAG,
    TAGS_UNIQUE_ID,
)
from .common.entries import is_gate_entry, is_tags_entry, reader_entries
from .common.form_fields import number_field
from .common.words import async_words
from .gates.config import GateConfig
from .gates.forms import VISIBLE
from .gates.gate_flow import GateOptionsFlow, GateSteps
from .readers.host_field import typed_device
from .readers.options_flow import ReaderOptionsFlow
from .readers.serial_port import open_serial
from .tags.household import HOUSEHOLD
from .tags.tag_flow import TagFlow
from .uhfkit import Identity, UhfError, UnknownProtocolError, UnsupportedReaderError, detect
from .uhfkit.errors import MixedBusError, TextReplyError
from .uhfkit.link.bus import can_share
from .uhfkit.link.devices import is_same_device, network_address, parse_device
from .uhfkit.rules.options import ADDRESS_LIMITS

_DEFAULT_PORT = 49152

_ADDRESS = {probatio.Optional(CONF_ADDRESS): number_field(ADDRESS_LIMITS)}
_SCHEMAS = {
    "serial": probatio.Schema({probatio.Required(CONF_DEVICE): SerialPortSelector(), **_ADDRESS}),
    "network": probatio.Schema(
        {
            probatio.Required(CONF_HOST): str,
            probatio.Required(CONF_PORT, default=_DEFAULT_PORT): cv.port,
            **_ADDRESS,
        }
    ),
}


def _detail(error: UhfError) -> str:
    if isinstance(error, MixedBusError):
        return error.unasked
    if isinstance(error, TextReplyError):
        return error.text
    if isinstance(error, UnknownProtocolError):
        return error.sample
    return error.family if isinstance(error, UnsupportedReaderError) else str(error)


class UhfConfigFlow(GateSteps, ConfigFlow, domain=DOMAIN):
    """Asks where a reader is, and detects the rest. A gate has steps of its own."""

    MINOR_VERSION = 2

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> OptionsFlow:
        return GateOptionsFlow() if is_gate_entry(config_entry) else ReaderOptionsFlow()

    @classmethod
    @callback
    @override
    def async_supports_options_flow(cls, config_entry: ConfigEntry) -> bool:
        return not is_tags_entry(config_entry)

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        return {SUBENTRY_TAG: TagFlow} if is_tags_entry(config_entry) else {}

    @override
    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        if user_input and CONF_READER in user_input:  # From the repair of a reader.
            return await self.async_add_gate(user_input[CONF_READER])
        if reader_entries(self.hass):
            return await self.async_step_choose()
        return self.async_show_menu(step_id="user", menu_options=list(_SCHEMAS))

    async def async_step_choose(self, user_input: None = None) -> ConfigFlowResult:
        """Ask what to add, once there is a reader that a gate could use."""
        return self.async_show_menu(step_id="choose", menu_options=["add_gate", *_SCHEMAS])

    async def async_step_add_gate(self, user_input: None = None) -> ConfigFlowResult:
        """Begin a new gate."""
        return await self.async_add_gate()

    @override
    async def async_save_gate(self, gate: GateConfig, *, visible: bool) -> ConfigFlowResult:
        if self.source == SOURCE_RECONFIGURE:
            entry = self._get_reconfigure_entry()
            return self.async_update_and_abort(entry, options=gate.as_dict(), reason="gate_saved")
        return self.async_create_entry(
            title=self._free_title(await self._async_translate(f"{gate.kind}_title")),
            data={CONF_IS_GATE: True, VISIBLE: visible},
            options=gate.as_dict(),
            description="gate",
        )

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask how the reader is connected now."""
        if is_gate_entry(entry := self._get_reconfigure_entry()):
            return await self.async_change_gate(entry)
        if is_tags_entry(entry):
            return self.async_abort(reason="not_a_reader")
        return self.async_show_menu(step_id="reconfigure", menu_options=list(_SCHEMAS))

    async def async_step_serial(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask for a serial port."""
        return await self._async_step_device("serial", user_input)

    async def async_step_network(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a host and port."""
        return await self._async_step_device("network", user_input)

    async def async_step_system(self, user_input: None = None) -> ConfigFlowResult:
        """Create the entry that holds the tags."""
        title = await self._async_translate("tags_title")
        await self.async_set_unique_id(TAGS_UNIQUE_ID)
        self._abort_if_unique_id_configured()
        return self.async_create_entry(title=title, data={})

    async def _async_step_device(
        self, step_id: str, user_input: dict[str, Any] | None
    ) -> ConfigFlowResult:
        errors: dict[str, str] = {}
        detail = ""
        if user_input is not None:
            try:
                address = int(user_input[CONF_ADDRESS]) if CONF_ADDRESS in user_input else None
                return await self._async_connect(self._device_in(user_input), address)
            except UhfError as error:
                errors["base"], detail = error.code, _detail(error)
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(
                _SCHEMAS[step_id], user_input or self._present_values()
            ),
            errors=errors,
            description_placeholders={"detail": detail},
        )

    def _device_in(self, user_input: dict[str, Any]) -> str:
        if CONF_DEVICE in user_input:
            return parse_device(user_input[CONF_DEVICE])
        port, offered = user_input[CONF_PORT], self._present_values().get(CONF_PORT, _DEFAULT_PORT)
        return typed_device(user_input[CONF_HOST], port, port_was_chosen=port != offered)

    def _present_values(self) -> dict[str, Any]:
        if self.source != SOURCE_RECONFIGURE:
            return {}
        data = dict(self._get_reconfigure_entry().data)
        if host_and_port := network_address(data[CONF_DEVICE]):
            del data[CONF_DEVICE]
            data[CONF_HOST], data[CONF_PORT] = host_and_port
        return data

    async def _async_connect(self, device: str, address: int | None) -> ConfigFlowResult:
        moving = self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None
        users = await self._async_entries_using(device)
        for entry in users:
            if entry is not moving:
                if (taken := entry.data.get(CONF_ADDRESS)) == address:
                    return self.async_abort(reason="already_configured")
                if not can_share(address, taken):
                    return self.async_abort(reason="bus_needs_addresses")
                device = entry.data[CONF_DEVICE]  # Only one spelling shares the link.
        identity = await self._async_detect(device, address, moving if moving in users else None)
        place = {CONF_DEVICE: device} | ({} if address is None else {CONF_ADDRESS: address})
        data = {**place, CONF_DIALECT: identity.dialect.name, CONF_BAUD: identity.baud}
        if moving:
            result = self.async_update_and_abort(moving, data=data)
            self.hass.config_entries.async_schedule_reload(moving.entry_id)
            return result
        title = await self._async_translate("reader_title")
        # Another flow may have added it while this one was detecting.
        self._async_abort_entries_match(place)
        return self.async_create_entry(
            title=self._free_title(title),
            data=data,
            description="relay" if identity.dialect.relays else "no_relay",
        )

    async def _async_entries_using(self, device: str) -> list[ConfigEntry]:
        run = self.hass.async_add_executor_job
        return [
            entry
            for entry in reader_entries(self.hass)
            if await run(is_same_device, device, entry.data[CONF_DEVICE])
        ]

    async def _async_detect(
        self, device: str, address: int | None, holder: ConfigEntry | None
    ) -> Identity:
        household = self.hass.data.get(HOUSEHOLD)
        links = household.links if household else None
        # A port has room for one user, and so have many readers' TCP servers.
        if holder:
            await self.hass.config_entries.async_unload(holder.entry_id)
        try:
            return await detect(device, address=address, open_serial=open_serial, links=links)
        except BaseException:
            if holder:
                self.hass.config_entries.async_schedule_reload(holder.entry_id)
            raise

    async def _async_translate(self, key: str) -> str:
        return (await async_words(self.hass))[key]

    def _free_title(self, stem: str) -> str:
        taken = {entry.title for entry in self._async_current_entries()}
        titles = (stem if number == 1 else f"{stem} {number}" for number in count(1))
        return next(title for title in titles if title not in taken)
