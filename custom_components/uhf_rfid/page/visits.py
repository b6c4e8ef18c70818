"""The commands of the view Visits."""

from contextlib import suppress
from datetime import date
from typing import Any

import probatio
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util

from ..common.entries import ReaderNames
from ..tags.household import HOUSEHOLD
from ..uhfkit import parse_tag_id
from ..uhfkit.ids import wiegand26
from ..uhfkit.store.database import StorageError
from ..uhfkit.store.visit_chart import day_edges, hour_edges
from ..uhfkit.store.visit_csv import HEADING
from ..uhfkit.store.visits import MAX_NUMBER, MAX_SEARCH, Verdict, VisitFilter
from ..visits.history import HISTORY
from .commands import Call, command

_MOST_SHOWN = 500
_EXPORTED_AT_ONCE = 2000
_CHARTED_DAYS = 14
_MAX_DAYS = 3650
_LIST_PAUSE = 0.25
_CHART_PAUSE = 1.0

_TEXT = probatio.All(str, probatio.Length(max=MAX_SEARCH))
_FILTER: VolDictType = {
    probatio.Optional("search", default=""): _TEXT,
    probatio.Optional("tag"): _TEXT,
    probatio.Optional("reader"): _TEXT,
    probatio.Optional("day"): probatio.All(
        cv.date, probatio.Range(min=date(1970, 1, 1), max=date(9000, 1, 1))
    ),
    probatio.Optional("verdict"): probatio.Coerce(Verdict),
    probatio.Optional("strangers", default=True): bool,
}
_FILTER_AND_PLACE: VolDictType = {
    **_FILTER,
    probatio.Optional("before"): probatio.All(int, probatio.Range(min=1, max=MAX_NUMBER)),
}


def _wanted(fields: dict[str, Any]) -> VisitFilter:
    day, zone = fields.get("day"), dt_util.get_default_time_zone()
    since, until = day_edges(day, 1, zone) if day else (None, None)
    return VisitFilter(
        search=fields["search"],
        tag=parse_tag_id(fields["tag"]) if "tag" in fields else None,
        readers=[fields["reader"]] if "reader" in fields else None,
        verdict=fields.get("verdict"),
        since=since,
        until=until,
        strangers=fields["strangers"],
    )


@command(
    "visits/follow",
    {
        **_FILTER_AND_PLACE,
        probatio.Required("limit"): probatio.All(int, probatio.Range(min=1, max=_MOST_SHOWN)),
    },
)
async def _follow(call: Call) -> None:
    hass, history, wanted = call.hass, call.hass.data[HISTORY], _wanted(call.fields)
    log, limit = history.log, call.fields["limit"]

    async def picture() -> dict[str, Any]:
        found, readers = [], {}
        with suppress(StorageError):  # It shows as `trouble`.
            found = await log.find(wanted, limit + 1, call.fields.get("before"))
            readers = await log.readers()
        tag = hass.data[HOUSEHOLD].tags.get(wanted.tag or "")
        return {
            "visits": [
                visit | {"printed": wiegand26(visit["id"])}
                for visit in history.as_dicts(found[:limit])
            ],
            "more": len(found) > limit,
            "readers": readers | ReaderNames(hass).by_key,
            "tag_name": tag and tag.name,
            "today": dt_util.now().date().isoformat(),
            "days": log.days,
            "trouble": history.trouble,
            "backing_up": log.thread.frozen,
        }

    call.keep_sending(picture, _LIST_PAUSE, history.changed.subscribe)


@command("visits/chart", _FILTER)
async def _chart(call: Call) -> None:
    history, wanted = call.hass.data[HISTORY], _wanted(call.fields)
    day: date | None = call.fields.get("day")

    async def picture() -> dict[str, Any]:
        zone, days = dt_util.get_default_time_zone(), min(_CHARTED_DAYS, history.log.days + 1)
        edges = hour_edges(day, zone) if day else day_edges(dt_util.now().date(), days, zone)
        bars = []
        with suppress(StorageError):
            bars = await history.log.count(wanted, edges)
        return {"by": "hour" if day else "day", "bars": [bar._asdict() for bar in bars]}

    call.keep_sending(picture, _CHART_PAUSE, history.changed.subscribe)


@command("visits/export", _FILTER_AND_PLACE)
async def _export(call: Call) -> dict[str, Any]:
    """Return a part of the file. Unless it is the last, `before` asks for the next."""
    log, before = call.hass.data[HISTORY].log, call.fields.get("before")
    names, zone = ReaderNames(call.hass).by_key, dt_util.get_default_time_zone()
    lines = await log.export(_wanted(call.fields), _EXPORTED_AT_ONCE, before, names, zone)
    return {
        "csv": ("" if before else HEADING) + "".join(lines.values()),
        "count": len(lines),
        "before": min(lines) if len(lines) == _EXPORTED_AT_ONCE else None,
    }


@command(
    "visits/keep",
    {probatio.Required("days"): probatio.All(int, probatio.Range(min=1, max=_MAX_DAYS))},
)
async def _keep(call: Call) -> None:
    await call.hass.data[HISTORY].async_keep_for(call.fields["days"])


COMMANDS = [_follow, _chart, _export, _keep]
