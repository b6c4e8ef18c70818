"""An owner's later jobs, in Home Assistant's own dialogs and pages.

After a dialog has closed, the frontend may still navigate. So each job begins with `tab.open`.
"""

import pytest
from playwright.async_api import expect

from uhfkit.simulator import Door

from .home import CAR, STRANGER, TRAVEL, until

_INTEGRATION = "/config/integrations/integration/uhf_rfid"
_PRINTED_ON_STRANGER = "232 59265"


@pytest.fixture
async def tab(new_tab):
    """Home Assistant lays these screens out, so one width will do."""
    async with new_tab("desktop", theme="light") as tab:
        yield tab


def dialog_of(tab):
    return tab.page.locator("dialog-data-entry-flow")


async def open_repair(tab, title):
    page = await tab.open("/config/repairs")
    # The row's own button lies over its text.
    await page.get_by_text(title).click(force=True)
    return dialog_of(tab)


async def open_device(tab, home, name):
    devices = await home.hass.command("config/device_registry/list")
    key = next(each["id"] for each in devices if each["name"] == name)
    return await tab.open(f"/config/devices/device/{key}")


async def add_tag(tab):
    await tab.open(_INTEGRATION)
    await tab.press("Add tag")
    await tab.see("Tag ID", dialog_of(tab))
    return dialog_of(tab)


async def test_add_a_tag_from_the_list_and_one_by_its_printed_number(home, tab):
    reader = await home.add_reader()
    dialog = await add_tag(tab)
    await expect(tab.page.get_by_text("UHF reader", exact=True)).to_have_count(0)
    await tab.see("No unknown tag has been read lately", dialog)
    await tab.look("add-tag-no-list")
    reader.simulator.show(STRANGER, rssi=-71)
    reader.simulator.show(CAR, rssi=-48)
    await home.until_state("Driveway Tags in range", "2")
    await dialog.locator("input[name=name]").fill("Blue car")
    await tab.press("Submit")
    await tab.see("Pick the tag", dialog)
    await tab.pick(dialog.locator("ha-picker-field").first, CAR)
    await tab.press("Submit")
    await tab.see("The tag was added")
    await tab.see("Times: at all times")
    await home.until_state("Blue car Access", "on")

    dialog = await add_tag(tab)
    await dialog.locator("ha-picker-field").first.click()
    choices = tab.page.locator("ha-picker-combo-box")
    await choices.locator("input").fill(_PRINTED_ON_STRANGER)
    await choices.get_by_text("Add custom item").click()
    await expect(choices).to_have_count(0)
    await dialog.locator("input[name=name]").fill("Cleaner")
    schedule = dialog.get_by_role("textbox", name="Weekly schedule")
    await schedule.fill("Mon-Fri 8:00-5:00")
    await tab.press("Submit")
    await tab.see("fits one tag that was seen lately")
    await tab.see(STRANGER, dialog)
    await dialog.get_by_text("Yes, add this tag").click()
    await tab.see("Write the one that you mean: mon-fri 08:00-17:00")
    await schedule.fill("weekdays 8am-5pm")
    await tab.press("Submit")
    await tab.see("Monday to Friday from 08:00 to 17:00")


async def test_add_a_gate_from_its_repair_and_change_it_with_its_cog(home, tab):
    reader, door = await home.add_reader(), Door("toggle", travel=TRAVEL)
    door.wire_to_trigger_input(reader.simulator)
    await home.enrol()
    dialog = await open_repair(tab, "Driveway opens no gate yet")
    await tab.see("no gate listens to it")
    await dialog.get_by_text("Add a gate or garage door").click()
    await tab.see("Its opener")
    await dialog.get_by_text("A garage door", exact=True).click()
    await tab.photograph("add-gate", dialog.locator("dialog").first, 700)
    for text in ("Relay 1 of Driveway", "Opens, stops and closes in turn", "Both are optional"):
        await tab.see(text)
        await tab.press("Next")
    await tab.see("One button, and no sensor")
    await dialog.get_by_text("Choose a sensor").click()
    await dialog.get_by_text("Wired to a reader's trigger input").click()
    wired = dialog.locator("ha-selector-select").first
    await wired.click()
    await wired.get_by_text("Driveway").click()
    await tab.see("The request is wired to")
    await tab.press("Next")
    await tab.see("A sensor reports with a delay")
    await dialog.get_by_text("Yes, it is fully closed").click()
    await tab.see("Otherwise a tag can press the one button again")
    await tab.look("gate-times")
    await tab.press("Submit")
    await tab.see("To try it, drive up")
    await home.until_state("Garage door", "closed")

    page = await tab.open(_INTEGRATION)
    await tab.see("Add reader or gate")
    await tab.press("Configure", page.locator("ha-config-entry-row", has_text="Garage"))
    for text in ("Its opener", "Opens, stops and closes in turn", "The sensor is wired to"):
        await tab.see(text)
        await tab.press("Next")
    await dialog_of(tab).get_by_text("the sensor works as before").click()
    await dialog_of(tab).get_by_role("spinbutton", name="Hold-off").fill("40")
    await tab.press("Submit")
    await tab.see("Options successfully saved")


