"""The owner's page in Chromium, with 10,000 tags and a million visits behind it."""

import asyncio
import statistics
import time

from playwright.async_api import Page

from scripts.chromium import chromium, log_in
from scripts.home_assistant import HomeAssistant, home_assistant

from .integration import add_reader, written_since
from .results import Result
from .sampling import WARM_UP_TAGS, sample, warm_up
from .tags import tag_id
from .visit_log import fill
from .wire import Wire, open_wire

_TAGS = 10_000
_SAMPLES = 60
_CAR_INTERVAL = 0.25
_ROUNDS = 2
_READS = 15  # The meter lists 20 tags.
_PATIENCE = 300_000
_BACKLOG_PAUSE = 15

# Each view with a text that shows that it has its data.
_VIEWS = {"gates": "in range", "visits": "Let in", "tags": "Car 10", "aim": "Start aiming"}
# What is typed, and what only its result shows.
_SEARCHES = {
    "tags": [(f"car {n}", f"Car {n}") for n in (4711, 9001, 7312)] + [(tag_id(8123), "Car 8123")],
    "visits": [(f"car {n}", f"Car {n}") for n in (4711, 9001, 7312)] + [("00CAFE00", "Oldest")],
}

# Resolves to the time of the frame that first has a text in a view.
_SHOWN = """async (panel, [view, text]) => {
  const has = () => panel.shadowRoot.querySelector(`uhf-rfid-${view}`)?.shadowRoot.textContent;
  do await new Promise(requestAnimationFrame);
  while (!has()?.toLowerCase().includes(text.toLowerCase()));
  return Date.now() / 1000;
}"""
_CLICK = "(link) => { const now = Date.now() / 1000; link.click(); return now; }"
_TYPE = """(input, text) => {
  input.value = text;
  input.dispatchEvent(new Event("input", { bubbles: true }));
  return Date.now() / 1000;
}"""


async def _shown(page: Page, view: str, text: str) -> float:
    async with asyncio.timeout(_PATIENCE / 1000):
        return float(await page.locator("uhf-rfid-panel").evaluate(_SHOWN, [view, text]))


async def _open(page: Page, view: str) -> float:
    """Return the seconds from a click on its tab until a view is usable."""
    shown = asyncio.create_task(_shown(page, view, _VIEWS[view]))
    began = await page.locator(f"nav a[href='/uhf-rfid/{view}']").evaluate(_CLICK)
    return await shown - float(began)


async def _import(page: Page) -> Result:
    csv = "id,name\n" + "".join(f"{tag_id(n)},Car {n}\n" for n in range(_TAGS))
    await page.goto("/uhf-rfid/tags")
    await page.get_by_role("button", name="Import CSV").click()
    async with page.expect_file_chooser() as chooser:
        await page.get_by_role("button", name="Choose a file").click()
    await (await chooser.value).set_files(
        {"name": "tags.csv", "mimeType": "text/csv", "buffer": csv.encode()}
    )
    dialog = page.get_by_role("dialog")
    await dialog.get_by_role("button", name="Import", exact=True).click()
    began, steps, bar = time.perf_counter(), set[float](), dialog.locator("progress")
    await bar.wait_for()
    while values := await bar.evaluate_all("(bars) => bars.map((bar) => bar.value)"):
        steps.update(values)
        await asyncio.sleep(0.5)
    return Result(
        f"Importing {_TAGS:,} tags on the page",
        f"{time.perf_counter() - began:.0f} s, with the bar seen at {len(steps)} places",
        "shows progress",
        len(steps) > 2,
    )


async def _views(page: Page) -> list[Result]:
    opened, searched = {}, []
    for view in (*list(_VIEWS)[1:], "gates"):
        opened[view] = await _open(page, view)
        for typed, found in _SEARCHES.get(view, ()):
            await asyncio.sleep(1)
            shown = asyncio.create_task(_shown(page, view, found))
            began = await page.locator("uhf-rfid-panel input[type=search]").evaluate(_TYPE, typed)
            searched.append(await shown - began)
    each = ", ".join(f"{view.title()} {opened[view]:.2f} s" for view in _VIEWS)
    searches = f"median {statistics.median(searched) * 1000:.0f} ms, slowest"
    return [
        Result("From a click until a view is usable", each, "1 s", max(opened.values()) <= 1),
        Result(
            "From typing until a search has its answer",
            f"{searches} {max(searched) * 1000:.0f} ms of {len(searched)}",
            "200 ms",
            max(searched) <= 0.2,
        ),
    ]


