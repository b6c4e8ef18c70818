"""A reader's problems as repair issues."""

from collections.abc import Collection

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..common.entries import reader_name
from ..common.issues import async_clear_issue, async_raise_issue
from ..uhfkit import Problem


@callback
def async_show_problems(
    hass: HomeAssistant, entry: ConfigEntry, problems: Collection[Problem]
) -> None:
    """Raise an issue for each of these problems, and clear the reader's other ones."""
    for problem in Problem:
        # A reader that is being disabled may still report once more.
        if problem in problems and not entry.disabled_by:
            placeholders = {"reader": reader_name(hass, entry)}
            async_raise_issue(hass, problem.value, entry.entry_id, placeholders)
        else:
            async_clear_issue(hass, problem.value, entry.entry_id)
