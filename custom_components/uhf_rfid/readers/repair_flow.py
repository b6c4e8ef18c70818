"""Mending a reader's problem in one step."""

from typing import Any

import probatio
from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult

from ..common.entries import reader_name
from ..tags.household import HOUSEHOLD
from ..uhfkit import Problem, UhfError


class MendReaderFlow(RepairsFlow):
    """Asks, and then writes the settings that the dialect names."""

    def __init__(self, problem: Problem, entry_id: str) -> None:
        self._problem = problem
        self._entry_id = entry_id

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Begin with the question."""
        return await self.async_step_confirm()

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Write the settings once the owner agrees."""
        if (entry := self.hass.config_entries.async_get_entry(self._entry_id)) is None:
            return self.async_abort(reason="reader_removed")
        errors: dict[str, str] = {}
        detail = ""
        if user_input is not None:
            # Looked up only now, since the reader may have been reloaded with the dialog open.
            station = self.hass.data[HOUSEHOLD].stations.get(self._entry_id)
            if station is None or not station.reader.online:
                errors["base"] = "not_connected"
            else:
                try:
                    await station.reader.set_all(station.reader.problems.get(self._problem, {}))
                except UhfError as error:
                    errors["base"], detail = "failed", str(error)
                else:
                    return self.async_create_entry(data={})
        return self.async_show_form(
            step_id="confirm",
            data_schema=probatio.Schema({}),
            errors=errors,
            description_placeholders={"reader": reader_name(self.hass, entry), "detail": detail},
        )
