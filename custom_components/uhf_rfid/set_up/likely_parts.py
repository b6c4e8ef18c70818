"""The entities that look like a gate's opener or sensor. They are only ever offered."""

import re
from collections.abc import Collection, Iterable

from homeassistant.const import ATTR_DEVICE_CLASS, Platform
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er

from ..common.const import DOMAIN
from ..gates.config import GateConfig
from ..gates.openers import OPENER_DOMAINS
from ..gates.refusals import refuse_opener

_GARAGE_CLASSES = ("garage", "garage_door")
_GATE_CLASSES = ("gate", *_GARAGE_CLASSES)
_CONTACT_CLASSES = ("door", "opening")


def _class_of(state: State | None) -> str | None:
    return state.attributes.get(ATTR_DEVICE_CLASS) if state else None


def _likely(hass: HomeAssistant, states: Iterable[State], names: Collection[str]) -> list[State]:
    """Return those that are of a gate's class, and then those that have such a word in the name."""
    registry, likely = er.async_get(hass), []
    for state in states:
        entity = registry.async_get(state.entity_id)
        if entity and (entity.platform == DOMAIN or entity.entity_category):
            continue
        words = re.findall(r"[^\W_]+", state.name.casefold())
        if _class_of(state) in _GATE_CLASSES or any(word in names for word in words):
            likely.append(state)
    return sorted(likely, key=lambda each: (_class_of(each) not in _GATE_CLASSES, each.name))


def likely_openers(
    hass: HomeAssistant, names: Collection[str], gates: list[GateConfig]
) -> list[State]:
    """Return the likely openers that a new gate could have."""
    return [
        state
        for state in _likely(hass, hass.states.async_all(OPENER_DOMAINS), names)
        if not refuse_opener(hass, GateConfig(opener_entity=state.entity_id), gates)
    ]


def likely_sensors(hass: HomeAssistant, names: Collection[str]) -> list[State]:
    """Return the likely contacts."""
    sensors = hass.states.async_all(Platform.BINARY_SENSOR)
    classes = (*_GATE_CLASSES, *_CONTACT_CLASSES)
    return _likely(hass, (each for each in sensors if _class_of(each) in classes), names)


def likely_kind(hass: HomeAssistant, gate: GateConfig) -> str:
    """Return "garage" if one of its parts says so. That decides only its name and its icon."""
    classes = (_class_of(hass.states.get(entity_id)) for entity_id in gate.entities)
    return "garage" if any(each in _GARAGE_CLASSES for each in classes) else "gate"
