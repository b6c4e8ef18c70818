"""The short way through a gate's screens, and the test of the gate.

set_up_gate       what opens it
gate_input        as for any gate, and so are the screens that ask for an opener or a sensor
gate_blind        also offers the likely sensors
set_up_test       presses once, if the owner says so
set_up_tested     whether it opened, and within the travel time
set_up_not_moved  what to check
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, override

from homeassistant.config_entries import SOURCE_IMPORT, ConfigEntry, ConfigFlowResult
from homeassistant.data_entry_flow import AbortFlow

from ..common.const import CONF_NEEDS_NO_GATE, DOMAIN
from ..common.entries import dialect_of, gate_entries, reader_name
from ..common.words import async_words
from ..gates.all_gates import ALL_GATES
from ..gates.config import GateConfig
from ..gates.gate_flow import GateSteps
from ..gates.runner import GateRunner
from ..uhfkit import GateError, GateState
from .base_flow import SKIP, Offer, SetUpBase
from .likely_parts import likely_kind, likely_openers, likely_sensors
from .remaining import Step


class GateSetUp(SetUpBase, GateSteps):
    """It answers a gate's screens where it can, so each of their guards still runs."""

    _has_opened = False

    async def async_step_set_up_gate(self, user_input: None = None) -> ConfigFlowResult:
        """Offer the reader's relays, the gates that there are, and the likely entities."""
        hass, entry, words = self.hass, self._reader_entry, await async_words(self.hass)
        self._gate, self._asking = GateConfig(readers=[entry.entry_id]), (Step.GATE,)
        offers: list[Offer] = [
            (
                words["relay_of"].format(number=number, reader=reader_name(hass, entry)),
                partial(self._async_take_relay, number),
            )
            for number in range(1, dialect_of(entry).relays + 1)
        ]
        offers += [
            (
                words["set_up_same_gate"].format(gate=reader_name(hass, gate)),
                partial(self._async_join, gate.entry_id),
            )
            for gate in gate_entries(hass)
            if not gate.disabled_by
        ]
        offers += [
            (each.name, partial(self.async_step_gate_opener, {"opener_entity": each.entity_id}))
            for each in likely_openers(hass, _gate_names(words), self._others)
        ]
        return self._menu("set_up_gate", ["gate_opener", "set_up_no_gate", SKIP], offers=offers)

    async def async_step_set_up_no_gate(self, user_input: None = None) -> ConfigFlowResult:
        """Stop asking for a gate."""
        self._remember(CONF_NEEDS_NO_GATE, True)
        return await self.async_go_on()

    @override
    async def async_after_input(self) -> ConfigFlowResult:
        if not self._is_on_the_short_way:
            return await super().async_after_input()
        return await self.async_step_gate_sensors({"sensor_entity": self._gate.sensor_entity})

    @override
    async def async_step_gate_blind(self, user_input: None = None) -> ConfigFlowResult:
        if not self._is_on_the_short_way:
            return await super().async_step_gate_blind()
        words = await async_words(self.hass)
        offers: list[Offer] = [
            (
                words["set_up_sensor_is"].format(name=each.name),
                partial(self.async_step_gate_sensors, {"sensor_entity": each.entity_id}),
            )
            for each in likely_sensors(self.hass, _gate_names(words))
        ]
        wired = ["set_up_wired"] if dialect_of(self._reader_entry).trigger_input else []
        return self._menu("gate_blind", [*wired, "gate_sensors", "gate_times"], offers=offers)

    async def async_step_set_up_wired(self, user_input: None = None) -> ConfigFlowResult:
        """Take the reader's trigger input for the sensor."""
        return await self.async_step_gate_sensors({"sensor_reader": self._set_up_key})

    @override
    async def async_step_gate_times(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        # The usual times are kept until the test has shown how long the gate takes.
        return await super().async_step_gate_times({} if self._is_on_the_short_way else user_input)

    async def async_keep_gate(self, gate: GateConfig) -> ConfigFlowResult:
        """Store the gate without ending the dialog, so that it is the real one that is tested."""
        entries = self.hass.config_entries
        if self._changing:
            entries.async_update_entry(self._gate_entry, options=gate.as_dict())
        else:
            data = replace(gate, kind=likely_kind(self.hass, gate)).as_dict()
            added = await entries.flow.async_init(
                DOMAIN, context={"source": SOURCE_IMPORT}, data=data
            )
            self._changing = added["result"]
        self._gate = GateConfig.of(self._gate_entry)
        if self._has_opened:
            return await self.async_go_on()
        return await self.async_step_set_up_test()

    async def async_step_set_up_test(
        self, user_input: None = None, *, failure: str = ""
    ) -> ConfigFlowResult:
        """Ask before anything moves."""
        values = {**self._times, "failure": failure and f"**{failure}**"}
        return self._menu("set_up_test", ["set_up_press", "gate_times", SKIP], values)

    async def async_step_set_up_press(self, user_input: None = None) -> ConfigFlowResult:
        """Open the gate as its cover would."""
        runner = self.hass.data[ALL_GATES].running.get(self._gate_entry.entry_id)
        if not isinstance(runner, GateRunner):
            raise AbortFlow("gate_gone")
        gate = runner.gate
        if gate.options.is_toggle and gate.state in (GateState.OPEN, GateState.OPENING):
            # Open would rightly press nothing, which is no test.
            words = await async_words(self.hass)
            return await self.async_step_set_up_test(failure=words["set_up_not_closed"])
        try:
            await gate.open()
        except GateError as error:
            texts = await self._async_texts("exceptions")
            return await self.async_step_set_up_test(failure=texts[f"gate_{error.problem}.message"])
        return await self.async_step_set_up_tested()

    async def async_step_set_up_tested(self, user_input: None = None) -> ConfigFlowResult:
        """Ask what the owner saw. A relay that has switched proves nothing of the wiring."""
        options = ["set_up_opened", "set_up_slow", "set_up_not_moved"]
        return self._menu("set_up_tested", options, self._times)

    async def async_step_set_up_opened(self, user_input: None = None) -> ConfigFlowResult:
        """Go on to the tag."""
        return await self.async_go_on(has_tag_ready=True)

    async def async_step_set_up_slow(self, user_input: None = None) -> ConfigFlowResult:
        """Ask for the true travel time."""
        self._has_opened = True
        return await self.async_step_gate_times()

    async def async_step_set_up_not_moved(self, user_input: None = None) -> ConfigFlowResult:
        """Say what to check."""
        return self._menu("set_up_not_moved", ["set_up_test", "gate", SKIP])

    @property
    def _is_on_the_short_way(self) -> bool:
        return self._set_up_key is not None and self._changing is None

    @property
    def _gate_entry(self) -> ConfigEntry:
        return self._existing_gate(self._changing.entry_id if self._changing else "")

    @property
    def _times(self) -> dict[str, str]:
        return {"travel": f"{self._gate.travel:g}"}

    def _existing_gate(self, key: str) -> ConfigEntry:
        if (entry := self.hass.config_entries.async_get_entry(key)) is None:
            raise AbortFlow("gate_gone")
        return entry

    async def _async_take_relay(self, number: int) -> ConfigFlowResult:
        key = self._reader_entry.entry_id
        answer = {"kind": self._gate.kind, "readers": [key], "opener": f"{key}:{number}"}
        return await self.async_step_gate(answer)

    async def _async_join(self, key: str) -> ConfigFlowResult:
        entry = self._existing_gate(key)
        gate = GateConfig.of(entry)
        readers = list(dict.fromkeys([*gate.readers, self._reader_entry.entry_id]))
        options = replace(gate, readers=readers).as_dict()
        self.hass.config_entries.async_update_entry(entry, options=options)
        return await self.async_go_on()


def _gate_names(words: Mapping[str, str]) -> set[str]:
    """Return the words by which people name a gate. Many devices come with English names."""
    return {"gate", "garage", *words["gate_names"].split()}
