"""The table of tags, a page at a time, and the strangers that could be enrolled."""

import asyncio
from collections.abc import Callable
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
from ...uhfkit.store.database import StorageError
from ...visits.history import HISTORY
from ..commands import Call, command
from .answers import ALLOWED, LANGUAGE, TEXT, Describer, printed_numbers

_PAGE_SIZE = 50
_CHECKED_AT_ONCE = 250
_PAUSE = 0.25
_LOOK_AGAIN = 1  # For a visit, an import's progress, and a status that changes with the time.
_PATIENCE_WITH_LOG = 2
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


async def _async_last_visits(hass: HomeAssistant, tag_ids: list[str]) -> dict[str, int]:
    """Return their times in milliseconds. The table is shown even if the log is in trouble."""
    with suppress(StorageError, TimeoutError):
        async with asyncio.timeout(_PATIENCE_WITH_LOG):
            visits = await hass.data[HISTORY].log.last_visits(tag_ids)
            return {tag_id: visit.time * 1000 for tag_id, visit in visits.items()}
    return {}


async def _async_page(call: Call) -> dict[str, Any]:
    enrolled, describer = call.hass.data[HOUSEHOLD].enrolled_tags, Describer(call)
    found = await _async_found(call, describer)
    page = min(call.fields["page"], max(0, len(found) - 1) // _PAGE_SIZE)
    shown = found[page * _PAGE_SIZE :][:_PAGE_SIZE]
    visits = await _async_last_visits(call.hass, shown)
    return {
        "rows": [
            describer.row(each) | {"last_visit": visits.get(each)}
            for each in shown
            if each in enrolled.subentry_ids
        ],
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
    def subscribe(listener: Callable[[], None]) -> Callable[[], None]:
        return async_dispatcher_connect(call.hass, TAG_SAVED, callback(lambda _id: listener()))

    call.keep_sending(partial(_async_page, call), _PAUSE, subscribe, _LOOK_AGAIN)


async def _async_strangers(hass: HomeAssistant) -> list[dict[str, Any]]:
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
    call.keep_sending(partial(_async_strangers, call.hass), _STRANGERS_INTERVAL)


COMMANDS = [_follow, _follow_strangers]
