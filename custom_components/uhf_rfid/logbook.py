"""How events read in the logbook."""

from collections.abc import Callable

from homeassistant.components.logbook import (
    LOGBOOK_ENTRY_ENTITY_ID,
    LOGBOOK_ENTRY_MESSAGE,
    LOGBOOK_ENTRY_NAME,
)
from homeassistant.core import Event, HomeAssistant, callback

from .common.const import CROWD_EVENT, DOMAIN, EVENT, GATE_EVENT
from .uhfkit import EventType, GateProblem, Reason

_MESSAGES = {
    EventType.ARRIVED: "arrived at {}",
    EventType.GRANTED: "was let in at {}",
    EventType.DENIED: "was refused at {}",
    EventType.DEPARTED: "left {}",
}
_REASONS = {
    Reason.UNKNOWN: "not enrolled",
    Reason.TID_MISMATCH: "TID mismatch",
    Reason.NOT_SAVED: "its use could not be saved",
    Reason.WRONG_CLOCK: "the clock is wrong",
    Reason.STARTING: "Home Assistant was starting",
    Reason.GATE_UNAVAILABLE: "the gate cannot open now",
}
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
def _describe_event(event: Event) -> dict[str, str]:
    data = event.data
    message = _MESSAGES[data["type"]].format(data["reader"])
    if reason := data.get("reason"):
        message += f": {_REASONS.get(reason, reason.replace('_', ' '))}"
    return {LOGBOOK_ENTRY_NAME: data["name"] or f"Tag {data['id']}", LOGBOOK_ENTRY_MESSAGE: message}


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
    async_describe_event(DOMAIN, EVENT, _describe_event)
    async_describe_event(DOMAIN, CROWD_EVENT, _describe_crowd)
    async_describe_event(DOMAIN, GATE_EVENT, _describe_failure)
