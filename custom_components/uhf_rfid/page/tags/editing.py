"""Adding, changing, replacing, revoking and deleting tags.

A form sends only the fields that were edited, and the tag as the form showed it. So it cannot undo
what was done meanwhile: another field is left alone, and the same field is asked about again.
Where a save needs the owner's word it saves nothing, and answers with a `question`.
"""

import asyncio
from dataclasses import replace
from typing import Any

import probatio
from homeassistant.const import CONF_ID
from homeassistant.helpers.typing import VolDictType

from ...common.entries import ReaderNames
from ...tags.csv_files import with_reader_keys
from ...tags.household import HOUSEHOLD
from ...uhfkit import InvalidValueError, Tag
from ...uhfkit.rules.enrolment import DoubtError, Source, check_id, read_tag
from ...uhfkit.rules.spelling.tag_ids import shared_by_many
from ...uhfkit.rules.tags import FIELDS
from ..commands import Call, command
from .answers import LANGUAGE, TEXT, Describer, async_is_on_disk, printed_numbers

_MOST_AT_ONCE = 1000
_LONGEST_LIST = 200

_IDS: VolDictType = {
    probatio.Required("ids"): probatio.All([TEXT], probatio.Length(1, _MOST_AT_ONCE))
}
# The engine checks what the values mean.
_WINDOW = {
    probatio.Required("days"): probatio.All([TEXT], probatio.Length(max=7)),
    probatio.Required("from"): TEXT,
    probatio.Required("to"): TEXT,
}
_VALUE = probatio.Any(
    None,
    int,
    probatio.All(str, probatio.Length(max=2000)),
    probatio.All([TEXT, _WINDOW], probatio.Length(max=_LONGEST_LIST)),
)
_FORM: VolDictType = {
    probatio.Required("edits"): {probatio.In([key for key in FIELDS if key != CONF_ID]): _VALUE},
    probatio.Optional("capture_tid", default=False): bool,
    probatio.Optional("accepted", default=list): probatio.All([TEXT], probatio.Length(max=2)),
    **LANGUAGE,
}
# It is only compared.
_SHOWN: VolDictType = {
    probatio.Required("shown"): {probatio.Required(CONF_ID): TEXT, probatio.In(FIELDS): object}
}


class _QuestionError(Exception):
    """Nothing is saved until the owner has seen this."""

    def __init__(self, code: str, **facts: object) -> None:
        self.answer = {"question": {"code": code, **facts}}


def _check_is_new(call: Call, tag_id: str) -> None:
    if (name := call.hass.data[HOUSEHOLD].enrolled_tags.name_of(tag_id)) is not None:
        raise _QuestionError("already_enrolled", name=name)


async def _async_new_id(call: Call) -> str:
    """Return the ID that was typed or picked, if it is one that can be enrolled."""
    household = call.hass.data[HOUSEHOLD]
    known = dict(household.tags), household.seen_lately()
    try:
        # A printed number is compared with those of all tags.
        tag_id = await call.hass.async_add_executor_job(check_id, call.fields["tag"], *known)
    except DoubtError as error:
        if offer := error.doubt.offer:
            _check_is_new(call, offer)
            raise _QuestionError("offer", id=offer, printed=printed_numbers(offer)) from error
        raise _QuestionError(error.doubt.code) from error
    except InvalidValueError as error:
        raise _QuestionError("invalid_id") from error
    _check_is_new(call, tag_id)
    return tag_id


def _as_shown(call: Call, edited: set[str]) -> Tag:
    """Return the tag of a form, unless somebody else has changed one of these fields."""
    shown = call.fields["shown"]
    tag = call.hass.data[HOUSEHOLD].enrolled_tags.tag(shown[CONF_ID])
    stored = tag.as_dict()
    if any(stored.get(key) != shown.get(key) for key in edited):
        raise _QuestionError("changed_meanwhile", row=Describer(call).row(tag.id))
    return tag


async def _async_save(call: Call) -> str:
    """Save a form, which has a new `tag`, one that was `shown`, or both. Return the ID."""
    household, fields = call.hass.data[HOUSEHOLD], call.fields
    enrolled, edits = household.enrolled_tags, dict(fields["edits"])
    is_new = "tag" in fields
    await enrolled.async_ensure_entry()
    tag_id = await _async_new_id(call) if is_new else enrolled.tag(fields["shown"][CONF_ID]).id
    if fields["capture_tid"]:
        edits["tid"] = await household.async_capture_tid(tag_id)

    # Nothing waits from here on, so what is checked still holds when it is saved.
    old = _as_shown(call, {*edits, *(["tid"] if is_new else [])}) if "shown" in fields else None
    if is_new:
        _check_is_new(call, tag_id)
        if old and old.tid and "tid" not in edits:
            raise _QuestionError("pinned")  # No other chip has the lost tag's ID.
    kept = {tag_id: replace(old, id=tag_id)} if old else household.tags
    tag, risks = read_tag({**edits, CONF_ID: f"0x{tag_id}"}, Source.DIALOG, kept)
    tag = with_reader_keys(ReaderNames(call.hass), kept, tag)
    known = shared_by_many(old.id, old.tid) if old else []
    for risk in risks:
        if risk not in known and risk.code not in fields["accepted"]:
            raise _QuestionError(risk.code)
    if old and is_new:
        # A tag that has no name goes by its ID, which is now another.
        household.async_replace_tag(old.id, replace(tag, name="") if tag.name == old.id else tag)
    else:
        enrolled.async_save(tag)
    return tag_id


async def _async_answer_form(call: Call) -> dict[str, Any]:
    try:
        tag_id = await _async_save(call)
    except _QuestionError as question:
        return question.answer
    return {"tags": [Describer(call).saved(tag_id)], "on_disk": await async_is_on_disk(call)}


_NEW: VolDictType = {probatio.Required("tag"): TEXT}
_add = command("tags/add", {**_NEW, **_FORM})(_async_answer_form)
_edit = command("tags/edit", {**_SHOWN, **_FORM})(_async_answer_form)
_replace = command("tags/replace", {**_NEW, **_SHOWN, **_FORM})(_async_answer_form)


@command("tags/set_access", {**_IDS, probatio.Required("enabled"): bool, **LANGUAGE})
async def _set_access(call: Call) -> dict[str, Any]:
    """Answer with only the tags that this changed, so that undoing it lets no other back in."""
    enrolled, enabled = call.hass.data[HOUSEHOLD].enrolled_tags, call.fields["enabled"]
    enrolled.check_enabled()
    describer, changed = Describer(call), []
    for tag_id in call.fields["ids"]:
        if (tag := enrolled.tags.get(tag_id)) and tag.enabled != enabled:
            enrolled.async_save(replace(tag, enabled=enabled))
            changed.append(describer.saved(tag_id))
            await asyncio.sleep(0)  # A long list must not hold up a gate.
    return {"tags": changed, "on_disk": await async_is_on_disk(call)}


@command("tags/delete", _IDS)
async def _delete(call: Call) -> dict[str, Any]:
    enrolled, deleted = call.hass.data[HOUSEHOLD].enrolled_tags, []
    enrolled.check_enabled()
    for tag_id in call.fields["ids"]:
        if (name := enrolled.name_of(tag_id)) is not None:
            enrolled.async_remove(tag_id)
            deleted.append({"id": tag_id, "name": name})
            await asyncio.sleep(0)  # A long list must not hold up a gate.
    return {"tags": deleted, "on_disk": await async_is_on_disk(call)}


COMMANDS = [_add, _edit, _replace, _set_access, _delete]
