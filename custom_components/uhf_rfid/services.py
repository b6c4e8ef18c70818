"""The actions that change who may enter, which only administrators may call."""

import probatio
from homeassistant.const import CONF_ID, CONF_NAME
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_register_admin_service

from .const import DOMAIN
from .errors import translated_errors
from .household import HOUSEHOLD
from .uhfkit import Tag, parse_tag_id

# The ID is not coerced: a number has lost its leading zeros, and the engine says so.
_REMOVE_TAG_SCHEMA = probatio.Schema({probatio.Required(CONF_ID): object})
_ADD_TAG_SCHEMA = _REMOVE_TAG_SCHEMA.extend({probatio.Required(CONF_NAME): cv.string})


async def _async_add_tag(call: ServiceCall) -> None:
    with translated_errors():
        tag = Tag(call.data[CONF_ID], call.data[CONF_NAME])
    await call.hass.data[HOUSEHOLD].async_enrol(tag)


async def _async_remove_tag(call: ServiceCall) -> None:
    with translated_errors():
        tag_id = parse_tag_id(call.data[CONF_ID])
    call.hass.data[HOUSEHOLD].async_remove(tag_id)


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register the actions."""
    async_register_admin_service(hass, DOMAIN, "add_tag", _async_add_tag, _ADD_TAG_SCHEMA)
    async_register_admin_service(hass, DOMAIN, "remove_tag", _async_remove_tag, _REMOVE_TAG_SCHEMA)
