"""Uploading a CSV file of tags, and downloading one.

Nothing is kept between a preview and its import. The file is sent and read again, and is applied
only if it still makes the very changes that were shown.
"""

import binascii
from collections.abc import Mapping
from typing import Any

import probatio
from homeassistant.helpers.typing import VolDictType

from ...common.entries import ReaderNames
from ...tags.csv_files import async_read_csv, async_write_csv
from ...tags.household import HOUSEHOLD
from ...uhfkit import InvalidValueError
from ...uhfkit.rules.enrolment import Change, ImportSummary, in_brief
from ...uhfkit.rules.enrolment.wording import sentences
from ...uhfkit.rules.tag_csv import BadRowsError
from ..commands import Call, command
from .answers import LANGUAGE, TEXT, async_is_on_disk

_MAX_BYTES = 3_000_000  # In base64, about the most that fits into one websocket message.
_MOST_LISTED = 100


def _from_base64(text: str) -> bytes:
    try:
        content = binascii.a2b_base64(text, strict_mode=True)
    except ValueError as error:
        raise probatio.Invalid("The file is not in base64") from error
    if len(content) > _MAX_BYTES:
        raise probatio.Invalid(f"The file is larger than {_MAX_BYTES // 1_000_000} MB")
    return content


_FILE: VolDictType = {
    probatio.Required("content"): probatio.All(str, _from_base64),
    probatio.Optional("encoding"): TEXT,
    **LANGUAGE,
}


def _described(change: Change, language: str, readers: ReaderNames) -> dict[str, Any]:
    old, new = change.old, change.new
    if old is None:
        told = sentences(new, language)["enabled"] + "."
        brief = in_brief(new, language, reader_names=readers.of(new))
        return {"id": new.id, "name": new.name, "after": brief if new.enabled else told}

    def differing(one: Mapping[str, str]) -> str:
        return " ".join(f"{one[key]}." for key in change.fields if key in one)

    before, after = (
        sentences(tag, language, readers.of(tag)) | {"name": tag.name} for tag in (old, new)
    )
    return {"id": new.id, "name": new.name, "before": differing(before), "after": differing(after)}


def _preview(summary: ImportSummary, language: str, readers: ReaderNames) -> dict[str, Any]:
    groups = {
        "widened": [change for change in summary.changed if change.widens],
        "changed": [change for change in summary.changed if not change.widens],
        "added": summary.added,
    }
    return {
        name: {
            "count": len(changes),
            "tags": [_described(each, language, readers) for each in changes[:_MOST_LISTED]],
        }
        for name, changes in groups.items()
    } | {"unchanged": len(summary.unchanged), "fingerprint": summary.fingerprint()}


@command("tags/import", {**_FILE, probatio.Optional("fingerprint"): TEXT})
async def _import(call: Call) -> dict[str, Any]:
    """Answer with `problems` or a `preview`. With the fingerprint of that preview, apply it."""
    hass, fields, language = call.hass, call.fields, call.fields["language"]
    enrolled = hass.data[HOUSEHOLD].enrolled_tags
    await enrolled.async_ensure_entry()
    enrolled.check_enabled()
    try:
        summary, warnings = await async_read_csv(
            hass, fields["content"], fields.get("encoding"), language
        )
    except InvalidValueError as error:
        problems = error.problems if isinstance(error, BadRowsError) else [error]
        return {"problems": list(map(str, problems[:_MOST_LISTED])), "count": len(problems)}
    readers = ReaderNames(hass)
    preview = await hass.async_add_executor_job(_preview, summary, language, readers)
    if fields.get("fingerprint") != preview["fingerprint"]:
        return {"preview": preview | {"warnings": warnings[:_MOST_LISTED]}}
    await enrolled.async_save_all([*summary.changed, *summary.added], wait_for_entities=False)
    return {**summary.counts, "on_disk": await async_is_on_disk(call)}


@command("tags/export")
async def _export(call: Call) -> str:
    # While the Tags entry is disabled the file would be empty, and might be kept as a backup.
    call.hass.data[HOUSEHOLD].enrolled_tags.check_enabled()
    content, _count = await async_write_csv(call.hass)
    return content.decode()


COMMANDS = [_import, _export]
