"""Replacing a lost tag."""

from unittest.mock import patch

from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_capture_events

from ...conftest import (
    CAR,
    STRANGER as NEW,
    call,
    device_named,
    enrol,
    restart,
    state_of,
    until_state,
    verdict,
)
from .conftest import stored

TID = "E28011052000740102030405"


def entity_ids(hass):
    return {each.entity_id for each in er.async_get(hass).entities.values() if each.device_id}


async def test_the_new_tag_takes_over_and_automations_go_on(hass, gate, socket, events):
    await enrol(hass, NEW, "Once enrolled")  # Home Assistant remembers its device and entities.
    await call(hass, "uhf_rfid.remove_tag", id=NEW)
    await enrol(hass, uses=4, readers=["Gate"])
    assert await verdict(gate, events) == "granted"
    device, entities, shown = device_named(hass, "Blue car"), entity_ids(hass), stored(hass)[CAR]
    trigger = {"trigger": "device", "domain": "uhf_rfid", "device_id": device.id, "type": "arrived"}
    automation = {"triggers": [trigger], "actions": [{"event": "came"}]}
    assert await async_setup_component(hass, "automation", {"automation": automation})
    came, changes = (async_capture_events(hass, each) for each in ("came", "state_changed"))

    await socket.ask("tags/replace", shown=shown, tag=NEW, edits={})
    await hass.async_block_till_done()

    assert stored(hass) == {NEW: shown | {"id": NEW, "uses": 3}}
    assert [each.data for each in changes if each.data["entity_id"] in entities] == []
    assert (await verdict(gate, events), len(came)) == ("unknown", 0)
    assert (await verdict(gate, events, NEW), len(came)) == ("granted", 1)
    await until_state(hass, "sensor.blue_car_uses_left", "2")
    assert "event.blue_car_last_verdict" in [each.data["entity_id"] for each in changes]

    with patch("custom_components.uhf_rfid.async_setup_page"):  # Its web server is running.
        await restart(hass, gate)
    assert device_named(hass, "Blue car").id == device.id
    assert device_named(hass, "Blue car").serial_number == NEW
    assert entity_ids(hass) == entities
    assert state_of(hass, "sensor.blue_car_uses_left") == "2"
    assert await verdict(gate, events) == "unknown"


async def test_a_pinned_chip_id_is_neither_kept_nor_dropped_unasked(hass, socket):
    async def replace(shown, **fields):
        return await socket.ask("tags/replace", shown=shown, tag=NEW, **fields)

    await enrol(hass, name="")
    unpinned = stored(hass)[CAR]
    await call(hass, "uhf_rfid.add_tag", id=CAR, tid=TID, enabled=False)
    pinned = stored(hass)[CAR]
    assert (await replace(unpinned, edits={}))["question"]["code"] == "changed_meanwhile"
    assert (await replace(pinned, edits={}))["question"]["code"] == "pinned"
    answer = await socket.send("tags/replace", shown=pinned, tag=NEW, edits={}, capture_tid=True)
    assert answer["error"]["translation_key"] == "no_tag"
    assert stored(hass) == {CAR: pinned}

    await replace(pinned, edits={"tid": None})
    assert stored(hass) == {NEW: {"id": NEW, "name": NEW, "enabled": False}}


async def test_an_enrolled_tag_replaces_no_other(hass, socket):
    await enrol(hass)
    await enrol(hass, NEW, "Van")
    before = stored(hass)
    for tag_id in before:
        answer = await socket.ask("tags/replace", shown=before[CAR], tag=tag_id, edits={})
        assert answer["question"]["code"] == "already_enrolled"
    assert stored(hass) == before


async def test_in_range_is_that_of_the_new_tag(hass, gate, socket):
    await enrol(hass, enabled=False)
    gate.simulator.show(CAR)
    await until_state(hass, "binary_sensor.blue_car_in_range", "on")
    await socket.ask("tags/replace", shown=stored(hass)[CAR], tag=NEW, edits={})
    assert state_of(hass, "binary_sensor.blue_car_in_range") == "off"
