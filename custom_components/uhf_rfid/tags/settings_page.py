"""Home Assistant's own list of scanned tags, under Settings > Tags."""

from homeassistant.components.tag import DOMAIN as TAG_DOMAIN, async_scan_tag
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..common.const import DOMAIN
from .household import HOUSEHOLD


async def async_report_scan(hass: HomeAssistant, tag_id: str, device_id: str) -> None:
    """Fire `tag_scanned`. The list keeps the tag for ever, so it must not be a stranger."""
    await async_scan_tag(hass, tag_id, device_id)
    async_name_listed_tag(hass, tag_id)


@callback
def async_name_listed_tag(hass: HomeAssistant, tag_id: str) -> None:
    """Give a listed tag its enrolled name, unless the owner has named it in the list."""
    registry, tag = er.async_get(hass), hass.data[HOUSEHOLD].tags.get(tag_id)
    entity_id = registry.async_get_entity_id(TAG_DOMAIN, TAG_DOMAIN, tag_id)
    if tag is None or entity_id is None:
        return
    entity = registry.entities[entity_id]
    given = entity.options[DOMAIN].get(CONF_NAME) if DOMAIN in entity.options else None
    if entity.name in (None, given) and entity.name != tag.name:
        registry.async_update_entity_options(entity_id, DOMAIN, {CONF_NAME: tag.name})
        registry.async_update_entity(entity_id, name=tag.name)
