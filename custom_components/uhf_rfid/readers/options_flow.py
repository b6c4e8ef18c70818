"""A reader's options."""

from dataclasses import asdict
from typing import Any

import probatio
from homeassistant.config_entries import ConfigEntry, ConfigFlowResult, OptionsFlow
from homeassistant.helpers import selector

from ..common.const import CONF_CONFIRM_ENTITY, CONF_OPEN_RELAY, CONF_RELAY_PIN
from ..common.entries import dialect_of, relays_of_gates, station_options
from ..common.form_fields import entity_field, number_field
from ..uhfkit import Direction, InvalidValueError, Options
from ..uhfkit.rules.options import LIMITS, RELAY_PIN_LIMITS

_NONE = "none"
_ANTENNA_LISTS = ("entry_antennas", "exit_antennas")
_WHOLE_NUMBERS = (CONF_RELAY_PIN, *(key for key, limits in LIMITS.items() if limits.whole))
_ANTENNAS = selector.SelectSelector(
    selector.SelectSelectorConfig(
        options=["1", "2", "3", "4"], multiple=True, mode=selector.SelectSelectorMode.DROPDOWN
    )
)


def _schema(entry: ConfigEntry, taken: set[int]) -> probatio.Schema:
    """Return the fields that mean something for this reader, filled with what is set."""
    dialect = dialect_of(entry)
    current = {**entry.options, **asdict(station_options(entry))}
    fields: dict[probatio.Marker, Any] = {}

    def choice(key: str, options: list[str]) -> None:
        chosen = str(current[key]) if str(current[key]) in options else _NONE
        config = selector.SelectSelectorConfig(options=[_NONE, *options], translation_key=key)
        fields[probatio.Required(key, default=chosen)] = probatio.All(
            probatio.Coerce(str), selector.SelectSelector(config)
        )

    def number(key: str) -> None:
        fields[probatio.Required(key, default=current[key])] = number_field(LIMITS[key])

    def optional(key: str, field: object, value: object) -> None:
        fields[probatio.Optional(key, description={"suggested_value": value})] = field

    if dialect.relays:
        if free := [str(relay) for relay in range(1, dialect.relays + 1) if relay not in taken]:
            choice(CONF_OPEN_RELAY, free)
        number("pulse")
    if dialect.with_relay_pin:
        optional(CONF_RELAY_PIN, number_field(RELAY_PIN_LIMITS), current.get(CONF_RELAY_PIN))
    sensors = entity_field(["binary_sensor", "input_boolean", "switch"])
    optional(CONF_CONFIRM_ENTITY, sensors, current.get(CONF_CONFIRM_ENTITY))
    choice("direction", list(Direction))
    for key in _ANTENNA_LISTS:
        optional(key, _ANTENNAS, [str(antenna) for antenna in current[key]])
    for key in ("absence", "settle", "min_reads"):
        number(key)
    if dialect.reports_rssi:
        optional("min_rssi", number_field(LIMITS["min_rssi"]), current["min_rssi"])
    number("poll_interval")
    return probatio.Schema(fields)


def _to_store(user_input: dict[str, Any]) -> dict[str, Any]:
    values = {key: value for key, value in user_input.items() if value not in (_NONE, [])}
    for key, value in values.items():
        if key in _WHOLE_NUMBERS:
            values[key] = int(value)
        elif key in _ANTENNA_LISTS:
            values[key] = sorted(map(int, value))
    return values


class ReaderOptionsFlow(OptionsFlow):
    """Which relay opens the gate, and what counts as a visit."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show the options, or store them."""
        errors: dict[str, str] = {}
        taken = relays_of_gates(self.hass, self.config_entry)
        if user_input is not None:
            values = _to_store(user_input)
            try:
                Options(**{key: values.get(key, ()) for key in _ANTENNA_LISTS})
            except InvalidValueError:
                errors["exit_antennas"] = "both_directions"
            if values.get(CONF_OPEN_RELAY) in taken:  # By a gate that was added meanwhile.
                errors["base"] = "opener_taken"
                del user_input[CONF_OPEN_RELAY]
            if not errors:
                return self.async_create_entry(data=values)
        schema = self.add_suggested_values_to_schema(_schema(self.config_entry, taken), user_input)
        return self.async_show_form(step_id="init", data_schema=schema, errors=errors)
