"""A start with the clock set back, as on a Raspberry Pi after a power cut."""

from datetime import timedelta
from unittest.mock import patch

import pytest
from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE, EVENT_HOMEASSISTANT_STOP
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from ..conftest import STRANGER, enrol, issues, until, verdict

KEY = "uhf_rfid.clock"
WEEK = timedelta(weeks=1)


async def check(hass):
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=11))
    await hass.async_block_till_done()


@pytest.fixture
async def gate(hass, hass_storage, add_gate):
    """A gate that has seen next week, with a pass that had expired by then."""
    latest = (dt_util.utcnow() + WEEK).timestamp()
    hass_storage[KEY] = {"version": 1, "key": KEY, "data": {"latest": latest}}
    gate = await add_gate()
    await enrol(hass, STRANGER, "Owner")
    await check(hass)
    assert issues(hass) == {}
    await enrol(hass, valid_until=str(dt_util.now().date() + timedelta(days=2)))
    await check(hass)
    return gate


async def test_dates_are_not_trusted_until_the_clock_is_set(hass, gate, events):
    assert await verdict(gate, events) == "wrong_clock"
    assert await verdict(gate, events, STRANGER) == "granted"
    assert list(issues(hass)) == ["wrong_clock"]
    later = dt_util.utcnow() + 2 * WEEK
    with patch.object(dt_util, "utcnow", return_value=later):
        await check(hass)
    assert issues(hass) == {}


async def test_owner_vouches_for_a_clock_that_was_ahead(hass, gate, events, repair, hass_storage):
    form = await repair("wrong_clock")
    assert form["description_placeholders"]["now"] < form["description_placeholders"]["latest"]
    await repair(form)
    assert (await verdict(gate, events), issues(hass)) == ("granted", {})
    await until(lambda: hass_storage[KEY]["data"]["latest"] <= dt_util.utcnow().timestamp())


async def test_latest_time_is_stored_at_the_start_and_at_the_stop(hass, add_gate, hass_storage):
    await add_gate()
    await until(lambda: KEY in hass_storage)
    first = hass_storage[KEY]["data"]["latest"]
    await check(hass)
    assert hass_storage[KEY]["data"]["latest"] == first
    for event in (EVENT_HOMEASSISTANT_STOP, EVENT_HOMEASSISTANT_FINAL_WRITE):
        hass.bus.async_fire(event)
        await hass.async_block_till_done()
    assert hass_storage[KEY]["data"]["latest"] > first
