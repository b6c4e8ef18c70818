"""Readers that never push: an `r200` module, and an `r2000` with several antennas."""

import pytest

from ..conftest import (
    CAR,
    call,
    enrol,
    issues,
    restart,
    settled,
    state_of,
    until,
    until_state,
    verdict,
)


@pytest.mark.parametrize(
    ("dialect", "settings", "antenna"), [("r200", {"framing": "aa"}, 1), ("r2000", {}, 2)]
)
async def test_a_tag_is_granted(hass, add_gate, events, dialect, settings, antenna):
    gate = await add_gate(dialect, "pty", **settings)
    await enrol(hass)
    assert await verdict(gate, events, CAR, antenna=antenna, rssi=-48) == "granted"
    assert (events[1].data["antenna"], events[1].data["rssi"]) == (antenna, -48)
    await call(hass, "number.set_value", entity_id="number.gate_power", value=21)
    assert gate.simulator.settings["power"] == float(state_of(hass, "number.gate_power")) == 21


async def test_a_pin_of_a_module_becomes_a_relay(hass, add_gate):
    gate = await add_gate("r200")
    gate.simulator.configure(relay_pin=2)
    assert state_of(hass, "switch.gate_relay_1") is None

    options = {**gate.entry.options, "relay_pin": 2}
    hass.config_entries.async_update_entry(gate.entry, options=options)
    await until_state(hass, "switch.gate_relay_1", "off")
    await call(hass, "switch.turn_off", entity_id="switch.gate_relay_1")
    await call(hass, "button.press", entity_id="button.gate_pulse_relay_1")
    await until(lambda: gate.edges == [(1, True), (1, False)])


async def test_the_region_outlasts_a_power_cut(hass, add_gate):
    gate = await add_gate("r200")
    await call(hass, "select.select_option", entity_id="select.gate_region", option="eu")
    gate.simulator.reboot()
    await restart(hass, gate)
    await until(lambda: gate.simulator.settings["region"] == "eu")
    await until_state(hass, "select.gate_region", "eu")
    assert not any(issue.startswith("settings_lost") for issue in issues(hass))


async def test_a_lost_region_that_was_set_elsewhere_is_a_repair(hass, add_gate, repair):
    gate = await add_gate("r200", region="eu")
    await hass.async_block_till_done()
    gate.simulator.configure(region="china")
    await restart(hass, gate)
    issue = f"settings_lost_{gate.entry.entry_id}"
    assert (await repair(await repair(issue)))["type"] == "create_entry"
    await settled(gate.entry)
    assert (gate.simulator.settings["region"], issue in issues(hass)) == ("eu", False)


async def test_a_lost_antenna_is_a_notice_until_it_works_again(hass, add_gate):
    gate = await add_gate("r2000")
    gate.simulator.configure(antennas=0b01)
    await until(lambda: issues(hass))
    issue = issues(hass)[f"antenna_lost_{gate.entry.entry_id}"]
    assert issue.translation_placeholders == {"reader": "Gate", "antennas": "2"}
    assert not issue.is_fixable
    gate.simulator.configure(antennas=0b11)
    await until(lambda: not issues(hass))
