"""Adding and changing a gate on the screens."""

from unittest.mock import patch

import pytest
from homeassistant.data_entry_flow import InvalidData
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.setup import async_setup_component

from custom_components.uhf_rfid.uhfkit import NoReplyError, Reader

from ..conftest import (
    CAR,
    DOMAIN,
    call,
    device_named,
    enrol,
    settled,
    state_of,
    until,
    until_state,
    verdict,
)
from .conftest import CONTACT, COVER, Button, Cover, Screens, Switch, add_entity, make_gate

ENTITY = {"opener": "entity"}


async def test_defaults_make_a_safe_gate_and_take_the_relay_over(hass, add_reader, events):
    drive = await add_reader(title="Dri*ve", open_relay=2, pulse=0.2)
    key, screens = drive.entry.entry_id, await Screens.add(hass)
    assert screens.choices("opener") == [
        "Relay 1 of Dri*ve",
        "Relay 2 of Dri*ve",
        "A cover, button, switch or script",
    ]
    await screens.answer({"kind": "garage"}, {}, {})
    assert screens.shown["step_id"] == "gate_blind"
    await screens.answer("gate_sensors", {}, "gate_times")
    assert r"takes over relay 2 of Dri\*ve" in screens.shown["description_placeholders"]["relays"]
    assert drive.entry.options["open_relay"] == 2

    await screens.answer({})

    assert screens.shown["options"] == {
        "kind": "garage",
        "readers": [key],
        "opener_reader": key,
        "opener_relay": 2,
        "input": "toggle",
        "switch_use": "pulse",
        "travel": 20,
        "hold_off": 30,
        "pulse": 0.2,
    }
    assert "open_relay" not in drive.entry.options
    assert hass.states.get("cover.garage_door").attributes["device_class"] == "garage"
    await settled(drive.entry)
    await enrol(hass)
    assert [await verdict(drive, events) for _ in range(2)] == ["granted", "granted"]
    assert drive.edges == [(2, True), (2, False)]


async def test_relay_that_is_not_taken_over_is_named(hass, add_reader):
    drive = await add_reader(open_relay=1)
    await add_reader(title="Elsewhere", open_relay=1)
    key, screens = drive.entry.entry_id, await Screens.add(hass)
    await screens.answer({"readers": [key], "opener": f"{key}:2"}, {"input": "open"}, {})
    notes = screens.shown["description_placeholders"]["relays"]
    assert ("Drive also pulses its relay 1" in notes, "Elsewhere" in notes) == (True, False)
    await screens.answer({})
    assert (screens.shown["options"]["hold_off"], drive.entry.options["open_relay"]) == (0, 1)


async def test_a_reader_cannot_choose_the_relay_of_a_gate(hass, drive):
    early = await Screens.change(hass, drive.entry)
    await make_gate(hass, drive)
    await early.answer({"open_relay": "1"})
    assert early.shown["errors"] == {"base": "opener_taken"}
    with pytest.raises(InvalidData):
        await early.answer({"open_relay": "1"})
    await early.answer({"open_relay": "2"})
    assert drive.entry.options["open_relay"] == 2


async def test_one_opener_serves_one_gate(hass, drive, door):
    await add_entity(hass, Button(door))
    early, late = await Screens.add(hass), await Screens.add(hass)
    await late.answer({}, {"input": "open"}, {})
    await make_gate(hass, drive)
    await make_gate(hass, drive, opener="button.opener")

    assert (await late.answer({})).shown["reason"] == "opener_taken"
    assert (await early.answer({})).shown["errors"] == {"opener": "opener_taken"}
    assert "Relay 1 of Drive" not in early.choices("opener")
    await early.answer(ENTITY, {"opener_entity": "button.opener"})
    assert early.shown["errors"] == {"opener_entity": "opener_taken"}


async def test_a_gate_needs_a_reader(hass, drive):
    screens = await (await Screens.add(hass)).answer({"readers": []})
    assert screens.shown["errors"] == {"readers": "no_reader_chosen"}
    gate = await make_gate(hass, drive)
    await hass.config_entries.async_remove(drive.entry.entry_id)
    assert (await Screens.change(hass, gate)).shown["reason"] == "no_readers"


async def show_as_cover(hass, entity_id):
    await async_setup_component(hass, "homeassistant", {})
    flows = hass.config_entries.flow
    form = await flows.async_init("switch_as_x", context={"source": "user"})
    answer = {"entity_id": entity_id, "target_domain": "cover", "invert": False}
    entry = (await flows.async_configure(form["flow_id"], answer))["result"]
    await hass.async_block_till_done()
    return er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)[0].entity_id


async def test_openers_that_cannot_work(hass, drive, door, garage):
    await add_entity(hass, Switch(door))
    hass.states.async_set("cover.tilting", "open", {"supported_features": 16})
    screens = await (await Screens.change(hass, garage)).answer(ENTITY)
    for entity_id, error in {
        COVER: "own_cover",
        "switch.drive_relay_1": "own_relay",
        "button.drive_pulse_relay_1": "own_relay",
        await show_as_cover(hass, "switch.drive_relay_2"): "own_relay",
        await show_as_cover(hass, "switch.opener"): "shown_as",
        "cover.tilting": "cannot_open_cover",
        "script.gone": "no_entity",
    }.items():
        await screens.answer({"opener_entity": entity_id})
        assert screens.shown["errors"] == {"opener_entity": error}
    with pytest.raises(InvalidData):
        await screens.answer({"opener_entity": "switch.blue_car_access"})


