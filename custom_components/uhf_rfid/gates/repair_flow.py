"""The dialog of the repair for a reader that opens nothing."""

from typing import Any

from homeassistant.components.repairs import FlowType, RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import SOURCE_USER
from homeassistant.helpers import issue_registry as ir

from ..common.const import CONF_READER, DOMAIN
from ..common.issues import placeholders_of
from ..common.markdown import as_text
from .problems import OPENS_NOTHING


class OpensNothingFlow(RepairsFlow):
    """Leads to adding a gate. It ends by aborting, since finishing would delete the issue."""

    def __init__(self, entry_id: str) -> None:
        self._entry_id = entry_id

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Ask."""
        names = placeholders_of(self.hass, OPENS_NOTHING, self._entry_id) or {}
        return self.async_show_menu(
            step_id="init",
            menu_options=["add_gate", "ignore"],
            description_placeholders={key: as_text(name) for key, name in names.items()},
        )

    async def async_step_add_gate(self, user_input: None = None) -> RepairsFlowResult:
        """Go on with the first screen of a new gate."""
        flow = await self.hass.config_entries.flow.async_init(
            DOMAIN, context={"source": SOURCE_USER}, data={CONF_READER: self._entry_id}
        )
        return self.async_abort(
            reason="add_gate", next_flow=(FlowType.CONFIG_FLOW, flow["flow_id"])
        )

    async def async_step_ignore(self, user_input: None = None) -> RepairsFlowResult:
        """Ignore it. Home Assistant has no button for that on a repair with a dialog."""
        if placeholders_of(self.hass, OPENS_NOTHING, self._entry_id) is not None:
            ir.async_ignore_issue(self.hass, DOMAIN, self.issue_id, True)
        return self.async_abort(reason="ignored")
