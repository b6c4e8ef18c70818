"""Telling the owner of devices that were disabled before that kept a gate shut.

That is so after an upgrade, and when a tag is enrolled again: Home Assistant then restores its old
device as it was.
"""

from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, issue_registry as ir

from .const import DOMAIN
from .entries import is_switched_off
from .issues import async_clear_issue, async_raise_issue, placeholders_of
from .markdown import as_list

DISABLED_DEVICES = "disabled_devices"


def disabled_devices(hass: HomeAssistant) -> list[dr.DeviceEntry]:
    """Return the devices of tags and readers that the owner has disabled."""
    return [
        device
        for entry in hass.config_entries.async_entries(DOMAIN)
        for device in dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
        if is_switched_off(device)
    ]


def placeholders(hass: HomeAssistant) -> dict[str, str]:
    """Return what the repair says of them."""
    names = [each.name_by_user or each.name or "" for each in disabled_devices(hass)]
    return {"names": as_list(sorted(names))}


@callback
def async_report_disabled_devices(hass: HomeAssistant) -> None:
    """Raise the repair, if any device is disabled."""
    if disabled_devices(hass):
        async_raise_issue(
            hass,
            DISABLED_DEVICES,
            placeholders=placeholders(hass),
            persistent=True,
            severity=ir.IssueSeverity.WARNING,
        )


@callback
def async_watch_disabled_devices(hass: HomeAssistant) -> None:
    """Raise the repair for a device that comes back disabled, and clear it once none is left."""

    @callback
    def on_changed(event: Event[dr.EventDeviceRegistryUpdatedData]) -> None:
        data = event.data
        if data["action"] == "create":
            device = dr.async_get(hass).async_get(data["device_id"])
            if is_switched_off(device) and device in disabled_devices(hass):
                async_report_disabled_devices(hass)
        elif data["action"] == "remove" or "disabled_by" in data["changes"]:
            is_raised = placeholders_of(hass, DISABLED_DEVICES) is not None
            if is_raised and not disabled_devices(hass):
                async_clear_issue(hass, DISABLED_DEVICES)

    hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, on_changed)
