"""Storing the power that the aiming guide owes a reader, and a repair while it cannot give it."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..common.entries import reader_name
from ..common.issues import async_clear_issue, async_raise_issue
from ..common.storage import ReaderMemory
from ..uhfkit.station.aiming import OwedPower, PowerLoan

POWER_NOT_RESTORED = "power_not_restored"


@callback
def async_power_loan(hass: HomeAssistant, entry: ConfigEntry, memory: ReaderMemory) -> PowerLoan:
    """Return a reader's loan, with what an earlier run left owing."""

    async def save(owed: OwedPower | None) -> bool:
        if owed:
            memory.data["owed_power"] = owed
        else:
            memory.data.pop("owed_power", None)
            async_clear_issue(hass, POWER_NOT_RESTORED, entry.entry_id)
        return await memory.async_save()

    def report() -> None:
        if loan.overdue and loan.owed:
            values = {"reader": reader_name(hass, entry), "power": f"{loan.owed['power']:g}"}
            async_raise_issue(hass, POWER_NOT_RESTORED, entry.entry_id, values, fixable=False)

    loan = PowerLoan(memory.data.get("owed_power"), save)
    loan.changed.subscribe(report)
    return loan