async def _meter(hass: HomeAssistant, page: Page, wire: Wire) -> Result:
    await _open(page, "aim")
    await page.get_by_role("button", name="Start aiming").click()
    await _shown(page, "aim", "No tag is being read")
    numbers, delays = range(_TAGS - _READS, _TAGS), []
    for number in numbers:
        shown = asyncio.create_task(_shown(page, "aim", f"Car {number}"))
        await asyncio.sleep(0.13 * (number % 7 + 1))  # Out of step with the meter's own beat.
        began = time.time()
        wire.send_tag(number)
        delays.append(await shown - began)
    await asyncio.sleep(1)  # The arrival of the last of them writes states, as it always does.
    began = time.time()
    for _ in range(100):
        wire.send_tag(numbers[-1])
        await asyncio.sleep(0.02)
    written = len(await written_since(hass, began))
    await page.get_by_role("button", name="Stop").click()
    return Result(
        "From a read until it is on the meter",
        f"median {statistics.median(delays) * 1000:.0f} ms, slowest {max(delays) * 1000:.0f} ms "
        f"of {_READS}; {written} states written by 100 more reads",
        "250 ms; none",
        max(delays) <= 0.25 and not written,
    )


async def _gate(page: Page, wire: Wire) -> Result:
    """Take turns with and without the page. The browser keeps its connection in both."""
    await warm_up(wire.time_reaction)
    medians: dict[str, list[float]] = {"closed": [], "gates": [], "visits": [], "tags": []}
    first = WARM_UP_TAGS
    for view in _ROUNDS * list(medians):
        await page.evaluate(
            "(path) => { history.pushState(null, '', path);"
            " dispatchEvent(new CustomEvent('location-changed')); }",
            "/config/info" if view == "closed" else f"/uhf-rfid/{view}",
        )
        await asyncio.sleep(2)
        (latency,) = await sample(_SAMPLES, wire.time_reaction, first=first, interval=_CAR_INTERVAL)
        medians[view].append(latency.median)
        first += _SAMPLES
    closed = statistics.mean(medians.pop("closed"))
    ratios = {view: statistics.mean(each) / closed for view, each in medians.items()}
    each = ", ".join(f"{view.title()} {ratio:.2f}x" for view, ratio in ratios.items())
    return Result(
        "Tag to relay command with the page open: median",
        f"{each} the {closed:.2f} ms without it",
        "at most 1.2x",
        max(ratios.values()) <= 1.2,
    )


async def _until_quiet(hass: HomeAssistant) -> None:
    """Wait for the recorder and for delayed saves, which belong to the import."""
    while (await hass.command("recorder/info"))["backlog"]:  # noqa: ASYNC110 - remote
        await asyncio.sleep(1)
    await asyncio.sleep(_BACKLOG_PAUSE)


async def everything() -> list[Result]:
    """Take all figures from one instance, because filling it is slow."""
    async with open_wire() as wire, home_assistant() as hass, chromium() as browser:
        reader = await add_reader(hass, wire)
        tags = {tag_id(number): f"Car {number}" for number in range(_TAGS)}
        draft = hass.log.with_name("visits.db")
        await asyncio.to_thread(fill, draft, tags, {reader: "UHF reader"})
        await asyncio.to_thread(draft.replace, draft.parent / ".storage/uhf_rfid.visits.db")
        phone = {"width": 390, "height": 844}
        window = await log_in(browser, hass.url, hass.tokens, viewport=phone, locale="en-US")
        window.set_default_timeout(_PATIENCE)
        page = await window.new_page()
        imported = await _import(page)
        await _until_quiet(hass)
        await page.goto("/uhf-rfid/gates")
        await _shown(page, "gates", _VIEWS["gates"])
        await asyncio.sleep(_BACKLOG_PAUSE)
        return [
            imported,
            *await _views(page),
            await _gate(page, wire),
            await _meter(hass, page, wire),
        ]
