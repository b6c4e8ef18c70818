"""The screens on which the first tag is held up and named.

set_up_tag     asks whether the owner has a tag at hand
set_up_search  waits for it
set_up_which   lets the owner choose, unless just one tag is in range and that has just come
set_up_no_tag  says what to try
set_up_name    enrols it
set_up_shared  warns of an ID that many tags have
"""

import asyncio
from functools import partial
from typing import Any

import probatio
from homeassistant.config_entries import ConfigFlowResult
from homeassistant.const import CONF_ID, CONF_NAME
from homeassistant.exceptions import ServiceValidationError

from ..common.markdown import as_text
from ..common.words import async_words
from ..tags.household import HOUSEHOLD
from ..uhfkit import InvalidValueError, Tag
from ..uhfkit.rules.spelling.tag_ids import shared_by_many
from ..uhfkit.rules.stranger_sightings import Sighting
from .base_flow import SKIP, SetUpBase
from .remaining import Step
from .tag_search import TagSearch

_SEARCH = "set_up_search"


def _label(sighting: Sighting) -> str:
    # A phone cuts off anything longer.
    return f"{sighting.wiegand26} · …{sighting.id[-6:]}"


class TagSetUp(SetUpBase):
    """A tag is enrolled only by giving it a name."""

    _tag_search: TagSearch | None = None
    _searching: asyncio.Task[None] | None = None
    _held_up: Sighting
    _named_tag: Tag

    async def async_step_set_up_tag(self, user_input: None = None) -> ConfigFlowResult:
        """Ask first, since a screen that waits has no Skip."""
        self._asking = (Step.TAG,)
        return self._menu("set_up_tag", [_SEARCH, SKIP])

    async def async_step_set_up_search(self, user_input: None = None) -> ConfigFlowResult:
        """Show how the search is going."""
        search, self._asking = self._search, (Step.TAG,)
        if self._searching is None:
            search.begin()
            self._searching = self.hass.async_create_background_task(
                self._async_search(), _SEARCH, eager_start=False
            )
        elif self._searching.done():
            self._searching = None
            return self.async_show_progress_done(next_step_id="set_up_found")
        return self.async_show_progress(
            step_id=_SEARCH, progress_action=search.phase.value, progress_task=self._searching
        )

    async def async_step_set_up_found(self, user_input: None = None) -> ConfigFlowResult:
        """Spare the choice only where there is none."""
        found = self._search.in_range
        if len(found) == 1 and self._search.is_new(found[0]):
            return await self._async_take_tag(found[0])
        return await self.async_step_set_up_which()

    async def async_step_set_up_which(self, user_input: None = None) -> ConfigFlowResult:
        """Offer the tags in range, and say of each whether it was there before."""
        search, words = self._search, await async_words(self.hass)
        offers = [
            (
                words["set_up_tag_new" if search.is_new(each) else "set_up_tag_old"].format(
                    tag=_label(each)
                ),
                partial(self._async_take_tag, each),
            )
            for each in search.in_range
        ]
        step_id = "set_up_which" if offers else "set_up_no_tag"
        return self._menu(step_id, [_SEARCH, SKIP], offers=offers)

    async_step_set_up_no_tag = async_step_set_up_which

    async def async_step_set_up_name(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for its name. No name means that it is not the owner's."""
        sighting, errors, detail = self._held_up, {}, ""
        if user_input is not None:
            if not (name := user_input.get(CONF_NAME, "").strip()):
                return await self.async_step_set_up_which()
            try:
                self._named_tag = Tag.from_dict({CONF_ID: sighting.id, CONF_NAME: name})
            except InvalidValueError as error:
                errors[CONF_NAME], detail = "invalid_name", str(error)
            else:
                if shared_by_many(sighting.id, None):
                    return await self.async_step_set_up_shared()
                return await self.async_step_set_up_enrol()
        schema = probatio.Schema({probatio.Optional(CONF_NAME): str})
        return self.async_show_form(
            step_id="set_up_name",
            data_schema=self.add_suggested_values_to_schema(schema, user_input),
            errors=errors,
            description_placeholders={
                CONF_ID: sighting.id,
                "printed": as_text(f"{sighting.wiegand26} / {sighting.wiegand34}"),
                "detail": detail,
            },
        )

    async def async_step_set_up_shared(self, user_input: None = None) -> ConfigFlowResult:
        """Warn as Add tag does."""
        return self._menu("set_up_shared", [_SEARCH, "set_up_enrol", SKIP])

    async def async_step_set_up_enrol(self, user_input: None = None) -> ConfigFlowResult:
        """Let the tag in at all times."""
        enrolled = self.hass.data[HOUSEHOLD].enrolled_tags
        await enrolled.async_ensure_entry()
        try:
            # If it was enrolled elsewhere meanwhile, saving would lift the rules that it got there.
            if self._named_tag.id not in enrolled.tags:
                enrolled.async_save(self._named_tag)
        except ServiceValidationError:
            return self.async_abort(reason="tags_disabled")
        return await self.async_step_set_up_skip()

    @property
    def _search(self) -> TagSearch:
        self._tag_search = self._tag_search or TagSearch(self._find_station)
        return self._tag_search

    async def _async_search(self) -> None:
        search = self._search
        shown = (search.phase, 0)

        def report(passed: float) -> None:
            nonlocal shown
            before, shown = shown, (search.phase, round(passed * 20))
            if shown[0] is not before[0]:
                self.async_notify_flow_changed()
            elif shown != before:
                self.async_update_progress(shown[1] / 20)

        await search.run(report)

    async def _async_take_tag(self, sighting: Sighting) -> ConfigFlowResult:
        self._held_up = sighting
        return await self.async_step_set_up_name()
