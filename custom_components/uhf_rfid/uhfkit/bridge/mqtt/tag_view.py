"""The enrolled tags as MQTT sees them."""

import asyncio
from collections.abc import Collection, Container

from ...station.home_or_away import Whereabouts
from ...station.station import Station
from ..config.topics import Topics
from ..storage.enrolled_tags import EnrolledTags
from .discovery import Discovery
from .reconnecting import to_json
from .retained import Retained

_DELAY = 0.02  # Lets the events go first.
_TAGS_AT_ONCE = 20  # A large import must not keep a car waiting.


class TagView:
    """Publishes each tag's state, whereabouts and discovery, and clears those of removed tags."""

    def __init__(
        self,
        enrolled_tags: EnrolledTags,
        in_file: Container[str],
        stations: Collection[Station],
        whereabouts: Whereabouts | None,
        retained: Retained,
        topics: Topics,
        discovery: Discovery,
    ) -> None:
        self._tags = enrolled_tags.tags
        self._in_file = in_file
        self._stations = stations
        self._whereabouts = whereabouts
        self._retained = retained
        self._topics = topics
        self._discovery = discovery
        self._stale: set[str] = set()
        self._timer: asyncio.TimerHandle | None = None
        self._absence_is_known = False
        enrolled_tags.changed.subscribe(self._publish_soon)
        if whereabouts:
            whereabouts.changed.subscribe(self._publish_soon)
        for station in stations:
            station.presence_changed.subscribe(self._on_presence_changed)
            station.changed.subscribe(self._on_station_changed)
        for tag_id in self._tags:
            self._publish(tag_id)

    def flush(self) -> None:
        """Publish every tag that is waiting for its turn."""
        while self._stale:
            self._publish(self._stale.pop())

    def _on_presence_changed(self, tag_id: str) -> None:
        if tag_id in self._tags:
            self._publish_soon(tag_id)

    def _on_station_changed(self) -> None:
        # Neither a restart nor an outage may look like a car that left and came back.
        known = any(station.reader.online for station in self._stations) and not any(
            station.settling for station in self._stations
        )
        if known != self._absence_is_known:
            self._absence_is_known = known
            for tag_id in self._tags:
                self._publish_soon(tag_id)

    def _publish_soon(self, tag_id: str) -> None:
        self._stale.add(tag_id)
        if self._timer is None:
            self._timer = asyncio.get_running_loop().call_later(_DELAY, self._publish_some)

    def _publish_some(self) -> None:
        for _ in range(min(len(self._stale), _TAGS_AT_ONCE)):
            self._publish(self._stale.pop())
        loop = asyncio.get_running_loop()
        self._timer = loop.call_later(0, self._publish_some) if self._stale else None

    def _publish(self, tag_id: str) -> None:
        if (tag := self._tags.get(tag_id)) is None:
            self._retained.replace(tag_id, {})
            return
        present = any(station.is_present(tag_id) for station in self._stations)
        state = {
            "name": tag.name,
            "enabled": tag.enabled,
            "uses": tag.uses,
            "in_range": present if present or self._absence_is_known else None,
        }
        messages = {self._topics.tag(tag_id, "state"): to_json(state)}
        if self._whereabouts and (home := self._whereabouts.home.get(tag_id)) is not None:
            messages[self._topics.tag(tag_id, "location")] = "home" if home else "not_home"
        messages |= self._discovery.of_tag(
            tag, changeable=tag_id not in self._in_file, tracked=self._whereabouts is not None
        )
        self._retained.replace(tag_id, messages)
