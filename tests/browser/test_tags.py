"""The view Tags."""

import csv
import io

from playwright.async_api import expect

from .home import CAR, MARKUP, STRANGER, until

VAN = "E2003411B802011383250001"
CHIP = "E28011052000740102030405"


async def stored(home):
    """Return the exported row of each tag, by its name."""
    text = await home.hass.command("uhf_rfid/tags/export")
    return {row["name"]: row for row in csv.DictReader(io.StringIO(text.lstrip("\ufeff")))}


def row_of(tab, name):
    return tab.page.get_by_role("row").filter(has_text=name)


async def save(tab, words, action="Save", picture=None):
    dialog = tab.page.get_by_role("dialog")
    await dialog.get_by_role("button", name=action, exact=True).click()
    await expect(dialog.get_by_role("button", name="Done")).to_be_visible()
    await tab.see(words, dialog)
    if picture:
        await tab.look(picture)
    await tab.press("Done", dialog)


async def test_add_schedule_replace_and_let_a_guest_in(home, tab):
    reader = await home.add_reader(options={"open_relay": "1"})
    page = await tab.open("/uhf-rfid/tags")
    dialog = page.get_by_role("dialog")
    await tab.see("No tag is enrolled yet")

    await tab.press("Add tag")
    reader.simulator.show(CAR)
    await dialog.get_by_role("radio", name="037,34150").check()
    await dialog.get_by_label("Name").fill(MARKUP)
    await tab.look("tags-add")
    await dialog.get_by_role("combobox", name="Times").select_option("weekly")
    await tab.press("Save", dialog)
    await tab.see("Choose at least one day", dialog)
    assert await stored(home) == {}
    await dialog.get_by_label("Monday").check()
    await page.keyboard.press("Tab")
    await page.keyboard.press("Space")
    await tab.press("Add other times")
    night = dialog.get_by_role("group", name="Time window 2")
    await expect(night.get_by_label("Monday")).to_be_focused()
    await night.get_by_label("Sunday").check()
    await night.get_by_label("From").fill("22:00")
    await night.get_by_label("To", exact=True).fill("06:00")
    await tab.see("It ends on the next day", night)
    week = dialog.get_by_role("img", name="A picture of the week")
    await expect(week.locator("svg").first.locator("rect")).to_have_count(2)  # With Sunday's night.
    await week.scroll_into_view_if_needed()
    await tab.look("tags-schedule")
    await save(tab, "Sunday from 22:00 to 06:00 the next day", picture="tags-saved")
    assert (await stored(home))[MARKUP]["schedule"] == "mon-tue 08:00-17:00; sun 22:00-06:00"
    await tab.see("Monday, Tuesday from 08:00 to 17:00", row_of(tab, MARKUP))
    await expect(page.locator("uhf-rfid-tags img")).to_have_count(0)
    reader.simulator.hide(CAR)

    # A form leaves alone the rules that were not edited, and what is done while it is open.
    gone = "01ARZ3NDEKTSV4RRFFQ69G5FAV"
    rules = {"schedule": "schedule.gone", "readers": [gone], "tid": CHIP, "uses": 5}
    await home.enrol(name="Van", valid_until="2099-01-01T10:00:05+02:00", **rules)
    await tab.press("Edit: Van")
    await tab.see("A reader that was deleted", dialog)
    await tab.look("tags-edit")
    await home.enrol(name="Van", enabled=False, uses=1)
    before = (await stored(home))["Van"]
    await dialog.get_by_label("Name").fill("Red van")
    await dialog.get_by_label("Uses left").fill("6")
    await tab.press("Save", dialog)
    await tab.see("this tag has changed since you opened it", dialog)
    await expect(dialog.get_by_label("Uses left")).to_have_value("1")
    await tab.look("tags-changed-meanwhile")
    await save(tab, "Access: off, so it is never let in. Readers: a deleted reader.")
    assert await stored(home) == {"Red van": before | {"name": "Red van"}}

    await tab.press("Edit: Red van")
    await tab.press("Replace a lost tag")
    reader.simulator.show(VAN, tid=f"{CHIP[:-2]}FF")
    await dialog.get_by_role("radio", name=VAN).check()
    await tab.look("tags-replace")
    await save(tab, f"Its chip ID must be {CHIP[:-2]}FF", "Replace", "tags-replaced")
    now = (await stored(home))["Red van"]
    assert (now["id"], now["enabled"], now["uses"]) == (VAN, "yes", "1")

    await tab.press("Guest pass")
    reader.simulator.show(STRANGER)
    await tab.see(STRANGER, dialog)
    await dialog.get_by_label("Or type").fill("232,59265")
    await dialog.get_by_label("Name").fill("Plumber")
    await tab.press("Tomorrow")
    await dialog.get_by_label("How many times").fill("1")
    await tab.press("Save", dialog)
    await tab.see(f"it fits one tag that was seen lately: {STRANGER}", dialog)
    await tab.look("tags-guest")
    await tab.press("Use this tag")
    await tab.see("only a tag that arrives opens the gate", dialog)
    await tab.press("Done")
    reader.simulator.hide(STRANGER)
    await home.until_state("Plumber In range", "off")
    reader.simulator.show(STRANGER)
    await until(lambda: reader.simulator.relay_changes)
    await tab.see("Used up", row_of(tab, "Plumber"))
    last_visit = row_of(tab, "Plumber").get_by_role("link")
    await expect(last_visit).to_have_attribute("href", f"/uhf-rfid/visits?tag={STRANGER}")
    await tab.look("tags-visited")


