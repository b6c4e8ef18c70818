"""Work on one tag does not grow with the number of tags."""

import asyncio
from unittest.mock import patch

import pytest
from homeassistant.helpers import device_registry as dr, entity_registry as er
from pytest_homeassistant_custom_component.common import async_capture_events

from ..conftest import CAR, call, enrol, state_of, tags_entry, until, until_state

OTHERS = "id,name\n" + "".join(f"E2003411{number:016X},Other {number}\n" for number in range(30))


def reports_of_others(hass):
    states = hass.states.async_all()
    return {each.entity_id: each.last_reported for each in states if ".other_" in each.entity_id}


@pytest.fixture
async def gate(hass, add_gate):
    gate = await add_gate(options={"direction": "entry"})
    await enrol(hass)
    await call(hass, "uhf_rfid.import_tags", csv=OTHERS)
    assert len(reports_of_others(hass)) == 6 * 30
    return gate


@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("uhf_rfid.add_tag", {"id": CAR, "name": "Red car"}),
        ("uhf_rfid.add_tag", {"id": CAR, "uses": 3}),
        ("uhf_rfid.add_tag", {"id": "0102030405060708090A0B0C", "name": "New car"}),
        ("uhf_rfid.remove_tag", {"id": CAR}),
        ("uhf_rfid.import_tags", {"csv": f"{OTHERS}{CAR},Red car\n"}),
        ("switch.turn_off", {"entity_id": "switch.blue_car_access"}),
    ],
    ids=["rename", "rule", "add", "remove", "import", "switch"],
)
async def test_editing_one_tag_touches_no_other(hass, gate, action, data):
    entities = async_capture_events(hass, er.EVENT_ENTITY_REGISTRY_UPDATED)
    devices = async_capture_events(hass, dr.EVENT_DEVICE_REGISTRY_UPDATED)
    changes = async_capture_events(hass, "state_changed")
    before = reports_of_others(hass)

    await call(hass, action, **data)

    assert changes
    assert reports_of_others(hass) == before
    assert not {each.data["entity_id"] for each in entities} & before.keys()
    assert len({each.data["device_id"] for each in devices}) <= 1


async def test_a_visit_touches_no_other_tag(hass, gate):
    before = reports_of_others(hass)

    gate.simulator.show(CAR)
    await until(lambda: len(gate.edges) == 2)
    assert state_of(hass, "binary_sensor.blue_car_in_range") == "on"
    gate.simulator.hide(CAR)
    await until_state(hass, "binary_sensor.blue_car_in_range", "off")

    assert reports_of_others(hass) == before


async def test_setting_up_many_tags_leaves_turns_for_the_gate(hass, gate):
    entry_id = tags_entry(hass).entry_id
    await hass.config_entries.async_unload(entry_id)
    switches = [f"switch.other_{number}_access" for number in range(30)]
    ready = set()

    setting_up = asyncio.create_task(hass.config_entries.async_setup(entry_id))
    while not setting_up.done():
        ready.add(sum(state_of(hass, each) == "on" for each in switches))
        await asyncio.sleep(0)

    assert ready - {0, len(switches)}
    assert all(state_of(hass, each) == "on" for each in switches)


async def test_long_list_leaves_room_for_the_entities_that_automations_use(hass, gate):
    with patch("custom_components.uhf_rfid.tags.entity._MOST_TAGS_WITH_EXTRAS", 31):
        await enrol(hass, "0102030405060708090A0B0C", "New car")
        await hass.config_entries.async_reload(tags_entry(hass).entry_id)
        await hass.async_block_till_done()
    assert state_of(hass, "switch.new_car_access") == "on"
    assert state_of(hass, "sensor.new_car_rules") is None
    assert state_of(hass, "event.new_car_last_verdict") is None
    assert "at all times" in state_of(hass, "sensor.blue_car_rules")
