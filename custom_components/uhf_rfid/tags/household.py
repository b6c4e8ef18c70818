"""What all readers share: the tags, where each of them is, and the links."""

from collections.abc import Callable
from datetime import tzinfo
from functools import partial
from typing import Self, override

from homeassistant.const import STATE_ON
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect, async_dispatcher_send
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType, SignalTypeFormat

from ..common.const import DOMAIN
from ..common.entries import ReaderNames
from ..common.storage import ReaderMemory, whereabouts_store
from ..uhfkit import (
    Event,
    EventType,
    LinkPool,
    NoTagError,
    Station,
    Surroundings,
    Tag,
    UhfError,
    UnsupportedError,
    Whereabouts,
)
from ..uhfkit.rules.enrolment import in_words
from ..uhfkit.rules.stranger_sightings import Sighting, likeliest_first
from ..uhfkit.station.tid_capture import capture_tid
from .clock import Clock
from .enrolled_tags import TAG_CHANGED, TAG_REMOVED, TAG_SAVED, EnrolledTags

HOUSEHOLD: HassKey[Household] = HassKey(DOMAIN)

TAG_MOVED: SignalTypeFormat[Station] = SignalTypeFormat(f"{DOMAIN}_tag_moved_{{}}")
TAG_JUDGED: SignalTypeFormat[Event] = SignalTypeFormat(f"{DOMAIN}_tag_judged_{{}}")
READERS_CHANGED: SignalType[()] = SignalType(f"{DOMAIN}_readers_changed")


class Household(Surroundings):
    """One for each Home Assistant."""

    clock: Clock

    def __init__(self, hass: HomeAssistant) -> None:
        self.enrolled_tags = EnrolledTags(hass)
        self.tags = self.enrolled_tags.tags
        self.links = LinkPool()
        self.whereabouts = Whereabouts()
        self.stations: dict[str, Station] = {}
        """Those that are running, by the IDs of their entries."""
        self.memories: dict[str, ReaderMemory] = {}
        """Those of the readers, by the IDs of their entries."""
        self._hass = hass
        self._store = whereabouts_store(hass)

    @classmethod
    async def async_load(cls, hass: HomeAssistant) -> Self:
        """Return the household with all that was stored."""
        household = cls(hass)
        await household.enrolled_tags.async_load()
        household.clock = await Clock.async_start(hass, household.tags)
        if stored := await household._store.async_load():
            household.whereabouts.home.update(stored["home"])
        household.whereabouts.changed.subscribe(household._on_came_or_left)
        async_dispatcher_connect(hass, TAG_REMOVED, household._on_tag_removed)
        async_dispatcher_connect(hass, TAG_SAVED, household._on_tag_saved)
        return household

    @property
    @override
    def zone(self) -> tzinfo:
        return dt_util.get_default_time_zone()

    @override
    def clock_is_wrong(self) -> bool:
        return self.clock.guard.is_wrong()

    @override
    def entity_is_on(self, entity_id: str) -> bool:
        return self._hass.states.is_state(entity_id, STATE_ON)

    @override
    async def spend_use(self, tag_id: str) -> bool:
        return await self.enrolled_tags.async_spend_use(tag_id)

    @callback
    def async_add_station(self, entry_id: str, station: Station) -> Callable[[], None]:
        """Follow a reader's tags, and return the function that stops it."""
        state = None

        def on_changed() -> None:
            nonlocal state
            before, state = state, (station.reader.online, station.settling, station.name)
            if state != before:
                async_dispatcher_send(self._hass, READERS_CHANGED)

        def remove() -> None:
            for unsubscribe in subscriptions:
                unsubscribe()
            del self.stations[entry_id]
            async_dispatcher_send(self._hass, READERS_CHANGED)

        self.stations[entry_id] = station
        subscriptions = [
            station.changed.subscribe(on_changed),
            station.presence_changed.subscribe(partial(self._on_moved, station)),
            station.event.subscribe(self._on_event),
            self.whereabouts.follow(station),
        ]
        return remove

    def is_in_range(self, tag_id: str) -> bool:
        """Whether any reader has this tag."""
        return any(station.is_present(tag_id) for station in self.stations.values())

    def recent_strangers(self) -> list[Sighting]:
        """Return the unknown tags that any reader saw lately, the likeliest first."""
        stations = self.stations.values()
        return likeliest_first(each for station in stations for each in station.recent_strangers())

    def seen_lately(self) -> list[str]:
        """Return the IDs of the recent strangers."""
        return [sighting.id for sighting in self.recent_strangers()]

    @callback
    def async_replace_tag(self, old_id: str, tag: Tag) -> None:
        """Let a new tag take the place of a lost one, whose car stays home or away."""
        if old_id in self.whereabouts.home:
            self.whereabouts.home[tag.id] = self.whereabouts.home[old_id]
        self.enrolled_tags.async_replace(old_id, tag)
        for station in self.stations.values():
            if station.is_present(old_id) != station.is_present(tag.id):
                self._on_moved(station, tag.id)

    def in_words(self, tag: Tag) -> str:
        """Return a tag's rules in the language of the home."""
        names, language = ReaderNames(self._hass).of(tag), self._hass.config.language
        return in_words(tag, language, reader_names=names, now=dt_util.now())

    async def async_capture_tid(self, tag_id: str) -> str:
        """Return the TID of a tag that is in range of any reader, or raise `NoTagError`.

        It raises `UnsupportedError` where holding the tag closer would not help.
        """
        try:
            return await capture_tid(list(self.stations.values()), tag_id)
        except UnsupportedError:
            raise
        except UhfError as error:
            raise NoTagError(str(error)) from error

    def _on_moved(self, station: Station, tag_id: str) -> None:
        if tag_id in self.tags:
            async_dispatcher_send(self._hass, TAG_MOVED.format(tag_id), station)

    def _on_event(self, event: Event) -> None:
        if event.id in self.tags and event.type in (EventType.GRANTED, EventType.DENIED):
            async_dispatcher_send(self._hass, TAG_JUDGED.format(event.id), event)

    def _on_came_or_left(self, tag_id: str) -> None:
        async_dispatcher_send(self._hass, TAG_CHANGED.format(tag_id))
        self._store.async_delay_save(lambda: {"home": dict(self.whereabouts.home)})

    @callback
    def _on_tag_saved(self, tag_id: str) -> None:
        for station in self.stations.values():
            station.note_tag(tag_id)

    @callback
    def _on_tag_removed(self, tag_id: str) -> None:
        if self.whereabouts.home.pop(tag_id, None) is not None:
            self._on_came_or_left(tag_id)
