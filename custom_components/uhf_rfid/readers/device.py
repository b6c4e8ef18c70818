"""A reader's device, which shares its name with the reader's entry."""

from collections.abc import Callable

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry, ConfigEntryChange
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_track_device_registry_updated_event

from ..common.const import CONF_DIALECT, DOMAIN


@callback
def async_register_device(hass: HomeAssistant, entry: ConfigEntry) -> str:
    """Create or update a reader's device, and return its ID."""
    devices, dialect = dr.async_get(hass), entry.data[CONF_DIALECT]
    device = devices.async_get_or_create(
        config_entry_id=entry.entry_id,
        identifiers={(DOMAIN, entry.entry_id)},
        model="UHF RFID reader",
    )
    _name_after_title(devices, device, entry)
    if device.model_id != dialect:
        # It is another reader, which may never report versions of its own.
        devices.async_update_device(device.id, model_id=dialect, hw_version=None, sw_version=None)
    return device.id


def _name_after_title(
    devices: dr.DeviceRegistry, device: dr.AnyDeviceEntry, entry: ConfigEntry
) -> None:
    # Otherwise the device keeps the earlier title, for when its owner's name for it is cleared.
    if entry.title != device.name_by_user:
        devices.async_update_device(device.id, name=entry.title)


@callback
def async_follow_device(
    hass: HomeAssistant, entry: ConfigEntry, device_id: str, listener: Callable[[], None]
) -> None:
    """Pass a renaming from device to entry and back, and tell the listener of any change."""
    devices = dr.async_get(hass)

    @callback
    def on_entry_changed(_change: ConfigEntryChange, changed: ConfigEntry) -> None:
        if changed is entry and (device := devices.async_get(device_id)):
            _name_after_title(devices, device, entry)
            listener()

    @callback
    def on_device_changed(event: Event[dr.EventDeviceRegistryUpdatedData]) -> None:
        is_renamed = event.data["action"] == "update" and "name_by_user" in event.data["changes"]
        if is_renamed and (device := devices.async_get(device_id)):
            name = device.name_by_user or device.name or entry.title
            hass.config_entries.async_update_entry(entry, title=name)
        listener()

    entry.async_on_unload(
        async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, on_entry_changed)
    )
    entry.async_on_unload(
        async_track_device_registry_updated_event(hass, device_id, on_device_changed)
    )
