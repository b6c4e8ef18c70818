"""From a tag at the reader to the relay, the events and the entities."""

import asyncio
import gc
import logging
import os
from datetime import timedelta
from itertools import product

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE, EVENT_HOMEASSISTANT_STOP
from homeassistant.helpers import device_registry as dr
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.uhf_rfid.uhfkit import Station

from ..conftest import (
    CAR,
    STRANGER,
    WRITING,
    call,
    device_named,
    each_link,
    enrol,
    serve_again,
    settled,
    state_of,
    until,
    until_state,
)

IN_RANGE = "binary_sensor.blue_car_in_range"


def kinds(events):
    return [event.data["type"] for event in events]


@pytest.mark.parametrize(
    ("dialect", "link", "mode"),
    [
        *product(WRITING, ["tcp", "pty"], ["stream", "poll"]),
        *product(["chafon", "cf"], ["pty"], ["stream"]),
        *product(["chafon", "cf", "r200", "r2000"], ["tcp"], ["poll"]),
    ],
)
async def test_enrolled_car_is_let_in_once(hass, add_gate, events, caplog, dialect, link, mode):
    gate = await add_gate(dialect, link, mode=mode)
    scans = async_capture_events(hass, "tag_scanned")
    await enrol(hass)
    assert state_of(hass, IN_RANGE) == "off"

    gate.simulator.show(CAR)
    await until_state(hass, IN_RANGE, "on")
    await asyncio.sleep(0.8)
    assert state_of(hass, "sensor.gate_tags_in_range") == "1"
    assert state_of(hass, "sensor.gate_last_tag") == CAR
    assert hass.states.get("event.gate_access").attributes["event_type"] == "access_granted"

    gate.simulator.hide(CAR)
    await until_state(hass, IN_RANGE, "off")
    await hass.async_block_till_done()
    device_id = device_named(hass, "Gate").id
    assert kinds(events) == ["arrived", "granted", "departed"]
    assert dict(events[1].data, time=None, rssi=None) == {
        "type": "granted",
        "reader": "Gate",
        "id": CAR,
        "name": "Blue car",
        "antenna": 1,
        "rssi": None,
        "time": None,
        "device_id": device_id,
    }
    assert [(scan.data["tag_id"], scan.data["device_id"]) for scan in scans] == [(CAR, device_id)]
    assert gate.edges == ([] if dialect in ("acm", "r200") else [(1, True), (1, False)])
    assert state_of(hass, "sensor.gate_tags_in_range") == "0"
    last_seen = dt_util.parse_datetime(state_of(hass, "sensor.blue_car_last_seen"))
    assert dt_util.utcnow() - last_seen < timedelta(minutes=1)
    ours = [each for each in caplog.records if each.name.startswith("custom_components")]
    assert [each.message for each in ours if each.levelno >= logging.WARNING] == []


async def test_stranger_is_denied_and_leaves_no_trace(hass, add_gate, events):
    gate = await add_gate()
    scans = async_capture_events(hass, "tag_scanned")
    entities = set(hass.states.async_entity_ids())
    gate.simulator.show(STRANGER)
    await until(lambda: len(events) == 2)
    await hass.async_block_till_done()
    assert (events[1].data["type"], events[1].data["reason"]) == ("denied", "unknown")
    attributes = hass.states.get("event.gate_access").attributes
    assert (attributes["event_type"], attributes["reason"]) == ("access_denied", "unknown")
    assert (scans, gate.edges) == ([], [])
    assert set(hass.states.async_entity_ids()) == entities


async def test_parked_tag_writes_no_state(hass, add_gate):
    gate = await add_gate("phychips")
    await enrol(hass)
    gate.simulator.show(CAR)
    await until(lambda: len(gate.edges) == 2 and state_of(hass, "switch.gate_relay_1") == "off")
    before = {state.entity_id: state.last_reported for state in hass.states.async_all()}
    gate.simulator.show(CAR, rssi=-70)
    await asyncio.sleep(1)
    assert {state.entity_id: state.last_reported for state in hass.states.async_all()} == before


@each_link
async def test_reload_is_not_an_arrival(hass, add_gate, events, link):
    gate = await add_gate(link=link, options={"settle": 0.5})
    await enrol(hass)
    gate.simulator.show(CAR)
    await until(lambda: len(gate.edges) == 2)
    changes = async_capture_events(hass, "state_changed")
    await hass.config_entries.async_reload(gate.entry.entry_id)
    await settled(gate.entry)
    assert state_of(hass, IN_RANGE) == "on"
    assert "off" not in [
        c.data["new_state"].state for c in changes if c.data["entity_id"] == IN_RANGE
    ]
    assert (kinds(events), len(gate.edges)) == (["arrived", "granted"], 2)


