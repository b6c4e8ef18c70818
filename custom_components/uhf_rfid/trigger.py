"""The four event types as triggers, for any reader and any tag unless they are filtered."""

from typing import ClassVar, cast, override

import probatio
from homeassistant.const import CONF_DEVICE_ID, CONF_OPTIONS
from homeassistant.core import CALLBACK_TYPE, Event, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.trigger import (
    Trigger,
    TriggerActionRunner,
    TriggerConfig,
    TriggerNotTriggeredReporter,
)
from homeassistant.helpers.typing import ConfigType

from .common.event_filter import FILTERS, async_listen
from .uhfkit import EventType

_SCHEMA = probatio.Schema(
    {
        probatio.Required(CONF_OPTIONS, default=dict): {
            probatio.Optional(CONF_DEVICE_ID): cv.string,
            **FILTERS,
        }
    }
)


class VisitTrigger(Trigger):
    """Fires for one type of event."""

    kind: ClassVar[EventType]

    @classmethod
    @override
    async def async_validate_config(cls, hass: HomeAssistant, config: ConfigType) -> ConfigType:
        return cast(ConfigType, _SCHEMA(config))

    def __init__(self, hass: HomeAssistant, config: TriggerConfig) -> None:
        super().__init__(hass, config)
        self._filters = config.options or {}

    @override
    async def async_attach_runner(
        self,
        run_action: TriggerActionRunner,
        did_not_trigger: TriggerNotTriggeredReporter | None = None,
    ) -> CALLBACK_TYPE:
        @callback
        def run(event: Event) -> None:
            run_action({"event": event}, f"tag {self.kind}", event.context)

        return async_listen(self._hass, self.kind, self._filters, run)


_TRIGGERS: dict[str, type[Trigger]] = {
    kind.value: type(f"{kind.title()}Trigger", (VisitTrigger,), {"kind": kind})
    for kind in EventType
}


async def async_get_triggers(hass: HomeAssistant) -> dict[str, type[Trigger]]:
    """Return the triggers."""
    return _TRIGGERS
