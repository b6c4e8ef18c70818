"""Adding a reader or a gate, and moving a reader to another port or address."""

from itertools import count
from typing import Any, override

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryFlow,
    OptionsFlow,
)
from homeassistant.core import callback

from .common.const import (
    CONF_IS_GATE,
    CONF_READER,
    DOMAIN,
    SUBENTRY_TAG,
    TAGS_UNIQUE_ID,
)
from .common.entries import is_gate_entry, is_tags_entry, reader_entries
from .common.words import async_words
from .gates.config import GateConfig
from .gates.forms import VISIBLE
from .gates.gate_flow import GateOptionsFlow
from .readers.connecting.call_flow import CallSteps
from .set_up.cog_flow import ReaderCogFlow
from .set_up.remaining import unfinished_readers
from .set_up.set_up_flow import SET_UP, SetUpSteps, async_lead_on
from .tags.tag_flow import TagFlow

_CONNECTIONS = ["serial", "network", "listen"]


class UhfConfigFlow(SetUpSteps, CallSteps, ConfigFlow, domain=DOMAIN):
    """Asks where a reader is, and detects the rest, and leads on to its set-up, or adds a gate."""

    MINOR_VERSION = 2

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> OptionsFlow:
        return GateOptionsFlow() if is_gate_entry(config_entry) else ReaderCogFlow()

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
        if user_input and SET_UP in user_input:
            return await self.async_set_up(user_input[SET_UP])
        if reader_entries(self.hass):
            return await self.async_step_choose()
        return self.async_show_menu(step_id="user", menu_options=_CONNECTIONS)

    async def async_step_choose(self, user_input: None = None) -> ConfigFlowResult:
        """Ask what to add, once there is a reader that a gate could use."""
        first = [SET_UP, "add_gate"] if unfinished_readers(self.hass) else ["add_gate"]
        return self.async_show_menu(step_id="choose", menu_options=[*first, *_CONNECTIONS])

    async def async_step_add_gate(self, user_input: None = None) -> ConfigFlowResult:
        """Begin a new gate."""
        return await self.async_add_gate()

    @override
    async def async_save_gate(self, gate: GateConfig, *, visible: bool) -> ConfigFlowResult:
        if self._set_up_key:
            return await self.async_keep_gate(gate)
        if self.source == SOURCE_RECONFIGURE:
            entry = self._get_reconfigure_entry()
            return self.async_update_and_abort(entry, options=gate.as_dict(), reason="gate_saved")
        return self.async_create_entry(
            title=self._free_title(await self._async_translate(f"{gate.kind}_title")),
            data={CONF_IS_GATE: True, VISIBLE: visible},
            options=gate.as_dict(),
            description="gate",
        )

    async def async_step_import(self, options: dict[str, Any]) -> ConfigFlowResult:
        """Create the entry of a gate for a reader's set-up, which goes on in its own flow."""
        return await self.async_save_gate(GateConfig(**options), visible=False)

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask how the reader is connected now."""
        if is_gate_entry(entry := self._get_reconfigure_entry()):
            return await self.async_change_gate(entry)
        if is_tags_entry(entry):
            return self.async_abort(reason="not_a_reader")
        return self.async_show_menu(step_id="reconfigure", menu_options=_CONNECTIONS)

    async def async_step_system(self, user_input: None = None) -> ConfigFlowResult:
        """Create the entry that holds the tags."""
        title = await self._async_translate("tags_title")
        await self.async_set_unique_id(TAGS_UNIQUE_ID)
        self._abort_if_unique_id_configured()
        return self.async_create_entry(title=title, data={})

    @override
    async def async_add_reader(self, data: dict[str, Any]) -> ConfigFlowResult:
        title = await self._async_translate("reader_title")
        return self.async_create_entry(title=self._free_title(title), data=data)

    @override
    async def async_on_create_entry(self, result: ConfigFlowResult) -> ConfigFlowResult:
        if (entry := result["result"]) in reader_entries(self.hass):
            return await async_lead_on(self.hass, result, entry)
        return result

    async def _async_translate(self, key: str) -> str:
        return (await async_words(self.hass))[key]

    def _free_title(self, stem: str) -> str:
        taken = {entry.title for entry in self._async_current_entries()}
        titles = (stem if number == 1 else f"{stem} {number}" for number in count(1))
        return next(title for title in titles if title not in taken)