async def test_build_an_automation_change_the_power_and_drive_up(home, tab):
    reader, hass = await home.add_reader(), home.hass
    door = await home.add_gate(reader)
    await home.enrol()
    page = await tab.open("/config/automation/edit/new")

    async def add(kind, search, choice):
        dialog = page.locator("add-automation-element-dialog")
        await tab.press(f"Add {kind}")
        await dialog.locator("input").first.fill(search)
        await dialog.get_by_text(choice).first.click()
        await expect(dialog.get_by_role("dialog")).to_have_count(0)

    await add("trigger", "Device", "Triggers when something happens to a device")
    await tab.pick(page.locator("ha-device-picker"), "Driveway")
    await tab.see("Only this tag")
    trigger = page.locator("ha-device-trigger-picker")
    await tab.pick(trigger, "Tag was let in")
    await tab.see("Tag was let in", trigger)
    tag = page.locator("ha-automation-trigger-device ha-selector-select")
    await tag.click()
    await tag.get_by_text("Blue car").click()
    await tab.see("Blue car", tag.locator("ha-picker-field"))
    await tab.photograph("trigger", page.locator("ha-automation-editor"), 505)
    await add("action", "persistent notification", "Send a persistent notification")
    await page.locator("ha-service-control").get_by_role("textbox").first.fill("Welcome home")
    await tab.press("Save")
    saving = page.locator("ha-dialog-automation-save")
    await saving.get_by_role("textbox", name="Name").fill("Welcome")
    await tab.press("Save", saving)
    automation = await home.until_state("Welcome", "on")
    home.delete_afterwards(f"/api/config/automation/config/{automation['id']}")
    assert not automation["last_triggered"]

    page = await open_device(tab, home, "Driveway")
    power = page.get_by_role("spinbutton", name="Power")
    await power.fill("17")
    await power.blur()
    await home.until_state("Driveway Power", "17.0")
    assert reader.simulator.settings["power"] == 17

    await home.settled()
    reader.simulator.show(CAR, rssi=-48)
    await until(lambda: door.state == "open")
    assert [(move.state, move.by) for move in door.history] == [
        ("opening", "relay"),
        ("open", "motor"),
    ]
    await tab.see("Blue car: Let in")
    await tab.see("Access granted")
    notes = await until(lambda: hass.command("persistent_notification/get"))
    assert [note["message"] for note in notes] == ["Welcome home"]
    await hass.request("/api/services/persistent_notification/dismiss_all", {})
    await tab.photograph("reader", page.locator("ha-config-device-page"), 620)

    await hass.command("tag/delete", tag_id=CAR)
    dialog = await open_repair(tab, "Blue car can still open the gate")
    await tab.see("is still enrolled")
    await dialog.get_by_text("Turn its Access off").click()
    await home.until_state("Blue car Access", "off")


async def test_work_a_gate_from_its_device_and_be_told_when_its_contact_sticks(home, tab):
    door = await home.add_gate(await home.add_reader())
    door.use_remote()
    await home.until_state("Gate", "open")
    await open_device(tab, home, "Gate")
    await tab.see("Controls")
    await tab.press("Close cover")
    await home.until_state("Gate", "closed")
    assert [move.by for move in door.history] == ["remote", "motor", "relay", "motor"]
    home.hass.check_log()

    door.contact_stuck = True
    await tab.press("Open cover")
    await tab.see("did not open: its sensor still says closed")
    await open_repair(tab, "Gate did not open")
    await tab.see("Check the gate and its sensor")
    door.contact_stuck = False
    await home.until_state("Gate", "open")
    home.hass.accept_log()
