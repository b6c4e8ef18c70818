"""A reader's problems as repairs."""

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.helpers import issue_registry as ir

from ..conftest import DOMAIN, STRANGER, issues, restart, serve_again, settled, until_state, verdict


@pytest.mark.parametrize(
    ("dialect", "settings", "problem"),
    [
        ("standard", {"output": "wiegand26"}, "tags_go_elsewhere"),
        ("mm", {"output": "wiegand26"}, "tags_go_elsewhere"),
        ("acm", {"output": "wiegand"}, "tags_go_elsewhere"),
        ("phychips", {"auto_relay": True}, "opens_for_any_tag"),
        ("mm", {"auto_relay": True}, "opens_for_any_tag"),
        ("acm2", {"auto_relay": True}, "opens_for_any_tag"),
    ],
)
async def test_repair_mends_the_reader(hass, add_gate, events, repair, dialect, settings, problem):
    gate = await add_gate(dialect, **settings)
    form = await repair(f"{problem}_{gate.entry.entry_id}")
    gate.simulator.faults.refuse_writes = True
    assert (await repair(form))["errors"] == {"base": "failed"}
    gate.simulator.faults.refuse_writes = False
    assert (await repair(form))["type"] == "create_entry"
    assert issues(hass) == {}
    await settled(gate.entry)
    assert await verdict(gate, events, STRANGER) == "unknown"
    assert gate.edges == []


@pytest.mark.parametrize(
    ("dialect", "setting", "problem"),
    [("mm", "read_delay", "long_read_delay"), ("phychips", "same_id_interval", "slow_repeats")],
)
async def test_repair_shortens_a_long_wait(hass, add_gate, repair, dialect, setting, problem):
    gate = await add_gate(dialect)
    reader = gate.entry.runtime_data.station.reader
    await reader.set(setting, 40)
    assert list(issues(hass)) == [f"{problem}_{gate.entry.entry_id}"]
    await repair(await repair(*issues(hass)))
    assert ((await reader.read_settings())[setting], issues(hass)) == (1, {})


@pytest.fixture
async def gate(add_gate):
    return await add_gate("phychips", auto_relay=True)


async def test_ignored_repair_stays_ignored(hass, gate):
    (issue_id,) = issues(hass)
    ir.async_ignore_issue(hass, DOMAIN, issue_id, True)
    await restart(hass, gate)
    hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await hass.async_block_till_done()
    assert issues(hass)[issue_id].dismissed_version


async def test_open_dialog_outlasts_a_reload_and_an_outage(hass, gate, repair):
    form = await repair(*issues(hass))
    await hass.config_entries.async_unload(gate.entry.entry_id)
    assert (await repair(form))["errors"] == {"base": "not_connected"}
    await gate.simulator.close_ports()
    await hass.config_entries.async_setup(gate.entry.entry_id)
    await until_state(hass, "number.gate_power", "unavailable")
    assert (await repair(form))["errors"] == {"base": "not_connected"}
    await serve_again(gate.simulator)
    await settled(gate.entry)
    assert (await repair(form))["type"] == "create_entry"
    assert not gate.simulator.settings["auto_relay"]


async def test_repair_goes_with_a_deleted_reader(hass, gate, repair):
    form = await repair(*issues(hass))
    await hass.config_entries.async_remove(gate.entry.entry_id)
    assert issues(hass) == {}
    assert (await repair(form))["reason"] == "reader_removed"


async def test_repair_goes_with_a_disabled_reader(hass, gate):
    assert issues(hass)
    await hass.config_entries.async_set_disabled_by(gate.entry.entry_id, ConfigEntryDisabler.USER)
    assert issues(hass) == {}
