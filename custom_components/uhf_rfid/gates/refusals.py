"""What cannot work as a part of a gate. Each answer is the key of an error on the screen."""

from collections.abc import Iterable

from homeassistant.components.cover import CoverEntityFeature
from homeassistant.const import (
    ATTR_ASSUMED_STATE,
    ATTR_ENTITY_ID,
    ATTR_SUPPORTED_FEATURES,
    Platform,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..common.const import DOMAIN
from .config import GateConfig

_SHOWN_AS = "switch_as_x"


def _behind(hass: HomeAssistant, entity_id: str) -> str:
    """Return the switch that is shown as this entity, or else the entity itself."""
    entity = er.async_get(hass).async_get(entity_id)
    if entity and _SHOWN_AS in entity.options:
        return str(entity.options[_SHOWN_AS].get(ATTR_ENTITY_ID, entity_id))
    return entity_id


def _refuse_any(hass: HomeAssistant, entity_id: str, if_ours: str) -> str | None:
    entity = er.async_get(hass).async_get(_behind(hass, entity_id))
    if entity and entity.platform == DOMAIN:
        return "own_cover" if entity.domain == Platform.COVER else if_ours
    return None if hass.states.get(entity_id) else "no_entity"


def refuse_opener(
    hass: HomeAssistant, gate: GateConfig, others: Iterable[GateConfig]
) -> str | None:
    """Return why a gate cannot have its opener."""
    if (entity_id := gate.opener_entity) is None:
        relay = (gate.opener_reader, gate.opener_relay)
        is_taken = any((each.opener_reader, each.opener_relay) == relay for each in others)
        return "opener_taken" if is_taken else None
    if refusal := _refuse_any(hass, entity_id, "own_relay"):
        return refusal
    if _behind(hass, entity_id) != entity_id:
        return "shown_as"  # Its Open would leave the switch on.
    if any(each.opener_entity == entity_id for each in others):
        return "opener_taken"
    state = hass.states.get(entity_id)
    if state and state.domain == Platform.COVER:
        features = state.attributes.get(ATTR_SUPPORTED_FEATURES, 0)
        return None if features & CoverEntityFeature.OPEN else "cannot_open_cover"
    return None


def refuse_sensor(hass: HomeAssistant, gate: GateConfig) -> str | None:
    """Return why a gate cannot have its sensor."""
    if (entity_id := gate.sensor_entity) is None:
        return None
    if gate.sensor_reader:
        return "two_sources"
    if refusal := _refuse_any(hass, entity_id, "own_input"):
        return refusal
    state = hass.states.get(entity_id)
    guesses = state and state.attributes.get(ATTR_ASSUMED_STATE)
    return "sensor_guesses" if guesses or _behind(hass, entity_id) != entity_id else None


def refuse_request(hass: HomeAssistant, gate: GateConfig) -> str | None:
    """Return why a gate cannot have its request."""
    if (entity_id := gate.request_entity) is None:
        is_sensor = gate.request_reader and gate.request_reader == gate.sensor_reader
        return "request_is_part" if is_sensor else None
    if gate.request_reader:
        return "two_sources"
    if entity_id in (gate.opener_entity, gate.sensor_entity):
        return "request_is_part"
    return _refuse_any(hass, entity_id, "own_input")
