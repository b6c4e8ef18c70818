"""Telling the owner's tag from the others."""

from unittest.mock import patch

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.uhf_rfid.set_up import tag_search

from ..conftest import CAR, STRANGER, enrol, tags_entry, until
from .conftest import SetUp


def enrolled(hass):
    return {each.unique_id: each.title for each in tags_entry(hass).subentries.values()}


@pytest.fixture
async def reader(add_reader):
    return await add_reader(options={"open_relay": 1})


async def show(reader, tag_id, **tag):
    reader.simulator.show(tag_id, **tag)
    await until(lambda: reader.entry.runtime_data.station.is_present(tag_id))


async def hold_up(hass, reader, tag_id=CAR):
    screens = await (await SetUp.resume(hass)).answer("set_up_search")
    await show(reader, tag_id)
    return await screens.found()


async def test_progress_is_live_and_enrolling_opens_nothing(hass, reader):
    updates = async_capture_events(hass, "data_entry_flow_progress_update")
    screens = await (await SetUp.resume(hass)).answer("set_up_search")
    assert (await screens.refresh()).shown["progress_action"] == "set_up_waiting"
    with patch.object(tag_search, "_PATIENCE", 20):
        await until(lambda: updates)
    await show(reader, CAR)
    await screens.found()
    await screens.answer({"name": "x" * 201})
    assert screens.shown["errors"] == {"name": "invalid_name"}
    await screens.answer({"name": " Blue car "})
    assert (screens.step, enrolled(hass), reader.edges) == ("set_up_done", {CAR: "Blue car"}, [])


async def test_a_sticker_that_was_there_is_named_as_such(hass, reader):
    await show(reader, STRANGER, rssi=-40)
    screens = await (await (await SetUp.resume(hass)).answer("set_up_search")).found()
    assert screens.offers == ["Seen before: 232,59265 · …E8E781"]
    await show(reader, CAR, rssi=-60)
    await (await screens.answer("set_up_search")).found()
    assert [each.partition(":")[0] for each in screens.offers] == ["Just came", "Seen before"]
    await screens.answer("offer_1", {"name": "Blue car"})
    assert enrolled(hass) == {CAR: "Blue car"}


async def test_a_sticker_that_comes_and_goes_is_not_new(hass, reader):
    await show(reader, STRANGER)
    reader.simulator.hide(STRANGER)
    await until(lambda: not reader.entry.runtime_data.station.is_present(STRANGER))
    assert (await hold_up(hass, reader, STRANGER)).offers[0].startswith("Seen before")


async def test_a_sticker_that_settling_brings_up_is_not_new(hass, add_reader):
    reader = await add_reader(options={"open_relay": 1, "settle": 1})
    screens = await SetUp.resume(hass)
    reader.entry.runtime_data.station.reader.forget()
    reader.simulator.show(STRANGER)
    await screens.answer("set_up_search")
    assert screens.shown["progress_action"] == "set_up_starting"
    assert (await screens.found()).offers[0].startswith("Seen before")


async def test_no_tag_and_no_name_enrol_nothing(hass, reader):
    with patch.object(tag_search, "_PATIENCE", 0.1):
        screens = await (await (await SetUp.resume(hass)).answer("set_up_search")).found()
    assert screens.step == "set_up_no_tag"
    await screens.answer("set_up_search")
    await show(reader, CAR)
    await (await screens.found()).answer({"name": " "}, "set_up_skip")
    assert (screens.step, enrolled(hass)) == ("set_up_paused", {})


async def test_a_factory_id_is_warned_of(hass, reader):
    screens = await (await hold_up(hass, reader, "0" * 24)).answer({"name": "Blank"})
    assert (screens.step, enrolled(hass)) == ("set_up_shared", {})
    await screens.answer("set_up_enrol")
    assert enrolled(hass) == {"0" * 24: "Blank"}


async def test_a_tag_that_was_enrolled_meanwhile_keeps_its_rules(hass, reader):
    screens = await hold_up(hass, reader)
    await enrol(hass, name="Guest", uses=1)
    await screens.answer({"name": "Blue car"})
    assert enrolled(hass) == {CAR: "Guest"}


async def test_disabled_tags_are_told(hass, reader):
    screens, key = await hold_up(hass, reader), tags_entry(hass).entry_id
    await hass.config_entries.async_set_disabled_by(key, ConfigEntryDisabler.USER)
    assert (await screens.answer({"name": "Blue car"})).step == "tags_disabled"
