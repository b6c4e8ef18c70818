"""Device triggers: the four event types, on a reader or on an enrolled tag."""

from typing import Any

import probatio
from homeassistant.components.device_automation import DEVICE_TRIGGER_BASE_SCHEMA
from homeassistant.components.homeassistant.triggers import event as event_trigger
from homeassistant.const import (
    CONF_DEVICE_ID,
    CONF_DOMAIN,
    CONF_EVENT_DATA,
    CONF_ID,
    CONF_PLATFORM,
    CONF_TYPE,
)
from homeassistant.core import CALLBACK_TYPE, HomeAssistant
from homeassistant.helpers import device_registry as dr, selector
from homeassistant.helpers.trigger import TriggerActionType, TriggerInfo
from homeassistant.helpers.typing import ConfigType

from .const import DOMAIN, EVENT, TAG_DEVICE_PREFIX
from .household import HOUSEHOLD
from .uhfkit import EventType, InvalidValueError, parse_tag_id

CONF_ANTENNA = "antenna"
CONF_TAG = "tag"

_MAX_ANTENNA = 32


def _tag_id(value: str) -> str:
    try:
        return parse_tag_id(value)
    except InvalidValueError as error:
        raise probatio.Invalid(str(error)) from error


TRIGGER_SCHEMA = DEVICE_TRIGGER_BASE_SCHEMA.extend(
    {
        probatio.Required(CONF_TYPE): probatio.In([kind.value for kind in EventType]),
        probatio.Optional(CONF_TAG): _tag_id,
        probatio.Optional(CONF_ANTENNA): probatio.All(
            probatio.Coerce(int), probatio.Range(1, _MAX_ANTENNA)
        ),
    }
)


def _tag_of(hass: HomeAssistant, device_id: str) -> str | None:
    """Return the ID of the tag that this device is, or None for a reader."""
    device = dr.async_get(hass).async_get(device_id)
    for domain, identifier in device.identifiers if device else ():
        if domain == DOMAIN and identifier.startswith(TAG_DEVICE_PREFIX):
            return identifier.removeprefix(TAG_DEVICE_PREFIX)
    return None


async def async_get_triggers(hass: HomeAssistant, device_id: str) -> list[dict[str, str]]:
    """List a device's triggers."""
    base = {CONF_PLATFORM: "device", CONF_DOMAIN: DOMAIN, CONF_DEVICE_ID: device_id}
    return [{**base, CONF_TYPE: kind.value} for kind in EventType]


async def async_get_trigger_capabilities(
    hass: HomeAssistant, config: ConfigType
) -> dict[str, probatio.Schema]:
    """Offer the filters: the antenna, and on a reader the tag."""
    fields: dict[probatio.Marker, Any] = {}
    if _tag_of(hass, config[CONF_DEVICE_ID]) is None:
        tags = hass.data[HOUSEHOLD].tags.values() if HOUSEHOLD in hass.data else ()
        fields[probatio.Optional(CONF_TAG)] = selector.SelectSelector(
            selector.SelectSelectorConfig(
                options=[selector.SelectOptionDict(value=tag.id, label=tag.name) for tag in tags],
                custom_value=True,
                sort=True,
            )
        )
    fields[probatio.Optional(CONF_ANTENNA)] = selector.NumberSelector(
        selector.NumberSelectorConfig(min=1, max=_MAX_ANTENNA, mode=selector.NumberSelectorMode.BOX)
    )
    return {"extra_fields": probatio.Schema(fields)}


async def async_attach_trigger(
    hass: HomeAssistant, config: ConfigType, action: TriggerActionType, trigger_info: TriggerInfo
) -> CALLBACK_TYPE:
    """Listen for the bus events that match."""
    own_tag = _tag_of(hass, config[CONF_DEVICE_ID])
    wanted = {
        CONF_TYPE: config[CONF_TYPE],
        CONF_DEVICE_ID: None if own_tag else config[CONF_DEVICE_ID],
        CONF_ID: own_tag or config.get(CONF_TAG),
        CONF_ANTENNA: config.get(CONF_ANTENNA),
    }
    event_config = event_trigger.TRIGGER_SCHEMA(
        {
            CONF_PLATFORM: "event",
            event_trigger.CONF_EVENT_TYPE: EVENT,
            CONF_EVENT_DATA: {key: value for key, value in wanted.items() if value is not None},
        }
    )
    return await event_trigger.async_attach_trigger(
        hass, event_config, action, trigger_info, platform_type="device"
    )
