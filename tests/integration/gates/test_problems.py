"""Gates that have lost a part, and readers that open nothing."""

from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import entity_registry as er

from ..common.test_entity_watch import wait
from ..conftest import CAR, call, enrol, issues, restart, verdict
from .conftest import VAN, Button, Screens, add_entity, make_gate


async def test_renamed_opener_is_followed_and_a_lost_one_is_told(hass, drive, door, events):
    await add_entity(hass, Button(door))
    gate = await make_gate(hass, drive, opener="button.opener")
    er.async_get(hass).async_update_entity("button.opener", new_entity_id="button.barn")
    await wait(hass)
    await verdict(drive, events)
    assert (len(door.presses), gate.options["opener_entity"]) == (1, "button.barn")
    assert issues(hass) == {}
    er.async_get(hass).async_remove("button.barn")
    await wait(hass)
    assert list(issues(hass)) == ["gate_entity_gone_button.barn"]
    await hass.config_entries.async_remove(gate.entry_id)
    await wait(hass)
    assert list(issues(hass)) == [f"opens_nothing_{drive.entry.entry_id}"]


async def test_lost_reader_is_told_and_the_other_goes_on(hass, drive, door, add_reader, events):
    street, entries = await add_reader("acm", "Street"), hass.config_entries
    gate = await make_gate(hass, drive, street)
    for disabled_by in (ConfigEntryDisabler.USER, None):
        await entries.async_set_disabled_by(street.entry.entry_id, disabled_by)
        await wait(hass)
        assert bool(issues(hass)) == bool(disabled_by)
    await entries.async_remove(street.entry.entry_id)
    await wait(hass)
    assert list(issues(hass)) == [f"gate_lost_reader_{gate.entry_id}"]
    await verdict(drive, events)
    assert len(door.presses) == 1
    await (await Screens.change(hass, gate)).answer({}, {}, {}, "gate_times", {})
    await wait(hass)
    assert (gate.options["readers"], issues(hass)) == ([drive.entry.entry_id], {})


async def test_idle_relay_leads_to_making_a_gate(hass, add_reader, repair):
    drive = await add_reader()
    await add_reader("acm", "Without a relay")
    await add_reader(title="Busy", open_relay=1)
    await wait(hass)
    assert issues(hass) == {}
    await enrol(hass)
    await wait(hass)
    (issue,) = issues(hass)
    ended = await repair(await repair(issue), next_step_id="add_gate")
    screens = Screens(hass, hass.config_entries.flow, {"flow_id": ended["next_flow"][1]})
    assert issue in issues(hass)
    await screens.answer({}, {"input": "open"}, {}, {})
    await wait(hass)
    assert (screens.shown["options"]["readers"], issues(hass)) == ([drive.entry.entry_id], {})


async def test_idle_relay_is_told_once(hass, drive, repair):
    await wait(hass)
    (issue,) = issues(hass)
    await repair(await repair(issue), next_step_id="ignore")
    for tag_id in (CAR, VAN):
        await call(hass, "uhf_rfid.remove_tag", id=tag_id)
    await wait(hass)
    await enrol(hass)
    await restart(hass)
    await wait(hass)
    assert issues(hass)[issue].dismissed_version
