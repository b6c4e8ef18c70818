"""Mending a reader's problem in one step."""

from typing import Any

import probatio
from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant

from .uhfkit import Problem, Station, UhfError


class MendReaderFlow(RepairsFlow):
    """Asks, and then writes the settings that the dialect names."""

    def __init__(self, station: Station, problem: Problem) -> None:
        self._station = station
        self._problem = problem

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Begin with the question."""
        return await self.async_step_confirm()

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Write the settings once the owner agrees."""
        reader = self._station.reader
        errors: dict[str, str] = {}
        detail = ""
        if user_input is not None:
            try:
                await reader.set_all(reader.problems.get(self._problem, {}))
            except UhfError as error:
                errors["base"], detail = "failed", str(error)
            else:
                return self.async_create_entry(data={})
        return self.async_show_form(
            step_id="confirm",
            data_schema=probatio.Schema({}),
            errors=errors,
            description_placeholders={
                "reader": self._station.name,
                "detail": detail,
            },
        )


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Return the flow for an issue, which exists only while its reader is loaded."""
    entry = hass.config_entries.async_get_known_entry(data["entry_id"])
    return MendReaderFlow(entry.runtime_data.station, Problem(data["problem"]))
