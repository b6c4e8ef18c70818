"""A reader's problems as repair issues."""

from collections.abc import Collection

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..common.const import DOMAIN
from ..common.entries import reader_name
from ..uhfkit import Problem


@callback
def async_show_problems(
    hass: HomeAssistant, entry: ConfigEntry, problems: Collection[Problem]
) -> None:
    """Raise an issue for each of these problems, and clear the reader's other ones."""
    for problem in Problem:
        issue_id = f"{problem}_{entry.entry_id}"
        if problem not in problems:
            ir.async_delete_issue(hass, DOMAIN, issue_id)
            continue
        ir.async_create_issue(
            hass,
            DOMAIN,
            issue_id,
            data={"entry_id": entry.entry_id, "problem": problem.value},
            is_fixable=True,
            severity=ir.IssueSeverity.ERROR,
            translation_key=problem.value,
            translation_placeholders={"reader": reader_name(hass, entry)},
        )