async def test_import_search_revoke_and_delete(home, tab):
    await home.add_reader()
    await home.enrol()
    await home.enrol(VAN, "Cleaner", schedule="mon,thu 08:00-12:00", enabled=False)
    await home.enrol(STRANGER, "Builder", valid_until="2025-06-30")
    page = await tab.open("/uhf-rfid/tags")
    dialog, view = page.get_by_role("dialog"), page.locator("uhf-rfid-tags")
    await tab.see("Expired", row_of(tab, "Builder"))
    await tab.look("tags")

    async def choose(content):
        async with page.expect_file_chooser() as chooser:
            await tab.press("Choose a file")
        await (await chooser.value).set_files(
            {"name": "list.csv", "mimeType": "text/csv", "buffer": content}
        )

    await tab.press("Import CSV")
    await choose(b"x" * 3_000_001)
    await tab.see("larger than 3 MB", dialog)
    await choose(f"id,uses\n{CAR},{MARKUP}".encode())
    await tab.see(f"Row 2, '{MARKUP}'", dialog)
    await tab.look("tags-import-refused")
    rows = [f"{CAR};Blue car;yes", f"{VAN};Cleaner;yes", f"{CHIP};{MARKUP} Michał;yes"]
    rows += [f"E2003411{number:016X};Flat {number};yes" for number in range(1, 50)]
    await choose("\r\n".join(["ID;Name;Access", *rows]).encode("cp1250"))
    await tab.see("Would get more access: 1", dialog)
    await dialog.get_by_label("Encoding").select_option("cp1250")
    await tab.see(f"{MARKUP} Michał", dialog)
    await tab.look("tags-import")
    await home.enrol(enabled=False)
    await dialog.get_by_role("button", name="Import", exact=True).click()
    await tab.see("tags have changed since the preview", dialog)
    await tab.see("Would get more access: 2", dialog)
    await save(tab, "New: 50. Changed: 2.", "Import")
    await expect(view.locator("img")).to_have_count(0)

    await tab.press("Next")
    await tab.see("51 to 53 of 53")
    await view.get_by_role("searchbox").fill("037,34150")
    await tab.see("1 to 1 of 1")
    await tab.press("Revoke: Blue car")
    await tab.see("Revoked: Blue car.")
    await tab.look("tags-revoked")
    assert (await stored(home))["Blue car"]["enabled"] == "no"
    await tab.press("Undo")
    await tab.see("Restored: Blue car.")
    await tab.see("May enter", row_of(tab, "Blue car"))

    await view.get_by_role("searchbox").fill("flat 4")
    await tab.see("1 to 14 of 14")
    await view.get_by_label("Select all on this page").check()
    await tab.look("tags-selected")
    await tab.press("Revoke", view.get_by_role("group", name="Selected: 14"))
    await tab.see("and 4 more")
    # The second half of a double tap lands on the next row, if the first has left a filtered list.
    restores = view.get_by_role("button", name="Restore: Flat")
    await expect(restores).to_have_count(14)
    await restores.evaluate_all("([first, next]) => { first.click(); next.click(); }")
    await tab.see("Restored: Flat 4")
    await view.get_by_role("searchbox").fill("")
    await view.get_by_role("combobox", name="Status").select_option("expired")
    await tab.see("1 to 1 of 1")
    await view.get_by_label("Select Builder").check()
    await tab.press("Delete")
    await tab.look("tags-delete")
    assert "Builder" in await stored(home)
    await save(tab, "Deleted: Builder.", "Delete")

    async with page.expect_download() as download:
        await tab.press("Export CSV")
    content = (await (await download.value).path()).read_bytes()
    assert content.startswith(b"\xef\xbb\xbfid,name,")
    assert (content.count(b",yes,"), content.count(b",no,")) == (39, 13)
