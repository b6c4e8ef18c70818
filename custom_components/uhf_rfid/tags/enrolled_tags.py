"""The enrolled tags, which are the subentries of the Tags entry."""

import asyncio
import logging
from collections.abc import Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    SOURCE_SYSTEM,
    ConfigEntry,
    ConfigEntryChange,
    ConfigSubentry,
)
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect, async_dispatcher_send
from homeassistant.util.signal_type import SignalType, SignalTypeFormat
from homeassistant.util.ulid import ulid_now

from ..common.const import DOMAIN, SUBENTRY_TAG, TAGS_UNIQUE_ID
from ..common.entries import is_tags_entry, tag_identifier
from ..common.storage import PassStore
from ..uhfkit import InvalidValueError, Tag

_LOGGER = logging.getLogger(__name__)

TAG_SAVED: SignalType[str] = SignalType(f"{DOMAIN}_tag_saved")
"""The tag with this ID was enrolled, changed or removed."""
TAG_CHANGED: SignalTypeFormat[()] = SignalTypeFormat(f"{DOMAIN}_tag_changed_{{}}")

# Names one allowance of uses, so that an old count never applies to a pass that was topped up.
_PASS = "pass"


class _Mirrored(NamedTuple):
    data: object
    title: str
    tag_id: str | None


