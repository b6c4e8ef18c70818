"""How events read in Activity. A visit has one line there, which its reader's Access writes."""

from collections.abc import Callable

from homeassistant.components.logbook import (
    LOGBOOK_ENTRY_ENTITY_ID,
    LOGBOOK_ENTRY_MESSAGE,
    LOGBOOK_ENTRY_NAME,
)
from homeassistant.core import Event, HomeAssistant, callback

from .common.const import CROWD_EVENT, DOMAIN, GATE_EVENT
from .uhfkit import GateProblem

_FAILURES = {
    GateProblem.DID_NOT_MOVE: "did not open{}: its sensor still says closed",
    GateProblem.DID_NOT_CLOSE: "did not close",
    GateProblem.SENSOR_UNKNOWN: "did not open{}: its sensor is unavailable",
    GateProblem.OPENER_UNAVAILABLE: "did not open{}: its opener is unavailable or did not answer",
    GateProblem.HOLD_OFF: "did not open{}: its opener was pressed a moment ago",
}


@callback
def _describe_failure(event: Event) -> dict[str, str]:
    data = event.data
    message = _FAILURES.get(data["reason"], "did not move{}")
    return {
        LOGBOOK_ENTRY_NAME: data["gate"],
        LOGBOOK_ENTRY_MESSAGE: message.format(f" for {data['name']}" if data["name"] else ""),
        LOGBOOK_ENTRY_ENTITY_ID: data["entity_id"],
    }


@callback
def _describe_crowd(event: Event) -> dict[str, str]:
    return {
        LOGBOOK_ENTRY_NAME: event.data["reader"],
        LOGBOOK_ENTRY_MESSAGE: f"saw a crowd of unknown tags: {event.data['count']} more",
    }


@callback
def async_describe_events(
    hass: HomeAssistant,
    async_describe_event: Callable[[str, str, Callable[[Event], dict[str, str]]], None],
) -> None:
    """Register the descriptions."""
    async_describe_event(DOMAIN, CROWD_EVENT, _describe_crowd)
    async_describe_event(DOMAIN, GATE_EVENT, _describe_failure)
