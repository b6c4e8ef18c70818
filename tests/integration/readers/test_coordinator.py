"""Suspending, starting and reconnecting do what they look like, and report nothing else."""

import asyncio
import logging
from unittest.mock import patch

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.core import CoreState
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.storage import Store
from homeassistant.setup import async_setup_component
from homeassistant.util.file import WriteError
from pytest_homeassistant_custom_component.common import async_capture_events, async_mock_service

from ..conftest import (
    CAR,
    call,
    enrol,
    restart,
    serve_again,
    settled,
    state_of,
    until,
    until_state,
    verdict,
)

ACCESS = "event.gate_access"
IN_RANGE = "binary_sensor.blue_car_in_range"
SUSPEND = "switch.gate_suspend_automatic_opening"


@pytest.mark.logs_errors
@pytest.mark.parametrize("error", [WriteError("No space left"), PermissionError("Read-only")])
async def test_suspension_that_cannot_be_written_says_so_and_holds(hass, add_gate, events, error):
    gate = await add_gate()
    await enrol(hass)
    await call(hass, "switch.turn_off", entity_id=SUSPEND)
    with patch.object(Store, "_async_write_data", side_effect=error):
        with pytest.raises(HomeAssistantError, match="could not be saved"):
            await call(hass, "switch.turn_on", entity_id=SUSPEND)
        await hass.config_entries.async_reload(gate.entry.entry_id)
    await settled(gate.entry)
    assert (state_of(hass, SUSPEND), await verdict(gate, events)) == ("on", "suspended")
    await restart(hass, gate)  # The disk works again, so it is written on the way down.
    assert state_of(hass, SUSPEND) == "on"


async def test_car_at_the_start_waits_unpaid_for_the_automations(hass, add_gate, events):
    hass.set_state(CoreState.not_running)
    opened = async_mock_service(hass, "cover", "open_cover")
    automation = {
        "triggers": {"trigger": "event", "event_type": "uhf_rfid_event"},
        "conditions": "{{ trigger.event.data.type == 'granted' }}",
        "actions": {"action": "cover.open_cover"},
    }
    await async_setup_component(hass, "automation", {"automation": automation})
    gate = await add_gate(options={"open_relay": None})
    await enrol(hass, uses=2)
    gate.simulator.show(CAR)
    await until(lambda: events)
    gate.simulator.hide(CAR)
    await until(lambda: len(events) == 3)
    assert events[1].data["reason"] == "starting"
    events.clear()
    gate.simulator.show(CAR)
    await until(lambda: events)
    assert state_of(hass, "sensor.blue_car_uses_left") == "2"

    await hass.async_start()

    await until(lambda: opened)
    assert [event.data["type"] for event in events] == ["arrived", "granted"]
    assert state_of(hass, "sensor.blue_car_uses_left") == "1"


async def test_own_relay_opens_at_the_start(hass, add_gate, events):
    hass.set_state(CoreState.not_running)
    gate = await add_gate()
    await enrol(hass)
    assert await verdict(gate, events) == "granted"
    assert gate.edges == [(1, True), (1, False)]


@pytest.fixture
async def parked(hass, add_gate):
    """A gate with a car in range that was let in."""
    gate = await add_gate(options={"settle": 0.3})
    await enrol(hass)
    gate.simulator.show(CAR)
    await until(lambda: len(gate.edges) == 2)
    await hass.async_block_till_done()
    return gate


async def reconnect(hass, gate):
    await gate.simulator.close_ports()
    await until_state(hass, "sensor.gate_tags_in_range", "unavailable")
    await asyncio.sleep(0.7)  # Longer than the absence, so that the reader settles again.
    await serve_again(gate.simulator)


async def save_options(hass, gate):
    form = await hass.config_entries.options.async_init(gate.entry.entry_id)
    await hass.config_entries.options.async_configure(form["flow_id"], {"pulse": 0.2})
    await hass.async_block_till_done()


@pytest.mark.parametrize("disturb", [reconnect, save_options])
async def test_nothing_seems_to_happen_to_a_car(hass, parked, events, disturb):
    events.clear()
    await enrol(hass, "E2003411B802011383250000", "Van")
    changes = async_capture_events(hass, "state_changed")

    await disturb(hass, parked)
    await settled(parked.entry)
    await hass.async_block_till_done()

    changed = {change.data["entity_id"] for change in changes}
    assert "sensor.gate_tags_in_range" in changed
    assert not changed & {ACCESS, IN_RANGE, "binary_sensor.van_in_range"}
    assert (events, len(parked.edges)) == ([], 2)
    parked.simulator.hide(CAR)
    await until_state(hass, IN_RANGE, "off")
    before = state_of(hass, ACCESS)
    assert await verdict(parked, events) == "granted"
    assert state_of(hass, ACCESS) != before


async def test_reload_repeats_no_access_and_keeps_the_car_in_range(hass, parked):
    changes = async_capture_events(hass, "state_changed")
    await hass.config_entries.async_reload(parked.entry.entry_id)
    await settled(parked.entry)
    assert state_of(hass, ACCESS) == "unknown"
    assert IN_RANGE not in {change.data["entity_id"] for change in changes}


async def test_restart_keeps_the_last_access_and_what_was_in_range(hass, parked):
    last = state_of(hass, ACCESS)
    await parked.simulator.close_ports()
    parked.simulator.hide(CAR)
    hass.set_state(CoreState.not_running)
    await restart(hass)
    assert (state_of(hass, ACCESS), state_of(hass, IN_RANGE)) == (last, "on")
    await serve_again(parked.simulator)
    await until_state(hass, IN_RANGE, "off")


async def test_reader_that_is_disabled_or_deleted_holds_no_car(hass, parked, add_gate):
    garage = await add_gate(title="Garage")
    await hass.config_entries.async_set_disabled_by(parked.entry.entry_id, ConfigEntryDisabler.USER)
    assert state_of(hass, IN_RANGE) == "off"
    await hass.config_entries.async_remove(garage.entry.entry_id)
    assert state_of(hass, IN_RANGE) == "unavailable"


async def test_an_outage_is_logged_once_at_info_level_and_so_is_its_end(hass, add_gate, caplog):
    gate = await add_gate()
    reader, tries = gate.entry.runtime_data.station.reader, []
    reader.changed.subscribe(lambda: tries.append(reader.error))
    caplog.clear()

    await gate.simulator.close()
    await until(lambda: len(set(filter(None, tries))) >= 2)
    await serve_again(gate.simulator)
    await settled(gate.entry)

    ours = [each for each in caplog.records if "uhf_rfid" in each.name]
    gone, back = (each for each in ours if each.levelno > logging.DEBUG)
    assert (gone.levelname, back.levelname) == ("INFO", "INFO")
    assert gone.message == str(next(filter(None, tries)))
    assert back.message == f"The reader at {gate.simulator.device} is back"
