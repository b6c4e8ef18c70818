"""A gate on a reader's relay, through reloads, restarts and failures. The door is the judge."""

import json

import pytest
from homeassistant.components.device_automation import DeviceAutomationType
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.core import CoreState
from homeassistant.exceptions import HomeAssistantError, ServiceNotSupported
from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import (
    async_get_device_automations,
    async_mock_service,
)
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from custom_components.uhf_rfid import device_trigger, logbook
from custom_components.uhf_rfid.uhfkit.simulator import Door

from ..conftest import (
    CAR,
    DOMAIN,
    call,
    device_named,
    enrol,
    issues,
    restart,
    serve_again,
    settled,
    state_of,
    until,
    until_state,
    verdict,
)
from .conftest import (
    CONTACT,
    COVER,
    TRAVEL,
    VAN,
    Button,
    add_entity,
    make_gate,
    nothing_more,
)

USES = "sensor.blue_car_uses_left"


def moves(door):
    return [move.state for move in door.history if move.by != "motor"]


async def test_two_cars_open_it_once_and_do_not_reopen_it(hass, drive, door, garage, failures):
    drive.simulator.show(CAR)
    await until_state(hass, COVER, "opening")
    drive.simulator.show(VAN)
    with pytest.raises(HomeAssistantError, match="may be moving"):
        await call(hass, "cover.close_cover", entity_id=COVER)
    await until_state(hass, COVER, "open")
    await until(lambda: not drive.entry.runtime_data.station.relays[1].is_on)
    await call(hass, "cover.open_cover", entity_id=COVER)
    await call(hass, "cover.close_cover", entity_id=COVER)
    assert state_of(hass, COVER) == "closing"
    await until_state(hass, COVER, "closed")
    await nothing_more()
    assert (moves(door), failures) == (["opening", "closing"], [])


async def test_no_close_without_a_sensor(hass, drive):
    await make_gate(hass, drive)
    assert (state_of(hass, COVER), hass.states.get(COVER).attributes["assumed_state"]) == (
        "unknown",
        True,
    )
    with pytest.raises(ServiceNotSupported):
        await call(hass, "cover.close_cover", entity_id=COVER)


async def test_a_reader_without_a_relay_shares_the_gate(hass, drive, door, add_reader, events):
    street = await add_reader("acm", "Street")
    await make_gate(hass, drive, street, hold_off=60)
    assert (await verdict(street, events), await verdict(drive, events)) == ("granted", "granted")
    assert len(door.presses) == 1


async def reload_reader(hass, drive, gate):
    await hass.config_entries.async_reload(drive.entry.entry_id)


async def change_reader(hass, drive, gate):
    entry = drive.entry
    hass.config_entries.async_update_entry(entry, options={**entry.options, "absence": 0.7})


async def reload_gate(hass, drive, gate):
    await hass.config_entries.async_reload(gate.entry_id)


async def change_gate(hass, drive, gate):
    hass.config_entries.async_update_entry(gate, options={**gate.options, "kind": "garage"})


async def restart_all(hass, drive, gate):
    await restart(hass)


@pytest.mark.parametrize(
    "upset", [reload_reader, change_reader, reload_gate, change_gate, restart_all]
)
async def test_it_follows_and_keeps_its_hold_off(hass, drive, door, events, failures, upset):
    gate = await make_gate(hass, drive, hold_off=60)
    for _ in range(2):
        await upset(hass, drive, gate)
        await hass.async_block_till_done()
        await settled(drive.entry)
        assert (await verdict(drive, events), len(door.presses)) == ("granted", 1)
        await until_state(hass, COVER, "unknown")
    assert [each.data["reason"] for each in failures] == ["hold_off"]
    assert issues(hass) == {}


