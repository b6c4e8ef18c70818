"""Mending a reader, and its region."""

from unittest.mock import patch

import pytest

from custom_components.uhf_rfid.uhfkit import NoReplyError, Reader

from ..conftest import state_of, until
from .conftest import SetUp

REGION = "select.drive_region"


def suggested(screens):
    return next(iter(screens.shown["data_schema"].schema)).description["suggested_value"]


@pytest.mark.parametrize(
    ("dialect", "country", "is_warned"),
    [("phychips", None, False), ("phychips", "IN", False), ("acm", "FR", True), ("mm", "BR", True)],
)
async def test_no_region_is_suggested_in_doubt(hass, add_reader, dialect, country, is_warned):
    hass.config.country = country
    reader = await add_reader(dialect)
    screens = await SetUp.resume(hass)
    assert (screens.step, suggested(screens)) == ("set_up_region", None)
    assert ("may not be legal" in screens.values["warning"]) == is_warned
    assert (await screens.answer({})).step == "set_up_gate"
    assert not reader.simulator.setting_commands
    assert (await SetUp.resume(hass)).step == "set_up_region"


async def test_the_owners_region_is_kept_and_the_mend_is_asked_apart(hass, add_reader):
    hass.config.country = "JP"
    reader = await add_reader(output="wiegand26")
    screens = await (await SetUp.resume(hass)).answer("set_up_region")
    assert (suggested(screens), screens.values["current"]) == ("japan", "United States")
    await screens.answer({"region": "korea"})
    assert (state_of(hass, REGION), reader.simulator.settings["output"]) == ("korea", "wiegand26")
    for each in (screens, await SetUp.resume(hass)):
        assert each.shown["menu_options"] == ["set_up_write", "set_up_skip"]
    assert (await screens.answer("set_up_write")).step == "set_up_gate"
    assert state_of(hass, REGION) == "korea"


async def test_only_what_was_named_is_written(hass, add_reader):
    hass.config.country = "DE"
    reader = await add_reader()
    screens = await SetUp.resume(hass)
    reader.simulator.configure(output="wiegand26")
    live = reader.entry.runtime_data.station.reader
    await live.read_settings()
    await until(lambda: live.problems)
    await screens.answer("set_up_write")
    assert (state_of(hass, REGION), reader.simulator.settings["mode"]) == ("eu", "stream")
    assert "No tag can arrive from Drive" in screens.values["changes"]


async def test_a_write_that_fails_is_told(hass, add_reader):
    hass.config.country = "DE"
    await add_reader(title="Dri*ve", output="wiegand26")
    screens = await SetUp.resume(hass)
    with patch.object(Reader, "set", side_effect=NoReplyError("No reply")):
        await screens.answer("set_up_write")
        assert "These are left. (No reply)" in screens.values["changes"]
        assert r"from Dri\*ve" in screens.values["changes"]
        await screens.answer("set_up_region", {"region": "eu"})
    assert screens.shown["errors"] == {"base": "not_changed"}


async def test_a_fault_that_no_setting_mends_is_told_at_the_end(hass, add_reader):
    reader = await add_reader("r2000", antennas=0)
    await until(lambda: reader.entry.runtime_data.station.reader.problems)
    screens = await SetUp.resume(hass)
    while screens.shown["type"] != "abort":
        await screens.answer("set_up_skip")
    assert screens.shown["reason"] == "set_up_paused"
    assert "**Drive has no antenna that works**" in screens.values["left"]
