"""Telling the owner when a change of a tag, a reader or a gate has not reached the disk.

Home Assistant writes its config entries a moment after each change. If that fails, it logs the
error and does not try again, so a tag that was revoked would be back after a restart.
"""

import asyncio
from datetime import datetime
from typing import Any

from homeassistant import config_entries
from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry, ConfigEntryChange
from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.storage import Store

from .const import DOMAIN
from .entries import is_tags_entry
from .issues import async_clear_issue, async_raise_issue

NOT_SAVED = "entries_not_saved"

_CHECK_AFTER = 10
_PATIENCE = 5  # Changes of other integrations may put a write off.
_RETRY_AFTER = 60
_REWRITES = "rewrites"
_WRITING_TAKES = 0.15
_LOOKS = 3
_LONGEST_WAIT = 60

type _Marks = dict[str, tuple[str, str | None]]


def _marks(entries: list[dict[str, Any]]) -> _Marks:
    """Return what tells each version of our entries from the one before."""
    ours = (each for each in entries if each["domain"] == DOMAIN)
    return {each["entry_id"]: (each["modified_at"], each["disabled_by"]) for each in ours}


class SaveWatch:
    """Reads the entries back after each change, and has them written again until they are there."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._job = HassJob(self._async_check, cancel_on_shutdown=True)
        self._cancel: CALLBACK_TYPE | None = None
        self._unsaved_since: float | None = None

    @callback
    def async_start(self) -> None:
        """Watch until Home Assistant stops."""
        async_dispatcher_connect(self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._on_changed)

    @callback
    def _on_changed(self, _change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain == DOMAIN:
            self._check_in(_CHECK_AFTER)

    def _check_in(self, seconds: float) -> None:
        if self._cancel:
            self._cancel()
        self._cancel = async_call_later(self._hass, seconds, self._job)

    def _in_memory(self) -> _Marks:
        return {
            each.entry_id: (each.modified_at.isoformat(), each.disabled_by)
            for each in self._hass.config_entries.async_entries(DOMAIN)
        }

    async def async_confirm(self, entry: ConfigEntry) -> bool:
        """Wait until an entry is on disk as it is now, or newer. Return whether that happened."""
        versions = {self._in_memory().get(entry.entry_id)}
        looks = 0

        @callback
        def on_changed(_change: ConfigEntryChange, _entry: ConfigEntry) -> None:
            nonlocal looks
            looks = 0  # Each change of any entry puts the write off.
            versions.add(self._in_memory().get(entry.entry_id))

        async def comes_to_disk() -> bool:
            nonlocal looks
            while (looks := looks + 1) <= _LOOKS:
                await asyncio.sleep(config_entries.SAVE_DELAY + _WRITING_TAKES)
                if looks and (await self._async_on_disk()).get(entry.entry_id, ()) in versions:
                    return True
            return False

        stop = async_dispatcher_connect(self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, on_changed)
        try:
            async with asyncio.timeout(_LONGEST_WAIT):
                if await comes_to_disk():
                    return True
                self._write_again()
                return await comes_to_disk()
        except TimeoutError:
            return False
        except HomeAssistantError, KeyError, NotImplementedError:
            return True  # A file that cannot be understood raises no alarm.
        finally:
            stop()

    async def _async_on_disk(self) -> _Marks:
        store = Store[dict[str, Any]](
            self._hass,
            config_entries.STORAGE_VERSION,
            config_entries.STORAGE_KEY,
            minor_version=config_entries.STORAGE_VERSION_MINOR,
            read_only=True,
        )
        return _marks(stored["entries"] if (stored := await store.async_load()) else [])

    async def _async_check(self, _now: datetime) -> None:
        hass, wanted = self._hass, self._in_memory()
        try:
            is_saved = await self._async_on_disk() == wanted
        except HomeAssistantError, KeyError, NotImplementedError:
            return  # A file that cannot be understood proves nothing.
        if wanted != self._in_memory():
            return  # That change has a check of its own.
        if is_saved:
            self._unsaved_since = None
            async_clear_issue(hass, NOT_SAVED)
            return
        self._write_again()
        now = hass.loop.time()
        self._unsaved_since = self._unsaved_since or now
        if is_lasting := now - self._unsaved_since >= _PATIENCE:
            async_raise_issue(hass, NOT_SAVED, fixable=False, severity=ir.IssueSeverity.CRITICAL)
        self._check_in(_RETRY_AFTER if is_lasting else _CHECK_AFTER)

    def _write_again(self) -> None:
        """Make a change that means nothing, since only a change has the entries written."""
        entries = self._hass.config_entries
        if entry := max(entries.async_entries(DOMAIN), key=is_tags_entry, default=None):
            count = entry.data.get(_REWRITES, 0) + 1
            entries.async_update_entry(entry, data={**entry.data, _REWRITES: count})
