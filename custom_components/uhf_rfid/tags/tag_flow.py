"""Enrolling a tag, and changing its rules."""

from typing import Any

import probatio
from homeassistant.config_entries import ConfigSubentryFlow, SubentryFlowResult
from homeassistant.const import CONF_ID
from homeassistant.helpers import selector
from homeassistant.util import dt as dt_util

from ..common.entries import is_switched_off
from ..common.markdown import as_text
from ..common.words import async_words
from ..uhfkit import InvalidValueError, NoTagError, Tag, UhfError, UnsupportedError
from ..uhfkit.rules.enrolment import Doubt, DoubtError, Source, check_id, read_tag
from ..uhfkit.rules.spelling.tag_ids import shared_by_many
from ..uhfkit.rules.stranger_sightings import Sighting
from ..uhfkit.rules.tags import FIELDS
from .form import CAPTURE_TID, from_form, rule_fields, to_form
from .household import HOUSEHOLD, Household

_OFFERED = 20


def _label(sighting: Sighting) -> str:
    signal = None if sighting.rssi is None else f"{sighting.rssi:.0f} dBm"
    time = f"{dt_util.as_local(sighting.time):%H:%M}"
    # The numbers that may be printed on the tag come first, because a narrow list cuts the end.
    printed = f"{sighting.wiegand26} / {sighting.wiegand34}"
    return " · ".join(filter(None, (printed, signal, sighting.reader, time, sighting.id)))


class _FieldError(Exception):
    """Why the form is shown again: a field, and the translation key of its message."""

    def __init__(self, where: str, key: str, /, **placeholders: str) -> None:
        # The ID is at the top. Any other field may be out of sight, and so may the top.
        self.errors = dict.fromkeys([where] if where == CONF_ID else ["base", where], str(key))
        self.placeholders = placeholders


def _beside_its_field(error: UhfError) -> _FieldError:
    if isinstance(error, UnsupportedError):
        return _FieldError(CAPTURE_TID, "tid_needs_polling")
    if isinstance(error, NoTagError):
        return _FieldError(CAPTURE_TID, "no_tid", detail=str(error))
    field = str(error).partition(": ")[0]
    return _FieldError(field if field in FIELDS else "base", "invalid_rule", detail=str(error))


