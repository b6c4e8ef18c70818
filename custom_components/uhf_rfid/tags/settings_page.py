"""Home Assistant's own list of scanned tags, under Settings > Tags."""

from typing import Any

from homeassistant.components.tag import DOMAIN as TAG_DOMAIN, TAG_DATA, TAG_ID, async_scan_tag
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.collection import CHANGE_REMOVED
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..common.const import DOMAIN
from ..common.issues import async_clear_issue, async_raise_issue
from .enrolled_tags import TAG_REMOVED, TAG_SAVED
from .household import HOUSEHOLD

STILL_ENROLLED = "still_enrolled"


@callback
def async_follow_settings_page(hass: HomeAssistant) -> None:
    """Keep the list in step with the enrolled tags, and say that deleting there revokes nothing."""
    listed, enrolled = hass.data[TAG_DATA], hass.data[HOUSEHOLD].enrolled_tags

    async def on_list_changed(change: str, tag_id: str, _item: dict[str, Any]) -> None:
        if change == CHANGE_REMOVED and (tag := enrolled.tags.get(tag_id)) and tag.enabled:
            async_raise_issue(hass, STILL_ENROLLED, tag_id, {CONF_NAME: tag.name}, persistent=True)

    @callback
    def on_saved(tag_id: str) -> None:
        _name_listed_tag(hass, tag_id)
        if (tag := enrolled.tags.get(tag_id)) and not tag.enabled:
            async_clear_issue(hass, STILL_ENROLLED, tag_id)

    async def on_removed(tag_id: str) -> None:
        async_clear_issue(hass, STILL_ENROLLED, tag_id)
        if tag_id in listed.data:
            await listed.async_delete_item(tag_id)

    listed.async_add_listener(on_list_changed)
    async_dispatcher_connect(hass, TAG_SAVED, on_saved)
    async_dispatcher_connect(hass, TAG_REMOVED, on_removed)


async def async_report_scan(hass: HomeAssistant, tag_id: str, device_id: str) -> None:
    """Fire `tag_scanned`. The list keeps the tag until it is removed, so it must be enrolled."""
    listed = hass.data[TAG_DATA]
    if tag_id not in listed.data:
        # The event takes its name from the list. A name given here would end up in the entity ID.
        await listed.async_create_item({TAG_ID: tag_id})
    _name_listed_tag(hass, tag_id)
    await async_scan_tag(hass, tag_id, device_id)


def _name_listed_tag(hass: HomeAssistant, tag_id: str) -> None:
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