async def test_sensors_and_requests_that_cannot_work(hass, add_reader, door, garage):
    key = (await add_reader("phychips", "Side")).entry.entry_id
    await add_entity(hass, Button(door))
    hass.states.async_set("cover.optimist", "closed", {"assumed_state": True})
    screens = await Screens.change(hass, garage)
    await screens.answer(ENTITY, {"opener_entity": "button.opener"}, {})
    for answer, error in [
        ({"sensor_entity": COVER}, "own_cover"),
        ({"sensor_entity": "cover.optimist"}, "sensor_guesses"),
        ({"sensor_entity": CONTACT, "wired": {"sensor_reader": key}}, "two_sources"),
        ({"request_entity": CONTACT, "wired": {"request_reader": key}}, "two_sources"),
        ({"request_entity": "event.drive_access"}, "own_input"),
        ({"request_entity": "button.opener"}, "request_is_part"),
        ({"sensor_entity": CONTACT, "request_entity": CONTACT}, "request_is_part"),
        ({"wired": {"sensor_reader": key, "request_reader": key}}, "request_is_part"),
    ]:
        assert list((await screens.answer(answer)).shown["errors"].values()) == [error]


@pytest.mark.parametrize(
    ("sensor", "says", "answer", "closed", "opened"),
    [
        (CONTACT, "off", "gate_is_closed", "off", "on"),
        (CONTACT, "on", "gate_is_closed", "on", "off"),
        (CONTACT, "off", "gate_is_open", "on", "off"),
        ("cover.real", "open", "gate_is_open", "closed", "closing"),
        ("cover.real", "open", "gate_is_closed", "open", "closed"),
    ],
)
async def test_polarity_is_learnt_from_the_owner(hass, drive, sensor, says, answer, closed, opened):
    hass.states.async_set(sensor, "unavailable")
    screens = await (await Screens.add(hass)).answer({}, {}, {"sensor_entity": sensor}, answer)
    assert screens.shown["errors"] == {"base": "sensor_silent"}
    hass.states.async_set(sensor, says)
    await screens.answer({"sensor_entity": sensor}, answer, {"travel": 0.5})
    hass.states.async_set(sensor, closed)
    await until_state(hass, COVER, "closed")
    hass.states.async_set(sensor, opened)
    await until_state(hass, COVER, "open")


@pytest.mark.parametrize(("guesses", "suggested"), [(False, "cover.opener"), (True, None)])
async def test_a_cover_is_offered_as_its_own_sensor(hass, drive, door, guesses, suggested):
    (await add_entity(hass, Cover(door))).show(assumed_state=guesses)
    screens = await (await Screens.add(hass)).answer(ENTITY, {"opener_entity": "cover.opener"}, {})
    assert next(iter(screens.shown["data_schema"].schema)).description == {
        "suggested_value": suggested
    }


async def test_trigger_input_is_reported_only_once_it_is_chosen(hass, add_reader):
    side = await add_reader("phychips")
    wired = {"wired": {"request_reader": side.entry.entry_id}}
    screens = await (await Screens.add(hass)).answer({}, {"input": "open"})
    assert side.entry.runtime_data.station.reader.trigger_input is None
    with patch.object(Reader, "set", side_effect=NoReplyError("No reply")):
        assert (await screens.answer(wired)).shown["errors"] == {"base": "input_not_reported"}
    await hass.config_entries.async_unload(side.entry.entry_id)
    assert (await screens.answer(wired)).shown["errors"] == {"base": "input_not_reported"}
    await hass.config_entries.async_setup(side.entry.entry_id)
    await settled(side.entry)
    gate = (await screens.answer(wired, {})).shown["result"]
    await until(lambda: side.entry.runtime_data.station.reader.trigger_input is False)

    await hass.config_entries.async_unload(side.entry.entry_id)
    screens = await (await Screens.change(hass, gate)).answer({}, {}, wired, {"travel": 9})
    assert gate.options["travel"] == 9


async def test_changing_keeps_the_cover_and_the_polarity(hass, drive, door, garage):
    before, screens = hass.states.get(COVER), await Screens.change(hass, garage)
    await screens.answer({}, {}, {"sensor_entity": CONTACT}, "gate_times", {"hold_off": 12})
    assert (garage.options["hold_off"], garage.options["closed_state"]) == (12, "off")
    assert hass.states.get(COVER).last_changed == before.last_changed
    drive.simulator.show(CAR)
    await until_state(hass, COVER, "open")
    assert len(door.presses) == 1


async def test_reconfigure_to_one_button_brings_its_hold_off(hass, drive):
    gate = await make_gate(hass, drive, press={"input": "open"})
    flows, context = hass.config_entries.flow, {"source": "reconfigure", "entry_id": gate.entry_id}
    screens = Screens(hass, flows, await flows.async_init(DOMAIN, context=context))
    await screens.answer({}, {"input": "toggle"}, {}, "gate_times", {})
    assert (screens.shown["reason"], gate.options["hold_off"]) == ("gate_saved", 30)


@pytest.mark.parametrize(("visible", "presses"), [(False, 0), (True, 1)])
async def test_area_commands_reach_it_only_if_asked(
    hass, drive, door, area_registry, visible, presses
):
    await make_gate(hass, drive, visible=visible)
    area = area_registry.async_create("Outside")
    dr.async_get(hass).async_update_device(device_named(hass, "Gate").id, area_id=area.id)
    await call(hass, "cover.open_cover", area_id=area.id)
    assert (len(door.presses), state_of(hass, COVER) == "opening") == (presses, visible)
