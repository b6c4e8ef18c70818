"""The actions that change who may enter, which only administrators may call."""

import logging
from functools import partial
from pathlib import Path
from typing import Any

import probatio
from homeassistant.const import CONF_ID, CONF_PATH
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_register_admin_service

from ..common.const import DOMAIN
from ..common.entries import ReaderNames, is_switched_off
from ..common.errors import translated_errors
from ..uhfkit.rules import tag_csv
from ..uhfkit.rules.enrolment import Change, Source, check_id, read_tag
from ..uhfkit.rules.tags import FIELDS
from ..uhfkit.text import printable
from .csv_files import async_read_csv, async_write_csv, with_reader_keys
from .doubts import async_show_ambiguities
from .household import HOUSEHOLD

_LOGGER = logging.getLogger(__name__)

_CAPTURE_TID = "capture_tid"
_CSV = "csv"
_DRY_RUN = "dry_run"
_ENCODING = "encoding"

_DEVICE_DISABLED = {
    "code": "device_disabled",
    "message": "The tag's device is disabled, so it is refused. Enable it on its device page",
}

# The engine checks the values. Coercing an ID would hide that a number has lost its leading zeros.
_REMOVE_SCHEMA = probatio.Schema({probatio.Required(CONF_ID): object})
_ADD_SCHEMA = _REMOVE_SCHEMA.extend(
    {probatio.Optional(key): object for key in FIELDS if key != CONF_ID}
    | {probatio.Optional(_CAPTURE_TID): cv.boolean}
)
_IMPORT_SCHEMA = probatio.All(
    probatio.Schema(
        {
            probatio.Exclusive(_CSV, "source"): cv.string,
            probatio.Exclusive(CONF_PATH, "source"): cv.string,
            probatio.Optional(_ENCODING): cv.string,
            probatio.Optional(_DRY_RUN, default=False): cv.boolean,
        }
    ),
    cv.has_at_least_one_key(_CSV, CONF_PATH),
)
_EXPORT_SCHEMA = probatio.Schema({probatio.Optional(CONF_PATH): cv.string})


async def _async_add_tag(call: ServiceCall) -> ServiceResponse:
    hass, household, fields = call.hass, call.hass.data[HOUSEHOLD], dict(call.data)
    enrolled, seen, names = household.enrolled_tags, household.seen_lately(), ReaderNames(hass)
    with translated_errors():
        if fields.pop(_CAPTURE_TID, False):
            tag_id = check_id(fields[CONF_ID], enrolled.tags, seen)
            fields["tid"] = await household.async_capture_tid(tag_id)
        tag, doubts = read_tag(fields, Source.REQUEST, enrolled.tags, seen)
        tag = with_reader_keys(names, enrolled.tags, tag)
    change = Change(enrolled.tags.get(tag.id), tag, reader_names=names.by_key)
    await enrolled.async_save_all([change])
    async_show_ambiguities(hass, tag, fields, doubts)
    warnings = [doubt.as_dict() for doubt in doubts]
    if is_switched_off(enrolled.device_of(tag.id)):
        warnings.append(_DEVICE_DISABLED)
    rules = household.in_words(enrolled.in_force.get(tag.id, tag))
    answer: dict[str, Any] = {**change.as_dict(), "rules": rules, "warnings": warnings}
    return answer


async def _async_remove_tag(call: ServiceCall) -> None:
    enrolled = call.hass.data[HOUSEHOLD].enrolled_tags
    with translated_errors():
        # For a number that is printed on an enrolled tag, the error names that tag.
        tag_id = check_id(call.data[CONF_ID], enrolled.tags, enrolled.stored_ids)
    enrolled.async_remove(tag_id)


def _access_file(hass: HomeAssistant, name: str, content: bytes | None = None) -> bytes:
    """Read a file, or write `content` to it. This blocks."""
    placeholders = {CONF_PATH: name}
    try:
        path = Path(hass.config.path(name)).resolve()
        # Anybody can download what is in www, without logging in.
        is_public = content is not None and path.is_relative_to(
            Path(hass.config.path("www")).resolve()
        )
        if is_public or not hass.config.is_allowed_path(str(path)):
            raise ServiceValidationError(
                translation_domain=DOMAIN,
                translation_key="path_not_allowed",
                translation_placeholders=placeholders,
            )
        if content is None:
            with path.open("rb") as file:
                return file.read(tag_csv.MAX_BYTES + 1)
        path.write_bytes(content)
    except (OSError, ValueError) as error:
        raise HomeAssistantError(
            translation_domain=DOMAIN,
            translation_key="file_error",
            translation_placeholders={**placeholders, "detail": str(error)},
        ) from error
    return content


async def _async_import_tags(call: ServiceCall) -> ServiceResponse:
    hass, household = call.hass, call.hass.data[HOUSEHOLD]
    data: str | bytes = call.data.get(_CSV, "")
    if CONF_PATH in call.data:
        data = await hass.async_add_executor_job(_access_file, hass, call.data[CONF_PATH])
    with translated_errors():
        encoding, language = call.data.get(_ENCODING), hass.config.language
        summary, warnings = await async_read_csv(hass, data, encoding, language)
    answer = await hass.async_add_executor_job(summary.as_dict)
    if not call.data[_DRY_RUN]:
        await household.enrolled_tags.async_save_all([*summary.changed, *summary.added])
    if widened := [change.new.name for change in summary.changed if change.widens]:
        warnings.append(f"Access widens for: {', '.join(widened)}")
    if warnings:
        answer["warning"] = "\n".join(warnings)
        if not call.data[_DRY_RUN]:  # An automation may not ask for the response.
            _LOGGER.warning("Imported tags. %s", printable(". ".join(warnings)))
    return {**answer, _DRY_RUN: call.data[_DRY_RUN]}


async def _async_export_tags(call: ServiceCall) -> ServiceResponse:
    hass = call.hass
    with translated_errors():
        content, count = await async_write_csv(hass)
    if CONF_PATH in call.data:
        await hass.async_add_executor_job(_access_file, hass, call.data[CONF_PATH], content)
    return {"count": count, _CSV: content.decode("utf-8-sig")}


@callback
def async_setup_tag_actions(hass: HomeAssistant) -> None:
    """Register the actions."""
    register = partial(async_register_admin_service, hass, DOMAIN)
    register("add_tag", _async_add_tag, _ADD_SCHEMA, SupportsResponse.OPTIONAL)
    register("remove_tag", _async_remove_tag, _REMOVE_SCHEMA)
    register("import_tags", _async_import_tags, _IMPORT_SCHEMA, SupportsResponse.OPTIONAL)
    register("export_tags", _async_export_tags, _EXPORT_SCHEMA, SupportsResponse.OPTIONAL)
