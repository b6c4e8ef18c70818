"""The order of set-up, its beginning and its end."""

import asyncio
from functools import partial
from typing import override

from homeassistant.config_entries import SOURCE_USER, ConfigEntry, ConfigFlowResult, FlowType
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import FlowResultType

from ..common.const import DOMAIN
from ..common.entries import device_of, gate_entries, reader_name
from ..common.words import async_words
from ..gates.config import GateConfig
from .gate_flow import GateSetUp
from .reader_flow import ReaderSetUp
from .remaining import Step, steps_left, unfinished_readers
from .tag_flow import TagSetUp

SET_UP = "set_up"

_RECONNECTS_WITHIN = 5.0
_TICK = 0.1


async def async_lead_on(
    hass: HomeAssistant, result: ConfigFlowResult, reader: ConfigEntry
) -> ConfigFlowResult:
    """Have the dialog that ends with this result go on with a reader's set-up."""
    flow = await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": SOURCE_USER}, data={SET_UP: reader.entry_id}
    )
    if flow["type"] is not FlowResultType.ABORT:
        result["next_flow"] = (FlowType.CONFIG_FLOW, flow["flow_id"])
    return result


class SetUpSteps(ReaderSetUp, GateSetUp, TagSetUp):
    """All of set-up, as a part of the config flow."""

    async def async_set_up(self, key: str) -> ConfigFlowResult:
        """Begin with the reader that has this entry ID."""
        self._set_up_key = key
        return await self.async_go_on()

    async def async_step_set_up(self, user_input: None = None) -> ConfigFlowResult:
        """Ask which reader, if there is a choice."""
        readers = unfinished_readers(self.hass)
        if not readers:
            return self.async_abort(reason="nothing_left")
        if len(readers) == 1:
            return await self.async_set_up(readers[0].entry_id)
        offers = [
            (reader_name(self.hass, each), partial(self.async_set_up, each.entry_id))
            for each in readers
        ]
        return self._menu(SET_UP, [], offers=offers)

    @override
    async def async_go_on(self, *, has_tag_ready: bool = False) -> ConfigFlowResult:
        if not await self._async_is_connected():
            return await self.async_step_set_up_offline()
        to_do = self._to_do
        if Step.MEND in to_do or Step.REGION in to_do:
            return await self.async_step_set_up_reader()
        if Step.GATE in to_do:
            return await self.async_step_set_up_gate()
        if Step.TAG in to_do and not self._is_deaf:
            step = self.async_step_set_up_search if has_tag_ready else self.async_step_set_up_tag
            return await step()
        return await self.async_step_set_up_end()

    async def async_step_set_up_offline(self, user_input: None = None) -> ConfigFlowResult:
        """Say that the reader is away."""
        options = ["set_up_again", "set_up_end"]
        return self._menu("set_up_offline", options, {"reader": self._reader_text})

    async def async_step_set_up_again(self, user_input: None = None) -> ConfigFlowResult:
        """See whether it is back."""
        return await self.async_go_on()

    async def async_step_set_up_end(self, user_input: None = None) -> ConfigFlowResult:
        """Say how to try it, or what is missing for that."""
        hass, entry, station = self.hass, self._reader_entry, self._running_station
        left, words = steps_left(hass, entry), await async_words(hass)
        names = ", ".join(words[f"set_up_left_{step}"] for step in left)
        device = device_of(hass, entry)
        gates = map(GateConfig.of, gate_entries(hass))
        hold_offs = [g.options.hold_off_seconds for g in gates if entry.entry_id in g.readers]
        hold_off = max(hold_offs, default=0)
        missing = [words["set_up_left"].format(steps=names)] if names else []
        values = {
            "left": "\n\n".join([*missing, *await self._async_hardware_faults()]),
            "absence": f"{station.absence:.0f}",
            "hold_off": words["set_up_hold_off"].format(seconds=f"{hold_off:g}")
            if hold_off
            else "",
            "page": "/uhf-rfid",
            "device": f"/config/devices/device/{device.id if device else ''}",
        }
        works = station.reader.online and not self._is_deaf and not {Step.GATE, Step.TAG} & {*left}
        return self.async_abort(
            reason="set_up_done" if works else "set_up_paused", description_placeholders=values
        )

    @property
    def _is_deaf(self) -> bool:
        return any(problem.hides_tags for problem in self._running_station.reader.problems)

    async def _async_hardware_faults(self) -> list[str]:
        """Say what keeps all cars from arriving, and is beyond any step of this dialog."""
        texts, reader = await self._async_texts("issues"), self._reader_text
        return [
            f"**{texts[f'{each}.title']}**\n{texts[f'{each}.description']}".format(reader=reader)
            for each in self._running_station.reader.problems
            if each.is_in_hardware and each.hides_tags
        ]

    async def _async_is_connected(self) -> bool:
        """Give it a moment, since saving its options has it connect anew."""
        for _ in range(round(_RECONNECTS_WITHIN / _TICK)):
            if self._reader_entry.disabled_by:
                break
            if (station := self._find_station()) and station.reader.online:
                break
            await asyncio.sleep(_TICK)
        return self._running_station.reader.online
