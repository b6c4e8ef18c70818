"""The screens on which a gate is added or changed.

gate           what it is, its readers, and which relay opens it
gate_opener    the entity that opens it instead
gate_input     what a press does
gate_sensors   its sensor and its request
gate_position  whether it is closed now, which tells what the sensor's states mean
gate_blind     the hazard of one button without a sensor
gate_times     travel and hold-off, and what saving will change
"""

from abc import abstractmethod
from contextlib import suppress
from dataclasses import replace
from typing import Any, override

import probatio
from homeassistant.config_entries import (
    ConfigEntry,
    ConfigEntryBaseFlow,
    ConfigFlowResult,
    OptionsFlow,
)
from homeassistant.const import STATE_CLOSED, STATE_OFF, STATE_ON, STATE_OPEN
from homeassistant.core import split_entity_id

from ..common.const import CONF_OPEN_RELAY
from ..common.entries import gate_entries, reader_entries, reader_name
from ..common.markdown import as_text
from ..common.words import async_words
from ..uhfkit import UhfError
from . import forms
from .all_gates import ALL_GATES
from .config import GateConfig
from .problems import readers_without_gate
from .refusals import refuse_opener, refuse_request, refuse_sensor

_REPORT_INPUT = "input_feedback"
_OPPOSITES = {
    STATE_ON: STATE_OFF,
    STATE_OFF: STATE_ON,
    STATE_OPEN: STATE_CLOSED,
    STATE_CLOSED: STATE_OPEN,
}

type _Answer = dict[str, Any] | None


