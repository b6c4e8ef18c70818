"""Who may enter, when, and who is home."""

import asyncio
from datetime import UTC, datetime
from unittest.mock import patch

import pytest
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.storage import Store
from homeassistant.setup import async_setup_component
from homeassistant.util.file import WriteError
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.uhf_rfid import logbook
from custom_components.uhf_rfid.tags.household import Household

from ..conftest import (
    CAR,
    call,
    device_named,
    each_dialect,
    enrol,
    restart,
    state_of,
    tags_entry,
    until,
    until_state,
    verdict,
)

TID = "E28011052000740102030405"
CLONE = "E28011052000749902030405"
SUSPEND = "switch.gate_suspend_automatic_opening"
TRACKER = "device_tracker.blue_car_location"


def at(text):
    """Set the time of day alone, so that the links' timers go on."""
    return patch.object(Household, "now", lambda _: datetime.fromisoformat(text).astimezone(UTC))


@pytest.mark.parametrize(
    ("rules", "moments"),
    [
        (
            {"valid_from": "2027-03-01", "valid_until": "2027-03-31"},
            {
                "2027-02-28T23:59:59+01:00": "not_yet_valid",
                "2027-03-01T00:00:00+01:00": "granted",
                "2027-03-31T23:59:59+02:00": "granted",
                "2027-04-01T00:00:00+02:00": "expired",
            },
        ),
        (
            # Daylight saving begins in this night.
            {"schedule": "sat 22:00-06:00"},
            {
                "2027-03-27T21:59:59+01:00": "outside_schedule",
                "2027-03-27T22:00:00+01:00": "granted",
                "2027-03-28T05:59:59+02:00": "granted",
                "2027-03-28T06:00:00+02:00": "outside_schedule",
            },
        ),
    ],
)
async def test_boundaries_of_time_after_a_restart(hass, add_gate, events, rules, moments):
    await hass.config.async_set_time_zone("Europe/Berlin")
    gate = await add_gate()
    await enrol(hass, **rules)
    await restart(hass, gate)
    for moment, expected in moments.items():
        with at(moment):
            assert await verdict(gate, events) == expected, moment
    assert gate.edges == [(1, True), (1, False)] * 2


async def test_access_switch(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass)
    await call(hass, "switch.turn_off", entity_id="switch.blue_car_access")
    await restart(hass, gate)
    assert (state_of(hass, "switch.blue_car_access"), await verdict(gate, events)) == (
        "off",
        "disabled",
    )
    await call(hass, "switch.turn_on", entity_id="switch.blue_car_access")
    assert await verdict(gate, events) == "granted"


async def test_readers_by_name_or_device_outlast_a_renaming(hass, add_gate, events):
    gate, garage = await add_gate(), await add_gate(title="Garage")
    for readers in (["gate"], device_named(hass, "Gate").id):
        await enrol(hass, readers=readers)
        assert await verdict(garage, events) == "wrong_reader"
    hass.config_entries.async_update_entry(gate.entry, title="Drive")
    await restart(hass, gate, garage)
    assert (await verdict(gate, events), await verdict(garage, events)) == (
        "granted",
        "wrong_reader",
    )
    with pytest.raises(ServiceValidationError, match="'Shed' is not exactly one of Drive, Garage"):
        await enrol(hass, readers=["Shed"])


async def test_action_keeps_rules_that_are_left_out_and_null_lifts_one(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass, valid_until="2020-01-01")
    await enrol(hass, name="Old car")
    assert await verdict(gate, events) == "expired"
    await enrol(hass, valid_until=None)
    assert await verdict(gate, events) == "granted"


async def test_schedule_entity_fails_closed_and_opens_for_no_parked_car(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass, schedule="schedule.cleaner")
    assert await verdict(gate, events) == "outside_schedule"
    hass.states.async_set("schedule.cleaner", "unavailable")
    events.clear()
    gate.simulator.show(CAR)
    await until(lambda: len(events) == 2)
    hass.states.async_set("schedule.cleaner", "on")
    await asyncio.sleep(0.5)
    gate.simulator.hide(CAR)
    await until(lambda: len(events) == 3)
    assert (events[1].data["reason"], gate.edges) == ("outside_schedule", [])
    assert await verdict(gate, events) == "granted"


async def test_use_is_on_disk_before_the_gate_opens(hass, add_gate, events, hass_storage):
    gate = await add_gate()
    await enrol(hass, uses=2)
    on_disk = []
    gate.simulator.on_relay(
        lambda _, on: (
            on and on_disk.extend(hass_storage["uhf_rfid.passes"]["data"]["left"].values())
        )
    )
    (subentry,) = tags_entry(hass).subentries.values()
    before = subentry.data
    assert await verdict(gate, events) == "granted"
    assert state_of(hass, "sensor.blue_car_uses_left") == "1"
    # A crash loses the last second of the config entries.
    hass.config_entries.async_update_subentry(tags_entry(hass), subentry, data=before)
    await restart(hass, gate)
    assert [await verdict(gate, events) for _ in range(2)] == ["granted", "used_up"]
    assert on_disk == [1, 0]

    await enrol(hass, uses=2)
    assert await verdict(gate, events) == "granted"
    await enrol(hass, uses=None)
    assert state_of(hass, "sensor.blue_car_uses_left") is None


