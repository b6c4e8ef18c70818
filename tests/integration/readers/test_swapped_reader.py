"""What is left of a reader once one of another dialect has taken its place."""

from datetime import timedelta

import pytest
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import MockConfigEntry, async_fire_time_changed

from ..conftest import device_named, settled, state_of, until, until_state
from ..test_config_flow import move

RELAY_2 = "switch.gate_relay_2"


async def wait(hass, **time):
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(**time))
    await hass.async_block_till_done()


async def swap(hass, gate, simulator):
    await move(hass, gate.entry, simulator.device)
    await settled(gate.entry)


def keys(hass, gate):
    entities = er.async_entries_for_config_entry(er.async_get(hass), gate.entry.entry_id)
    return {each.unique_id.removeprefix(f"{gate.entry.entry_id}_") for each in entities}


async def test_entities_go_after_an_hour_and_come_back_as_they_were(hass, add_gate, simulate):
    gate, other = await add_gate(), await add_gate("phychips", title="Garage")
    registry = er.async_get(hass)
    registry.async_update_entity(RELAY_2, new_entity_id="switch.lamp", name="Lamp", hidden_by=None)
    await swap(hass, gate, await simulate("phychips"))
    await wait(hass, minutes=50)
    assert registry.async_get("switch.lamp")

    await settled(gate.entry)
    await wait(hass, minutes=61)
    assert keys(hass, gate) == keys(hass, other)

    await swap(hass, gate, gate.simulator)
    await until_state(hass, "switch.lamp", "off")
    lamp = registry.async_get("switch.lamp")
    assert (lamp.name, lamp.hidden) == ("Lamp", False)


@pytest.mark.parametrize("reference", ["entity_id", "id"])
async def test_entity_that_a_helper_is_built_on_stays(hass, add_gate, simulate, reference):
    assert await async_setup_component(hass, "homeassistant", {})
    gate = await add_gate()
    source = getattr(er.async_get(hass).async_get(RELAY_2), reference)
    options = {"entity_id": source, "target_domain": "cover", "invert": False}
    helper = MockConfigEntry(domain="switch_as_x", options=options, minor_version=3)
    helper.add_to_hass(hass)
    assert await hass.config_entries.async_setup(helper.entry_id)

    await swap(hass, gate, await simulate("phychips"))
    await wait(hass, minutes=61)

    assert hass.config_entries.async_entries("switch_as_x") == [helper]
    assert keys(hass, gate) & {"relay_2", "pulse_2"} == {"relay_2"}


async def test_passing_swap_removes_nothing(hass, add_gate, simulate):
    gate = await add_gate()
    before = keys(hass, gate)
    await swap(hass, gate, await simulate("acm"))
    await swap(hass, gate, gate.simulator)
    await wait(hass, minutes=61)
    assert keys(hass, gate) == before


async def test_newcomer_that_is_away_removes_nothing(hass, add_gate, simulate):
    gate, newcomer = await add_gate(), await simulate("acm")
    await swap(hass, gate, newcomer)
    await newcomer.close_ports()
    await until(lambda: state_of(hass, "number.gate_power") == "unavailable")
    await wait(hass, minutes=61)
    assert er.async_get(hass).async_get(RELAY_2)


async def test_firmware_of_the_earlier_reader_is_forgotten(hass, add_gate, simulate):
    gate = await add_gate("phychips")
    assert device_named(hass, "Gate").hw_version
    newcomer = await simulate("acm")
    await newcomer.close_ports()
    data = {"device": newcomer.device, "dialect": "acm", "baud": None}
    hass.config_entries.async_update_entry(gate.entry, data=data)
    await hass.config_entries.async_reload(gate.entry.entry_id)
    device = device_named(hass, "Gate")
    assert (device.model_id, device.hw_version, device.sw_version) == ("acm", None, None)
