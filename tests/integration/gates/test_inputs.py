"""A request opens for a car that is parked in range, and nothing else passes for one."""

from datetime import timedelta

import pytest
from homeassistant.core import CoreState
from homeassistant.util import dt as dt_util

from ..conftest import CAR, enrol, restart, state_of, until
from .conftest import make_gate, nothing_more

LOOP = "binary_sensor.loop"


def pulses(reader):
    return reader.edges.count((1, True))


async def park(hass, reader, parts):
    reader.simulator.show(CAR)
    await until(lambda: state_of(hass, "binary_sensor.blue_car_in_range") == "on")
    await make_gate(hass, reader, press={"input": "open"}, parts=parts)


async def go_through(hass, entity_id, *states):
    for state in states:
        hass.states.async_set(entity_id, state)
        await hass.async_block_till_done()


async def test_loop_detector(hass, drive):
    await go_through(hass, LOOP, "on")
    await park(hass, drive, {"request_entity": LOOP})
    await go_through(hass, LOOP, "off", "unavailable", "on", "unknown", "on")
    await nothing_more()
    assert pulses(drive) == 0
    for state in ("off", "on", "off"):  # Too quick to be seen in its state.
        hass.states.async_set(LOOP, state)
    await until(lambda: pulses(drive) == 1)


async def test_finding_its_state_at_the_start_is_no_request(hass, drive):
    await go_through(hass, LOOP, "off")
    await make_gate(hass, drive, press={"input": "open"}, parts={"request_entity": LOOP})
    hass.set_state(CoreState.not_running)
    await restart(hass, drive)
    drive.simulator.show(CAR)
    await until(lambda: len(drive.edges) == 2)
    await go_through(hass, LOOP, "unavailable", "off", "on")
    await hass.async_start()
    await nothing_more()
    assert pulses(drive) == 1
    await go_through(hass, LOOP, "off", "on")
    await until(lambda: pulses(drive) == 2)


@pytest.mark.parametrize("button", ["event.bell", "button.bell", "input_button.bell"])
async def test_button(hass, drive, button):
    def time(ago=0):
        return (dt_util.utcnow() - timedelta(seconds=ago)).isoformat()

    await go_through(hass, button, "unknown")
    await park(hass, drive, {"request_entity": button})
    await go_through(hass, button, time(ago=60), "unavailable", time(), "unknown")
    await nothing_more()
    assert pulses(drive) == 0
    await go_through(hass, button, time())
    await until(lambda: pulses(drive) == 1)


async def test_trigger_input(hass, add_reader):
    side = await add_reader("phychips")
    await enrol(hass)
    await park(hass, side, {"wired": {"request_reader": side.entry.entry_id}})
    await nothing_more()
    assert pulses(side) == 0
    side.simulator.configure(input_active=True)
    await until(lambda: pulses(side) == 1)
