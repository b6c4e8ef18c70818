"""From "Add integration" to a gate that a tag opens, and the ways back into set-up."""

import pytest
from playwright.async_api import expect

from uhfkit.simulator import Door

from .home import CAR, MARKUP, STRANGER, TRAVEL, until

CHINA, US = 0x52, 0x21  # The regions of a phychips reader.

# A click on a label makes the browser send another to its control, with the same time.
_COUNT = """() => {
  const [clicks, fields] = [new Map(), new Set()];
  const target = (event) => event.composedPath()[0];
  const onClick = (event) => event.isTrusted && clicks.set(event.timeStamp, target(event));
  addEventListener("click", onClick, true);
  addEventListener("keydown", (event) => fields.add(target(event)), true);
  window.effort = () => {
    const intoFields = [...clicks.values()].filter((each) => fields.has(each)).length;
    return { clicks: clicks.size - intoFields, fields: fields.size, intoFields };
  };
}"""


def effort(clicks):
    """The fields are the search for UHF RFID, the host and the tag's name. Each is clicked too."""
    return {"clicks": clicks, "fields": 3, "intoFields": 3}


class Owner:
    """Somebody who only clicks and types, on screens that are checked on the way."""

    def __init__(self, home, tab):
        self._home, self._tab = home, tab

    @property
    def dialog(self):
        return self._tab.page.locator("dialog-data-entry-flow")

    async def read(self, text, name):
        await self._tab.see(text, self.dialog)
        await self._tab.look(f"set-up-{name}")

    async def choose(self, label):
        await self.dialog.locator("ha-list-item-button", has_text=label).click()

    async def type(self, field, text):
        await field.click()
        await field.press_sequentially(text)

    async def add_reader(self, simulator):
        tab = self._tab
        page = await tab.open("/config/integrations/dashboard")
        await page.evaluate(_COUNT)
        await tab.press("Add integration")
        brands = page.locator("dialog-add-integration")
        await self.type(brands.locator("input").first, "UHF")
        await brands.get_by_text("UHF RFID").click()
        await tab.see("How is the reader connected?")
        await self.dialog.get_by_text("Network", exact=True).click()
        host = self.dialog.get_by_role("textbox", name="Host")
        await self.type(host, simulator.device.removeprefix("socket://"))
        await tab.press("Submit")
        await self.read("No tag can arrive from UHF reader", "reader")
        await tab.see("Region: United States", self.dialog)
        await self.photograph("set-up-reader", 480)
        assert not simulator.setting_commands
        await self.choose("Submit these changes")
        await self.read("What opens the gate?", "gate")
        self._home.hass.accept_log()  # The warning about Wiegand.

    async def test_gate(self, door):
        await self.read("nothing is in its way", "test")
        await self._home.settled()
        assert not door.presses
        await self.choose("Open the gate now")
        await self.read("Did the gate open?", "tested")
        await until(lambda: door.state == "open")
        await self.choose("Yes, fully")

    async def hold_up_and_name(self, simulator, name):
        await self.read("Hold it by its edge", "search")
        simulator.show(CAR)
        await self.read(f"Its ID is {CAR}", "name")
        await self.type(self.dialog.get_by_role("textbox", name="Name"), name)
        await self._tab.press("Submit")
        await self.read("Come back with the tag", "done")

    async def drive_up(self, simulator, door):
        """Do as the last screen says, and return the clicks and fields that it all took."""
        await self._shorten_the_waits()
        simulator.hide(CAR)
        door.close("owner")
        await self._home.until_state("UHF reader Tags in range", "0")
        await until(lambda: door.state == "closed")
        await until(self._gate_is_at_rest)
        await self._home.settled()
        simulator.show(CAR)
        await until(lambda: door.state == "open")
        assert len(door.presses) == 2
        return await self._tab.page.evaluate("effort()")

    async def photograph(self, name, height):
        if self._tab.screen == "phone":
            await self._tab.photograph(name, self.dialog.locator("dialog").first, height)

    async def _gate_is_at_rest(self):
        overview = await self._home.hass.command("uhf_rfid/gates/follow", first_event=True)
        (gate,) = overview["gates"]
        return gate["state"] == ("closed" if gate["has_sensor"] else "unknown")

    async def _shorten_the_waits(self):
        """An owner lets the absence time and the hold-off pass, which would take 30 s."""
        hass = self._home.hass
        overview = await hass.command("uhf_rfid/gates/follow", first_event=True)
        (gate,), (reader,) = overview["gates"], overview["readers"]
        await hass.change_times(gate["key"], travel=TRAVEL, hold_off=0)
        await hass.set_options(reader["key"], {"absence": 2, "settle": 1})
        await self._home.settled()


