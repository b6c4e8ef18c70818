"""The list under Settings > Tags."""

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from pytest_homeassistant_custom_component.common import async_capture_events

from ..conftest import CAR, call, enrol, issues, state_of, tags_entry, verdict

LISTED = f"tag.{CAR.lower()}"
ISSUE = f"still_enrolled_{CAR}"


@pytest.fixture
async def gate(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass)
    await verdict(gate, events)
    return gate


@pytest.fixture
async def deleted(hass, gate, hass_ws_client):
    client = await hass_ws_client()
    await client.send_json_auto_id({"type": "tag/delete", "tag_id": CAR})
    assert (await client.receive_json())["success"]


async def test_first_scan_has_the_name(hass, add_gate, events):
    gate, scans = await add_gate(), async_capture_events(hass, "tag_scanned")
    await enrol(hass)
    await verdict(gate, events)
    assert [scan.data["name"] for scan in scans] == ["Blue car"]


@pytest.mark.usefixtures("repair", "deleted")
@pytest.mark.parametrize(
    ("choice", "result"), [("revoke", "disabled"), ("remove", "unknown"), ("keep", "granted")]
)
async def test_deleting_there_offers_to_revoke(hass, gate, events, repair, choice, result):
    issue = issues(hass)[ISSUE]
    assert (issue.is_persistent, issue.translation_placeholders) == (True, {"name": "Blue car"})
    assert (await repair(await repair(ISSUE), next_step_id=choice))["type"] == "create_entry"
    assert (await verdict(gate, events), issues(hass)) == (result, {})


@pytest.mark.usefixtures("deleted")
@pytest.mark.parametrize(
    ("action", "data"), [("add_tag", {"enabled": False}), ("remove_tag", {})], ids=str
)
async def test_revoking_elsewhere_clears_the_repair(hass, action, data):
    assert ISSUE in issues(hass)
    await call(hass, f"uhf_rfid.{action}", id=CAR, **data)
    assert issues(hass) == {}


@pytest.mark.usefixtures("repair", "deleted")
async def test_repair_waits_while_the_tags_are_disabled(hass, repair):
    menus = {choice: await repair(ISSUE) for choice in ("revoke", "remove")}
    entry_id = tags_entry(hass).entry_id
    await hass.config_entries.async_set_disabled_by(entry_id, ConfigEntryDisabler.USER)
    assert (await repair(ISSUE))["reason"] == "not_enrolled"
    for choice, menu in menus.items():
        assert (await repair(menu, next_step_id=choice))["reason"] == "not_enrolled"
    assert ISSUE in issues(hass)


@pytest.mark.parametrize("what", ["tag", "entry"])
async def test_removed_tag_leaves_the_list(hass, gate, what):
    entry_id = tags_entry(hass).entry_id
    for disabled_by in (ConfigEntryDisabler.USER, None):
        await hass.config_entries.async_set_disabled_by(entry_id, disabled_by)
        assert state_of(hass, LISTED)
    if what == "tag":
        await call(hass, "uhf_rfid.remove_tag", id=CAR)
    else:
        await hass.config_entries.async_remove(entry_id)
        await hass.async_block_till_done()
    assert (state_of(hass, LISTED), issues(hass)) == (None, {})
