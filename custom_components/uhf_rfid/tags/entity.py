"""What the entities of an enrolled tag have in common, and when they exist."""

import asyncio
from collections.abc import Callable
from itertools import batched
from typing import Any, ClassVar, override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_platform import (
    AddConfigEntryEntitiesCallback,
    async_get_current_platform,
)
from homeassistant.util.signal_type import SignalTypeFormat

from ..common.const import DOMAIN
from ..common.entries import tag_identifier
from ..uhfkit import Station, Tag
from .enrolled_tags import TAG_CHANGED, TAG_REPLACED, TAG_SAVED
from .household import HOUSEHOLD, READERS_CHANGED, TAG_MOVED, Household

_TAGS_AT_ONCE = 10
_MOST_TAGS_WITH_EXTRAS = 250

type Listeners = dict[SignalTypeFormat[*tuple[Any, ...]], Callable[..., None]]


class TagEntity(Entity):
    """An entity of an enrolled tag."""

    KEY: ClassVar[str]
    IS_EXTRA: ClassVar[bool] = False
    """Home Assistant allows an entry 10,000 entities, so a long list leaves them for the others."""

    _attr_has_entity_name = True
    _attr_should_poll = False

    def __init__(self, household: Household, tag: Tag) -> None:
        self.household = household
        self.tag = tag
        self._attr_translation_key = self.KEY
        self._attr_unique_id = f"{tag.id}_{self.KEY}"

    @classmethod
    def exists_for(cls, hass: HomeAssistant, tag: Tag) -> bool:
        """Whether a tag has this entity."""
        return True

    @property
    @override
    def device_info(self) -> DeviceInfo:
        return DeviceInfo(
            identifiers={tag_identifier(self.tag.id)},
            name=self.tag.name,
            model="UHF RFID tag",
            serial_number=self.tag.id,
        )

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._follow(self.tag.id)
        self.async_on_remove(self._stop_following)

    def _listeners(self) -> Listeners:
        """Return what is called for each signal about this tag."""
        return {
            TAG_MOVED: self._on_moved,
            TAG_CHANGED: self._on_changed,
            TAG_REPLACED: self._on_replaced,
        }

    def _follow(self, tag_id: str) -> None:
        self.tag = self.household.tags.get(tag_id, self.tag)
        self._connections = [
            async_dispatcher_connect(self.hass, signal.format(tag_id), listener)
            for signal, listener in self._listeners().items()
        ]

    @callback
    def _stop_following(self) -> None:
        for disconnect in self._connections:
            disconnect()

    @callback
    def _on_replaced(self, new_id: str) -> None:
        """Stay in place. Coming back from unavailable would look like a car that comes home."""
        self._stop_following()
        self._attr_unique_id = f"{new_id}_{self.KEY}"
        self._follow(new_id)
        self.async_write_ha_state()

    @callback
    def _on_moved(self, station: Station) -> None:
        """Note that the tag came to a reader, or left it."""

    @callback
    def _on_changed(self) -> None:
        self.tag = self.household.tags.get(self.tag.id, self.tag)
        self.async_write_ha_state()


async def async_add_tag_entities(
    hass: HomeAssistant,
    entry: ConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
    kind: type[TagEntity],
    *,
    depends_on_readers: bool = False,
) -> None:
    """Keep an entity of this kind for each enrolled tag that has one."""
    household, registry = hass.data[HOUSEHOLD], er.async_get(hass)
    platform = async_get_current_platform().domain
    added: set[str] = set()  # By subentry, which a tag hands on when it is replaced.

    @callback
    def update(tag_id: str) -> None:
        if (tag := household.tags.get(tag_id)) is None:
            return  # Its entities go with its subentry.
        subentry_id = household.enrolled_tags.subentry_ids[tag_id]
        entity_id = registry.async_get_entity_id(platform, DOMAIN, f"{tag_id}_{kind.KEY}")
        has_room = not kind.IS_EXTRA or len(household.tags) <= _MOST_TAGS_WITH_EXTRAS
        if not kind.exists_for(hass, tag):
            added.discard(subentry_id)
            if entity_id:
                registry.async_remove(entity_id)
        elif subentry_id not in added and (entity_id or has_room):
            added.add(subentry_id)
            async_add_entities([kind(household, tag)], config_subentry_id=subentry_id)

    @callback
    def update_all() -> None:
        for tag_id in household.tags:
            update(tag_id)

    entry.async_on_unload(async_dispatcher_connect(hass, TAG_SAVED, update))
    if depends_on_readers:
        entry.async_on_unload(async_dispatcher_connect(hass, READERS_CHANGED, update_all))
    await _async_in_turns(update, list(household.tags))


async def _async_in_turns(update: Callable[[str], None], tag_ids: list[str]) -> None:
    for some in batched(tag_ids, _TAGS_AT_ONCE, strict=False):
        for tag_id in some:
            update(tag_id)
        await asyncio.sleep(0)  # A long list must not hold up a gate.
