"""The action `get_log`. It gives tag IDs, so only administrators may call it."""

from datetime import datetime
from typing import Any

import probatio
from homeassistant.const import ATTR_DEVICE_ID, CONF_ID
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_register_admin_service
from homeassistant.util import dt as dt_util

from ..common.const import DOMAIN
from ..common.entries import device_of, reader_entries
from ..common.errors import translated_errors
from ..uhfkit import parse_tag_id
from ..uhfkit.store.visits import MAX_NUMBER, MAX_SEARCH, Verdict, VisitFilter
from .history import HISTORY

_TIMES = ("time", "decided_again", "let_in_before")


def _timestamp(value: object) -> float:
    """Read a time. One without a zone is the home's, and a date stands for its first moment."""
    time: datetime = cv.datetime(value if isinstance(value, datetime) else str(value))
    return time.replace(tzinfo=time.tzinfo or dt_util.get_default_time_zone()).timestamp()


_SCHEMA = probatio.Schema(
    {
        # The engine checks it. Coercing it would hide that a number has lost its leading zeros.
        probatio.Optional(CONF_ID): object,
        probatio.Optional("search", default=""): probatio.All(
            cv.string, probatio.Length(max=MAX_SEARCH)
        ),
        probatio.Optional(ATTR_DEVICE_ID): probatio.All(cv.ensure_list, [cv.string]),
        probatio.Optional("verdict"): probatio.Coerce(Verdict),
        probatio.Optional("since"): _timestamp,
        probatio.Optional("until"): _timestamp,
        probatio.Optional("strangers", default=True): cv.boolean,
        probatio.Optional("limit", default=100): probatio.All(
            probatio.Coerce(int), probatio.Range(min=1, max=1000)
        ),
        probatio.Optional("before"): probatio.All(
            probatio.Coerce(int), probatio.Range(min=1, max=MAX_NUMBER)
        ),
    }
)


async def _async_get_log(call: ServiceCall) -> ServiceResponse:
    hass, fields, history = call.hass, call.data, call.hass.data[HISTORY]
    devices = {
        entry.entry_id: device.id
        for entry in reader_entries(hass)
        if (device := device_of(hass, entry))
    }
    wanted_devices = set(fields.get(ATTR_DEVICE_ID, ()))
    if not wanted_devices <= set(devices.values()):
        raise ServiceValidationError(translation_domain=DOMAIN, translation_key="not_a_reader")
    with translated_errors():
        wanted = VisitFilter(
            search=fields["search"],
            tag=parse_tag_id(fields[CONF_ID]) if CONF_ID in fields else None,
            readers=[key for key, device in devices.items() if device in wanted_devices] or None,
            verdict=fields.get("verdict"),
            since=fields.get("since"),
            until=fields.get("until"),
            strangers=fields["strangers"],
        )
        visits = history.as_dicts(
            await history.log.find(wanted, fields["limit"], fields.get("before"))
        )
    for visit in visits:  # In the terms of the events.
        visit[ATTR_DEVICE_ID] = devices.get(visit["reader"])
        visit["reader"] = visit.pop("reader_name")
        for key in _TIMES:
            if visit[key] is not None:
                visit[key] = dt_util.as_local(dt_util.utc_from_timestamp(visit[key])).isoformat()
    answer: dict[str, Any] = {"visits": visits}
    return answer


@callback
def async_setup_visit_actions(hass: HomeAssistant) -> None:
    """Register the action."""
    async_register_admin_service(
        hass, DOMAIN, "get_log", _async_get_log, _SCHEMA, SupportsResponse.OPTIONAL
    )
