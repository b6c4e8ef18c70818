"""The fields of a gate's screens, filled with what is chosen so far."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import probatio
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import section
from homeassistant.helpers import entity_registry as er, selector

from ..common.const import CONF_OPEN_RELAY, DOMAIN
from ..common.entries import dialect_of, reader_entries, reader_name, station_options
from ..common.form_fields import number_field
from ..uhfkit import GateInput
from ..uhfkit.rules.gate.options import GATE_LIMITS
from .config import GateConfig, SwitchUse
from .inputs import REQUEST_DOMAINS, SENSOR_DOMAINS
from .openers import OPENER_DOMAINS

VISIBLE = "visible"

_ENTITY = "entity"
_WIRED = "wired"
_WIRED_KEYS = ("sensor_reader", "request_reader")


def _choice(key: str, values: Iterable[str]) -> selector.SelectSelector:
    config = selector.SelectSelectorConfig(
        options=list(map(str, values)), translation_key=key, mode=selector.SelectSelectorMode.LIST
    )
    return selector.SelectSelector(config)


def _labelled(
    labels: Mapping[str, str], *, multiple: bool = False, dropdown: bool = False
) -> selector.SelectSelector:
    options = [selector.SelectOptionDict(value=key, label=label) for key, label in labels.items()]
    config = selector.SelectSelectorConfig(options=options, multiple=multiple)
    if dropdown:
        config["mode"] = selector.SelectSelectorMode.DROPDOWN
    return selector.SelectSelector(config)


def _entity(hass: HomeAssistant, domains: Iterable[str]) -> selector.EntitySelector:
    """Return a picker without the readers' settings and the tags. The rest is refused in words."""
    noise = [
        each.entity_id
        for each in er.async_get(hass).entities.values()
        if each.platform == DOMAIN and (each.entity_category or each.config_subentry_id)
    ]
    config = selector.EntitySelectorConfig(domain=list(domains), exclude_entities=noise)
    return selector.EntitySelector(config)


def _optional(key: str, value: str | None) -> probatio.Optional:
    return probatio.Optional(key, description={"suggested_value": value})


def _names(hass: HomeAssistant, readers: Iterable[ConfigEntry]) -> dict[str, str]:
    return {each.entry_id: reader_name(hass, each) for each in readers}


def basics(
    hass: HomeAssistant, gate: GateConfig, others: list[GateConfig], words: Mapping[str, str]
) -> probatio.Schema:
    """Return the fields for what it is, its readers and its relay."""
    readers = reader_entries(hass)
    names, taken = _names(hass, readers), {(g.opener_reader, g.opener_relay) for g in others}
    openers = {
        f"{entry.entry_id}:{number}": words["relay_of"].format(
            number=number, reader=names[entry.entry_id]
        )
        for entry in readers
        for number in range(1, dialect_of(entry).relays + 1)
        if (entry.entry_id, number) not in taken
    } | {_ENTITY: words["other_opener"]}
    likely = [f"{gate.opener_reader}:{gate.opener_relay}"]
    if not gate.opener_entity and not gate.opener_reader:
        first = [each for each in readers if each.entry_id in gate.readers] or readers
        likely = [f"{each.entry_id}:{each.options.get(CONF_OPEN_RELAY) or 1}" for each in first]
    chosen = next((key for key in likely if key in openers), _ENTITY)
    return probatio.Schema(
        {
            probatio.Required("kind", default=gate.kind): _choice("kind", ("gate", "garage")),
            probatio.Required(
                "readers", default=[key for key in gate.readers if key in names]
            ): _labelled(names, multiple=True),
            probatio.Required("opener", default=chosen): _labelled(openers),
        }
    )


def read_basics(hass: HomeAssistant, gate: GateConfig, answer: Mapping[str, Any]) -> GateConfig:
    """Return the gate with these answers."""
    gate = replace(gate, kind=answer["kind"], readers=answer["readers"])
    key, _, number = answer["opener"].partition(":")
    if key == _ENTITY:
        return replace(gate, opener_reader=None, opener_relay=None)
    if key != gate.opener_reader and (reader := hass.config_entries.async_get_entry(key)):
        gate = replace(gate, pulse=station_options(reader).pulse)
    return replace(gate, opener_reader=key, opener_relay=int(number), opener_entity=None)


def opener(hass: HomeAssistant, gate: GateConfig) -> probatio.Schema:
    """Return the field for the entity that opens it."""
    key = probatio.Required("opener_entity", description={"suggested_value": gate.opener_entity})
    return probatio.Schema({key: _entity(hass, OPENER_DOMAINS)})


def press(gate: GateConfig) -> probatio.Schema:
    """Return the fields for what a press does, and how a switch is pressed."""
    inputs = _choice("input", (GateInput.TOGGLE, GateInput.OPEN))
    fields = {probatio.Required("input", default=gate.input): inputs}
    if gate.has_switch:
        key = probatio.Required("switch_use", default=gate.switch_use)
        fields[key] = _choice("switch_use", SwitchUse)
    return probatio.Schema(fields)


def sensors(hass: HomeAssistant, gate: GateConfig) -> probatio.Schema:
    """Return the fields for the sensor and the request."""
    fields: dict[probatio.Marker, Any] = {
        _optional("sensor_entity", gate.sensor_entity): _entity(hass, SENSOR_DOMAINS),
        _optional("request_entity", gate.request_entity): _entity(hass, REQUEST_DOMAINS),
    }
    if names := _names(hass, (e for e in reader_entries(hass) if dialect_of(e).trigger_input)):
        chosen = {key: each for key in _WIRED_KEYS if (each := getattr(gate, key)) in names}
        readers = _labelled(names, dropdown=True)
        wired = probatio.Schema({_optional(key, chosen.get(key)): readers for key in _WIRED_KEYS})
        fields[probatio.Optional(_WIRED)] = section(wired, {"collapsed": not chosen})
    return probatio.Schema(fields)


def read_sensors(gate: GateConfig, answer: Mapping[str, Any]) -> GateConfig:
    """Return the gate with these answers. A field that was left empty is cleared."""
    given = {**answer, **answer.get(_WIRED, {})}
    keys = ("sensor_entity", "request_entity", *_WIRED_KEYS)
    parts: dict[str, Any] = {key: given.get(key) for key in keys}
    return replace(gate, closed_state=None, **parts)


def times(gate: GateConfig, *, is_new: bool) -> probatio.Schema:
    """Return the fields for the times, and for whether a new gate's cover is hidden."""
    values = {"travel": gate.travel, "hold_off": gate.options.hold_off_seconds}
    if gate.opener_reader or (gate.has_switch and gate.switch_use == SwitchUse.PULSE):
        values["pulse"] = gate.pulse
    fields: dict[probatio.Marker, Any] = {
        probatio.Required(key, default=value): number_field(GATE_LIMITS[key])
        for key, value in values.items()
    }
    if is_new:
        fields[probatio.Required(VISIBLE, default=False)] = selector.BooleanSelector()
    return probatio.Schema(fields)