@each_link
async def test_entities_are_unavailable_while_the_link_is_down(hass, add_gate, events, link):
    gate = await add_gate(link=link)
    await enrol(hass)
    gate.simulator.show(CAR)
    await until(lambda: len(gate.edges) == 2)
    await gate.simulator.close_ports()
    await until_state(hass, "sensor.gate_tags_in_range", "unavailable")
    of_reader = [state for state in hass.states.async_all() if ".gate_" in state.entity_id]
    still_there = [state.entity_id for state in of_reader if state.state != "unavailable"]
    assert sorted(still_there) == ["event.gate_access", "switch.gate_suspend_automatic_opening"]
    await asyncio.sleep(1)
    await serve_again(gate.simulator, link)
    await settled(gate.entry)
    assert (state_of(hass, IN_RANGE), state_of(hass, "select.gate_mode")) == ("on", "stream")
    assert kinds(events) == ["arrived", "granted"]


async def test_reader_that_is_away_at_the_start_joins_later(hass, add_gate):
    gate = await add_gate(power=21)
    await gate.simulator.close_ports()
    await hass.config_entries.async_reload(gate.entry.entry_id)
    assert gate.entry.state is ConfigEntryState.LOADED
    assert state_of(hass, "number.gate_power") == "unavailable"
    await serve_again(gate.simulator)
    await until_state(hass, "number.gate_power", "21")


async def test_reader_swapped_for_another_dialect(hass, add_gate, simulate):
    gate = await add_gate()
    await gate.simulator.close_ports()
    newcomer = await simulate("phychips", power=19)
    await newcomer.serve_tcp(port=int(gate.simulator.device.rpartition(":")[2]))
    await until_state(hass, "number.gate_power", "19.0")
    assert gate.entry.data["dialect"] == "phychips"


async def test_tag_is_in_range_while_any_reader_has_it(hass, add_gate, events):
    gate, garage = await add_gate(), await add_gate("phychips", title="Garage")
    await enrol(hass)
    gate.simulator.show(CAR)
    garage.simulator.show(CAR)
    await until(lambda: len(events) == 4)
    gate.simulator.hide(CAR)
    await until(lambda: len(events) == 5)
    assert (events[4].data["reader"], state_of(hass, IN_RANGE)) == ("Gate", "on")


async def test_events_carry_the_name_that_the_owner_gave(hass, add_gate, events):
    gate = await add_gate()
    dr.async_get(hass).async_update_device(device_named(hass, "Gate").id, name_by_user="Drive")
    await hass.async_block_till_done()
    gate.simulator.show(CAR)
    await until(lambda: events)
    assert events[0].data["reader"] == "Drive"


@pytest.mark.parametrize("how", ["unload", "shut down"])
async def test_relays_are_released_at_the_end(hass, add_gate, how):
    gate = await add_gate(options={"pulse": 60})
    await call(hass, "button.press", entity_id="button.gate_pulse_relay_1")
    await call(hass, "switch.turn_on", entity_id="switch.gate_relay_2")
    if how == "unload":
        await hass.config_entries.async_unload(gate.entry.entry_id)
    else:
        hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
        await hass.async_block_till_done()
    assert gate.simulator.relays == {1: False, 2: False}
    await until(lambda: gate.simulator.clients == 0)


async def test_relay_left_on_by_an_earlier_run_is_released(hass, add_gate, hass_storage):
    gate = await add_gate(options={"open_relay": None})
    await call(hass, "switch.turn_on", entity_id="switch.gate_relay_2")
    key = f"uhf_rfid.{gate.entry.entry_id}"
    await until(lambda: key in hass_storage)
    await gate.simulator.close_ports()
    await hass.config_entries.async_reload(gate.entry.entry_id)
    assert gate.simulator.relays[2]
    await serve_again(gate.simulator)
    await until(lambda: not gate.simulator.relays[2])
    await hass.config_entries.async_remove(gate.entry.entry_id)
    assert key not in hass_storage


@pytest.mark.timeout(900)  # On a busy machine.
async def test_a_hundred_reloads_leave_nothing_behind(hass, add_gate):
    hass.states.async_set("binary_sensor.loop", "on")
    options = {"confirm_entity": "binary_sensor.loop", "direction": "entry"}
    gates = [await add_gate(options=options), await add_gate("phychips", "pty", title="Garage")]
    await enrol(hass, uses=3)

    async def reload():
        for entry in hass.config_entries.async_entries("uhf_rfid"):
            await hass.config_entries.async_reload(entry.entry_id)
        await hass.async_block_till_done()

    async def census():
        for gate in gates:
            await settled(gate.entry)
        await until(lambda: gates[0].simulator.clients == 1)
        await asyncio.sleep(0.2)
        gc.collect()
        return {
            "tasks": len(asyncio.all_tasks()),
            "descriptors": len(await hass.async_add_executor_job(os.listdir, "/dev/fd")),
            # A store listens for the final write only while a save is pending.
            "listeners": hass.bus.async_listeners() | {EVENT_HOMEASSISTANT_FINAL_WRITE: 0},
            "signals": sum(map(len, hass.data["dispatcher"].values())),
            "stations": sum(isinstance(each, Station) for each in gc.get_objects()),
        }

    await reload()
    before = await census()
    for _ in range(100):
        await reload()
    assert await census() == before