class TagFlow(ConfigSubentryFlow):
    """One enrolled tag.

    An offer or a warning gets a screen of its own. The form is so long that a message on it may
    be out of sight, and somebody who submits again must not have agreed to it by that.
    """

    _shown: Tag | None = None
    """The tag that is being edited, as it was when the dialog opened."""
    _typed: dict[str, Any]
    _offer: str
    _risk: Doubt
    _words: dict[str, str]

    def __init__(self) -> None:
        self._seen: set[str] = set()
        """The unknown tags that were seen at any time while the dialog was open."""
        self._accepted: set[Doubt] = set()

    @property
    def _household(self) -> Household:
        return self.hass.data[HOUSEHOLD]

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Offer the unknown tags seen lately, or take a typed ID."""
        if self._get_entry().disabled_by:
            return self.async_abort(reason="tags_disabled")
        self._seen.update(each.id for each in self._household.recent_strangers())
        # Left to itself the form picks the first tag, which may be a neighbour's.
        self._typed = user_input or {CONF_ID: "", "enabled": True}
        self._words = await async_words(self.hass)
        if user_input is None or CONF_ID not in user_input:
            self._typed = {CONF_ID: "", **self._typed}
            return self._form()
        try:
            tag_id, is_offer = self._new_id(user_input[CONF_ID])
            if is_offer:
                self._offer = tag_id
                return await self.async_step_offer()
            rules = await self._async_rules(tag_id)
            tag = self._read({**rules, CONF_ID: user_input[CONF_ID]})
        except (_FieldError, UhfError) as error:
            return self._form(error)
        return self._warning_about(tag) or self.async_create_entry(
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
        if user_input is None or self._shown is None:
            self._shown, self._typed = tag, to_form(tag)
            self._accepted.update(shared_by_many(tag.id, tag.tid))
            return self._form()
        self._typed = user_input
        try:
            rules, before = await self._async_rules(tag.id), from_form(to_form(self._shown))
            # Only what was edited, so that a use which was spent meanwhile stays spent.
            edited = {key: value for key, value in rules.items() if value != before[key]}
            tag = self._read({**edited, CONF_ID: tag.id})
        except (_FieldError, UhfError) as error:
            return self._form(error)
        if warning := self._warning_about(tag):
            return warning
        # This raises if the tag was removed while its chip was being read.
        entry, subentry = self._get_entry(), self._get_reconfigure_subentry()
        data = enrolled.subentry_data(tag)
        self.hass.config_entries.async_update_subentry(entry, subentry, title=tag.name, data=data)
        is_off = is_switched_off(enrolled.device_of(tag.id))
        return self.async_abort(
            reason="saved_but_disabled" if is_off else "reconfigure_successful",
            description_placeholders=self._in_words(tag),
        )

    async def async_step_offer(self, user_input: None = None) -> SubentryFlowResult:
        """Ask whether the one tag that fits a mistaken ID was meant."""
        labels = {each.id: _label(each) for each in self._household.recent_strangers()}
        return self.async_show_menu(
            step_id="offer",
            menu_options=["take_offer", "back"],
            description_placeholders={
                "typed": as_text(self._typed[CONF_ID]),
                "offer": as_text(labels.get(self._offer, self._offer)),
            },
        )

    async def async_step_take_offer(self, user_input: None = None) -> SubentryFlowResult:
        """Go on with that tag."""
        return await self.async_step_user({**self._typed, CONF_ID: self._offer})

    async def async_step_save_anyway(self, user_input: None = None) -> SubentryFlowResult:
        """Go on in spite of a warning."""
        self._accepted.add(self._risk)
        step = self.async_step_reconfigure if self._shown else self.async_step_user
        return await step(self._typed)

    async def async_step_back(self, user_input: None = None) -> SubentryFlowResult:
        """Show the form again, as it was filled in."""
        return self._form()

    # Home Assistant wants a step for each menu, but calls only those of its options.
    async_step_factory_id = async_step_shared_tid = async_step_back

    def _new_id(self, typed: str) -> tuple[str, bool]:
        """Return the ID of a tag that can be enrolled, and whether it only fits what was typed."""
        tags, offer = self._household.tags, None
        try:
            tag_id = check_id(typed, tags, self._seen)
        except DoubtError as error:
            if (offer := error.doubt.offer) is None:
                raise _FieldError(CONF_ID, error.doubt.code) from error
            tag_id = offer
        except InvalidValueError as error:
            raise _FieldError(CONF_ID, "invalid_id", detail=str(error)) from error
        if enrolled := tags.get(tag_id):
            raise _FieldError(CONF_ID, "already_enrolled", detail=enrolled.name)
        return tag_id, offer is not None

    async def _async_rules(self, tag_id: str) -> dict[str, Any]:
        rules = from_form(self._typed)
        if self._typed.get(CAPTURE_TID):
            rules["tid"] = await self._household.async_capture_tid(tag_id)
        return rules

    def _read(self, fields: dict[str, Any]) -> Tag:
        try:
            return read_tag(fields, Source.DIALOG, self._household.tags, self._seen)[0]
        except DoubtError as error:
            doubt = error.doubt
            raise _FieldError(doubt.field, "ambiguous_rule", **doubt.placeholders) from error

    def _warning_about(self, tag: Tag) -> SubentryFlowResult | None:
        for risk in shared_by_many(tag.id, tag.tid):
            if risk not in self._accepted:
                self._risk = risk
                options = ["back", "save_anyway"]
                return self.async_show_menu(step_id=risk.code.value, menu_options=options)
        return None

    def _in_words(self, tag: Tag) -> dict[str, str]:
        return {"rules": as_text(self._household.in_words(tag))}

    def _form(self, error: _FieldError | UhfError | None = None) -> SubentryFlowResult:
        if isinstance(error, UhfError):
            error = _beside_its_field(error)
        tag = self._shown
        # Without a list it may stay empty, so that Submit can look for the tag again.
        marker = probatio.Required if self._household.recent_strangers() else probatio.Optional
        id_field = {} if tag else {marker(CONF_ID): self._id_field()}
        schema = probatio.Schema({**id_field, **rule_fields(self.hass, tag)})
        placeholders = error.placeholders if error else {}
        return self.async_show_form(
            step_id="reconfigure" if tag else "user",
            data_schema=self.add_suggested_values_to_schema(schema, self._typed),
            errors=error.errors if error else None,
            description_placeholders=placeholders | ({CONF_ID: tag.id} if tag else self._hints()),
        )

    def _hints(self) -> dict[str, str]:
        """Say how to come by the ID, and name each reader that cannot tell of any tag."""
        words, stations = self._words, self._household.stations.values()
        online = [station for station in stations if station.reader.online]
        deaf = [each for each in online if any(p.hides_tags for p in each.reader.problems)]
        hints = [words["add_tag_deaf"].format(reader=as_text(each.name)) for each in deaf]
        if has_list := bool(self._household.recent_strangers()):
            hints.append(words["add_tag_pick"])
        else:
            hints.append(words["add_tag_show" if len(online) > len(deaf) else "add_tag_type"])
        lines = words["add_tag_pick_lines"] if has_list else ""
        return {"hint": "\n\n".join(hints), "lines": lines}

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
