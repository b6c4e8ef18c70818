"""Enrolling a tag, and changing its rules."""

from typing import Any

import probatio
from homeassistant.config_entries import ConfigSubentryFlow, SubentryFlowResult
from homeassistant.const import CONF_ID
from homeassistant.helpers import selector
from homeassistant.util import dt as dt_util

from ..uhfkit import InvalidValueError, NoTagError, Tag, UhfError, parse_tag_id
from ..uhfkit.rules.stranger_sightings import Sighting
from .form import CAPTURE_TID, from_form, rule_fields, to_form
from .household import HOUSEHOLD, Household

_OFFERED = 20


def _label(sighting: Sighting) -> str:
    signal = None if sighting.rssi is None else f"{sighting.rssi:.0f} dBm"
    time = f"{dt_util.as_local(sighting.time):%H:%M}"
    # The numbers that may be printed on the tag come first, because a narrow list cuts the end.
    printed = f"{sighting.wiegand26} / {sighting.wiegand34}"
    return " · ".join(filter(None, (printed, signal, sighting.reader, time, sighting.id)))


class TagFlow(ConfigSubentryFlow):
    """One enrolled tag."""

    _shown: Tag

    @property
    def _household(self) -> Household:
        return self.hass.data[HOUSEHOLD]

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Offer the unknown tags seen lately, or take a typed ID."""
        if self._get_entry().disabled_by:
            return self.async_abort(reason="tags_disabled")
        if user_input is None:
            # Left to itself the form picks the first tag, which may be a neighbour's.
            return self._form("user", None, {CONF_ID: "", "enabled": True})
        try:
            tag_id = parse_tag_id(user_input[CONF_ID])
        except InvalidValueError as error:
            return self._form("user", None, user_input, {CONF_ID: "invalid_id"}, str(error))
        if enrolled := self._household.tags.get(tag_id):
            return self._form(
                "user", None, user_input, {CONF_ID: "already_enrolled"}, enrolled.name
            )
        try:
            tag = Tag(tag_id).changed(await self._async_rules(tag_id, user_input))
        except UhfError as error:
            return self._form("user", None, user_input, _errors(error), str(error))
        data = self._household.enrolled_tags.subentry_data(tag)
        return self.async_create_entry(title=tag.name, data=data, unique_id=tag.id)

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Change a tag's name and rules."""
        if self._get_entry().disabled_by:
            return self.async_abort(reason="tags_disabled")
        subentry = self._get_reconfigure_subentry()
        if (tag := self._household.tags.get(subentry.unique_id or "")) is None:
            return self.async_abort(reason="tag_damaged")
        if user_input is None:
            self._shown = tag
            return self._form("reconfigure", tag, to_form(tag))
        try:
            rules = await self._async_rules(tag.id, user_input)
            before = from_form(to_form(self._shown))
            # Only what was edited, so that a use which was spent meanwhile stays spent.
            edited = {key: value for key, value in rules.items() if value != before[key]}
            tag = self._household.tags.get(tag.id, tag).changed(edited)
        except UhfError as error:
            return self._form("reconfigure", tag, user_input, _errors(error), str(error))
        data = self._household.enrolled_tags.subentry_data(tag)
        return self.async_update_and_abort(self._get_entry(), subentry, title=tag.name, data=data)

    async def _async_rules(self, tag_id: str, user_input: dict[str, Any]) -> dict[str, Any]:
        rules = from_form(user_input)
        if user_input.get(CAPTURE_TID):
            rules["tid"] = await self._household.async_capture_tid(tag_id)
        return rules

    def _form(
        self,
        step_id: str,
        tag: Tag | None,
        values: dict[str, Any],
        errors: dict[str, str] | None = None,
        detail: str = "",
    ) -> SubentryFlowResult:
        id_field = {} if tag else {probatio.Required(CONF_ID): self._id_field()}
        schema = probatio.Schema({**id_field, **rule_fields(self.hass, tag)})
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(schema, values),
            errors=errors,
            description_placeholders={"detail": detail, CONF_ID: tag.id if tag else ""},
        )

    def _id_field(self) -> selector.SelectSelector | selector.TextSelector:
        if not (sightings := self._household.recent_strangers()[:_OFFERED]):
            return selector.TextSelector()
        return selector.SelectSelector(
            selector.SelectSelectorConfig(
                options=[
                    selector.SelectOptionDict(value=each.id, label=_label(each))
                    for each in sightings
                ],
                custom_value=True,
                mode=selector.SelectSelectorMode.DROPDOWN,
            )
        )


def _errors(error: UhfError) -> dict[str, str]:
    return {"base": "no_tid" if isinstance(error, NoTagError) else "invalid_rule"}
