"""Confirming sensors and schedule entities that are renamed, or gone."""

from datetime import timedelta
from unittest.mock import patch

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.core import CoreState
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.uhf_rfid.common import entity_watch

from ..conftest import call, enrol, issues, restart, state_of, tags_entry, verdict

OLD, NEW = "input_boolean.open", "input_boolean.drive"


async def wait(hass, seconds=2):
    for _ in range(2):  # The check that is due asks for a review.
        async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=seconds))
        await hass.async_block_till_done()


@pytest.fixture(autouse=True)
async def helper(hass):
    await async_setup_component(hass, "input_boolean", {"input_boolean": {"open": {"initial": 1}}})


async def test_renaming_locks_nobody_out(hass, add_gate, events):
    gate = await add_gate(options={"confirm_entity": OLD})
    await enrol(hass, schedule=OLD, uses=3)
    assert await verdict(gate, events) == "granted"

    er.async_get(hass).async_update_entity(OLD, new_entity_id=NEW)
    await hass.async_block_till_done()

    assert (await verdict(gate, events), gate.simulator.connections) == ("granted", 1)
    await restart(hass, gate)
    assert (await verdict(gate, events), issues(hass)) == ("granted", {})
    assert state_of(hass, "sensor.blue_car_uses_left") == "0"
    await enrol(hass, schedule=None, uses=None)
    await call(hass, "input_boolean.turn_off", entity_id=NEW)
    assert await verdict(gate, events) == "unconfirmed"


async def test_renaming_is_followed_while_the_entries_are_disabled(hass, add_gate):
    gate = await add_gate(options={"confirm_entity": OLD})
    await enrol(hass, schedule=OLD)
    for entry in (gate.entry, tags_entry(hass)):
        await hass.config_entries.async_set_disabled_by(entry.entry_id, ConfigEntryDisabler.USER)
    er.async_get(hass).async_update_entity(OLD, new_entity_id=NEW)
    await hass.async_block_till_done()
    (subentry,) = tags_entry(hass).subentries.values()
    assert (gate.entry.options["confirm_entity"], subentry.data["schedule"]) == (NEW, NEW)


async def test_entity_that_is_gone_is_a_repair_until_nothing_needs_it(hass, add_gate, events):
    gate = await add_gate(options={"confirm_entity": OLD})
    await enrol(hass, schedule=OLD)
    await wait(hass)
    assert issues(hass) == {}

    er.async_get(hass).async_remove(OLD)
    await wait(hass)
    assert {key: each.translation_placeholders for key, each in issues(hass).items()} == {
        f"sensor_gone_{OLD}": {"entity_id": OLD, "names": "- Gate"},
        f"schedule_gone_{OLD}": {"entity_id": OLD, "names": "- Blue car"},
    }

    await enrol(hass, schedule=None)
    form = await hass.config_entries.options.async_init(gate.entry.entry_id)
    await hass.config_entries.options.async_configure(form["flow_id"], {})
    await wait(hass)
    assert (issues(hass), await verdict(gate, events)) == ({}, "granted")


async def test_entity_may_be_unavailable_for_a_while(hass, add_gate):
    await add_gate(options={"confirm_entity": OLD})
    hass.states.async_set(OLD, "unavailable")
    await wait(hass)
    assert issues(hass) == {}
    with patch.object(entity_watch, "_PATIENCE", timedelta(0)):
        await wait(hass, 61)
    assert list(issues(hass)) == [f"sensor_gone_{OLD}"]
    hass.states.async_set(OLD, "off")
    await wait(hass)
    assert issues(hass) == {}


async def test_nothing_is_missed_before_the_start_is_over(hass, add_gate):
    hass.set_state(CoreState.not_running)
    await add_gate(options={"confirm_entity": "binary_sensor.loop"})
    await wait(hass)
    assert issues(hass) == {}
    await hass.async_start()
    await wait(hass)
    assert list(issues(hass)) == ["sensor_gone_binary_sensor.loop"]
