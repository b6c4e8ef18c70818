"""A home like that of the guides, with names that suit their pictures."""

import pytest
from playwright.async_api import expect

from .home import CAR, STRANGER, until

CLEANER, VAN = "E2003411B802011383250042", "E2003411B802011383250007"


@pytest.fixture
async def tab(new_tab):
    """The other tests do these jobs at both widths."""
    async with new_tab("phone") as tab:
        yield tab


async def test_a_day_at_the_gate(home, tab):
    reader = await home.add_reader(options={"absence": 600})
    door = await home.add_gate(reader)
    await home.add_reader("Back yard", options={"open_relay": "1"})
    await home.enrol()
    await home.enrol(CLEANER, "Cleaner")
    await home.enrol(VAN, "Builder", valid_until="2025-06-30")
    panel = (await tab.open("/uhf-rfid")).locator("uhf-rfid-panel")
    await tab.see("Nobody is in range")
    for tag_id in (VAN, STRANGER):
        reader.simulator.show(tag_id)
    await tab.see("In range: Builder and 1 stranger")
    reader.simulator.show(CAR)
    await until(lambda: door.state == "open")
    await expect(panel.get_by_role("status").first).to_have_text("Open")
    await tab.photograph("gates", panel, 844)

    overview = await home.hass.command("uhf_rfid/gates/follow", first_event=True)
    card = {"type": "custom:uhf-rfid-card", "entity": overview["gates"][0]["entity_id"]}
    await home.hass.command(
        "lovelace/dashboards/create", url_path="our-home", title="Home", show_in_sidebar=False
    )
    await home.hass.command(
        "lovelace/config/save",
        url_path="our-home",
        config={"views": [{"cards": [card | {"strangers": True}]}]},
    )
    card = (await tab.open("/our-home")).locator("uhf-rfid-card")
    await tab.see("Refused: it had expired", card)
    await tab.photograph("card", card, 400)

    page = await tab.open("/uhf-rfid/tags")
    panel, dialog = page.locator("uhf-rfid-panel"), page.get_by_role("dialog")
    await tab.press("Edit: Cleaner")
    await dialog.get_by_role("combobox", name="Times").select_option("weekly")
    for day in ("Monday", "Thursday"):
        await dialog.get_by_label(day).check()
    await dialog.get_by_label("To", exact=True).fill("12:00")
    await dialog.get_by_label("To", exact=True).blur()
    await tab.photograph("schedule", dialog, 844)
    await tab.press("Save", dialog)
    await tab.see("Monday, Thursday from 08:00 to 12:00", dialog)
    await tab.press("Done", dialog)

    await tab.press("Guest pass")
    await dialog.get_by_role("radio", name=STRANGER).check()
    await dialog.get_by_label("Name").fill("Plumber")
    await tab.press("Tomorrow", dialog)
    await dialog.get_by_label("How many times").fill("2")
    await tab.photograph("guest-pass", dialog, 844)
    await tab.press("Save", dialog)
    await tab.see("Uses left: 2", dialog)
    await tab.press("Done", dialog)
    await tab.see("Plumber", panel.get_by_role("table"))
    await tab.photograph("tags", panel, 844)
