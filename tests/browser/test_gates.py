"""The view Gates."""

from playwright.async_api import expect

from .home import CAR, MARKUP, STRANGER, until

# What the page sends is stuck on a weak link, and gets through a minute later.
HOLD_UP = """() => {
  const { socket } = document.querySelector("home-assistant").hass.connection;
  const [held, now] = [[], Date.now];
  socket.send = (message) => held.push(message);
  window.letThrough = () => {
    Date.now = () => now() + 60_000;
    delete socket.send;
    for (const message of held) socket.send(message);
  };
}"""


async def open_over_a_stuck_link(tab, card):
    await tab.page.evaluate(HOLD_UP)
    await tab.press("Open", card)
    await tab.page.evaluate("letThrough()")
    await tab.see("nothing was sent to the gate", card)


async def test_open_suspend_and_see_who_is_there(home, tab):
    reader = await home.add_reader(MARKUP)
    door = await home.add_gate(reader)
    await home.enrol()
    page = await tab.open("/uhf-rfid")
    gate = page.get_by_role("region", name="Gate")
    await tab.see("Nobody is in range", gate)
    await tab.see(MARKUP, gate)
    await expect(gate.locator("img")).to_have_count(0)

    await gate.get_by_role("button", name="Suspend").focus()
    await page.keyboard.press("Enter")
    await tab.see("open nothing until you choose Resume", gate)
    reader.simulator.show(CAR)
    reader.simulator.show(STRANGER)
    await tab.see("In range: Blue car and 1 stranger", gate)
    await tab.look("gates-suspended")
    assert not reader.simulator.relay_changes
    await page.keyboard.press("Enter")  # The live updates have left the focus where it was.
    await expect(gate.get_by_text("Suspended")).to_have_count(0)

    await open_over_a_stuck_link(tab, gate)
    assert not reader.simulator.relay_changes
    await tab.press("Open", gate)
    await until(lambda: door.state == "open")
    await expect(gate.get_by_role("status").first).to_have_text("Open")
    await tab.press("Close", gate)
    await tab.see("Closed", gate)
    assert door.state == "closed"

    await reader.simulator.close()
    await tab.see("Check its power and its cable", gate)
    await tab.press("Open", gate)
    await expect(gate.get_by_role("alert")).to_have_count(2)
    await tab.look("gates-offline")
    home.hass.accept_log()


async def test_mend_a_reader_and_open_with_its_relay(home, tab):
    reader = await home.add_reader(
        dialect="standard", options={"open_relay": "1"}, mode="stream", output="wiegand26"
    )
    page = await tab.open("/uhf-rfid/gates")
    card = page.get_by_role("region", name="Driveway")
    await tab.see("No tag can arrive from Driveway", card)
    await tab.look("gates-problem")
    if tab.screen == "phone":
        await tab.photograph("problem", card, 500)
    await tab.press("Fix it", card)
    await tab.see("Submit", page.get_by_role("dialog"))
    await tab.look("gates-fix")
    await page.keyboard.press("Escape")
    await expect(card.get_by_role("button", name="Fix it")).to_be_focused()
    assert not reader.simulator.setting_commands

    await tab.press("Fix it", card)
    await tab.press("Submit")
    await expect(page.get_by_text("No tag can arrive")).to_have_count(0)
    assert reader.simulator.setting_commands
    await open_over_a_stuck_link(tab, card)
    await tab.press("Open", card)
    await until(lambda: [on for _, _, on in reader.simulator.relay_changes] == [True, False])
    home.hass.accept_log()
