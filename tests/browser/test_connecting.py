"""Adding a reader that dials in, in Home Assistant's own dialog."""

from tests.loopback import free_port


async def test_reader_that_dials_in(home, new_tab):
    simulator, port = await home.simulate(), free_port()
    async with new_tab("phone") as tab:
        await tab.open("/config/integrations/dashboard/add?domain=uhf_rfid")
        await tab.press("OK")
        dialog = tab.page.locator("dialog-data-entry-flow")
        await dialog.get_by_text("A reader that dials in").click()
        await dialog.get_by_role("textbox", name="The reader's IP address").fill("127.0.0.1")
        await dialog.get_by_role("spinbutton", name="Port").fill(str(port))
        await tab.look("dials in")
        await tab.press("Submit")
        await tab.see("Remote IP address: 127.0.0.1")
        await tab.see(f"Remote port: {port}")
        await tab.look("waiting for the call")
        await simulator.dial("127.0.0.1", port)
        await tab.see("What opens the gate?")
