"""Runs the engine's log of visits for all readers."""

import logging
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypedDict

from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE
from homeassistant.core import Event, HassJob, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.storage import STORAGE_DIR
from homeassistant.util.hass_dict import HassKey

from ..common.const import DOMAIN
from ..common.entries import ReaderNames
from ..common.issues import async_clear_issue, async_raise_issue
from ..common.storage import CheckedStore
from ..readers.coordinator import STATION_REPLACED
from ..tags.enrolled_tags import TAG_SAVED
from ..tags.household import HOUSEHOLD
from ..uhfkit import Station, Tag
from ..uhfkit.signals import Signal
from ..uhfkit.store.database import DamagedError, StorageError
from ..uhfkit.store.visit_log import DEFAULT_DAYS, VisitLog
from ..uhfkit.store.visits import LoggedVisit

_LOGGER = logging.getLogger(__name__)

HISTORY: HassKey[History] = HassKey(f"{DOMAIN}_history")

LOG_DAMAGED = "log_damaged"
LOG_NOT_SAVED = "log_not_saved"

_LONGEST_BACKUP = 4 * 3600  # One that was cut off may never say that it has ended.


class _Settings(TypedDict):
    days: int


def log_path(hass: HomeAssistant) -> Path:
    """Return where the visits are kept."""
    return Path(hass.config.path(STORAGE_DIR, f"{DOMAIN}.visits.db"))


class History:
    """One for each Home Assistant. Nothing that opens a gate ever waits for it."""

    def __init__(self, hass: HomeAssistant, tags: Mapping[str, Tag]) -> None:
        self._hass = hass
        self.log = VisitLog(log_path(hass), tags)
        self.changed: Signal[[]] = Signal()
        """Something changed in the log, or in how it is doing."""
        self.trouble: str | None = None
        """The repair that is raised for it."""
        self._store = CheckedStore[_Settings](hass, "visits")
        self._followed: dict[str, Callable[[], None]] = {}
        self._endings: list[Callable[[], object]] = []
        self._cancel_backup_timer: Callable[[], None] | None = None

    @classmethod
    async def async_start(cls, hass: HomeAssistant) -> Self:
        """Return it, before any reader starts. The log's file is opened in the background."""
        self = cls(hass, hass.data[HOUSEHOLD].tags)
        with suppress(HomeAssistantError):
            if settings := await self._store.async_load():
                self.log.days = settings["days"]
        self._endings = [
            self.log.written.subscribe(self.changed.emit),
            self.log.thread.trouble.subscribe(self._show_trouble),
            async_dispatcher_connect(hass, STATION_REPLACED, self._on_station_replaced),
            async_dispatcher_connect(hass, TAG_SAVED, self._on_tag_saved),
            hass.bus.async_listen(EVENT_HOMEASSISTANT_FINAL_WRITE, self.async_stop),
            hass.async_create_background_task(self.log.run(), f"{DOMAIN} visits").cancel,
        ]
        return self

    async def async_stop(self, _event: Event | None = None) -> None:
        """Write the last visits, and close the file."""
        while self._endings:
            self._endings.pop()()
        while self._followed:
            self._followed.popitem()[1]()
        self._stop_backup_timer()
        await self.log.close()

    def as_dicts(self, visits: Iterable[LoggedVisit]) -> list[dict[str, Any]]:
        """Return visits for the page, with each reader's present name and who is `enrolled` now."""
        names = ReaderNames(self._hass).by_key
        enrolled = self._hass.data[HOUSEHOLD].enrolled_tags.stored_ids
        return [
            visit._asdict()
            | {
                "reader_name": names.get(visit.reader, visit.reader_name),
                "enrolled": visit.id in enrolled,
            }
            for visit in visits
        ]

    async def async_keep_for(self, days: int) -> None:
        """Keep visits for so many days from now on, and delete the older ones."""
        if not await self._store.async_save(lambda: {"days": days}):
            raise HomeAssistantError(translation_domain=DOMAIN, translation_key="days_not_saved")
        self.log.days = days
        self.changed.emit()
        await self.log.prune()

    async def async_begin_backup(self) -> None:
        """Keep new visits in memory, so that the backup gets a whole file."""
        self._stop_backup_timer()
        ending = HassJob(self.async_end_backup, cancel_on_shutdown=True)
        self._cancel_backup_timer = async_call_later(self._hass, _LONGEST_BACKUP, ending)
        await self.log.freeze()
        self.changed.emit()

    async def async_end_backup(self, _time: object = None) -> None:
        """Write the visits that came during the backup."""
        self._stop_backup_timer()
        await self.log.thaw()
        self.changed.emit()

    async def async_begin_anew(self) -> None:
        """Give up the file for a new one, or raise `StorageError`. A damaged one is set aside."""
        await self.log.begin_anew(keep_copy=self.trouble == LOG_DAMAGED)
        self._show_trouble(None)

    async def async_erase(self) -> None:
        """Delete all that was stored, since the integration is being deleted."""
        with suppress(StorageError):  # It has been logged.
            await self.log.erase()
        await self._store.async_remove()
        self.log.days = DEFAULT_DAYS
        self._show_trouble(None)

    def _stop_backup_timer(self) -> None:
        if cancel := self._cancel_backup_timer:
            self._cancel_backup_timer = None
            cancel()

    @callback
    def _on_station_replaced(self, entry_id: str, station: Station | None) -> None:
        # One that stops is followed until the next starts, since it still has verdicts to give.
        if station:
            if unfollow := self._followed.get(entry_id):
                unfollow()
            self._followed[entry_id] = self.log.follow(station, entry_id)

    @callback
    def _on_tag_saved(self, tag_id: str) -> None:
        self.log.renamed(tag_id)

    def _show_trouble(self, error: StorageError | None) -> None:
        if error is None and self.log.is_behind and self.trouble == LOG_NOT_SAVED:
            return  # Something else was written, but visits are still waiting.
        kind = LOG_DAMAGED if isinstance(error, DamagedError) else LOG_NOT_SAVED
        before, self.trouble = self.trouble, kind if error else None
        if self.trouble == before:
            return
        if before:
            async_clear_issue(self._hass, before)
        if error:
            _LOGGER.error("Visits are not being logged. %s", error)
            async_raise_issue(self._hass, kind)
        self.changed.emit()


async def async_erase_history(hass: HomeAssistant) -> None:
    """Delete the log, also if the integration has not been set up since the start."""
    history = hass.data.get(HISTORY) or History(hass, {})
    await history.async_erase()
    if HISTORY not in hass.data:
        await history.async_stop()
