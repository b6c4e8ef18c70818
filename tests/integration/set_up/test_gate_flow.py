"""The short way to a gate keeps the guards of the long one."""

import pytest
from homeassistant.config_entries import ConfigEntryDisabler

from custom_components.uhf_rfid.uhfkit.simulator import Door

from ..conftest import CAR, enrol, issues, until, until_state
from ..gates.conftest import Button, Cover, Screens, Switch, add_entity, make_gate
from .conftest import SetUp


def gate_entry(hass):
    return next(each for each in hass.config_entries.async_entries() if "gate" in each.data)


@pytest.fixture
async def door():
    door = Door("toggle", travel=0.2)
    yield door
    door.power_off()


async def until_the_test(hass):
    screens = await (await SetUp.resume(hass)).take("Relay 1")
    return await screens.answer({}, "gate_times")


async def test_one_button_is_assumed_and_its_hazard_is_shown(hass, add_reader):
    reader = await add_reader()
    screens = await (await SetUp.resume(hass)).take("Relay 1")
    assert (await screens.answer({})).step == "gate_blind"
    assert (await screens.answer("gate_sensors", {})).step == "gate_blind"
    await screens.answer("gate_times", "set_up_skip")
    assert (gate_entry(hass).options["input"], screens.step) == ("toggle", "set_up_tag")
    assert gate_entry(hass).runtime_data.gate.options.hold_off_seconds == 30
    assert (reader.edges, list(reader.simulator.setting_commands)) == ([], [])


async def test_a_contact_on_the_trigger_input(hass, add_reader, door):
    reader = await add_reader()
    door.wire_to_relay(reader.simulator)
    door.wire_to_trigger_input(reader.simulator)
    screens = await (await (await SetUp.resume(hass)).take("Relay 1")).answer({})
    await screens.answer("set_up_wired")
    assert "remote control" in screens.values["hazard"]
    await screens.answer("gate_is_closed")
    await until_state(hass, "cover.gate", "closed")
    await screens.answer("set_up_press", "set_up_not_moved", "set_up_test", "set_up_press")
    assert "Nothing was pressed" in screens.values["failure"]
    assert len(door.presses) == 1


async def test_likely_parts_are_offered(hass, add_reader, door):
    await add_reader("acm", title="Gate")
    await add_entity(hass, Switch(door))
    for entity_id, name, attributes in [
        ("switch.opener", "Garage relay", {}),
        ("switch.hub", "Gateway", {}),
        ("cover.yard", "Yard", {"device_class": "gate", "supported_features": 1}),
        ("cover.tilt", "Garage blind", {"supported_features": 16}),
        ("binary_sensor.tilt", "Tilt", {"device_class": "garage_door"}),
        ("binary_sensor.front", "Front door", {"device_class": "door"}),
        ("binary_sensor.motion", "Garage motion", {"device_class": "motion"}),
    ]:
        hass.states.async_set(entity_id, "off", {"friendly_name": name, **attributes})
    screens = await (await SetUp.resume(hass)).answer("set_up_write")
    assert screens.offers == ["Yard", "Garage relay"]
    await screens.take("Garage relay")
    await screens.answer({"switch_use": "on_only"})
    assert screens.offers == ["Its sensor is Tilt"]
    await screens.answer("offer_1", "gate_is_closed", "set_up_press")
    gate = gate_entry(hass)
    assert (gate.title, gate.options["switch_use"]) == ("Garage door", "on_only")
    assert (gate.options["closed_state"], len(door.presses)) == ("off", 1)


async def test_any_opener_can_be_picked_unless_it_is_refused(hass, add_reader, door):
    await add_reader()
    await add_entity(hass, Cover(door))
    screens = await SetUp.resume(hass)
    await screens.answer("gate_opener", {"opener_entity": "switch.drive_relay_1"})
    assert screens.shown["errors"] == {"opener_entity": "own_relay"}
    await screens.answer({"opener_entity": "cover.opener"}, {"input": "open"})
    assert (screens.step, screens.values["hazard"]) == ("gate_position", "")
    await screens.answer("gate_is_closed")
    assert gate_entry(hass).options["sensor_entity"] == "cover.opener"


async def test_a_slow_gate_gets_its_times(hass, add_reader):
    await add_reader()
    screens = await (await until_the_test(hass)).answer("set_up_press", "set_up_slow")
    assert "stops or closes the gate" in screens.values["hazard"]
    await screens.answer({"travel": 40, "hold_off": 45})
    assert (gate_entry(hass).runtime_data.gate.options.travel, screens.step) == (40, "set_up_tag")
    await enrol(hass)
    assert "45 seconds" in (await screens.answer("set_up_skip")).values["hold_off"]


async def test_another_opener_after_a_test_in_vain(hass, add_reader, door):
    await add_reader()
    button = await add_entity(hass, Button(door))
    screens = await (await until_the_test(hass)).answer("set_up_press", "set_up_not_moved", "gate")
    await screens.answer({"opener": "entity"}, {"opener_entity": "button.opener"}, {}, {})
    await screens.answer("gate_times", {"travel": 9})
    button.failures = 1
    await screens.answer("set_up_press")
    assert (screens.step, screens.values["travel"]) == ("set_up_test", "9")
    assert "did not answer" in screens.values["failure"]


@pytest.mark.parametrize("is_deleted", [False, True])
async def test_a_gate_that_is_gone_is_not_pressed(hass, add_reader, is_deleted):
    reader, entries = await add_reader(), hass.config_entries
    screens, key = await until_the_test(hass), gate_entry(hass).entry_id
    if is_deleted:
        await entries.async_remove(key)
    else:
        await entries.async_set_disabled_by(key, ConfigEntryDisabler.USER)
    assert ((await screens.answer("set_up_press")).step, reader.edges) == ("gate_gone", [])


async def test_a_second_reader_joins_the_gate(hass, add_reader):
    outside = await add_reader()
    await enrol(hass)
    await make_gate(hass, outside, press={"input": "open"})
    inside = await add_reader(title="Inside")
    screens = await (await SetUp.resume(hass)).take("also opens Gate")
    assert screens.step == "set_up_done"
    inside.simulator.show(CAR)
    await until(lambda: outside.edges == [(1, True), (1, False)])


async def test_an_owner_with_automations_is_asked_once(hass, add_reader):
    reader = await add_reader()
    await enrol(hass)
    await until(lambda: issues(hass))
    assert (await (await SetUp.resume(hass)).answer("set_up_no_gate")).step == "set_up_done"
    await until(lambda: not issues(hass))
    assert "set_up" not in (await Screens.change(hass, reader.entry)).shown["data_schema"].schema
