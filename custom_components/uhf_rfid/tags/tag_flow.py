"""Enrolling a tag, and changing its rules."""

from typing import Any

import probatio
from homeassistant.config_entries import ConfigSubentryFlow, SubentryFlowResult
from homeassistant.const import CONF_ID
from homeassistant.helpers import selector
from homeassistant.util import dt as dt_util

from ..common.entries import is_switched_off
from ..common.markdown import as_text
from ..uhfkit import InvalidValueError, NoTagError, Tag, UhfError
from ..uhfkit.rules.enrolment import Doubt, DoubtError, Source, check_id, read_tag
from ..uhfkit.rules.spelling.tag_ids import shared_by_many
from ..uhfkit.rules.stranger_sightings import Sighting
from .form import CAPTURE_TID, from_form, rule_fields, to_form
from .household import HOUSEHOLD, Household

_BASE = "base"
_OFFERED = 20


def _label(sighting: Sighting) -> str:
    signal = None if sighting.rssi is None else f"{sighting.rssi:.0f} dBm"
    time = f"{dt_util.as_local(sighting.time):%H:%M}"
    # The numbers that may be printed on the tag come first, because a narrow list cuts the end.
    printed = f"{sighting.wiegand26} / {sighting.wiegand34}"
    return " · ".join(filter(None, (printed, signal, sighting.reader, time, sighting.id)))


class _Objection(Exception):  # noqa: N818 - some only ask for a second look
    """Why the form is shown again: a field, and the translation key of its message."""

    def __init__(self, where: str, key: str, /, **placeholders: str) -> None:
        self.errors = {where: str(key)}
        self.placeholders = placeholders


class TagFlow(ConfigSubentryFlow):
    """One enrolled tag."""

    _shown: Tag

    def __init__(self) -> None:
        self._seen: set[str] = set()
        """The unknown tags that were seen at any time while the dialog was open."""
        self._warned: set[Doubt] = set()

    @property
    def _household(self) -> Household:
        return self.hass.data[HOUSEHOLD]

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Offer the unknown tags seen lately, or take a typed ID."""
        if self._get_entry().disabled_by:
            return self.async_abort(reason="tags_disabled")
        self._seen.update(each.id for each in self._household.recent_strangers())
        if user_input is None:
            # Left to itself the form picks the first tag, which may be a neighbour's.
            return self._form(None, {CONF_ID: "", "enabled": True})
        try:
            tag_id = self._new_id(user_input[CONF_ID])
            rules = await self._async_rules(tag_id, user_input)
            tag = self._read({**rules, CONF_ID: user_input[CONF_ID]})
        except (_Objection, UhfError) as error:
            return self._refuse(None, user_input, error)
        return self.async_create_entry(
            title=tag.name,
            data=self._household.enrolled_tags.subentry_data(tag),
            unique_id=tag.id,
            description_placeholders=self._in_words(tag),
        )

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Change a tag's name and rules."""
        if self._get_entry().disabled_by:
            return self.async_abort(reason="tags_disabled")
        enrolled = self._household.enrolled_tags
        if (tag := enrolled.tags.get(self._get_reconfigure_subentry().unique_id or "")) is None:
            return self.async_abort(reason="tag_damaged")
        if user_input is None:
            self._shown = tag
            self._warned.update(shared_by_many(tag.id, tag.tid))
            return self._form(tag, to_form(tag))
        try:
            rules = await self._async_rules(tag.id, user_input)
            before = from_form(to_form(self._shown))
            # Only what was edited, so that a use which was spent meanwhile stays spent.
            edited = {key: value for key, value in rules.items() if value != before[key]}
            tag = self._read({**edited, CONF_ID: tag.id})
        except (_Objection, UhfError) as error:
            return self._refuse(tag, user_input, error)
        # It raises if the tag was removed while its chip was being read.
        entry, subentry = self._get_entry(), self._get_reconfigure_subentry()
        data = enrolled.subentry_data(tag)
        self.hass.config_entries.async_update_subentry(entry, subentry, title=tag.name, data=data)
        is_off = is_switched_off(enrolled.device_of(tag.id))
        return self.async_abort(
            reason="saved_but_disabled" if is_off else "reconfigure_successful",
            description_placeholders=self._in_words(tag),
        )

    def _new_id(self, typed: str) -> str:
        """Return the ID of a tag that can be enrolled, or object."""
        tags, offer = self._household.tags, None
        try:
            tag_id = check_id(typed, tags, self._seen)
        except DoubtError as error:
            if (offer := error.doubt.offer) is None:
                raise _Objection(CONF_ID, error.doubt.code) from error
            tag_id = offer
        except InvalidValueError as error:
            raise _Objection(CONF_ID, "invalid_id", detail=str(error)) from error
        if enrolled := tags.get(tag_id):
            raise _Objection(CONF_ID, "already_enrolled", detail=enrolled.name)
        if offer:
            raise _Objection(CONF_ID, "offered_id", typed=typed, offer=offer)
        return tag_id

    async def _async_rules(self, tag_id: str, user_input: dict[str, Any]) -> dict[str, Any]:
        rules = from_form(user_input)
        if user_input.get(CAPTURE_TID):
            rules["tid"] = await self._household.async_capture_tid(tag_id)
        return rules

    def _read(self, fields: dict[str, Any]) -> Tag:
        """Return the tag. Each risk is objected to once, and accepted if it is submitted again."""
        try:
            tag, risks = read_tag(fields, Source.DIALOG, self._household.tags, self._seen)
        except DoubtError as error:
            raise _Objection(_BASE, "ambiguous_rule", **error.doubt.placeholders) from error
        for risk in risks:
            if risk not in self._warned:
                self._warned.add(risk)
                raise _Objection(_BASE, risk.code)
        return tag

    def _in_words(self, tag: Tag) -> dict[str, str]:
        return {"rules": as_text(self._household.in_words(tag))}

    def _refuse(
        self, tag: Tag | None, values: dict[str, Any], error: _Objection | UhfError
    ) -> SubentryFlowResult:
        if isinstance(error, UhfError):
            key = "no_tid" if isinstance(error, NoTagError) else "invalid_rule"
            error = _Objection(_BASE, key, detail=str(error))
        if offer := error.placeholders.get("offer"):
            values = {**values, CONF_ID: offer}
        return self._form(tag, values, error)

    def _form(
        self, tag: Tag | None, values: dict[str, Any], objection: _Objection | None = None
    ) -> SubentryFlowResult:
        id_field = {} if tag else {probatio.Required(CONF_ID): self._id_field()}
        schema = probatio.Schema({**id_field, **rule_fields(self.hass, tag)})
        placeholders = objection.placeholders if objection else {}
        return self.async_show_form(
            step_id="reconfigure" if tag else "user",
            data_schema=self.add_suggested_values_to_schema(schema, values),
            errors=objection.errors if objection else None,
            description_placeholders={**placeholders, CONF_ID: tag.id if tag else ""},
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
