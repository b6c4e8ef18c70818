"""The enrolled tags, which are the subentries of the Tags entry."""

import asyncio
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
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
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect, async_dispatcher_send
from homeassistant.util.signal_type import SignalType, SignalTypeFormat
from homeassistant.util.ulid import ulid_now

from ..common.const import DOMAIN, SUBENTRY_TAG, TAGS_UNIQUE_ID
from ..common.entries import is_switched_off, is_tags_entry, tag_identifier, tag_of_device
from ..common.storage import CheckedStore, StoredPasses
from ..uhfkit import InvalidValueError, Tag
from ..uhfkit.rules.enrolment import Change, TagIndex

_LOGGER = logging.getLogger(__name__)

TAG_SAVED: SignalType[str] = SignalType(f"{DOMAIN}_tag_saved")
"""The tag with this ID was enrolled, changed or removed."""
TAG_REMOVED: SignalType[str] = SignalType(f"{DOMAIN}_tag_removed")
"""The tag with this ID is gone for good, which it is not while the Tags entry is disabled."""
TAG_CHANGED: SignalTypeFormat[()] = SignalTypeFormat(f"{DOMAIN}_tag_changed_{{}}")
TAG_REPLACED: SignalTypeFormat[str] = SignalTypeFormat(f"{DOMAIN}_tag_replaced_{{}}")
"""The tag was lost. Its subentry, device and entities now belong to the tag with this ID."""

# Names one allowance of uses, so that an old count never applies to a pass that was topped up.
_PASS = "pass"
_SCHEDULE = "schedule"


class _Mirrored(NamedTuple):
    data: object
    title: str
    tag_id: str | None


def _not_enrolled(tag_id: str) -> ServiceValidationError:
    return ServiceValidationError(
        translation_domain=DOMAIN,
        translation_key="tag_not_enrolled",
        translation_placeholders={"id": tag_id},
    )