@pytest.mark.parametrize("lost", [False, True])
async def test_a_crash_or_a_lost_file_counts_as_a_press(
    hass, drive, door, events, failures, hass_storage, lost
):
    gate = await make_gate(hass, drive, hold_off=60)
    key = f"uhf_rfid.{gate.entry_id}"
    while_running = hass_storage[key]
    await hass.config_entries.async_unload(gate.entry_id)
    hass_storage[key] = while_running
    if lost:
        del hass_storage[key]
    await restart(hass, drive)
    await verdict(drive, events)
    assert (list(door.presses), failures[0].data["reason"]) == ([], "hold_off")


async def test_the_relays_own_button_counts_for_the_hold_off(hass, drive, door, events):
    await make_gate(hass, drive, hold_off=60)
    await call(hass, "button.press", entity_id="button.drive_pulse_relay_1")
    await until(lambda: door.state == "open")
    await verdict(drive, events)
    assert moves(door) == ["opening"]


async def test_stuck_contact_is_told_in_every_way(hass, drive, door, garage, failures, events):
    device = device_named(hass, "Gate")
    found = await async_get_device_automations(hass, DeviceAutomationType.TRIGGER, device.id)
    (offered,) = [each for each in found if each["domain"] == DOMAIN]
    assert await device_trigger.async_get_trigger_capabilities(hass, offered) == {}
    heard = async_mock_service(hass, "test", "note")
    triggers = [
        offered,
        {"trigger": "uhf_rfid.gate_failed"},
        {"trigger": "uhf_rfid.gate_failed", "options": {"device_id": "another"}},
    ]
    action = {"action": "test.note", "data": {"why": "{{ trigger.event.data.reason }}"}}
    automations = [{"triggers": each, "actions": action} for each in triggers]
    await async_setup_component(hass, "automation", {"automation": automations})
    door.contact_stuck = True

    await verdict(drive, events)
    await until(lambda: len(heard) == 2)

    assert [each.data["why"] for each in heard] == ["did_not_move"] * 2
    assert failures[0].data | {"time": None} == {
        "type": "gate_failed",
        "gate": "Gate",
        "reason": "did_not_move",
        "time": None,
        "id": CAR,
        "name": "Blue car",
        "device_id": device.id,
        "entity_id": COVER,
    }
    described = {}
    logbook.async_describe_events(hass, lambda _, kind, how: described.update({kind: how}))
    assert described["uhf_rfid_gate_failed"](failures[0]) == {
        "name": "Gate",
        "message": "did not open for Blue car: its sensor still says closed",
        "entity_id": COVER,
    }
    await restart(hass, drive)
    assert list(issues(hass)) == [f"gate_did_not_move_{garage.entry_id}"]
    await verdict(drive, events)
    assert moves(door) == ["opening"]
    door.contact_stuck = False
    await until(lambda: not issues(hass))


async def test_unavailable_sensor_keeps_it_shut(hass, drive, door, garage, events):
    hass.states.async_set(CONTACT, "unavailable")
    await verdict(drive, events)
    with pytest.raises(HomeAssistantError, match="Check the sensor"):
        await call(hass, "cover.open_cover", entity_id=COVER)
    assert (list(door.presses), list(issues(hass))) == (
        [],
        [f"gate_sensor_unknown_{garage.entry_id}"],
    )
    hass.states.async_set(CONTACT, "off")
    await until(lambda: not issues(hass))


async def test_relay_of_a_reader_that_is_away(hass, drive, door, add_reader, events):
    street = await add_reader("acm", "Street")
    gate = await make_gate(hass, drive, street)
    await enrol(hass, uses=1)
    await drive.simulator.close_ports()
    await until_state(hass, "sensor.drive_tags_in_range", "unavailable")
    assert (await verdict(street, events), state_of(hass, USES)) == ("gate_unavailable", "1")
    with pytest.raises(HomeAssistantError, match="opener is unavailable"):
        await call(hass, "cover.open_cover", entity_id=COVER)
    await verdict(street, events, VAN)
    assert list(issues(hass)) == [f"gate_opener_unavailable_{gate.entry_id}"]
    await serve_again(drive.simulator)
    await until(lambda: not issues(hass))
    assert not door.presses


