"""Removing the entities that only an earlier reader, of another dialect, had."""

from datetime import datetime, timedelta

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_track_time_interval

from ..uhfkit.protocol.dialect import Dialect
from ..uhfkit.protocol.registry import DIALECTS
from .coordinator import ReaderCoordinator

_GRACE = timedelta(hours=1)  # For a wrong detection to pass.


def _keys(dialect: Dialect) -> set[str]:
    """Return the keys of the entities that depend on the dialect."""
    optional = {"restart": dialect.restart, "trigger_input": dialect.trigger_input}
    return {
        *(setting.key for setting in dialect.settings),
        *(f"{key}_{index + 1}" for key in ("relay", "pulse") for index in range(dialect.relays)),
        *(key for key, present in optional.items() if present),
    }


def _is_source_of_helper(hass: HomeAssistant, entity: er.RegistryEntry) -> bool:
    """Home Assistant restores a removed entity, but not a helper that it deleted with it."""
    return any(
        option in (entity.entity_id, entity.id)
        for entry in hass.config_entries.async_entries()
        for option in entry.options.values()
    )


@callback
def async_remove_stale_entities_later(hass: HomeAssistant, coordinator: ReaderCoordinator) -> None:
    """Remove them once the reader has kept its dialect for a while, and answers in it."""
    entry, reader = coordinator.config_entry, coordinator.station.reader
    keys = set().union(*map(_keys, DIALECTS.values())) - _keys(coordinator.dialect)
    stale = {f"{entry.entry_id}_{key}" for key in keys}

    @callback
    def remove(_now: datetime) -> None:
        found = reader.identity
        if reader.online and found and found.answers and coordinator.expects(found.dialect):
            registry = er.async_get(hass)
            for entity in er.async_entries_for_config_entry(registry, entry.entry_id):
                if entity.unique_id in stale and not _is_source_of_helper(hass, entity):
                    registry.async_remove(entity.entity_id)

    entry.async_on_unload(async_track_time_interval(hass, remove, _GRACE, cancel_on_shutdown=True))
