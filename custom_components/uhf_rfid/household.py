"""What all readers share: the enrolled tags, and where each of them is."""

import logging
from collections.abc import Callable
from functools import partial
from types import MappingProxyType

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    SOURCE_SYSTEM,
    ConfigEntry,
    ConfigEntryChange,
    ConfigSubentry,
)
from homeassistant.const import CONF_ID
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect, async_dispatcher_send
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType, SignalTypeFormat

from .const import DOMAIN, SUBENTRY_TAG, TAG_DEVICE_PREFIX, TAGS_UNIQUE_ID
from .uhfkit import InvalidValueError, Station, Tag
from .uhfkit.strangers import Sighting, likeliest_first

_LOGGER = logging.getLogger(__name__)

HOUSEHOLD: HassKey[Household] = HassKey(DOMAIN)

TAG_ADDED: SignalType[Tag, str] = SignalType(f"{DOMAIN}_tag_added")
"""With the tag's subentry ID."""
TAG_MOVED: SignalTypeFormat[Station] = SignalTypeFormat(f"{DOMAIN}_tag_moved_{{}}")
READERS_CHANGED: SignalType[()] = SignalType(f"{DOMAIN}_readers_changed")


def is_tags_entry(entry: ConfigEntry) -> bool:
    """Whether this is the entry that holds the tags, and not a reader."""
    return entry.domain == DOMAIN and entry.unique_id == TAGS_UNIQUE_ID


def tag_identifier(tag_id: str) -> tuple[str, str]:
    """Return the identifier of an enrolled tag's device."""
    return DOMAIN, TAG_DEVICE_PREFIX + tag_id


class Household:
    """Mirrors the Tags entry, loaded or not, so that reloading it locks nobody out."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.tags: dict[str, Tag] = {}
        """Every station holds this very dictionary."""
        self.subentry_ids: dict[str, str] = {}
        self.stations: list[Station] = []
        self._hass = hass
        async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._on_entry_changed)
        self._mirror()

    @property
    def entry(self) -> ConfigEntry | None:
        """The Tags entry."""
        return self._hass.config_entries.async_entry_for_domain_unique_id(DOMAIN, TAGS_UNIQUE_ID)

    async def async_ensure_entry(self) -> None:
        """Create the Tags entry if there is none."""
        if self.entry is None:
            await self._hass.config_entries.flow.async_init(
                DOMAIN, context={"source": SOURCE_SYSTEM}
            )

    async def async_enrol(self, tag: Tag) -> None:
        """Add a tag, or replace the one with its ID."""
        await self.async_ensure_entry()
        entry = self._enabled_entry()
        data = MappingProxyType({CONF_ID: tag.id})
        if subentry_id := self.subentry_ids.get(tag.id):
            self._hass.config_entries.async_update_subentry(
                entry, entry.subentries[subentry_id], title=tag.name, data=data
            )
        else:
            self._hass.config_entries.async_add_subentry(
                entry,
                ConfigSubentry(
                    data=data, subentry_type=SUBENTRY_TAG, title=tag.name, unique_id=tag.id
                ),
            )

    @callback
    def async_remove(self, tag_id: str) -> None:
        """Remove an enrolled tag, with its device and entities."""
        entry = self._enabled_entry()
        if tag_id not in self.subentry_ids:
            raise ServiceValidationError(
                translation_domain=DOMAIN,
                translation_key="tag_not_enrolled",
                translation_placeholders={"id": tag_id},
            )
        self._hass.config_entries.async_remove_subentry(entry, self.subentry_ids[tag_id])

    @callback
    def async_add_station(self, station: Station) -> Callable[[], None]:
        """Follow a reader's tags, and return the function that stops it."""
        state = None

        def on_changed() -> None:
            nonlocal state
            before, state = state, (station.reader.online, station.settling)
            if state != before:
                async_dispatcher_send(self._hass, READERS_CHANGED)

        def remove() -> None:
            for unsubscribe in subscriptions:
                unsubscribe()
            self.stations.remove(station)
            async_dispatcher_send(self._hass, READERS_CHANGED)

        self.stations.append(station)
        subscriptions = [
            station.changed.subscribe(on_changed),
            station.presence_changed.subscribe(partial(self._on_moved, station)),
        ]
        return remove

    def is_in_range(self, tag_id: str) -> bool | None:
        """Whether any reader has this tag. None while a reader is starting and may yet find it."""
        if any(station.is_present(tag_id) for station in self.stations):
            return True
        return None if any(station.settling for station in self.stations) else False

    def recent_strangers(self) -> list[Sighting]:
        """Return the unknown tags that any reader saw lately, the likeliest first."""
        return likeliest_first(
            sighting for station in self.stations for sighting in station.recent_strangers()
        )

    def _enabled_entry(self) -> ConfigEntry:
        entry = self.entry
        if entry is None or entry.disabled_by:
            raise ServiceValidationError(translation_domain=DOMAIN, translation_key="tags_disabled")
        return entry

    def _on_moved(self, station: Station, tag_id: str) -> None:
        if tag_id in self.tags:
            async_dispatcher_send(self._hass, TAG_MOVED.format(tag_id), station)

    @callback
    def _on_entry_changed(self, _change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if is_tags_entry(entry):
            self._mirror()

    def _mirror(self) -> None:
        entry = self.entry
        subentries = entry.subentries.values() if entry and not entry.disabled_by else ()
        gone = set(self.tags)
        for subentry in subentries:
            try:
                tag = Tag(subentry.data.get(CONF_ID, ""), subentry.title)
            except InvalidValueError as error:
                _LOGGER.error("The tag %r will be denied: %s", subentry.title, error)
                continue
            gone.discard(tag.id)
            before, self.tags[tag.id] = self.tags.get(tag.id), tag
            self.subentry_ids[tag.id] = subentry.subentry_id
            if before is None:
                async_dispatcher_send(self._hass, TAG_ADDED, tag, subentry.subentry_id)
            elif entry and before.name != tag.name:
                self._rename_device(entry, tag)
        for tag_id in gone:
            del self.tags[tag_id], self.subentry_ids[tag_id]

    def _rename_device(self, entry: ConfigEntry, tag: Tag) -> None:
        devices = dr.async_get(self._hass)
        if device := devices.async_get_device_by_identifier(tag_identifier(tag.id), entry.entry_id):
            devices.async_update_device(device.id, name=tag.name)
