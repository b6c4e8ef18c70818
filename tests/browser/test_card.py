"""The dashboard card, as a user who is no administrator sees it."""

import pytest
from playwright.async_api import expect

from .home import CAR, MARKUP, STRANGER, until
from .tab import SCREENS

UNNAMED = "E2003411B802011383250001"


@pytest.mark.parametrize("screen", SCREENS)
async def test_guest_opens_the_gate_and_sees_names_but_no_id(home, new_tab, screen):
    reader = await home.add_reader()
    door = await home.add_gate(reader)
    await home.enrol(name=MARKUP, enabled=False)
    await home.enrol(UNNAMED, UNNAMED, enabled=False)
    path = f"gate-{screen}"
    gate = await home.hass.command("uhf_rfid/gates/follow", first_event=True)
    cover = gate["gates"][0]["entity_id"]
    config = {"type": "custom:uhf-rfid-card", "entity": cover, "strangers": True}
    await home.hass.command(
        "lovelace/dashboards/create", url_path=path, title="Home", show_in_sidebar=False
    )
    await home.hass.command(
        "lovelace/config/save", url_path=path, config={"views": [{"cards": [config]}]}
    )

    async with new_tab(screen, tokens=await home.add_guest(screen)) as tab:
        card = (await tab.open(f"/{path}")).locator("uhf-rfid-card")
        await tab.see("Nobody has come yet", card)
        for tag_id in (CAR, UNNAMED, STRANGER):
            reader.simulator.show(tag_id)
        await expect(card.get_by_role("listitem")).to_have_count(3)
        for text in (MARKUP, "its access was off", "A tag without a name", "Stranger"):
            await tab.see(text, card)
        for tag_id in (CAR, UNNAMED, STRANGER):
            await expect(card).not_to_contain_text(tag_id[-6:])
        await expect(card.locator("img")).to_have_count(0)
        await expect(tab.page.locator("ha-sidebar").get_by_text("UHF RFID")).to_have_count(0)

        await tab.press("Open", card)
        await until(lambda: door.state == "open")
        await expect(card.get_by_role("status")).to_have_text("Open")
        await tab.look("card")
