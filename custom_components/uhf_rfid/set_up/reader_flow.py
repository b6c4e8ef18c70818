"""The screens that get a reader's own settings right.

set_up_reader  all that should change, to be written with one click
set_up_region  the owner's own choice of a region
"""

from typing import Any

import probatio
from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers import selector

from ..common.markdown import as_text
from ..common.words import async_words
from ..uhfkit import Problem, UhfError
from ..uhfkit.protocol.settings import REGION
from .base_flow import SKIP, SetUpBase
from .regions import Regions
from .remaining import CHOSEN_REGION, Step


class ReaderSetUp(SetUpBase):
    """Only what a screen has named is written."""

    _named_problems: tuple[Problem, ...] = ()
    _named_region: str | None = None

    async def async_step_set_up_reader(
        self, user_input: None = None, *, failure: str = ""
    ) -> ConfigFlowResult:
        """Name the problems, in the words of their repairs, and the region of the country."""
        to_do, regions, reader = self._to_do, self._regions, self._running_station.reader
        mendable = tuple(problem for problem, mend in reader.problems.items() if mend)
        self._named_problems = mendable if Step.MEND in to_do else ()
        self._named_region = regions.suggested if regions and Step.REGION in to_do else None
        if not self._named_problems and not self._named_region:
            return await self.async_step_set_up_region()
        words, repairs = await async_words(self.hass), await self._async_texts("issues")
        paragraphs = [words["set_up_not_changed"].format(detail=failure)] if failure else []
        for problem in self._named_problems:
            title = repairs[f"{problem}.title"]
            text = f"**{title}**\n{repairs[f'{problem}.fix_flow.step.confirm.description']}"
            paragraphs.append(text.format(reader=self._reader_text))
        options, self._asking = ["set_up_write", SKIP], (Step.MEND,)
        if self._named_region:
            (name,) = await self._async_region_names(self._named_region)
            paragraphs.append(words["set_up_region_change"].format(region=name))
            options.insert(1, "set_up_region")
            self._asking += (Step.REGION,)
        return self._menu("set_up_reader", options, {"changes": "\n\n".join(paragraphs)})

    async def async_step_set_up_write(self, user_input: None = None) -> ConfigFlowResult:
        """Make those changes."""
        reader = self._running_station.reader
        try:
            for problem in self._named_problems:
                await reader.set_all(reader.problems.get(problem, {}))
            if self._named_region:
                await reader.set(REGION, self._named_region)
        except UhfError as error:
            return await self.async_step_set_up_reader(failure=as_text(str(error)))
        return await self.async_go_on()

    async def async_step_set_up_region(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a region. An empty answer leaves it as it is."""
        regions, errors, detail = self._regions, {}, ""
        if regions is None or Step.REGION not in self._to_do or user_input == {}:
            self._passed |= {Step.REGION}
            return await self.async_go_on()
        if user_input:
            try:
                await self._running_station.reader.set(REGION, user_input[REGION])
            except UhfError as error:
                errors["base"], detail = "not_changed", str(error)
            else:
                self._remember(CHOSEN_REGION, user_input[REGION])
                return await self.async_go_on()
        current, *names = await self._async_region_names(regions.current, *regions.options)
        options = [
            selector.SelectOptionDict(value=value, label=name)
            for value, name in zip(regions.options, names, strict=True)
        ]
        key = probatio.Optional(REGION, description={"suggested_value": regions.suggested})
        config = selector.SelectSelectorConfig(
            options=options, mode=selector.SelectSelectorMode.DROPDOWN
        )
        return self.async_show_form(
            step_id="set_up_region",
            data_schema=probatio.Schema({key: selector.SelectSelector(config)}),
            errors=errors,
            description_placeholders={
                "current": current,
                "warning": await self._async_band_warning(regions),
                "detail": detail,
            },
            last_step=False,
        )

    @property
    def _regions(self) -> Regions | None:
        return Regions.of(self._running_station.reader, self.hass.config.country)

    async def _async_region_names(self, *regions: str) -> list[str]:
        texts = await self._async_texts("entity")
        return [texts.get(f"select.{REGION}.state.{each}", each) for each in regions]

    async def _async_band_warning(self, regions: Regions) -> str:
        if regions.suggested or not regions.local:
            return ""
        (name,) = await self._async_region_names(regions.local)
        return (await async_words(self.hass))["set_up_band_missing"].format(region=name)
