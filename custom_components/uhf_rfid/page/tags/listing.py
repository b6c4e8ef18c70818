"""The table of tags, a page at a time, and the strangers that could be enrolled."""

import asyncio
from contextlib import suppress
from functools import partial
from itertools import batched
from typing import Any

import probatio
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ...tags.enrolled_tags import TAG_SAVED
from ...tags.household import HOUSEHOLD
from ...uhfkit import Reason
from ...uhfkit.rules.enrolment import MAX_TAGS
from ..commands import Call, command
from .answers import ALLOWED, LANGUAGE, TEXT, Describer, printed_numbers

_PAGE_SIZE = 50
_CHECKED_AT_ONCE = 250
_SHORTEST_INTERVAL = 0.25
_LONGEST_INTERVAL = 2  # A status also changes with the time, and a visit sends no signal here.
_STRANGERS_INTERVAL = 0.5
_MOST_STRANGERS = 8

# Each filter, with the statuses that it shows.
_FILTERS: dict[str, set[str]] = {
    ALLOWED: {ALLOWED, Reason.OUTSIDE_SCHEDULE},
    Reason.DISABLED: {Reason.DISABLED, "device_disabled"},
    **{each: {each} for each in (Reason.EXPIRED, Reason.NOT_YET_VALID, Reason.USED_UP)},
}


async def _async_found(call: Call, describer: Describer) -> list[str]:
    enrolled = call.hass.data[HOUSEHOLD].enrolled_tags
    found = enrolled.index.find(call.fields["search"])
    if (wanted := _FILTERS.get(call.fields["status"])) is None:
        return found
    kept = []
    for some in batched(found, _CHECKED_AT_ONCE, strict=False):
        await asyncio.sleep(0)  # A long list must not hold up a gate.
        kept += [each for each in some if describer.status(each) in wanted]
    return kept


async def _async_page(call: Call) -> dict[str, Any]:
    enrolled, describer = call.hass.data[HOUSEHOLD].enrolled_tags, Describer(call)
    found = await _async_found(call, describer)
    page = min(call.fields["page"], max(0, len(found) - 1) // _PAGE_SIZE)
    shown = found[page * _PAGE_SIZE :][:_PAGE_SIZE]
    return {
        "rows": [describer.row(each) for each in shown if each in enrolled.subentry_ids],
        "page": page,
        "first": page * _PAGE_SIZE,
        "found": len(found),
        "total": len(enrolled.subentry_ids),
        "readers": describer.readers,
        "disabled": bool(enrolled.entry and enrolled.entry.disabled_by),
        "progress": enrolled.progress,
    }


@command(
    "tags/follow",
    {
        probatio.Optional("search", default=""): TEXT,
        probatio.Optional("status", default=""): probatio.In(["", *_FILTERS]),
        probatio.Optional("page", default=0): probatio.All(int, probatio.Range(0, MAX_TAGS)),
        **LANGUAGE,
    },
)
async def _follow(call: Call) -> None:
    changed = asyncio.Event()

    @callback
    def on_saved(_tag_id: str) -> None:
        changed.set()

    async def send_changes() -> None:
        sent, stop = None, async_dispatcher_connect(call.hass, TAG_SAVED, on_saved)
        try:
            while True:
                changed.clear()
                if (latest := await _async_page(call)) != sent:
                    call.send(sent := latest)
                await asyncio.sleep(_SHORTEST_INTERVAL)
                with suppress(TimeoutError):
                    async with asyncio.timeout(0 if sent["progress"] else _LONGEST_INTERVAL):
                        await changed.wait()
        finally:
            stop()

    name = call.fields["type"]
    task = call.hass.async_create_background_task(send_changes(), name, eager_start=False)
    call.when_ended(task.cancel)


def _strangers(hass: HomeAssistant) -> list[dict[str, Any]]:
    household = hass.data[HOUSEHOLD]
    return [
        {
            "id": each.id,
            "printed": printed_numbers(each.id),
            "reader": each.reader,
            "time": None if household.is_in_range(each.id) else each.time.isoformat(),
        }
        for each in household.recent_strangers()[:_MOST_STRANGERS]
    ]


@command("tags/strangers")
async def _follow_strangers(call: Call) -> None:
    call.keep_sending(partial(_strangers, call.hass), _STRANGERS_INTERVAL)


COMMANDS = [_follow, _follow_strangers]
