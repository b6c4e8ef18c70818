"""A disabled device keeps the gate shut, and nobody is surprised by that."""

import pytest
from homeassistant.helpers import device_registry as dr

from ..conftest import CAR, DOMAIN, call, device_named, enrol, issues, restart, verdict


async def disable(hass, name, disabled_by=dr.DeviceEntryDisabler.USER):
    dr.async_get(hass).async_update_device(device_named(hass, name).id, disabled_by=disabled_by)
    await hass.async_block_till_done()


@pytest.mark.parametrize(("device", "reason"), [("Blue car", "disabled"), ("Gate", "suspended")])
async def test_disabled_device_opens_nothing(hass, add_gate, events, device, reason):
    gate = await add_gate()
    await enrol(hass, uses=5)
    await disable(hass, device)
    assert await verdict(gate, events) == reason
    await enrol(hass, enabled=True, uses=4)
    await restart(hass, gate)
    assert (await verdict(gate, events), gate.edges, issues(hass)) == (reason, [], {})
    await disable(hass, device, None)
    assert await verdict(gate, events) == "granted"


async def test_enabling_a_device_does_not_turn_access_on(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass, enabled=False)
    await disable(hass, "Blue car")
    await disable(hass, "Blue car", None)
    assert await verdict(gate, events) == "disabled"


@pytest.mark.parametrize(("choice", "result"), [("keep", "disabled"), ("enable", "granted")])
async def test_upgrade_names_the_disabled_devices_once(
    hass, add_gate, events, repair, choice, result
):
    gate = await add_gate()
    await enrol(hass, name="*Old* car")
    await enrol(hass, "E2003411B802011383250000", "Van")
    await disable(hass, "*Old* car")
    for entry in hass.config_entries.async_entries(DOMAIN):
        hass.config_entries.async_update_entry(entry, minor_version=1)
    await restart(hass, gate)

    assert issues(hass)["disabled_devices"].is_persistent
    menu = await repair("disabled_devices")
    assert menu["description_placeholders"] == {"names": r"- \*Old\* car"}
    await repair(menu, next_step_id=choice)
    await restart(hass, gate)
    assert (await verdict(gate, events), issues(hass)) == (result, {})


async def test_tag_that_is_enrolled_again_says_that_its_device_is_disabled(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass)
    await disable(hass, "Blue car")
    await call(hass, "uhf_rfid.remove_tag", id=CAR)
    await enrol(hass)
    assert (await verdict(gate, events), list(issues(hass))) == ("disabled", ["disabled_devices"])
    await disable(hass, "Blue car", None)
    assert (await verdict(gate, events), issues(hass)) == ("granted", {})
