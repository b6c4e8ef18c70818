"""The dialogs of the repairs about readers."""

from typing import Any

import probatio
from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult

from ..common.entries import reader_name
from ..common.issues import placeholders_of
from ..common.markdown import as_text
from ..tags.household import HOUSEHOLD
from ..uhfkit import Problem, UhfError
from .traded_places import PLACES, TRADED_PLACES, async_exchange_places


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


class TradedPlacesFlow(RepairsFlow):
    """Asks whether two readers have traded places, or were moved on purpose."""

    def __init__(self, entry_id: str) -> None:
        self._entry_id = entry_id

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Ask."""
        names = placeholders_of(self.hass, TRADED_PLACES, self._entry_id) or {}
        return self.async_show_menu(
            step_id="init",
            menu_options=["exchange", "accept"],
            description_placeholders={key: as_text(name) for key, name in names.items()},
        )

    async def async_step_exchange(self, user_input: None = None) -> RepairsFlowResult:
        """Give each its own reader back."""
        if (trade := self.hass.data[PLACES].trades.get(self._entry_id)) is None:
            return self.async_abort(reason="undone")
        entries = map(
            self.hass.config_entries.async_get_known_entry, (self._entry_id, trade.other_key)
        )
        await async_exchange_places(self.hass, *entries)
        if self._entry_id in self.hass.data[PLACES].trades:
            return self.async_abort(reason="still_held")
        return self.async_create_entry(data={})

    async def async_step_accept(self, user_input: None = None) -> RepairsFlowResult:
        """Take the owner's word that each is where it belongs."""
        self.hass.data[PLACES].accept(self._entry_id)
        return self.async_create_entry(data={})