class EnrolledTags:
    """Mirrors the Tags entry, loaded or not, so that reloading it locks nobody out."""

    def __init__(self, hass: HomeAssistant) -> None:
        self.tags: dict[str, Tag] = {}
        """The tags as they are stored."""
        self.in_force: dict[str, Tag] = {}
        """The same, but disabled where the device is. Every station holds this very dictionary."""
        self.stored_ids: set[str] = set()
        """These include damaged tags, and all tags while the Tags entry is disabled."""
        self.subentry_ids: dict[str, str] = {}
        self.index = TagIndex()
        """It has the damaged tags too."""
        self.progress: tuple[int, int] | None = None
        """While a list of tags is being saved: how many are done, and of how many."""
        self._hass = hass
        self._store = CheckedStore[StoredPasses](hass, "passes")
        self._left: dict[str, int] = {}
        self._mirrored: dict[str, _Mirrored] = {}
        self._saving = False

    async def async_load(self) -> None:
        """Read the tags, and follow them from now on."""
        if (stored := await self._store.async_load()) and self.entry:
            current = {self._pass_of(subentry) for subentry in self.entry.subentries.values()}
            self._left = {key: left for key, left in stored["left"].items() if key in current}
        async_dispatcher_connect(self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._on_entry_changed)
        self._hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._on_device_changed)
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

    def subentry_data(self, tag: Tag, old_id: str | None = None) -> MappingProxyType[str, object]:
        """Return a tag as it is stored. Its name is the subentry's title."""
        old_id = old_id or tag.id
        data = tag.as_dict()
        del data[CONF_NAME]
        if tag.uses is not None:
            before, subentry = self.tags.get(old_id), self._subentry_of(old_id)
            unchanged = before and subentry and before.uses == tag.uses
            data[_PASS] = self._pass_of(subentry) if subentry and unchanged else ulid_now()
        return MappingProxyType(data)

    async def async_save_all(
        self, changes: Sequence[Change], *, wait_for_entities: bool = True
    ) -> None:
        """Add tags, or change those that have their IDs.

        Making the entities of a new tag takes most of the time, so all tags are put in force first.
        """
        await self.async_ensure_entry()
        self._enabled_entry()
        # Tasks of their own, so that a caller who gives up does not leave half of them.
        saving = self._hass.async_create_task(self._async_save_each(changes))
        announcing = self._hass.async_create_task(self._async_announce(changes, after=saving))
        await asyncio.shield(saving)
        if wait_for_entities:
            await asyncio.shield(announcing)

    async def _async_save_each(self, changes: Sequence[Change]) -> None:
        try:
            for done, change in enumerate(changes):
                if len(changes) > 1:
                    self.progress = done, len(changes)
                if now := self.tags.get(change.new.id):
                    # Only what differs, so that a use which was spent meanwhile stays spent.
                    differing = {field: getattr(change.new, field) for field in change.fields}
                    self.async_save(replace(now, **differing))
                elif change.old is None:  # One that was removed meanwhile stays removed.
                    self.async_save(change.new, announce=False)
                await asyncio.sleep(0)  # A long list must not hold up a gate.
        finally:
            if len(changes) > 1:
                self.progress = None

    async def _async_announce(self, changes: Sequence[Change], after: asyncio.Task[None]) -> None:
        await asyncio.wait([after])
        for tag_id in (change.new.id for change in changes if change.old is None):
            self._announce(tag_id)
            await asyncio.sleep(0)

    @callback
    def async_save(self, tag: Tag, *, announce: bool = True) -> None:
        """Add a tag, or replace the one that has its ID."""
        entry, entries = self._enabled_entry(), self._hass.config_entries
        data = self.subentry_data(tag)
        with self._saving_ourselves():
            if subentry := self._subentry_of(tag.id):
                entries.async_update_subentry(entry, subentry, title=tag.name, data=data)
            else:
                subentry = ConfigSubentry(
                    data=data, subentry_type=SUBENTRY_TAG, title=tag.name, unique_id=tag.id
                )
                entries.async_add_subentry(entry, subentry)
        self.stored_ids.add(tag.id)
        self._mirror(subentry, announce=announce)

    @callback
    def async_replace(self, old_id: str, tag: Tag) -> None:
        """Give a tag that is not enrolled the subentry, device and entities of one that is.

        It is one change of one subentry, so no crash leaves both tags enrolled, or neither.
        """
        hass, entry, subentry = self._hass, self._enabled_entry(), self._enrolled_subentry(old_id)
        data = self.subentry_data(tag, old_id)
        with self._saving_ourselves():
            hass.config_entries.async_update_subentry(
                entry, subentry, title=tag.name, data=data, unique_id=tag.id
            )
        self._forget(old_id)
        if device := self.device_of(old_id):
            dr.async_get(hass).async_update_device(
                device.id, new_identifiers={tag_identifier(tag.id)}, serial_number=tag.id
            )
            entities = er.async_get(hass)
            for each in er.async_entries_for_device(entities, device.id, True):
                if each.platform == DOMAIN:
                    unique_id = tag.id + each.unique_id.removeprefix(old_id)
                    entities.async_update_entity(each.entity_id, new_unique_id=unique_id)
        self.stored_ids.add(tag.id)
        self._mirror(subentry)
        async_dispatcher_send(hass, TAG_REPLACED.format(old_id), tag.id)
        self._drop(old_id)

    @callback
    def async_rename_schedule(self, old: str, new: str) -> None:
        """Follow the renaming of a schedule entity, even while the Tags entry is disabled."""
        if (entry := self.entry) is None:
            return
        with self._saving_ourselves():
            for subentry in entry.subentries.values():
                if subentry.data.get(_SCHEDULE) == old:
                    data = {**subentry.data, _SCHEDULE: new}
                    self._hass.config_entries.async_update_subentry(entry, subentry, data=data)
        self._mirror_all()

    @callback
    def async_remove(self, tag_id: str) -> None:
        """Remove an enrolled tag, with its device and entities."""
        entry, subentry = self._enabled_entry(), self._enrolled_subentry(tag_id)
        del self._mirrored[subentry.subentry_id]
        self._drop(tag_id)
        with self._saving_ourselves():
            self._hass.config_entries.async_remove_subentry(entry, subentry.subentry_id)

    def check_enabled(self) -> None:
        """Raise an error while the Tags entry is disabled or missing."""
        self._enabled_entry()

    def tag(self, tag_id: str) -> Tag:
        """Return an enrolled tag that can be changed, or raise an error that says why not."""
        self._enabled_entry()
        if tag_id not in self.tags:
            raise _not_enrolled(tag_id)
        return self.tags[tag_id]

    def name_of(self, tag_id: str) -> str | None:
        """Return the name of a tag that is stored, even a damaged one."""
        subentry = self._subentry_of(tag_id)
        return subentry.title if subentry else None

    async def async_spend_use(self, tag_id: str) -> bool:
        """Take one use from a pass, and return whether that is on disk."""
        tag, subentry = self.tags.get(tag_id), self._subentry_of(tag_id)
        if tag is None or subentry is None or not tag.uses:
            return False
        key, left = self._pass_of(subentry), tag.uses - 1
        self._left[key] = left
        self._put(replace(tag, uses=left))
        written = await self._store.async_save(lambda: {"left": dict(self._left)})
        now, subentry = self.tags.get(tag_id), self._subentry_of(tag_id)
        if now and subentry and self._pass_of(subentry) == key:
            if not written:
                self._left[key] += 1
                self._put(now := replace(now, uses=self._left[key]))
            self.async_save(now)
        return written

    def device_of(self, tag_id: str) -> dr.DeviceEntry | None:
        """Return a tag's device."""
        find, entry = dr.async_get(self._hass).async_get_device_by_identifier, self.entry
        return find(tag_identifier(tag_id), entry.entry_id) if entry else None

    @contextmanager
    def _saving_ourselves(self) -> Iterator[None]:
        """Spare a look at every tag for each one that is saved."""
        self._saving = True
        try:
            yield
        finally:
            self._saving = False

    def _put(self, tag: Tag) -> None:
        is_off = is_switched_off(self.device_of(tag.id))
        self.tags[tag.id] = tag
        self.in_force[tag.id] = replace(tag, enabled=False) if is_off else tag

    @callback
    def _on_device_changed(self, event: Event[dr.EventDeviceRegistryUpdatedData]) -> None:
        tag = self.tags.get(tag_of_device(self._hass, event.data["device_id"]) or "")
        if tag:
            before = self.in_force[tag.id]
            self._put(tag)
            if self.in_force[tag.id] != before:
                async_dispatcher_send(self._hass, TAG_SAVED, tag.id)

    def _enabled_entry(self) -> ConfigEntry:
        entry = self.entry
        if entry is None or entry.disabled_by:
            raise ServiceValidationError(translation_domain=DOMAIN, translation_key="tags_disabled")
        return entry

    def _subentry_of(self, tag_id: str) -> ConfigSubentry | None:
        return self.entry.subentries.get(self.subentry_ids.get(tag_id, "")) if self.entry else None

    def _enrolled_subentry(self, tag_id: str) -> ConfigSubentry:
        if (subentry := self._subentry_of(tag_id)) is None:
            raise _not_enrolled(tag_id)
        return subentry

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
            self._mirror(subentry)
        stored = entry.subentries.values() if entry else ()
        before, self.stored_ids = self.stored_ids, {each.unique_id or "" for each in stored}
        for tag_id in before - self.stored_ids:
            async_dispatcher_send(self._hass, TAG_REMOVED, tag_id)

    def _drop(self, tag_id: str) -> None:
        self.stored_ids.discard(tag_id)
        self._forget(tag_id)
        async_dispatcher_send(self._hass, TAG_REMOVED, tag_id)

    def _forget(self, tag_id: str | None) -> None:
        if tag_id and self.subentry_ids.pop(tag_id, None):
            self.tags.pop(tag_id, None)
            self.in_force.pop(tag_id, None)
            self.index.drop(tag_id)
            async_dispatcher_send(self._hass, TAG_SAVED, tag_id)

    def _mirror(self, subentry: ConfigSubentry, *, announce: bool = True) -> None:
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
                self.index.put(tag_id, subentry.title)
            return
        self.subentry_ids[tag.id] = subentry.subentry_id
        self.index.put(tag.id, tag.name)
        self._put(tag)
        if device := self.device_of(tag.id):
            dr.async_get(self._hass).async_update_device(device.id, name=tag.name)
        if announce:
            self._announce(tag.id)

    def _announce(self, tag_id: str) -> None:
        async_dispatcher_send(self._hass, TAG_CHANGED.format(tag_id))
        async_dispatcher_send(self._hass, TAG_SAVED, tag_id)

    def _parse(self, subentry: ConfigSubentry) -> Tag | None:
        rules = {key: value for key, value in subentry.data.items() if key != _PASS}
        try:
            tag = Tag.from_dict({**rules, CONF_NAME: subentry.title})
        except InvalidValueError as error:
            _LOGGER.error("The tag %r will be denied: %s", subentry.title, error)
            return None
        left = self._left.get(self._pass_of(subentry))
        return tag if tag.uses is None or left is None else replace(tag, uses=min(tag.uses, left))
