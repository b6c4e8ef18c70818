"""The view Visits."""

import asyncio
import csv
import io
import re
from datetime import UTC, datetime, timedelta

from playwright.async_api import expect

from benchmarks.speed.visit_log import OLDEST, fill

from .home import CAR, MARKUP, STRANGER

VAN = "E2003411B802011383250007"


async def unfold_filters(tab):
    if tab.screen == "phone":
        await tab.press("Filters")


async def test_watch_visits_come_and_enrol_a_stranger(home, tab):
    reader = await home.add_reader(MARKUP, options={"absence": 600})
    await home.enrol()
    await home.enrol(VAN, "Van", valid_until="2020-01-01")
    page = await tab.open("/uhf-rfid/visits")
    view = page.locator("uhf-rfid-visits")
    rows = view.get_by_role("listitem")
    await tab.see("No visits yet")
    await tab.look("visits-none")

    for tag_id, words in (
        (CAR, "Blue car.*Let in"),
        (VAN, "Van.*Refused: it had expired"),
        (STRANGER, f"Stranger{STRANGER}.*232,59265.*Refused: not enrolled"),
    ):
        reader.simulator.show(tag_id)
        await expect(rows.first).to_contain_text(re.compile(words))
    await tab.see("Strangers: 1")
    await tab.look("visits-live")

    await tab.press("Enrol", rows.first)
    dialog = page.get_by_role("dialog")
    await tab.see(f"Seen at {MARKUP}", dialog)
    await dialog.get_by_label("Name").fill(f"={MARKUP}")
    await tab.look("visits-enrol")
    await tab.press("Save", dialog)
    await tab.press("Done", dialog)
    await expect(rows.first.get_by_role("link")).to_have_text(f"={MARKUP}")
    await tab.see("Enrolled after this visit", rows.first)
    await expect(rows.get_by_role("button")).to_have_count(0)
    await expect(view.locator("img")).to_have_count(0)

    await view.get_by_role("searchbox").fill("232,59265")
    await expect(rows).to_have_count(1)
    async with page.expect_download() as download:
        await tab.press("Export CSV")
    data = await asyncio.to_thread((await (await download.value).path()).read_bytes)
    assert data.startswith(b"\xef\xbb\xbftime,")
    (line,) = csv.DictReader(io.StringIO(data.decode("utf-8-sig")))
    assert (line["name"], line["reader"], line["id"]) == (f"'={MARKUP}", MARKUP, STRANGER)


async def test_look_through_three_months(home, tab):
    reader = await home.add_reader()
    names = {CAR: "Blue car", VAN: "Van", "E2003411B802011383250042": "Cleaner"}
    for tag_id, name in names.items():
        await home.enrol(tag_id, name)
    readers = {reader.key: "Its old name", "deleted": "Garage"}
    log = home.hass.log.parent / ".storage/uhf_rfid.visits.db"
    await asyncio.to_thread(fill, draft := log.with_name("filled.db"), names, readers, 900)
    await asyncio.to_thread(draft.replace, log)
    page = await tab.open(f"/uhf-rfid/visits?tag={OLDEST}")
    view = page.locator("uhf-rfid-visits")
    rows = view.get_by_role("listitem")
    await expect(rows).to_have_text([re.compile("Oldest.*No longer enrolled")])
    await tab.look("visits-of-a-tag")

    await view.get_by_role("link", name="Only Oldest").click()
    await expect(rows).to_have_count(50)
    await tab.see("The last 14 days")
    await tab.see("Driveway", view.get_by_role("list"))
    await tab.look("visits-many")
    if tab.screen == "phone":
        await tab.photograph("visits", page.locator("uhf-rfid-panel"), 844)
    await view.get_by_role("button", name="Show older visits").scroll_into_view_if_needed()
    await expect(rows.nth(99)).to_be_attached()
    await rows.get_by_role("link", name="Van").last.click()
    await tab.see("Only Van")
    await expect(rows.filter(has_not_text="Van")).to_have_count(0)
    await page.go_back()
    await expect(rows.filter(has_text="Stranger")).to_have_count(5)

    for count in (*range(100, 501, 50), 50):
        await view.get_by_role("button", name="Show older visits").dispatch_event("click")
        await expect(rows).to_have_count(count)
    await tab.press("Back to the newest visits")

    await unfold_filters(tab)
    await view.get_by_label("Hide strangers").check()
    await expect(rows.filter(has_text="Stranger")).to_have_count(0)
    await view.get_by_label("Verdict").select_option("Refused")
    await view.get_by_label("Reader").select_option("Garage")
    await expect(rows.filter(has_not_text="outside its scheduleGarage")).to_have_count(0)
    await expect(rows.first).to_be_visible()
    await view.get_by_label("Verdict").select_option("The gate did not open")
    await tab.see("No visit fits")
    await tab.press("Clear the filters")

    day = datetime.now(UTC) - timedelta(days=5)
    await view.get_by_label("Day", exact=True).fill(f"{day:%Y-%m-%d}")
    await tab.see("Hour by hour")
    await expect(view.get_by_role("heading", level=2)).to_have_text([f"{day:%A, %B %-d, %Y}"])
    await tab.look("visits-filtered")

    await tab.press("Kept for 90 days")
    await page.get_by_role("dialog").get_by_label("Days").fill("2")
    await tab.see("Saving deletes all visits older than 2 days")
    await tab.look("visits-keep")
    await page.keyboard.press("Enter")
    await expect(page.get_by_role("dialog")).to_have_count(0)
    await tab.see("Kept for 2 days")
    await tab.see("No visit fits")

    await asyncio.to_thread(draft.write_bytes, b"\xaa" * 8192)
    await asyncio.to_thread(draft.replace, log)
    await tab.press("Clear the filters")
    await tab.see("The log of visits is damaged")
    await tab.look("visits-damaged")
    home.hass.accept_log()
