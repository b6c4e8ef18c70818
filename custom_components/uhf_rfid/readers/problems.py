"""A reader's problems as repair issues."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..common.entries import reader_name
from ..common.issues import async_clear_issue, async_raise_issue
from ..uhfkit import Problem, Reader


@callback
def async_show_problems(hass: HomeAssistant, entry: ConfigEntry, reader: Reader | None) -> None:
    """Raise an issue for each problem of an entry's reader, and clear its other ones."""
    for problem in Problem:
        # A reader that is being disabled may still report once more.
        if reader and problem in reader.problems and not entry.disabled_by:
            values = {"reader": reader_name(hass, entry)}
            if problem is Problem.ANTENNA_LOST:
                values["antennas"] = ", ".join(map(str, reader.lost_antennas))
            fixable = not problem.is_in_hardware
            async_raise_issue(hass, problem.value, entry.entry_id, values, fixable=fixable)
        else:
            async_clear_issue(hass, problem.value, entry.entry_id)
