"""The view Aim."""

from playwright.async_api import expect

from .home import CAR, MARKUP, STRANGER, until

VAN = "E2003411B802011383258567"
HIDE_THE_PAGE = """() => {
  Object.defineProperty(document, "hidden", { value: true, configurable: true });
  document.dispatchEvent(new Event("visibilitychange"));
  delete document.hidden;
}"""
AIM_UNSEEN = """(reader) => {
  const { hass } = document.querySelector("home-assistant");
  setInterval(() => hass.callWS({ type: "uhf_rfid/aim/start", reader }).catch(() => {}), 500);
}"""


async def test_meter_and_guide(home, tab):
    reader = await home.add_reader(power=26, repeat=0, region=0x31)
    simulator = reader.simulator
    await home.add_gate(reader)
    await home.enrol()
    await home.enrol(VAN, MARKUP)
    page = await tab.open("/uhf-rfid/aim")
    await tab.see("While you aim, tags at Driveway open nothing")
    await tab.look("aim-start")
    await page.get_by_role("button", name="Start aiming").focus()
    await page.keyboard.press("Enter")
    meter = page.get_by_role("region", name="Meter")
    guide = page.get_by_role("region", name="Find the right power")
    await tab.see("No tag is being read", meter)
    await expect(page.get_by_role("button", name="Stop")).to_be_focused()

    await home.hass.request(f"/api/config/config_entries/entry/{reader.key}/reload", {})
    await tab.see("Aiming ended because the reader was reloaded")
    await home.settled()
    await tab.press("Start aiming")
    await tab.see("No tag is being read", meter)

    simulator.show(CAR, distance=2)
    await tab.see("-46 dBm", meter)
    await tab.press("Less power")
    await tab.see("-47 dBm", meter)
    assert simulator.settings["power"] == 25
    await tab.see("This power stays when you leave", meter)

    await guide.get_by_label("Antenna gain").select_option("8")
    await tab.see("the guide tries at most 27 dBm", guide)
    await guide.scroll_into_view_if_needed()
    await tab.look("aim-near")
    await tab.press("Measure here")
    await tab.see("Afterwards the power goes back to 25 dBm", guide)
    await tab.look("aim-measuring")
    await tab.see("Step 2 of 2", guide)
    await until(lambda: simulator.settings["power"] == 25)
    await page.get_by_role("button", name="Stop").scroll_into_view_if_needed()
    await tab.photograph("aim", page.locator("uhf-rfid-panel"), 844)

    simulator.show(VAN, rssi=-71)
    simulator.show(STRANGER, rssi=-80)
    await tab.see(MARKUP, meter)
    await tab.see("Stranger …E8E781", meter)
    await expect(page.locator("uhf-rfid-aim img")).to_have_count(0)
    await tab.look("aim-meter")

    await page.evaluate(HIDE_THE_PAGE)
    await tab.see("Aiming ended while this page was out of sight")
    await tab.look("aim-slept")
    await tab.press("Continue with the guide")
    await tab.see("Now park Blue car", guide)
    simulator.show(CAR, distance=6)
    await tab.look("aim-far")
    await tab.press("Measure here")
    await tab.see("Power: 21 dBm", guide)
    await until(lambda: simulator.settings["power"] == 25)
    await tab.look("aim-found")
    await tab.press("Save and finish")
    await tab.see("Saved. Power: 21 dBm.")
    assert simulator.settings["power"] == 21
    assert not simulator.relay_changes


async def test_reader_without_a_signal_and_leaving_the_view(home, tab):
    reader = await home.add_reader(MARKUP, "standard", power=3, repeat=1)
    await home.add_reader("Exit")
    page = await tab.open("/uhf-rfid/aim")
    await page.get_by_role("combobox", name="Reader").select_option(label=MARKUP)
    await tab.press("Start aiming")
    await tab.see("open nothing now")
    reader.simulator.show(STRANGER)
    await tab.see("This reader reports no signal strength")
    await tab.see("Repeat interval limits the read rate to about 1/s")
    reader.simulator.hide(STRANGER)
    await tab.press("Measure here")
    await tab.see("No power will do")
    await tab.look("aim-no-signal")

    await page.get_by_role("link", name="Gates").click()
    await tab.see("Nobody is in range")
    await expect(page.get_by_text("Somebody is aiming")).to_have_count(0)
    await until(lambda: reader.simulator.settings["power"] == 3)

    await page.evaluate(AIM_UNSEEN, reader.key)
    await tab.see("Somebody is aiming a reader")
    await tab.look("aim-in-gates")
