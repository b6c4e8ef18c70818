"""The entity that must be on for a reader to let a tag in."""

from collections import defaultdict
from typing import override

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED
from homeassistant.const import STATE_ON
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_track_state_change_event

from ..common.const import CONF_CONFIRM_ENTITY
from ..common.entity_watch import EntityWatch
from ..common.entries import reader_entries, reader_name
from ..uhfkit import Station


class ConfirmingSensor:
    """Tells a station the state of one entity at a time."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._unsubscribe: CALLBACK_TYPE | None = None

    def follow(self, entity_id: str | None, station: Station) -> None:
        """Follow this entity from now on. With none, every arrival is confirmed."""

        @callback
        def confirm(*_event: object) -> None:
            station.confirm(not entity_id or self._hass.states.is_state(entity_id, STATE_ON))

        self.stop()
        confirm()
        if entity_id:
            self._unsubscribe = async_track_state_change_event(self._hass, entity_id, confirm)

    def stop(self) -> None:
        """Follow nothing."""
        if self._unsubscribe:
            self._unsubscribe()
            self._unsubscribe = None


class SensorWatch(EntityWatch):
    """Watches the confirming sensors of all readers, loaded or not."""

    ISSUE = "sensor_gone"

    @callback
    @override
    def async_start(self) -> None:
        super().async_start()
        async_dispatcher_connect(self.hass, SIGNAL_CONFIG_ENTRY_CHANGED, self.review_soon)

    @override
    def users(self) -> dict[str, list[str]]:
        users = defaultdict(list)
        for entry in reader_entries(self.hass):
            if not entry.disabled_by and (sensor := entry.options.get(CONF_CONFIRM_ENTITY)):
                users[sensor].append(reader_name(self.hass, entry))
        return users

    @override
    def rename(self, old: str, new: str) -> None:
        for entry in reader_entries(self.hass):
            if entry.options.get(CONF_CONFIRM_ENTITY) == old:
                options = {**entry.options, CONF_CONFIRM_ENTITY: new}
                self.hass.config_entries.async_update_entry(entry, options=options)
