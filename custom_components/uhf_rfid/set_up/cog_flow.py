"""The way from a reader's cog back into set-up."""

from typing import Any, override

import probatio
from homeassistant.config_entries import ConfigFlowResult
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import selector

from ..readers.options_flow import ReaderOptionsFlow
from .remaining import steps_left
from .set_up_flow import SET_UP, async_lead_on


class ReaderCogFlow(ReaderOptionsFlow):
    """The options come with one more switch. A menu ahead of them would break programs."""

    @override
    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        entry, goes_on = self.config_entry, user_input and user_input.pop(SET_UP, False)
        result = await super().async_step_init(user_input)
        if result["type"] is FlowResultType.CREATE_ENTRY and goes_on:
            # Now and not after this step, since what is left to do depends on them.
            self.hass.config_entries.async_update_entry(entry, options=result["data"])
            return await async_lead_on(self.hass, result, entry)
        if (options := result.get("data_schema")) and steps_left(self.hass, entry):
            key = probatio.Optional(SET_UP, description={"suggested_value": bool(goes_on)})
            fields = {key: selector.BooleanSelector(), **options.schema}
            result["data_schema"] = probatio.Schema(fields)
        return result
