"""A tag's rules as form fields, and back."""

from datetime import datetime
from typing import Any

import probatio
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector
from homeassistant.util import dt as dt_util

from ..common.entries import ReaderNames
from ..common.form_fields import entity_field, number_field
from ..uhfkit import InvalidValueError, Tag
from ..uhfkit.rules.options import Limits
from ..uhfkit.rules.tags import MAX_USES, SCHEDULE_DOMAINS

CAPTURE_TID = "capture_tid"
_SCHEDULE_ENTITY = "schedule_entity"
_VALIDITY = ("valid_from", "valid_until")


def rule_fields(hass: HomeAssistant, tag: Tag | None) -> dict[probatio.Marker, Any]:
    """Return the fields for everything but the ID."""
    # A deleted reader stays listed: dropping the last one would let the tag in everywhere.
    readers = {key: key for key in (tag and tag.readers) or ()} | ReaderNames(hass).by_key
    options = [selector.SelectOptionDict(value=key, label=name) for key, name in readers.items()]
    fields: dict[str, Any] = {
        "enabled": selector.BooleanSelector(),
        "readers": selector.SelectSelector(
            selector.SelectSelectorConfig(options=options, multiple=True)
        ),
    }
    for key in _VALIDITY:
        fields |= {key: selector.DateSelector(), f"{key}_time": selector.TimeSelector()}
    fields |= {
        "schedule": selector.TextSelector(),
        _SCHEDULE_ENTITY: entity_field(SCHEDULE_DOMAINS),
        "uses": number_field(Limits(0, MAX_USES, whole=True)),
        "tid": selector.TextSelector(),
        CAPTURE_TID: selector.BooleanSelector(),
    }
    return {probatio.Required(CONF_NAME): str} | {
        probatio.Optional(key): field for key, field in fields.items()
    }


def to_form(tag: Tag) -> dict[str, Any]:
    """Return the values that show a tag."""
    values = {**tag.as_dict(), "enabled": tag.enabled}
    if isinstance(tag.schedule, str):
        values[_SCHEDULE_ENTITY] = values.pop("schedule")
    return values | validity_in_local_time(tag)


def validity_in_local_time(tag: Tag) -> dict[str, str]:
    """Return the first and the last day that a tag has, and their times if it has those."""
    values: dict[str, str] = {}
    for key in _VALIDITY:
        if isinstance(limit := getattr(tag, key), datetime):
            local = dt_util.as_local(limit) if limit.tzinfo else limit
            values |= {key: local.date().isoformat(), f"{key}_time": f"{local:%H:%M:%S}"}
        elif limit:
            values[key] = limit.isoformat()
    return values


def from_form(values: dict[str, Any]) -> dict[str, Any]:
    """Return every rule in its plain form. An empty field is None, which lifts the rule."""
    if values.get("schedule", "").strip() and values.get(_SCHEDULE_ENTITY):
        raise InvalidValueError("schedule: Give either time windows or a schedule entity")
    rules = {
        CONF_NAME: values[CONF_NAME],
        "readers": values.get("readers") or None,
        "schedule": values.get(_SCHEDULE_ENTITY) or values.get("schedule", "").strip() or None,
        "uses": values.get("uses"),
        "tid": values.get("tid", "").strip() or None,
    }
    if "enabled" in values:
        rules["enabled"] = values["enabled"]
    for key in _VALIDITY:
        day, time = values.get(key), values.get(f"{key}_time")
        if time and not day:
            raise InvalidValueError(f"{key}: A time needs a date")
        rules[key] = f"{day} {time}" if time else day
    return rules
