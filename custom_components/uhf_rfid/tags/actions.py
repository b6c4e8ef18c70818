"""The actions that change who may enter, which only administrators may call."""

import logging
from functools import partial
from pathlib import Path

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
from ..common.entries import ReaderNames
from ..common.errors import translated_errors
from ..uhfkit import Tag, parse_tag_id
from ..uhfkit.rules import tag_csv
from ..uhfkit.rules.tags import FIELDS
from .household import HOUSEHOLD

_LOGGER = logging.getLogger(__name__)

_CAPTURE_TID = "capture_tid"
_CSV = "csv"
_DRY_RUN = "dry_run"
_ENCODING = "encoding"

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


def _with_reader_keys(names: ReaderNames, enrolled: dict[str, Tag], tag: Tag) -> Tag:
    before = enrolled.get(tag.id)
    return names.to_keys(tag, keep=(before and before.readers) or ())


async def _async_add_tag(call: ServiceCall) -> None:
    household, changes = call.hass.data[HOUSEHOLD], dict(call.data)
    with translated_errors():
        tag_id = parse_tag_id(changes[CONF_ID])
        if changes.pop(_CAPTURE_TID, False):
            changes["tid"] = await household.async_capture_tid(tag_id)
        tag = household.tags.get(tag_id, Tag(tag_id)).changed(changes)
        tag = _with_reader_keys(ReaderNames(call.hass), household.tags, tag)
    await household.enrolled_tags.async_save_all([tag])


async def _async_remove_tag(call: ServiceCall) -> None:
    with translated_errors():
        tag_id = parse_tag_id(call.data[CONF_ID])
    call.hass.data[HOUSEHOLD].enrolled_tags.async_remove(tag_id)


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
    enrolled = dict(household.tags)
    adapt = partial(_with_reader_keys, ReaderNames(hass), enrolled)
    remarks: dict[str, str] = {}

    def warn(warning: str) -> None:
        _LOGGER.warning("%s", warning)  # An automation may not ask for the response.
        remarks["warning"] = warning

    read = partial(tag_csv.read_tags, adapt=adapt, encoding=call.data.get(_ENCODING), warn=warn)
    with translated_errors():
        tags = await hass.async_add_executor_job(read, data, enrolled)
    differing = [tag for tag in tags if enrolled.get(tag.id) != tag]
    if not call.data[_DRY_RUN]:
        await household.enrolled_tags.async_save_all(differing)
    added = sum(tag.id not in enrolled for tag in differing)
    return {
        "added": added,
        "changed": len(differing) - added,
        "unchanged": len(tags) - len(differing),
        _DRY_RUN: call.data[_DRY_RUN],
        **remarks,
    }


async def _async_export_tags(call: ServiceCall) -> ServiceResponse:
    hass, tags = call.hass, list(call.hass.data[HOUSEHOLD].tags.values())
    named = map(ReaderNames(hass).to_names, tags)
    content = await hass.async_add_executor_job(tag_csv.write_tags, named)
    if CONF_PATH in call.data:
        await hass.async_add_executor_job(_access_file, hass, call.data[CONF_PATH], content)
    return {"count": len(tags), _CSV: content.decode("utf-8-sig")}


@callback
def async_setup_tag_actions(hass: HomeAssistant) -> None:
    """Register the actions."""
    register = partial(async_register_admin_service, hass, DOMAIN)
    register("add_tag", _async_add_tag, _ADD_SCHEMA)
    register("remove_tag", _async_remove_tag, _REMOVE_SCHEMA)
    register("import_tags", _async_import_tags, _IMPORT_SCHEMA, SupportsResponse.OPTIONAL)
    register("export_tags", _async_export_tags, _EXPORT_SCHEMA, SupportsResponse.OPTIONAL)