class GateSteps(ConfigEntryBaseFlow):
    """The steps, for the flow that adds a gate and for those that change one."""

    _gate: GateConfig
    _changing: ConfigEntry | None = None

    @abstractmethod
    async def async_save_gate(self, gate: GateConfig, *, visible: bool) -> ConfigFlowResult:
        """Store the gate, and end the flow."""

    async def async_add_gate(self, reader: str | None = None) -> ConfigFlowResult:
        """Begin with a new gate, for this reader or for the only one that has none."""
        free = readers_without_gate(self.hass) or reader_entries(self.hass)
        readers = [each.entry_id for each in free if each.entry_id == reader or len(free) == 1]
        self._gate = GateConfig(readers=readers)
        return await self.async_step_gate()

    async def async_change_gate(self, entry: ConfigEntry) -> ConfigFlowResult:
        """Begin with a gate as it is."""
        self._changing, self._gate = entry, GateConfig.of(entry)
        return await self.async_step_gate()

    async def async_step_gate(self, user_input: _Answer = None) -> ConfigFlowResult:
        """Ask what it is, whose tags open it, and with what."""
        if not reader_entries(self.hass):
            return self.async_abort(reason="no_readers")
        errors = {}
        if user_input is not None:
            gate = self._gate = forms.read_basics(self.hass, self._gate, user_input)
            if not gate.readers:
                errors["readers"] = "no_reader_chosen"
            elif gate.opener_reader is None:
                return await self.async_step_gate_opener()
            elif refusal := refuse_opener(self.hass, gate, self._others):
                errors["opener"] = refusal
            else:
                return await self.async_step_gate_input()
        schema = forms.basics(self.hass, self._gate, self._others, await async_words(self.hass))
        return self._form("gate", schema, errors)

    async def async_step_gate_opener(self, user_input: _Answer = None) -> ConfigFlowResult:
        """Ask for the entity that opens it."""
        errors = {}
        if user_input is not None:
            self._gate = replace(self._gate, **user_input)
            if not (refusal := refuse_opener(self.hass, self._gate, self._others)):
                return await self.async_step_gate_input()
            errors["opener_entity"] = refusal
        return self._form("gate_opener", forms.opener(self.hass, self._gate), errors)

    async def async_step_gate_input(self, user_input: _Answer = None) -> ConfigFlowResult:
        """Ask what a press does."""
        gate = self._gate
        if user_input is None:
            return self._form("gate_input", forms.press(gate))
        # A hold-off that suits an input which only opens would not guard one button.
        hold_off = gate.hold_off if user_input["input"] == gate.input else None
        self._gate = replace(gate, **user_input, hold_off=hold_off)
        cover = gate.opener_entity
        if cover and split_entity_id(cover)[0] == "cover" and not self._changing:
            suggested = replace(self._gate, sensor_entity=cover)
            self._gate = self._gate if refuse_sensor(self.hass, suggested) else suggested
        return await self.async_after_input()

    async def async_after_input(self) -> ConfigFlowResult:
        """Go on to the sensor. A reader's set-up takes a shorter way."""
        return await self.async_step_gate_sensors()

    async def async_step_gate_sensors(self, user_input: _Answer = None) -> ConfigFlowResult:
        """Ask for its sensor and its request."""
        if user_input is None:
            return self._sensors_form({})
        gate = self._gate = forms.read_sensors(self._gate, user_input)
        refusals = {
            "sensor_entity": refuse_sensor(self.hass, gate),
            "request_entity": refuse_request(self.hass, gate),
        }
        if errors := {key: refusal for key, refusal in refusals.items() if refusal}:
            return self._sensors_form(errors)
        if not await self._async_have_inputs_reported():
            return self._sensors_form({"base": "input_not_reported"})
        if gate.sensor:
            return await self.async_step_gate_position()
        if gate.options.is_toggle:
            return await self.async_step_gate_blind()
        return await self.async_step_gate_times()

    async def async_step_gate_blind(self, user_input: None = None) -> ConfigFlowResult:
        """Say what can happen to one button without a sensor."""
        return self.async_show_menu(
            step_id="gate_blind", menu_options=["gate_sensors", "gate_times"]
        )

    async def async_step_gate_position(self, user_input: None = None) -> ConfigFlowResult:
        """Ask where the gate is. People know that better than which way a contact is wired."""
        before = GateConfig.of(self._changing) if self._changing else None
        choices = ["gate_is_closed", "gate_is_open"]
        if before and before.sensor == self._gate.sensor:
            self._gate = replace(self._gate, closed_state=before.closed_state)
            choices.insert(0, "gate_times")
        return self.async_show_menu(
            step_id="gate_position",
            menu_options=choices,
            description_placeholders={"hazard": await self._async_hazard("late_contact")},
        )

    async def async_step_gate_is_closed(self, user_input: None = None) -> ConfigFlowResult:
        """Take what the sensor says now for closed."""
        return await self._async_learn_sensor(is_closed=True)

    async def async_step_gate_is_open(self, user_input: None = None) -> ConfigFlowResult:
        """Take what the sensor says now for open."""
        return await self._async_learn_sensor(is_closed=False)

    async def async_step_gate_times(self, user_input: _Answer = None) -> ConfigFlowResult:
        """Ask for the times, and save."""
        if user_input is None:
            return self.async_show_form(
                step_id="gate_times",
                data_schema=forms.times(self._gate, is_new=not self._changing),
                description_placeholders={
                    "relays": await self._async_relay_notes(),
                    "hazard": await self._async_hazard("short_hold_off"),
                },
                last_step=True,
            )
        visible = user_input.pop(forms.VISIBLE, False)
        gate = replace(self._gate, **user_input)
        # Another dialog may have taken it meanwhile.
        if refuse_opener(self.hass, gate, self._others) == "opener_taken":
            return self.async_abort(reason="opener_taken")
        return await self.async_save_gate(gate, visible=visible)

    @property
    def _others(self) -> list[GateConfig]:
        return [GateConfig.of(e) for e in gate_entries(self.hass) if e is not self._changing]

    def _form(
        self, step_id: str, schema: probatio.Schema, errors: dict[str, str] | None = None
    ) -> ConfigFlowResult:
        return self.async_show_form(
            step_id=step_id, data_schema=schema, errors=errors, last_step=False
        )

    def _sensors_form(self, errors: dict[str, str]) -> ConfigFlowResult:
        return self._form("gate_sensors", forms.sensors(self.hass, self._gate), errors)

    async def _async_have_inputs_reported(self) -> bool:
        """Have each reader report the trigger input that was chosen, as the screen said."""
        before = GateConfig.of(self._changing) if self._changing else GateConfig()
        for key in filter(None, (self._gate.sensor_reader, self._gate.request_reader)):
            station = self.hass.data[ALL_GATES].stations.get(key)
            if station is None or not station.reader.online:
                if key in (before.sensor_reader, before.request_reader):
                    continue
                return False
            try:
                if station.reader.trigger_input is None:
                    await station.reader.set(_REPORT_INPUT, True)
            except UhfError:
                return False
        return True

    async def _async_learn_sensor(self, *, is_closed: bool) -> ConfigFlowResult:
        if (says := await self._async_sensor_says()) not in _OPPOSITES:
            return self._sensors_form({"base": "sensor_silent"})
        self._gate = replace(self._gate, closed_state=says if is_closed else _OPPOSITES[says])
        return await self.async_step_gate_times()

    async def _async_sensor_says(self) -> str:
        if entity_id := self._gate.sensor_entity:
            return state.state if (state := self.hass.states.get(entity_id)) else ""
        station = self.hass.data[ALL_GATES].stations.get(self._gate.sensor_reader or "")
        active = None
        with suppress(UhfError):
            if station:
                await station.reader.read_settings()  # It tells its input only in replies.
                active = station.reader.trigger_input
        return {True: STATE_ON, False: STATE_OFF, None: ""}[active]

    async def _async_hazard(self, key: str) -> str:
        """Return a warning that holds only where a press can stop or close the gate."""
        return (await async_words(self.hass))[key] if self._gate.options.is_toggle else ""

    async def _async_relay_notes(self) -> str:
        """Say what becomes of each relay that a reader pulses by itself so far."""
        gate, words, notes = self._gate, await async_words(self.hass), []
        for entry in reader_entries(self.hass):
            if number := entry.options.get(CONF_OPEN_RELAY):
                is_taken = (entry.entry_id, number) == (gate.opener_reader, gate.opener_relay)
                if is_taken or entry.entry_id in gate.readers:
                    note = words["relay_taken_over" if is_taken else "relay_still_pulsed"]
                    name = as_text(reader_name(self.hass, entry))
                    notes.append(note.format(number=number, reader=name))
        return "\n\n".join(notes)


class GateOptionsFlow(GateSteps, OptionsFlow):
    """Changing a gate with its cog."""

    async def async_step_init(self, user_input: None = None) -> ConfigFlowResult:
        """Begin."""
        return await self.async_change_gate(self.config_entry)

    @override
    async def async_save_gate(self, gate: GateConfig, *, visible: bool) -> ConfigFlowResult:
        return self.async_create_entry(data=gate.as_dict())
