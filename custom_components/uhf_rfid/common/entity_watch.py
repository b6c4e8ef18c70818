"""Watching other integrations' entities that a rule depends on."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import ClassVar

from homeassistant.const import EVENT_HOMEASSISTANT_STOP, STATE_UNAVAILABLE
from homeassistant.core import CALLBACK_TYPE, CoreState, Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.event import async_track_state_change_event, async_track_time_interval
from homeassistant.helpers.start import async_at_started
from homeassistant.util import dt as dt_util

from .issues import async_clear_issues, async_raise_issue
from .markdown import as_list

_LOGGER = logging.getLogger(__name__)

# An entity is away for a moment while it is renamed, and for longer while its device reconnects.
_REVIEW_DELAY = 1
_PATIENCE = timedelta(minutes=5)
_CHECK_INTERVAL = timedelta(minutes=1)


class EntityWatch(ABC):
    """Follows their renaming, and raises a repair for one that is gone or stays unavailable."""

    ISSUE: ClassVar[str]

    def __init__(self, hass: HomeAssistant) -> None:
        self.hass = hass
        self._untrack: CALLBACK_TYPE = lambda: None
        self._reviews = Debouncer(
            hass, _LOGGER, cooldown=_REVIEW_DELAY, immediate=False, function=self._review
        )

    @abstractmethod
    def users(self) -> Mapping[str, Sequence[str]]:
        """Return each entity that is depended on, with the names of those who depend on it."""

    @abstractmethod
    def rename(self, old: str, new: str) -> None:
        """Store the new ID of an entity, wherever the old one is stored."""

    @callback
    def async_start(self) -> None:
        """Watch until Home Assistant stops."""
        hass = self.hass
        hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._on_registry_changed)
        hass.bus.async_listen_once(EVENT_HOMEASSISTANT_STOP, self._on_stop)
        async_track_time_interval(hass, self.review_soon, _CHECK_INTERVAL, cancel_on_shutdown=True)
        async_at_started(hass, self.review_soon)

    @callback
    def review_soon(self, *_cause: object) -> None:
        """Note that the users, or their entities, may have changed."""
        self._reviews.async_schedule_call()

    @callback
    def _on_stop(self, _event: Event) -> None:
        self._reviews.async_shutdown()

    @callback
    def _on_registry_changed(self, event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        if event.data["action"] == "update" and (old := event.data.get("old_entity_id")):
            self.rename(old, event.data["entity_id"])

    @callback
    def _review(self) -> None:
        if self.hass.state is CoreState.running:  # Until then, others may still be loading.
            self.review()

    def review(self) -> None:
        """Raise and clear the repairs."""
        users = self.users()
        self._untrack()
        self._untrack = async_track_state_change_event(self.hass, list(users), self.review_soon)
        lost = []
        for entity_id, names in users.items():
            state = self.hass.states.get(entity_id)
            if state and state.state != STATE_UNAVAILABLE:
                continue
            lost.append(entity_id)
            if state is None or dt_util.utcnow() - state.last_changed > _PATIENCE:
                placeholders = {"entity_id": entity_id, "names": as_list(names)}
                async_raise_issue(self.hass, self.ISSUE, entity_id, placeholders, fixable=False)
        async_clear_issues(self.hass, self.ISSUE, but=lost)