async def test_last_use_is_spent_once_by_two_readers(hass, add_gate, events):
    gates = [await add_gate(), await add_gate(title="Garage")]
    await enrol(hass, uses=1)
    for gate in gates:
        gate.simulator.show(CAR)
    await until(lambda: len(events) == 4)
    verdicts = [e.data.get("reason", "granted") for e in events if e.data["type"] != "arrived"]
    assert sorted(verdicts) == ["granted", "used_up"]


@pytest.mark.logs_errors
async def test_use_that_cannot_be_written_opens_nothing_and_is_kept(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass, uses=1)
    with patch.object(Store, "_async_write_data", side_effect=WriteError("No space left")):
        assert await verdict(gate, events) == "not_saved"
    assert (gate.edges, state_of(hass, "sensor.blue_car_uses_left")) == ([], "1")
    assert await verdict(gate, events) == "granted"


@each_dialect
async def test_captured_tid_refuses_a_copy(hass, add_gate, events, dialect):
    gate = await add_gate(dialect, **({"mode": "poll"} if dialect == "chafon" else {}))
    with pytest.raises(Exception, match="not in range"):
        await enrol(hass, capture_tid=True)
    gate.simulator.show(CAR, tid=TID)
    await until(lambda: events)
    await enrol(hass, capture_tid=True)
    gate.simulator.hide(CAR)
    await restart(hass, gate)
    (subentry,) = tags_entry(hass).subentries.values()
    assert subentry.data["tid"] == (TID[:16] if dialect == "acm2" else TID)
    assert await verdict(gate, events, tid=CLONE) == "tid_mismatch"
    assert await verdict(gate, events, tid=TID) == "granted"


async def test_confirming_sensor(hass, add_gate, events):
    gate = await add_gate(options={"confirm_entity": "binary_sensor.loop"})
    await enrol(hass)
    await restart(hass, gate)
    assert await verdict(gate, events) == "unconfirmed"
    events.clear()
    gate.simulator.show(CAR)
    await until(lambda: len(events) == 2)
    assert gate.edges == []
    hass.states.async_set("binary_sensor.loop", "on")
    await until(lambda: len(gate.edges) == 2)
    assert [event.data["type"] for event in events] == ["arrived", "denied", "granted"]


async def test_suspension_outlasts_a_restart_and_spends_no_use(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass, uses=1)
    await call(hass, "switch.turn_on", entity_id=SUSPEND)
    await restart(hass, gate)
    assert (state_of(hass, SUSPEND), await verdict(gate, events)) == ("on", "suspended")
    await call(hass, "switch.turn_off", entity_id=SUSPEND)
    assert await verdict(gate, events) == "granted"


async def test_tracker_follows_a_person_and_outlasts_a_restart(hass, add_gate, events):
    await add_gate(title="Shed")
    await enrol(hass)
    assert state_of(hass, TRACKER) is None
    way_in = await add_gate(options={"direction": "entry"})
    way_out = await add_gate(title="Exit", options={"direction": "exit"})
    owner = {"id": "owner", "name": "Owner", "device_trackers": [TRACKER]}
    await async_setup_component(hass, "person", {"person": [owner]})
    assert state_of(hass, TRACKER) == "unknown"
    for first, second, state in ((way_in, way_out, "home"), (way_out, way_in, "not_home")):
        events.clear()
        first.simulator.show(CAR)
        await until(lambda: len(events) == 2)
        second.simulator.show(CAR)
        await until(lambda: len(events) == 4)
        for gate in (first, second):
            gate.simulator.hide(CAR)
        await until(lambda: len(events) == 6)
        await until_state(hass, "person.owner", state)
        await restart(hass, way_in, way_out)
        assert state_of(hass, TRACKER) == state
    await call(hass, "uhf_rfid.remove_tag", id=CAR)
    await enrol(hass)
    assert state_of(hass, TRACKER) == "unknown"


async def test_logbook_and_a_flood_of_strangers(hass, add_gate, events):
    gate, crowds, describers = await add_gate(), async_capture_events(hass, "uhf_rfid_crowd"), {}
    logbook.async_describe_events(hass, lambda _, kind, how: describers.update({kind: how}))

    def lines(some):
        return [" ".join(describers[event.event_type](event).values()) for event in some]

    await enrol(hass)
    written = async_capture_events(hass, "logbook_entry")
    for number in range(1, 61):
        gate.simulator.show(f"{number:024X}")
    gate.simulator.show(CAR)
    await until(lambda: crowds)
    assert lines(crowds) == ["Gate saw a crowd of unknown tags: 50 more"]
    messages = [each.data["message"] for each in written]
    assert messages[0] == f"{1:024X}: Refused (unknown tag)"
    assert (len(events), len(messages), messages[-1]) == (22, 11, "Blue car: Let in")
    assert state_of(hass, "sensor.gate_tags_in_range") == "61"
