"""The four event types and a gate's failure as triggers, for any device unless one is named."""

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

from .common.const import GATE_FAILED
from .common.event_filter import FILTERS, async_listen, described
from .uhfkit import EventType


class EventTrigger(Trigger):
    """Fires for one type of event."""

    kind: ClassVar[str]

    @classmethod
    @override
    async def async_validate_config(cls, hass: HomeAssistant, config: ConfigType) -> ConfigType:
        filters = {} if cls.kind == GATE_FAILED else FILTERS
        options = {probatio.Optional(CONF_DEVICE_ID): cv.string, **filters}
        schema = probatio.Schema({probatio.Required(CONF_OPTIONS, default=dict): options})
        return cast(ConfigType, schema(config))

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
            run_action({"event": event}, described(self.kind), event.context)

        return async_listen(self._hass, self.kind, self._filters, run)


_TRIGGERS: dict[str, type[Trigger]] = {
    str(kind): type(f"{kind.title()}Trigger", (EventTrigger,), {"kind": kind})
    for kind in (*EventType, GATE_FAILED)
}


async def async_get_triggers(hass: HomeAssistant) -> dict[str, type[Trigger]]:
    """Return the triggers."""
    return _TRIGGERS
