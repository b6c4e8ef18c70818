"""What `scripts/browser-test` runs: a new owner's first steps, in a browser."""

import argparse
import asyncio
import re
import sys
from typing import Any

from playwright.async_api import Error, expect

from .browser import TIMEOUT, Browser, TourError, browser
from .demo_gate import CAR, STRANGER, TRAVEL, SimulatedReader, simulated_reader
from .home_assistant import HomeAssistant, StartError, cancel_on_signals, home_assistant

_INTEGRATION = "/config/integrations/integration/uhf_rfid"
_POWER = 17
_PRINTED_ON_STRANGER = "232 59265"


class Tour:
    """The steps, each of which builds on those before it."""

    def __init__(self, hass: HomeAssistant, reader: SimulatedReader, tab: Browser) -> None:
        self._hass = hass
        self._reader = reader
        self._tab = tab
        self._page = tab.page
        self._dialog = self._page.locator("dialog-data-entry-flow")
        self._sheet = self._dialog.locator("dialog").first
        self._reader_page = ""

    async def run(self) -> None:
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

    async def _add_reader(self) -> None:
        """Add a reader and name it Driveway."""
        tab, page, dialog = self._tab, self._page, self._dialog
        await page.goto("/config/integrations/dashboard")
        await tab.press("Add integration")
        brands = page.locator("dialog-add-integration")
        await brands.locator("input").first.fill("UHF")
        await brands.get_by_text("UHF RFID").click()
        await tab.see("How is the reader connected?")
        await dialog.get_by_text("Network", exact=True).click()
        await tab.see("Network address")
        await dialog.get_by_role("textbox", name="Host").fill("127.0.0.1")
        await dialog.get_by_role("spinbutton", name="Port").fill(str(self._reader.port))
        await tab.press("Submit")
        await tab.see("The reader was found")
        name = dialog.get_by_role("textbox", name="Device name")
        await name.fill("Driveway")
        await name.blur()
        await tab.press("Finish")
        await page.wait_for_url("**/config/devices/device/*")
        await tab.see("Tags in range")
        self._reader_page = page.url

    async def _enrol_tag(self) -> None:
        """Show a tag and enrol it."""
        tab, dialog = self._tab, self._dialog
        self._reader.type(f"show {STRANGER} rssi=-71")
        self._reader.type(f"show {CAR} rssi=-48")
        await self._until("Driveway Tags in range", "2")
        await self._page.goto(_INTEGRATION)
        await tab.see("Tags")
        await expect(self._page.get_by_text("UHF reader", exact=True)).to_have_count(0)
        await tab.press("Add tag")
        await tab.see("Tag ID", dialog)
        await tab.pick(dialog.locator("ha-picker-field").first, CAR)
        await dialog.locator("input[name=name]").fill("Blue car")
        await tab.photograph("add-tag", self._sheet, 430)
        await tab.press("Submit")
        await tab.see("The tag was added")
        await tab.see("Times: at all times")
        await self._finish()
        self._reader.type(f"hide {STRANGER}")
        self._reader.type(f"hide {CAR}")

    async def _add_gate(self) -> None:
        """Follow the repair of a reader that opens nothing, and add a one-button garage door."""
        tab, dialog = self._tab, self._dialog
        await self._open_repair("Driveway opens no gate yet")
        await tab.see("no gate listens to it")
        await dialog.get_by_text("Add a gate or garage door").click()
        await tab.see("Its opener")
        await dialog.get_by_text("A garage door", exact=True).click()
        await tab.see("Relay 1 of Driveway")
        await tab.photograph("add-gate", self._sheet, 700)
        await tab.press("Next")
        await tab.see("Opens, stops and closes in turn")
        await tab.press("Next")
        await tab.see("Both are optional")
        await tab.press("Next")
        await tab.see("One button, and no sensor")
        await dialog.get_by_text("Go back and choose a sensor").click()
        await dialog.get_by_text("Wired to a reader's trigger input").click()
        wired = dialog.locator("ha-selector-select").first
        await wired.click()
        await wired.get_by_text("Driveway").click()
        await tab.see("The request is wired to")
        await tab.press("Next")
        await tab.see("Is the gate closed right now?")
        await dialog.get_by_text("Yes, it is fully closed").click()
        await tab.see("Travel time")
        await dialog.get_by_role("spinbutton").first.fill(str(TRAVEL + 1))
        await tab.press("Submit")
        await tab.see("To try it, drive up")
        await dialog.get_by_role("button", name=re.compile("finish", re.IGNORECASE)).click()
        await self._until("Garage door", "closed")

    async def _change_gate(self) -> None:
        """Change the gate's hold-off with its cog."""
        tab, dialog = self._tab, self._dialog
        await self._page.goto(_INTEGRATION)
        await tab.see("Add reader or gate")
        await tab.press("Configure", self._page.locator("ha-config-entry-row", has_text="Garage"))
        for text in ("Its opener", "Opens, stops and closes in turn", "The sensor is wired to"):
            await tab.see(text)
            await tab.press("Next")
        await tab.see("the sensor works as before")
        await dialog.get_by_text("the sensor works as before").click()
        await tab.see("Hold-off")
        await dialog.get_by_role("spinbutton").nth(1).fill("10")
        await tab.press("Submit")
        await tab.see("Options successfully saved")
        await self._finish()

    async def _build_automation(self) -> None:
        """Build an automation from a device trigger."""
        tab, page = self._tab, self._page
        await page.goto("/config/automation/edit/new")
        await self._add("trigger", "Device", "Triggers when something happens to a device")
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
        await self._add("action", "persistent notification", "Send a persistent notification")
        await page.locator("ha-service-control").get_by_role("textbox").first.fill("Welcome home")
        await tab.press("Save")
        saving = page.locator("ha-dialog-automation-save")
        await saving.get_by_role("textbox", name="Name").fill("Welcome")
        await tab.press("Save", saving)
        await self._until("Welcome", "on")

    async def _change_power(self) -> None:
        """Change the power."""
        await self._page.goto(self._reader_page)
        await self._tab.see("Power")
        power = self._page.get_by_role("spinbutton", name="Power")
        await power.fill(str(_POWER))
        await power.blur()
        await self._until("Driveway Power", f"{_POWER:.1f}")

    async def _drive_up(self) -> None:
        """Drive up, and see the door open and the automation run."""
        tab, reader = self._tab, self._reader
        await self._until("Blue car In range", "off")
        if (await self._until("Welcome", "on"))["last_triggered"]:
            raise TourError("The automation ran before the car came")
        reader.type("set")  # With nothing to set, it prints the settings.
        reader.type(f"show {CAR} rssi=-48")
        async with asyncio.timeout(TIMEOUT):
            settings = dict(pair.split("=") for pair in (await reader.next_line("power=")).split())
            await reader.expect_door("opening (relay)", "open (motor)")
        if float(settings["power"]) != _POWER:
            raise TourError(f"The simulator's power is {settings['power']}, not {_POWER}")
        await tab.see("was let in at Driveway")
        await tab.see("Access granted")
        async with asyncio.timeout(TIMEOUT):
            while not (notes := await self._hass.command("persistent_notification/get")):  # noqa: ASYNC110 - remote
                await asyncio.sleep(0.2)
        if [note["message"] for note in notes] != ["Welcome home"]:
            raise TourError(f"The automation left {notes}")
        await tab.photograph("reader", self._page.locator("ha-config-device-page"), 620)

    async def _close_gate(self) -> None:
        """Close the door from its page, and be told when its contact sticks."""
        tab, page, reader = self._tab, self._page, self._reader
        await self._until("Garage door", "open")
        devices = await self._hass.command("config/device_registry/list")
        door = next(each["id"] for each in devices if each["name"] == "Garage door")
        await page.goto(f"/config/devices/device/{door}")
        await tab.see("Controls")
        await tab.press("Close cover")
        async with asyncio.timeout(TIMEOUT):
            await reader.expect_door("closing (relay)", "closed (motor)")
        await self._until("Garage door", "closed")
        self._hass.check_log()
        reader.type("contact stuck")
        await tab.press("Open cover")
        await tab.see("did not open: its sensor still says closed")
        await self._open_repair("Garage door did not open")
        await tab.see("Check the gate and its sensor")
        reader.type("contact free")
        await self._until("Garage door", "open")
        self._hass.accept_log()

    async def _misspell_tag(self) -> None:
        """Add a tag by the number printed on it, with a schedule that has two meanings."""
        tab, page, dialog = self._tab, self._page, self._dialog
        self._reader.type(f"show {STRANGER}")
        await self._until("Driveway Last tag", STRANGER)
        await page.goto(_INTEGRATION)
        await tab.press("Add tag")
        await tab.see("Tag ID", dialog)
        await dialog.locator("ha-picker-field").first.click()
        choices = page.locator("ha-picker-combo-box")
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
        await self._finish()

    async def _delete_from_list(self) -> None:
        """Delete a tag under Settings > Tags, and revoke it from the repair."""
        tab = self._tab
        await self._hass.command("tag/delete", tag_id=CAR)
        await self._open_repair("Blue car can still open the gate")
        await tab.see("is still enrolled")
        await self._dialog.get_by_text("Turn its Access off").click()
        await self._until("Blue car Access", "off")

    async def _open_repair(self, title: str) -> None:
        await self._page.goto("/config/repairs")
        # The row's own button lies over its text.
        await self._page.get_by_text(title).click(force=True)

    async def _add(self, kind: str, search: str, choice: str) -> None:
        dialog = self._page.locator("add-automation-element-dialog")
        await self._tab.press(f"Add {kind}")
        await dialog.locator("input").first.fill(search)
        await dialog.get_by_text(choice).first.click()
        await expect(dialog.get_by_role("dialog")).to_have_count(0)

    async def _finish(self) -> None:
        await self._tab.press("Finish")
        await expect(self._dialog.get_by_role("dialog")).to_have_count(0)

    async def _until(self, name: str, state: str) -> Any:
        """Return the attributes of the entity of this name, once it is in this state."""
        for _ in range(TIMEOUT * 5):
            for entity in await self._hass.request("/api/states"):
                if (entity["attributes"].get("friendly_name"), entity["state"]) == (name, state):
                    return entity["attributes"]
            await asyncio.sleep(0.2)
        raise TourError(f"{name} did not become {state}")


async def _run(screenshots: bool) -> None:
    cancel_on_signals()
    print("Starting Home Assistant. The first time takes a few minutes.", flush=True)
    async with (
        simulated_reader() as reader,
        home_assistant() as hass,
        browser(hass, screenshots) as tab,
    ):
        await Tour(hass, reader, tab).run()
        hass.check_log()
    print("The browser test passed.")


def main() -> None:
    """Run the test."""
    parser = argparse.ArgumentParser(prog="scripts/browser-test", description=__doc__)
    parser.add_argument("--screenshots", action="store_true", help="rewrite docs/images/*.png")
    try:
        asyncio.run(_run(parser.parse_args().screenshots))
    except (AssertionError, Error, StartError, TimeoutError, TourError) as error:
        sys.exit(f"The browser test failed: {str(error) or 'it timed out'}")
    except asyncio.CancelledError:
        sys.exit("The browser test was interrupted")


if __name__ == "__main__":
    main()
