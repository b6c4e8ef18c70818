"""The commands of the view Gates."""

from functools import partial
from itertools import islice
from typing import Any

import probatio
from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er, issue_registry as ir

from ..common.const import DOMAIN
from ..common.entries import device_of, gate_entries, is_switched_off, reader_entries, reader_name
from ..gates.config import GateConfig
from ..gates.runner import GateRunner
from ..readers.coordinator import ReaderCoordinator
from ..set_up.remaining import steps_left
from ..uhfkit import Problem, Station
from .commands import Call, command

_INTERVAL = 0.25
_MOST_NAMED = 20


def _running[T](entry: ConfigEntry | None, kind: type[T]) -> T | None:
    is_loaded = entry is not None and entry.state is ConfigEntryState.LOADED
    return (
        entry.runtime_data if entry and is_loaded and isinstance(entry.runtime_data, kind) else None
    )


def running_readers(hass: HomeAssistant) -> list[ReaderCoordinator]:
    """Return the readers whose entries are loaded."""
    found = (_running(entry, ReaderCoordinator) for entry in reader_entries(hass))
    return [each for each in found if each]


def running_reader(hass: HomeAssistant, key: str) -> ReaderCoordinator:
    """Return the reader with this entry ID, or raise an error for the page."""
    if coordinator := _running(hass.config_entries.async_get_entry(key), ReaderCoordinator):
        return coordinator
    raise HomeAssistantError(translation_domain=DOMAIN, translation_key="not_connected")


def _part(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, Any]:
    device = device_of(hass, entry)
    return {
        "key": entry.entry_id,
        "name": reader_name(hass, entry),
        "device_id": device and device.id,
        "disabled": bool(entry.disabled_by) or is_switched_off(device),
    }


def _gate(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, Any]:
    config, runner = GateConfig.of(entry), _running(entry, GateRunner)
    cover = er.async_get(hass).async_get_entity_id(Platform.COVER, DOMAIN, entry.entry_id)
    return _part(hass, entry) | {
        "kind": config.kind,
        "readers": config.readers,
        "has_sensor": config.sensor is not None,
        "state": runner.gate.state if runner else "unknown",
        "can_close": bool(runner and runner.gate.can_close),
        "entity_id": cover if runner and cover and hass.states.get(cover) else None,
    }


def _link(station: Station) -> str:
    if station.settling:
        return "starting"
    return "connected" if station.reader.online else "offline"


def _reader(hass: HomeAssistant, entry: ConfigEntry) -> dict[str, Any]:
    coordinator = _running(entry, ReaderCoordinator)
    station = coordinator.station if coordinator else None
    ids = [read.id for read in station.present] if station else []
    names = [station.tags[each].name for each in ids if each in station.tags] if station else []
    return _part(hass, entry) | {
        "link": _link(station) if station else "offline",
        "suspended": bool(coordinator and coordinator.suspended),
        "aiming": bool(station and station.aiming),
        "opens": bool(station and station.options.open_relay),
        "named": list(islice(sorted(names), _MOST_NAMED)),
        "unnamed": max(0, len(names) - _MOST_NAMED),
        "strangers": len(ids) - len(names),
        "steps_left": steps_left(hass, entry),
    }


def _repairs(hass: HomeAssistant) -> list[dict[str, Any]]:
    return [
        {
            "id": issue.issue_id,
            "kind": issue.translation_key,
            "subject": (issue.data or {}).get("subject"),
            "values": issue.translation_placeholders,
            "fixable": issue.is_fixable,
            # The page asks this one question itself. Other repairs have dialogs of several steps.
            "one_step": issue.translation_key in Problem,
        }
        for issue in ir.async_get(hass).issues.values()
        if issue.domain == DOMAIN and issue.active and not issue.dismissed_version
    ]


async def _async_overview(hass: HomeAssistant) -> dict[str, Any]:
    return {
        "gates": [_gate(hass, entry) for entry in gate_entries(hass)],
        "readers": [_reader(hass, entry) for entry in reader_entries(hass)],
        "repairs": _repairs(hass),
    }


@command("gates/follow")
async def _follow(call: Call) -> None:
    call.keep_sending(partial(_async_overview, call.hass), _INTERVAL)


@command("gates/suspend", {probatio.Required("reader"): str, probatio.Required("suspended"): bool})
async def _suspend(call: Call) -> None:
    await running_reader(call.hass, call.fields["reader"]).async_suspend(call.fields["suspended"])


@command("gates/pulse", {probatio.Required("reader"): str})
async def _pulse(call: Call) -> None:
    """Open for a reader that has no gate, but pulses its own relay."""
    station = running_reader(call.hass, call.fields["reader"]).station
    if station.held:  # The relay at its port may be that of another gate.
        raise HomeAssistantError(translation_domain=DOMAIN, translation_key="traded_places")
    if (relay := station.relays.get(station.options.open_relay or 0)) is None:
        raise HomeAssistantError(
            translation_domain=DOMAIN, translation_key="gate_opener_unavailable"
        )
    await relay.pulse(station.options.pulse)


COMMANDS = [_follow, _suspend, _pulse]
