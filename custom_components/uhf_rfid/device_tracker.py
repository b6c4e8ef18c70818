"""Whether an enrolled tag is home."""

from typing import override

from homeassistant.components.device_tracker import BaseScannerEntity, SourceType
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .common.entries import reader_entries, station_options
from .readers.coordinator import UhfConfigEntry
from .tags.entity import TagEntity, async_add_tag_entities
from .uhfkit import Tag

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: UhfConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add a tracker for each tag, while any reader is marked as an entry or an exit."""
    await async_add_tag_entities(
        hass, entry, async_add_entities, TagTracker, depends_on_readers=True
    )


class TagTracker(TagEntity, BaseScannerEntity):
    """Unknown until the tag first passes an entry or an exit."""

    KEY = "location"

    # The kind that a person's state trusts for "home" without waiting for a position.
    _attr_source_type = SourceType.ROUTER

    @classmethod
    @override
    def exists_for(cls, hass: HomeAssistant, tag: Tag) -> bool:
        return any(station_options(entry).has_direction for entry in reader_entries(hass))

    @property
    @override
    def is_connected(self) -> bool | None:
        return self.household.whereabouts.home.get(self.tag.id)
