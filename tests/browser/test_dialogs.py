"""A new owner's first steps, in Home Assistant's own dialogs and pages."""

import re

from playwright.async_api import expect

from uhfkit.simulator import Door

from .home import CAR, STRANGER, until

TRAVEL = 4
_INTEGRATION = "/config/integrations/integration/uhf_rfid"
_POWER = 17
_PRINTED_ON_STRANGER = "232 59265"


class Tour:
    """The steps, each of which builds on those before it."""

    def __init__(self, home, simulator, door, tab):
        self._hass, self._until = home.hass, home.until_state
        self._reader, self._door, self._tab = simulator, door, tab
        self._moves = []
        self._reader_page = ""
        door.on_move(lambda move: self._moves.append(f"{move.state} ({move.by})"))

    @property
    def _page(self):
        return self._tab.page

    @property
    def _dialog(self):
        return self._page.locator("dialog-data-entry-flow")

    @property
    def _sheet(self):
        return self._dialog.locator("dialog").first

    async def run(self):
        """Take every step."""
        for step in (
            self._add_reader,
            self._enrol_tag,
            self._add_gate,
            self._change_gate,
            self._build_automation,
            self._change_power,
            self._drive_up,
            self._close_gate,
            self._misspell_tag,
            self._delete_from_list,
        ):
            print(step.__doc__, flush=True)
            await step()

    async def _add_reader(self):
        """Add a reader and name it Driveway."""
        tab = self._tab
        await tab.open("/config/integrations/dashboard")
        await tab.press("Add integration")
        brands = self._page.locator("dialog-add-integration")
        await brands.locator("input").first.fill("UHF")
        await brands.get_by_text("UHF RFID").click()
        await tab.see("How is the reader connected?")
        await self._dialog.get_by_text("Network", exact=True).click()
        await tab.see("Network address")
        await self._dialog.get_by_role("textbox", name="Host").fill("127.0.0.1")
        await self._dialog.get_by_role("spinbutton", name="Port").fill(
            self._reader.device.rpartition(":")[2]
        )
        await tab.press("Submit")
        await tab.see("The reader was found")
        name = self._dialog.get_by_role("textbox", name="Device name")
        await name.fill("Driveway")
        await name.blur()
        await tab.press("Finish")
        await self._page.wait_for_url("**/config/devices/device/*")
        await tab.see("Tags in range")
        self._reader_page = self._page.url

    async def _enrol_tag(self):
        """Show a tag and enrol it."""
        tab = self._tab
        self._reader.show(STRANGER, rssi=-71)
        self._reader.show(CAR, rssi=-48)
        await self._until("Driveway Tags in range", "2")
        await tab.open(_INTEGRATION)
        await tab.see("Tags")
        await expect(self._page.get_by_text("UHF reader", exact=True)).to_have_count(0)
        await tab.press("Add tag")
        await tab.see("Tag ID", self._dialog)
        await tab.pick(self._dialog.locator("ha-picker-field").first, CAR)
        await self._dialog.locator("input[name=name]").fill("Blue car")
        await tab.photograph("add-tag", self._sheet, 430)
        await tab.press("Submit")
        await tab.see("The tag was added")
        await tab.see("Times: at all times")
        await self._finish()
        self._reader.hide(STRANGER)
        self._reader.hide(CAR)

    async def _add_gate(self):
        """Follow the repair of a reader that opens nothing, and add a one-button garage door."""
        tab = self._tab
        await self._open_repair("Driveway opens no gate yet")
        await tab.see("no gate listens to it")
        await self._dialog.get_by_text("Add a gate or garage door").click()
        await tab.see("Its opener")
        await self._dialog.get_by_text("A garage door", exact=True).click()
        await tab.see("Relay 1 of Driveway")
        await tab.photograph("add-gate", self._sheet, 700)
        await tab.press("Next")
        await tab.see("Opens, stops and closes in turn")
        await tab.press("Next")
        await tab.see("Both are optional")
        await tab.press("Next")
        await tab.see("One button, and no sensor")
        await self._dialog.get_by_text("Go back and choose a sensor").click()
        await self._dialog.get_by_text("Wired to a reader's trigger input").click()
        wired = self._dialog.locator("ha-selector-select").first
        await wired.click()
        await wired.get_by_text("Driveway").click()
        await tab.see("The request is wired to")
        await tab.press("Next")
        await tab.see("Is the gate closed right now?")
        await self._dialog.get_by_text("Yes, it is fully closed").click()
        await tab.see("Travel time")
        await self._dialog.get_by_role("spinbutton").first.fill(str(TRAVEL + 1))
        await tab.press("Submit")
        await tab.see("To try it, drive up")
        await self._dialog.get_by_role("button", name=re.compile("finish", re.IGNORECASE)).click()
        await self._until("Garage door", "closed")

    async def _change_gate(self):
        """Change the gate's hold-off with its cog."""
        tab = self._tab
        await tab.open(_INTEGRATION)
        await tab.see("Add reader or gate")
        await tab.press("Configure", self._page.locator("ha-config-entry-row", has_text="Garage"))
        for text in ("Its opener", "Opens, stops and closes in turn", "The sensor is wired to"):
            await tab.see(text)
            await tab.press("Next")
        await tab.see("the sensor works as before")
        await self._dialog.get_by_text("the sensor works as before").click()
        await tab.see("Hold-off")
        await self._dialog.get_by_role("spinbutton").nth(1).fill("10")
        await tab.press("Submit")
        await tab.see("Options successfully saved")
        await self._finish()

    async def _build_automation(self):
        """Build an automation from a device trigger."""
        tab = self._tab
        await tab.open("/config/automation/edit/new")
        await self._add("trigger", "Device", "Triggers when something happens to a device")
        await tab.pick(self._page.locator("ha-device-picker"), "Driveway")
        await tab.see("Only this tag")
        trigger = self._page.locator("ha-device-trigger-picker")
        await tab.pick(trigger, "Tag was let in")
        await tab.see("Tag was let in", trigger)
        tag = self._page.locator("ha-automation-trigger-device ha-selector-select")
        await tag.click()
        await tag.get_by_text("Blue car").click()
        await tab.see("Blue car", tag.locator("ha-picker-field"))
        await tab.photograph("trigger", self._page.locator("ha-automation-editor"), 505)
        await self._add("action", "persistent notification", "Send a persistent notification")
        await (
            self._page.locator("ha-service-control")
            .get_by_role("textbox")
            .first.fill("Welcome home")
        )
        await tab.press("Save")
        saving = self._page.locator("ha-dialog-automation-save")
        await saving.get_by_role("textbox", name="Name").fill("Welcome")
        await tab.press("Save", saving)
        await self._until("Welcome", "on")

    async def _change_power(self):
        """Change the power."""
        await self._tab.open(self._reader_page)
        await self._tab.see("Power")
        power = self._page.get_by_role("spinbutton", name="Power")
        await power.fill(str(_POWER))
        await power.blur()
        await self._until("Driveway Power", f"{_POWER:.1f}")

    async def _drive_up(self):
        """Drive up, and see the door open and the automation run."""
        tab = self._tab
        await self._until("Blue car In range", "off")
        assert not (await self._until("Welcome", "on"))["last_triggered"]
        assert self._reader.settings["power"] == _POWER
        self._reader.show(CAR, rssi=-48)
        await self._expect_door("opening (relay)", "open (motor)")
        await tab.see("Blue car: Let in")
        await tab.see("Access granted")
        notes = await until(lambda: self._hass.command("persistent_notification/get"))
        assert [note["message"] for note in notes] == ["Welcome home"]
        await self._hass.request("/api/services/persistent_notification/dismiss_all", {})
        await tab.photograph("reader", self._page.locator("ha-config-device-page"), 620)

    async def _close_gate(self):
        """Close the door from its page, and be told when its contact sticks."""
        tab = self._tab
        await self._until("Garage door", "open")
        devices = await self._hass.command("config/device_registry/list")
        door = next(each["id"] for each in devices if each["name"] == "Garage door")
        await tab.open(f"/config/devices/device/{door}")
        await tab.see("Controls")
        await tab.press("Close cover")
        await self._expect_door("closing (relay)", "closed (motor)")
        await self._until("Garage door", "closed")
        self._hass.check_log()
        self._door.contact_stuck = True
        await tab.press("Open cover")
        await tab.see("did not open: its sensor still says closed")
        await self._open_repair("Garage door did not open")
        await tab.see("Check the gate and its sensor")
        self._door.contact_stuck = False
        await self._until("Garage door", "open")
        self._hass.accept_log()

    async def _misspell_tag(self):
        """Add a tag by the number printed on it, with a schedule that has two meanings."""
        tab = self._tab
        self._reader.show(STRANGER)
        await self._until("Driveway Last tag", STRANGER)
        await tab.open(_INTEGRATION)
        await tab.press("Add tag")
        await tab.see("Tag ID", self._dialog)
        await self._dialog.locator("ha-picker-field").first.click()
        choices = self._page.locator("ha-picker-combo-box")
        await choices.locator("input").fill(_PRINTED_ON_STRANGER)
        await choices.get_by_text("Add custom item").click()
        await expect(choices).to_have_count(0)
        await self._dialog.locator("input[name=name]").fill("Cleaner")
        schedule = self._dialog.get_by_role("textbox", name="Weekly schedule")
        await schedule.fill("Mon-Fri 8:00-5:00")
        await tab.press("Submit")
        await tab.see("fits one tag that was seen lately")
        await tab.see(STRANGER, self._dialog)
        await self._dialog.get_by_text("Yes, add this tag").click()
        await tab.see("Write the one that you mean: mon-fri 08:00-17:00")
        await schedule.fill("weekdays 8am-5pm")
        await tab.press("Submit")
        await tab.see("Monday to Friday from 08:00 to 17:00")
        await self._finish()

    async def _delete_from_list(self):
        """Delete a tag under Settings > Tags, and revoke it from the repair."""
        tab = self._tab
        await self._hass.command("tag/delete", tag_id=CAR)
        await self._open_repair("Blue car can still open the gate")
        await tab.see("is still enrolled")
        await self._dialog.get_by_text("Turn its Access off").click()
        await self._until("Blue car Access", "off")

    async def _open_repair(self, title):
        await self._tab.open("/config/repairs")
        # The row's own button lies over its text.
        await self._page.get_by_text(title).click(force=True)

    async def _add(self, kind, search, choice):
        dialog = self._page.locator("add-automation-element-dialog")
        await self._tab.press(f"Add {kind}")
        await dialog.locator("input").first.fill(search)
        await dialog.get_by_text(choice).first.click()
        await expect(dialog.get_by_role("dialog")).to_have_count(0)

    async def _finish(self):
        await self._tab.press("Finish")
        await expect(self._dialog.get_by_role("dialog")).to_have_count(0)

    async def _expect_door(self, *moves):
        await until(lambda: len(self._moves) >= len(moves))
        assert tuple(self._moves) == moves
        self._moves.clear()


async def test_first_steps(home, new_tab):
    simulator, door = await home.simulate(), Door("toggle", travel=TRAVEL)
    door.wire_to_relay(simulator)
    door.wire_to_trigger_input(simulator)
    async with new_tab("desktop", theme="light") as tab:
        await Tour(home, simulator, door, tab).run()
    door.power_off()
