"""Entities as a gate's sensor and request."""

from datetime import timedelta

from homeassistant.const import STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import (
    CALLBACK_TYPE,
    CoreState,
    Event,
    EventStateChangedData,
    HomeAssistant,
    State,
    callback,
    split_entity_id,
)
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.helpers.start import async_at_started
from homeassistant.util import dt as dt_util

from ..uhfkit import Gate
from .config import BUTTON_DOMAINS, SWITCH_DOMAINS

SENSOR_DOMAINS = ("binary_sensor", "cover")
_MOMENTARY_DOMAINS = (*BUTTON_DOMAINS, "event")
REQUEST_DOMAINS = ("binary_sensor", *SWITCH_DOMAINS, *_MOMENTARY_DOMAINS)

_JUST_NOW = timedelta(seconds=5)


def says(state: State | None, wanted: str | None) -> bool | None:
    """Return whether an entity is in the wanted state, or None if it does not know."""
    if state is None or state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
        return None
    return state.state == wanted


def was_pressed(old: State | None, new: State | None) -> bool:
    """Whether a button or an event entity fired. Its state is a time, which also gets restored."""
    if old is None or new is None or old.state in (STATE_UNAVAILABLE, new.state):
        return False
    time = dt_util.parse_datetime(new.state)
    return time is not None and abs(dt_util.utcnow() - dt_util.as_utc(time)) < _JUST_NOW


@callback
def async_follow_sensor(
    hass: HomeAssistant, gate: Gate, entity_id: str, closed_state: str | None
) -> CALLBACK_TYPE:
    """Tell a gate what its sensor says, and return the function that ends this."""

    @callback
    def on_changed(event: Event[EventStateChangedData]) -> None:
        gate.sense(says(event.data["new_state"], closed_state))

    gate.sense(says(hass.states.get(entity_id), closed_state))
    return async_track_state_change_event(hass, entity_id, on_changed)


@callback
def async_follow_request(hass: HomeAssistant, gate: Gate, entity_id: str) -> CALLBACK_TYPE:
    """Pass requests on to a gate, and return the function that ends this."""
    is_momentary = split_entity_id(entity_id)[0] in _MOMENTARY_DOMAINS

    @callback
    def on_started(_hass: HomeAssistant) -> None:
        gate.request(says(hass.states.get(entity_id), STATE_ON))

    @callback
    def on_changed(event: Event[EventStateChangedData]) -> None:
        if hass.state is not CoreState.running:
            return  # An entity may be off for a moment before it has found its real state.
        if not is_momentary:
            gate.request(says(event.data["new_state"], STATE_ON))
        elif was_pressed(event.data["old_state"], event.data["new_state"]):
            gate.decide_again()

    subscriptions = [
        async_at_started(hass, on_started),
        async_track_state_change_event(hass, entity_id, on_changed),
    ]

    def unfollow() -> None:
        for unsubscribe in subscriptions:
            unsubscribe()

    return unfollow