async def test_no_relay_is_pressed_on_a_port_that_may_be_another_gates(hass, drive, door, garage):
    drive.entry.runtime_data.station.held = True
    with pytest.raises(HomeAssistantError, match="opener is unavailable"):
        await call(hass, "cover.open_cover", entity_id=COVER)
    drive.entry.runtime_data.station.held = False
    await call(hass, "cover.open_cover", entity_id=COVER)
    assert len(door.presses) == 1


async def test_trigger_input_as_its_sensor(hass, add_reader):
    side, door = await add_reader("phychips"), Door("toggle", travel=TRAVEL)
    door.wire_to_relay(side.simulator, 1)
    door.wire_to_trigger_input(side.simulator)
    await enrol(hass)
    await make_gate(hass, side, parts={"wired": {"sensor_reader": side.entry.entry_id}}, travel=1)
    await until_state(hass, COVER, "closed")
    side.simulator.show(CAR)
    await until_state(hass, COVER, "open")
    await hass.config_entries.async_unload(side.entry.entry_id)
    assert state_of(hass, COVER) == "unknown"
    await hass.config_entries.async_setup(side.entry.entry_id)
    await until_state(hass, COVER, "open")
    door.power_off()


async def test_at_the_start_its_own_relay_waits_only_for_the_gate(
    hass, drive, door, garage, events
):
    await enrol(hass, uses=2)
    await hass.config_entries.async_unload(garage.entry_id)
    hass.set_state(CoreState.not_running)
    drive.simulator.show(CAR)
    await until(lambda: events)
    await nothing_more()
    assert (len(events), state_of(hass, USES)) == (1, "2")
    await hass.config_entries.async_setup(garage.entry_id)
    await until_state(hass, USES, "1")
    await until(lambda: door.presses)


async def test_at_the_start_a_pass_waits_for_an_entity(hass, drive, door, events):
    button = await add_entity(hass, Button(door))
    await make_gate(hass, drive, opener="button.opener")
    await enrol(hass, uses=2)
    button.show(available=False)
    hass.set_state(CoreState.not_running)
    await restart(hass, drive)
    drive.simulator.show(CAR)
    await until(lambda: events)
    button.show(available=True)
    await nothing_more()
    assert (list(door.presses), state_of(hass, USES)) == ([], "2")
    await hass.async_start()
    await until(lambda: door.presses)
    await until_state(hass, USES, "1")


async def test_disabling_or_deleting_it_keeps_it_shut(
    hass, drive, door, garage, events, hass_storage
):
    devices, device = dr.async_get(hass), device_named(hass, "Gate")
    devices.async_update_device(device.id, disabled_by=dr.DeviceEntryDisabler.USER)
    await verdict(drive, events)
    devices.async_update_device(device.id, disabled_by=None)
    await hass.config_entries.async_set_disabled_by(garage.entry_id, ConfigEntryDisabler.USER)
    assert await verdict(drive, events) == "granted"
    await hass.config_entries.async_remove(garage.entry_id)
    assert (await verdict(drive, events), list(door.presses)) == ("granted", [])
    assert f"uhf_rfid.{garage.entry_id}" not in hass_storage


async def test_its_name_follows_its_device(hass, drive, garage, events, failures):
    dr.async_get(hass).async_update_device(device_named(hass, "Gate").id, name_by_user="Barn")
    hass.states.async_set(CONTACT, "unknown")
    await verdict(drive, events)
    assert (garage.title, failures[0].data["gate"]) == ("Barn", "Barn")


async def test_diagnostics_name_no_entity(hass, garage, hass_client):
    report = await get_diagnostics_for_config_entry(hass, hass_client, garage)
    assert (report["state"], report["opener_available"], report["can_close"]) == (
        "closed",
        True,
        True,
    )
    assert "contact" not in json.dumps(report)
