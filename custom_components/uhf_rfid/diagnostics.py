"""What helps to find a fault, without anything that names a tag, a person or a place."""

from collections import Counter
from typing import Any

from homeassistant.components.diagnostics import REDACTED, async_redact_data
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE
from homeassistant.core import HomeAssistant

from . import AnyConfigEntry
from .common.const import CONF_CONFIRM_ENTITY
from .gates.config import ENTITY_KEYS
from .gates.runner import GateRunner
from .readers.coordinator import ReaderCoordinator
from .uhfkit.link.devices import listen_address, network_address
from .uhfkit.protocol.settings import Moves, Text

# Addresses on other buses, which the engine takes for plain numbers.
_OTHER_ADDRESSES = {"can_local_id", "can_remote_id", "syris_id", "user_code"}


def _kind_of_link(device: str) -> str:
    if listen_address(device):
        return "listen"
    return "network" if network_address(device) else "serial"


def _reader(coordinator: ReaderCoordinator) -> dict[str, Any]:
    entry, station = coordinator.config_entry, coordinator.station
    reader = station.reader
    private = _OTHER_ADDRESSES | {
        setting.key
        for setting in coordinator.dialect.settings
        if isinstance(setting, Text) or setting.moves in (Moves.ADDRESS, Moves.NETWORK)
    }
    return {
        "data": async_redact_data(entry.data, {CONF_ADDRESS, CONF_DEVICE}),
        "options": async_redact_data(entry.options, {CONF_CONFIRM_ENTITY}),
        "link": _kind_of_link(reader.device),
        "online": reader.online,
        "error": reader.error and reader.error.code,
        "identity": reader.identity and {**reader.identity.as_dict(), CONF_ADDRESS: REDACTED},
        "settings": async_redact_data(reader.settings, private),
        "problems": list(reader.problems),
        "suspended": station.suspended,
        "held": station.held,
        "aiming": station.aiming,
        "absence": station.absence,
        "tags_in_range": station.present_count,
        "counters": dict(reader.traffic.counters),
        "frames": reader.traffic.redacted_frames(),
    }


def _gate(runner: GateRunner) -> dict[str, Any]:
    gate, options = runner.gate, runner.config.as_dict()
    for key in options.keys() & ENTITY_KEYS:
        options[key] = f"{options[key].partition('.')[0]}.{REDACTED}"
    return {
        "options": options,
        "state": gate.state,
        "problem": gate.problem,
        "can_close": gate.can_close,
        "opener_available": gate.opener.available,
    }


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: AnyConfigEntry
) -> dict[str, Any]:
    """Describe a reader or a gate, or count the tags and their rules."""
    if isinstance(entry.runtime_data, ReaderCoordinator):
        return _reader(entry.runtime_data)
    if isinstance(entry.runtime_data, GateRunner):
        return _gate(entry.runtime_data)
    tags = entry.runtime_data.tags.values()
    return {"tags_with": dict(Counter(key for tag in tags for key in tag.as_dict()))}
