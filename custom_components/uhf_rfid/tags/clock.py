"""Whether dates and schedules can be trusted, on a computer that forgets the time without power."""

import time
from collections.abc import Mapping
from datetime import timedelta
from typing import Self

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.util import dt as dt_util

from ..common.issues import async_clear_issue, async_raise_issue
from ..common.storage import StoredClock, clock_store
from ..uhfkit import Tag
from ..uhfkit.network_time import network_time
from ..uhfkit.rules.clock import CHECK_INTERVAL, ClockGuard

WRONG_CLOCK = "wrong_clock"


def _now() -> float:
    return dt_util.utcnow().timestamp()


class Clock:
    """Runs the engine's guard: stores the latest time seen, and raises the repair."""

    def __init__(
        self, hass: HomeAssistant, tags: Mapping[str, Tag], stored: StoredClock | None
    ) -> None:
        latest = stored["latest"] if stored else None
        self.guard = ClockGuard(latest, _now, time.monotonic, network_time)
        self._hass = hass
        self._tags = tags
        self._store = clock_store(hass)

    @classmethod
    async def async_start(cls, hass: HomeAssistant, tags: Mapping[str, Tag]) -> Self:
        """Return a clock that is checked until Home Assistant stops."""
        clock = cls(hass, tags, await clock_store(hass).async_load())
        interval = timedelta(seconds=CHECK_INTERVAL)
        async_track_time_interval(hass, clock._check, interval, cancel_on_shutdown=True)
        hass.bus.async_listen_once(EVENT_HOMEASSISTANT_STOP, clock._save)
        clock._check()
        return clock

    def accept(self) -> None:
        """Take the owner's word that the time is right."""
        self.guard.accept()
        self._save()

    @callback
    def _check(self, _time: object = None) -> None:
        tags = self._tags.values()
        is_wrong = self.guard.is_wrong()
        if is_wrong and any(tag.valid_from or tag.valid_until or tag.schedule for tag in tags):
            async_raise_issue(self._hass, WRONG_CLOCK)
        else:
            async_clear_issue(self._hass, WRONG_CLOCK)
        if self.guard.needs_storing(tags, dt_util.get_default_time_zone()):
            self._save()

    @callback
    def _save(self, _event: Event | None = None) -> None:
        # A failed write is not tried again within the hour, or a full disk would flood the log.
        latest = self.guard.stored = self.guard.latest
        self._store.async_delay_save(lambda: {"latest": latest})