class EnrolledTags:
    """Mirrors the Tags entry, loaded or not, so that reloading it locks nobody out."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.tags: dict[str, Tag] = {}
        """Every station holds this very dictionary."""
        self.subentry_ids: dict[str, str] = {}
        self._hass = hass
        self._store = PassStore(hass)
        self._left: dict[str, int] = {}
        self._mirrored: dict[str, _Mirrored] = {}
        self._saving = False

    async def async_load(self) -> None:
        """Read the tags, and follow them from now on."""
        if (stored := await self._store.async_load()) and self.entry:
            current = {self._pass_of(subentry) for subentry in self.entry.subentries.values()}
            self._left = {key: left for key, left in stored["left"].items() if key in current}
        async_dispatcher_connect(self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._on_entry_changed)
        self._mirror_all()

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

    def subentry_data(self, tag: Tag) -> MappingProxyType[str, object]:
        """Return a tag as it is stored. Its name is the subentry's title."""
        data = tag.as_dict()
        del data[CONF_NAME]
        if tag.uses is not None:
            before, subentry = self.tags.get(tag.id), self._subentry_of(tag.id)
            unchanged = before and subentry and before.uses == tag.uses
            data[_PASS] = self._pass_of(subentry) if subentry and unchanged else ulid_now()
        return MappingProxyType(data)

    async def async_save_all(self, tags: Sequence[Tag]) -> None:
        """Add tags, or replace those that have their IDs."""
        await self.async_ensure_entry()
        self._enabled_entry()
        # Shielded, so that a caller who gives up does not leave half of them.
        await asyncio.shield(self._hass.async_create_task(self._async_save_each(tags)))

    async def _async_save_each(self, tags: Sequence[Tag]) -> None:
        for tag in tags:
            self.async_save(tag)
            await asyncio.sleep(0)  # A long list must not hold up a gate.

    @callback
    def async_save(self, tag: Tag) -> None:
        """Add a tag, or replace the one that has its ID."""
        entry, entries = self._enabled_entry(), self._hass.config_entries
        data = self.subentry_data(tag)
        self._saving = True
        try:
            if subentry := self._subentry_of(tag.id):
                entries.async_update_subentry(entry, subentry, title=tag.name, data=data)
            else:
                subentry = ConfigSubentry(
                    data=data, subentry_type=SUBENTRY_TAG, title=tag.name, unique_id=tag.id
                )
                entries.async_add_subentry(entry, subentry)
        finally:
            self._saving = False
        self._mirror(entry, subentry)

    @callback
    def async_remove(self, tag_id: str) -> None:
        """Remove an enrolled tag, with its device and entities."""
        entry = self._enabled_entry()
        if (subentry := self._subentry_of(tag_id)) is None:
            raise ServiceValidationError(
                translation_domain=DOMAIN,
                translation_key="tag_not_enrolled",
                translation_placeholders={"id": tag_id},
            )
        self._hass.config_entries.async_remove_subentry(entry, subentry.subentry_id)

    async def async_spend_use(self, tag_id: str) -> bool:
        """Take one use from a pass, and return whether that is on disk."""
        tag, subentry = self.tags.get(tag_id), self._subentry_of(tag_id)
        if tag is None or subentry is None or not tag.uses:
            return False
        key, left = self._pass_of(subentry), tag.uses - 1
        self._left[key], self.tags[tag_id] = left, replace(tag, uses=left)
        await self._store.async_save({"left": dict(self._left)})
        written = self._store.on_disk.get(key, tag.uses) <= left
        now, subentry = self.tags.get(tag_id), self._subentry_of(tag_id)
        if now and subentry and self._pass_of(subentry) == key:
            if not written:
                self._left[key] += 1
                now = self.tags[tag_id] = replace(now, uses=self._left[key])
            self.async_save(now)
        return written

    def _enabled_entry(self) -> ConfigEntry:
        entry = self.entry
        if entry is None or entry.disabled_by:
            raise ServiceValidationError(translation_domain=DOMAIN, translation_key="tags_disabled")
        return entry

    def _subentry_of(self, tag_id: str) -> ConfigSubentry | None:
        return self.entry.subentries.get(self.subentry_ids.get(tag_id, "")) if self.entry else None

    @staticmethod
    def _pass_of(subentry: ConfigSubentry) -> str:
        return str(subentry.data.get(_PASS, subentry.subentry_id))

    @callback
    def _on_entry_changed(self, _change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if is_tags_entry(entry) and not self._saving:
            self._mirror_all()

    def _mirror_all(self) -> None:
        entry = self.entry
        subentries = entry.subentries if entry and not entry.disabled_by else {}
        for subentry_id in self._mirrored.keys() - subentries.keys():
            self._forget(self._mirrored.pop(subentry_id).tag_id)
        for subentry in subentries.values():
            if entry:
                self._mirror(entry, subentry)

    def _forget(self, tag_id: str | None) -> None:
        if tag_id and self.subentry_ids.pop(tag_id, None):
            self.tags.pop(tag_id, None)
            async_dispatcher_send(self._hass, TAG_SAVED, tag_id)

    def _mirror(self, entry: ConfigEntry, subentry: ConfigSubentry) -> None:
        known = self._mirrored.get(subentry.subentry_id)
        if known and known.data is subentry.data and known.title == subentry.title:
            return
        tag = self._parse(subentry)
        tag_id = tag.id if tag else subentry.unique_id
        self._mirrored[subentry.subentry_id] = _Mirrored(subentry.data, subentry.title, tag_id)
        if tag is None:
            self._forget(tag_id)
            if tag_id:
                self.subentry_ids[tag_id] = subentry.subentry_id  # To replace or remove it.
            return
        self.tags[tag.id], self.subentry_ids[tag.id] = tag, subentry.subentry_id
        devices = dr.async_get(self._hass)
        if device := devices.async_get_device_by_identifier(tag_identifier(tag.id), entry.entry_id):
            devices.async_update_device(device.id, name=tag.name)
        async_dispatcher_send(self._hass, TAG_CHANGED.format(tag.id))
        async_dispatcher_send(self._hass, TAG_SAVED, tag.id)

    def _parse(self, subentry: ConfigSubentry) -> Tag | None:
        rules = {key: value for key, value in subentry.data.items() if key != _PASS}
        try:
            tag = Tag.from_dict({**rules, CONF_NAME: subentry.title})
        except InvalidValueError as error:
            _LOGGER.error("The tag %r will be denied: %s", subentry.title, error)
            return None
        left = self._left.get(self._pass_of(subentry))
        return tag if tag.uses is None or left is None else replace(tag, uses=min(tag.uses, left))
