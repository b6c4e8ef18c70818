"""Picking the bus events that a trigger is for."""

from collections.abc import Callable, Mapping
from typing import Any

import probatio
from homeassistant.const import CONF_DEVICE_ID, CONF_ID, CONF_TYPE
from homeassistant.core import CALLBACK_TYPE, Event, HomeAssistant, callback

from ..uhfkit import InvalidValueError, parse_tag_id
from ..uhfkit.rules.options import ANTENNA_LIMITS
from .const import CONF_ANTENNA, CONF_TAG, EVENT, GATE_EVENT, GATE_FAILED
from .entries import tag_of_device


def _tag_id(value: str) -> str:
    try:
        return parse_tag_id(value)
    except InvalidValueError as error:
        raise probatio.Invalid(str(error)) from error


FILTERS = {
    probatio.Optional(CONF_TAG): _tag_id,
    probatio.Optional(CONF_ANTENNA): probatio.All(
        probatio.Coerce(int), probatio.Range(ANTENNA_LIMITS.minimum, ANTENNA_LIMITS.maximum)
    ),
}


@callback
def async_listen(
    hass: HomeAssistant, kind: str, filters: Mapping[str, Any], listener: Callable[[Event], None]
) -> CALLBACK_TYPE:
    """Call a listener for the events of one type. The device may be of any kind."""
    device_id = filters.get(CONF_DEVICE_ID)
    tag_device = device_id if device_id and tag_of_device(hass, device_id) else None
    wanted = [
        (CONF_TYPE, kind),
        (CONF_DEVICE_ID, None if tag_device else device_id),
        (CONF_ID, filters.get(CONF_TAG)),
        (CONF_ANTENNA, filters.get(CONF_ANTENNA)),
    ]

    @callback
    def matches(data: Mapping[str, Any]) -> bool:
        # Looked up each time, since a device gets another ID when its lost tag is replaced.
        if tag_device and data.get(CONF_ID) != (tag_of_device(hass, tag_device) or ""):
            return False
        return all(value is None or data.get(key) == value for key, value in wanted)

    event_type = GATE_EVENT if kind == GATE_FAILED else EVENT
    return hass.bus.async_listen(event_type, listener, event_filter=matches)


def described(kind: str) -> str:
    """Return how a trigger reads in a trace."""
    return "gate did not move" if kind == GATE_FAILED else f"tag {kind}"
