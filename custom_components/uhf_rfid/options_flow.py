"""A reader's options."""

from dataclasses import asdict
from typing import Any

import probatio
from homeassistant.config_entries import ConfigFlowResult, OptionsFlowWithReload
from homeassistant.helpers import selector

from .const import CONF_DIALECT
from .uhfkit import Options
from .uhfkit.options import LIMITS
from .uhfkit.protocol.dialect import Dialect
from .uhfkit.protocol.registry import get_dialect

_OPEN_RELAY = "open_relay"
_NO_RELAY = "none"


def _number(key: str) -> selector.NumberSelector:
    minimum, maximum, unit, whole = LIMITS[key]
    config = selector.NumberSelectorConfig(
        min=minimum, max=maximum, step=1 if whole else "any", mode=selector.NumberSelectorMode.BOX
    )
    if unit:
        config["unit_of_measurement"] = unit
    return selector.NumberSelector(config)


def _schema(dialect: Dialect, current: Options) -> probatio.Schema:
    """Return the fields that mean something for this dialect."""
    fields: dict[probatio.Marker, Any] = {}
    if dialect.relays:
        choices = [_NO_RELAY, *map(str, range(1, dialect.relays + 1))]
        chosen = str(current.open_relay) if str(current.open_relay) in choices else _NO_RELAY
        fields[probatio.Required(_OPEN_RELAY, default=chosen)] = probatio.All(
            probatio.Coerce(str),
            selector.SelectSelector(
                selector.SelectSelectorConfig(options=choices, translation_key=_OPEN_RELAY)
            ),
        )
    for key in LIMITS:
        value = getattr(current, key)
        if key == "min_rssi":
            if dialect.reports_rssi:
                fields[probatio.Optional(key, description={"suggested_value": value})] = _number(
                    key
                )
        elif key != _OPEN_RELAY and (key != "pulse" or dialect.relays):
            fields[probatio.Required(key, default=value)] = _number(key)
    return probatio.Schema(fields)


class ReaderOptionsFlow(OptionsFlowWithReload):
    """Which relay opens the gate, and what counts as a visit."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show the options, or store them."""
        entry = self.config_entry
        if user_input is None:
            schema = _schema(get_dialect(entry.data[CONF_DIALECT]), Options(**entry.options))
            return self.async_show_form(step_id="init", data_schema=schema)
        values = {
            key: int(value) if LIMITS[key].whole else value
            for key, value in user_input.items()
            if value != _NO_RELAY
        }
        return self.async_create_entry(data=asdict(Options(**values)))
