"""Device triggers: the four event types, on a reader or a tag, and a gate's failure."""

from typing import Any

import probatio
from homeassistant.components.device_automation import DEVICE_TRIGGER_BASE_SCHEMA
from homeassistant.const import CONF_DEVICE_ID, CONF_DOMAIN, CONF_PLATFORM, CONF_TYPE
from homeassistant.core import CALLBACK_TYPE, Event, HassJob, HomeAssistant, callback
from homeassistant.helpers import selector
from homeassistant.helpers.trigger import TriggerActionType, TriggerInfo
from homeassistant.helpers.typing import ConfigType

from .common.const import CONF_ANTENNA, CONF_TAG, DOMAIN, GATE_FAILED
from .common.entries import is_gate_device, tag_of_device
from .common.event_filter import FILTERS, async_listen, described
from .common.form_fields import number_field
from .tags.household import HOUSEHOLD
from .uhfkit import EventType
from .uhfkit.rules.options import ANTENNA_LIMITS

_TYPES = [*(kind.value for kind in EventType), GATE_FAILED]
TRIGGER_SCHEMA = DEVICE_TRIGGER_BASE_SCHEMA.extend(
    {probatio.Required(CONF_TYPE): probatio.In(_TYPES), **FILTERS}
)


async def async_get_triggers(hass: HomeAssistant, device_id: str) -> list[dict[str, str]]:
    """List a device's triggers."""
    base = {CONF_PLATFORM: "device", CONF_DOMAIN: DOMAIN, CONF_DEVICE_ID: device_id}
    if is_gate_device(hass, device_id):
        return [{**base, CONF_TYPE: GATE_FAILED}]
    # The editor preselects the first, and `arrived` fires for strangers too.
    kinds = sorted(EventType, key=lambda kind: kind is not EventType.GRANTED)
    return [{**base, CONF_TYPE: kind.value} for kind in kinds]


async def async_get_trigger_capabilities(
    hass: HomeAssistant, config: ConfigType
) -> dict[str, probatio.Schema]:
    """Offer the filters: the antenna, and on a reader the tag."""
    if config.get(CONF_TYPE) == GATE_FAILED:
        return {}
    fields: dict[probatio.Marker, Any] = {}
    if tag_of_device(hass, config[CONF_DEVICE_ID]) is None:
        fields[probatio.Optional(CONF_TAG)] = _tag_field(hass, config.get(CONF_TAG))
    fields[probatio.Optional(CONF_ANTENNA)] = number_field(ANTENNA_LIMITS)
    return {"extra_fields": probatio.Schema(fields)}


def _tag_field(
    hass: HomeAssistant, chosen: object
) -> selector.SelectSelector | selector.TextSelector:
    tags = hass.data[HOUSEHOLD].tags.values() if HOUSEHOLD in hass.data else ()
    if not tags:
        return selector.TextSelector()
    # A list that also takes typed values shows the picked ID instead of the name.
    names = ({str(chosen): str(chosen)} if chosen else {}) | {tag.id: tag.name for tag in tags}
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=[
                selector.SelectOptionDict(value=id_, label=name) for id_, name in names.items()
            ],
            mode=selector.SelectSelectorMode.DROPDOWN,
            sort=True,
        )
    )


async def async_attach_trigger(
    hass: HomeAssistant, config: ConfigType, action: TriggerActionType, trigger_info: TriggerInfo
) -> CALLBACK_TYPE:
    """Listen for the bus events that match."""
    job, kind = HassJob(action), config[CONF_TYPE]
    base = {**trigger_info["trigger_data"], CONF_PLATFORM: "device", "description": described(kind)}

    @callback
    def run(event: Event) -> None:
        hass.async_run_hass_job(job, {"trigger": {**base, "event": event}}, event.context)

    return async_listen(hass, kind, config, run)