@pytest.fixture
async def door():
    door = Door("toggle", travel=TRAVEL)
    yield door
    door.power_off()


async def test_reader_with_a_relay_and_a_one_button_door_with_a_contact(home, tab, door):
    simulator = await home.simulate("phychips", output="wiegand26", region=CHINA)
    door.wire_to_relay(simulator)
    door.wire_to_trigger_input(simulator)
    owner = Owner(home, tab)
    await owner.add_reader(simulator)
    await owner.photograph("set-up-gate", 400)
    await owner.choose("Relay 1 of UHF reader")
    await owner.read("If in doubt, keep one button", "input")
    await tab.press("Next")
    await owner.read("perhaps on a car", "blind")
    await owner.photograph("set-up-contact", 440)
    await owner.choose("A contact is wired to the reader")
    await owner.read("A sensor reports with a delay", "position")
    await owner.choose("Yes, it is fully closed")
    await owner.test_gate(door)
    await owner.hold_up_and_name(simulator, "Blue car")
    await owner.photograph("set-up-done", 290)
    assert await owner.drive_up(simulator, door) == effort(clicks=12)

    await owner.dialog.get_by_role("link", name="Open the UHF RFID page").click()
    await tab.see("In range: Blue car")
    await expect(owner.dialog.get_by_role("dialog")).to_have_count(0)
    await expect(tab.page.get_by_role("link", name="Finish set-up")).to_have_count(0)


async def test_reader_without_a_relay_and_a_one_button_door(home, tab, door):
    simulator = await home.simulate("acm", output="wiegand")
    await home.add_button("Gate button", door.press)
    owner = Owner(home, tab)
    await owner.add_reader(simulator)
    await owner.choose("Gate button")
    await tab.see("If in doubt, keep one button")
    await tab.press("Next")
    await tab.see("perhaps on a car")
    await owner.choose("Go on without a sensor")
    await owner.test_gate(door)
    await owner.hold_up_and_name(simulator, "Blue car")
    assert await owner.drive_up(simulator, door) == effort(clicks=11)


async def test_an_opener_that_is_not_named_like_a_gate_has_to_be_picked(home, new_tab, door):
    simulator, door.input = await home.simulate("acm", output="wiegand"), "open"
    await home.add_button("Module 7", door.press)
    async with new_tab("desktop") as tab:
        owner = Owner(home, tab)
        await owner.add_reader(simulator)
        await owner.choose("Choose a cover")
        await tab.pick(owner.dialog.locator("ha-picker-field"), "Module 7")
        await tab.press("Next")
        await owner.dialog.get_by_text("Only opens", exact=True).click()
        await tab.press("Next")
        await owner.test_gate(door)
        await owner.hold_up_and_name(simulator, "Blue car")
        assert await owner.drive_up(simulator, door) == effort(clicks=14)


async def test_resume_from_the_page_and_the_cog(home, tab):
    reader = await home.add_reader(MARKUP, options={"open_relay": "1"}, region=CHINA)
    # Away when the search begins, which then waits long enough for a slow browser.
    reader.simulator.show(STRANGER)
    await home.until_state(f"{MARKUP} Tags in range", "1")
    reader.simulator.hide(STRANGER)
    await home.until_state(f"{MARKUP} Tags in range", "0")
    owner, page = Owner(home, tab), await tab.open("/uhf-rfid")
    await tab.see("Still to do: choose the region and add a tag")
    await tab.look("set-up-page")
    await page.get_by_role("link", name="Finish set-up").click()
    await tab.press("OK", page.locator("dialog-box"))
    await owner.read("Go on where you left off", "choose")
    await owner.choose("Finish set-up")
    await owner.choose("Choose the region myself")
    await owner.read("It is now set to China", "region")
    await tab.press("Next")
    await owner.read("keep it away from the reader", "tag")
    await owner.choose("Skip for now")
    await owner.read("Still to do: add a tag", "paused")
    assert reader.simulator.settings["region"] == US

    page = await tab.open("/config/integrations/integration/uhf_rfid")
    await tab.press("Configure")
    await owner.read("Finish set-up", "cog")
    await owner.dialog.locator("ha-switch").click()
    await tab.press("Submit")
    await owner.choose("I have it at hand")
    await tab.see("Hold it by its edge")
    reader.simulator.show(STRANGER)
    reader.simulator.show(CAR)
    await owner.read("Seen before: 232,59265", "which")
    await owner.choose("Just came")
    await owner.dialog.get_by_role("textbox", name="Name").fill(MARKUP)
    await tab.press("Submit")
    await tab.see("All is set up")
    await home.until_state(f"{MARKUP} Access", "on")
    assert not reader.simulator.relay_changes
