"""The dialog of the repairs for a log that is damaged or cannot be written."""

from typing import Any

import probatio
from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult

from ..common.markdown import as_text
from ..uhfkit.store.database import StorageError
from .history import HISTORY


class NewLogFlow(RepairsFlow):
    """Offers to begin a new log."""

    def __init__(self, kind: str) -> None:
        self._kind = kind

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Ask."""
        return self.async_show_form(step_id="confirm", data_schema=probatio.Schema({}))

    async def async_step_confirm(self, user_input: dict[str, Any]) -> RepairsFlowResult:
        """Begin it, unless the trouble has passed while the dialog was open."""
        history = self.hass.data[HISTORY]
        if history.trouble != self._kind:
            return self.async_abort(reason="passed")
        try:
            await history.async_begin_anew()
        except StorageError as error:
            detail = {"detail": as_text(str(error))}
            return self.async_abort(reason="failed", description_placeholders=detail)
        if history.trouble:  # The disk is still full. Finishing would hide the repair.
            return self.async_abort(reason="still_full")
        return self.async_create_entry(data={})
