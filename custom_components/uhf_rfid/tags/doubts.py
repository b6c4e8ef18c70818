"""Repairs for what is doubtful about a tag, since nobody may read an action's response."""

from collections.abc import Container, Iterable

from homeassistant.const import CONF_ID, CONF_NAME
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..common.issues import async_clear_issue, async_raise_issue, placeholders_of
from ..uhfkit import Tag
from ..uhfkit.rules.enrolment import Doubt, DoubtCode
from ..uhfkit.rules.spelling.tag_ids import shared_by_many
from ..uhfkit.rules.tags import parse_field
from .enrolled_tags import TAG_REMOVED, TAG_SAVED
from .household import HOUSEHOLD

AMBIGUOUS_RULE = "ambiguous_rule"

_MAY_BE_AMBIGUOUS = ("schedule", "valid_from", "valid_until")


@callback
def async_show_ambiguities(
    hass: HomeAssistant, tag: Tag, typed_fields: Container[str], doubts: Iterable[Doubt]
) -> None:
    """Raise a repair for each rule that was typed ambiguously, and clear the other typed ones."""
    by_field = {doubt.field: doubt for doubt in doubts}
    for field in _MAY_BE_AMBIGUOUS:
        subject = f"{tag.id}_{field}"
        if doubt := by_field.get(field):
            words = {**doubt.placeholders, CONF_ID: tag.id, CONF_NAME: tag.name}
            async_raise_issue(hass, AMBIGUOUS_RULE, subject, words, persistent=True)
        elif field in typed_fields:
            async_clear_issue(hass, AMBIGUOUS_RULE, subject)


@callback
def async_follow_doubts(hass: HomeAssistant) -> None:
    """Report each ID that many tags share, and clear the repairs that a change has settled."""
    enrolled = hass.data[HOUSEHOLD].enrolled_tags

    @callback
    def review(tag_id: str) -> None:
        tag = enrolled.in_force.get(tag_id)
        if tag is None and tag_id in enrolled.stored_ids:
            return  # The Tags entry is only disabled.
        _review_shared_ids(hass, tag_id, tag)
        for field in _MAY_BE_AMBIGUOUS:
            subject = f"{tag_id}_{field}"
            words = placeholders_of(hass, AMBIGUOUS_RULE, subject)
            if words and not (tag and getattr(tag, field) == parse_field(field, words["read_as"])):
                async_clear_issue(hass, AMBIGUOUS_RULE, subject)

    for tag_id in enrolled.tags:
        review(tag_id)
    async_dispatcher_connect(hass, TAG_SAVED, review)
    async_dispatcher_connect(hass, TAG_REMOVED, review)


def _review_shared_ids(hass: HomeAssistant, tag_id: str, tag: Tag | None) -> None:
    found = {each.code for each in shared_by_many(tag.id, tag.tid)} if tag and tag.enabled else ()
    for code in (DoubtCode.FACTORY_ID, DoubtCode.SHARED_TID):
        if tag and code in found:
            words, severity = {CONF_ID: tag_id, CONF_NAME: tag.name}, ir.IssueSeverity.WARNING
            async_raise_issue(hass, code.value, tag_id, words, fixable=False, severity=severity)
        else:
            async_clear_issue(hass, code.value, tag_id)
