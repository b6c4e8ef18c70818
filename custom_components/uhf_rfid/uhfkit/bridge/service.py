"""The bridge from start to stop."""

import asyncio
from collections.abc import Iterable

from ..station import Station
from .access_log import AccessLog
from .broker import Broker, to_json
from .commands import ReaderCommands
from .config import Config
from .credentials import Credentials
from .data_dir import SuspensionMark, locked
from .discovery import Discovery
from .dispatcher import Dispatcher
from .enrolment import Enrolment
from .memory import Memory
from .reader_view import ReaderView
from .requests import Requests
from .stations import build_stations, follow_whereabouts
from .storage import Storage
from .tag_view import TagView
from .topics import OFFLINE, ONLINE, Topics

# Stations may take longer than this, but the goodbye cannot wait: stopping has 2 s in all.
_STATIONS_HEAD_START = 1.0
_GOODBYE_TIMEOUT = 0.5


class Bridge:
    """Wires stations, broker and storage together."""

    def __init__(self, config: Config, credentials: Credentials) -> None:
        self._config = config
        self._topics = Topics(config.mqtt.base_topic)
        self._broker = Broker(config.mqtt, credentials)
        self._dispatcher = Dispatcher(self._broker, self._topics, obeys=config.mqtt.commands)
        self._storage = Storage(config.data_dir)
        self._enrolment = Enrolment(self._storage, config)
        self._memory = Memory(self._storage)
        self._log = AccessLog(self._storage, days=config.log_days, rows=config.log_rows)

    async def run(self) -> None:
        """Run until cancelled, and then release the relays and say goodbye."""
        with locked(self._config.data_dir):
            await self._enrolment.load()
            await self._memory.load()
            stations = build_stations(self._config, self._enrolment, self._memory)
            views = self._publish(stations)
            self._listen(stations)
            for station in stations.values():
                station.start()
            self._broker.start()
            try:
                await asyncio.gather(
                    self._enrolment.keep_following(),
                    self._memory.keep_writing(),
                    self._log.keep_writing(),
                    self._log.keep_pruning(),
                )
            finally:
                await self._stop(stations.values(), views)

    def _publish(self, stations: dict[str, Station]) -> list[ReaderView]:
        retained, memory, topics = self._broker.retained, self._memory, self._topics
        leftovers = memory.all("topic")
        retained.topic_added.subscribe(lambda topic: memory.set("topic", topic, True))
        retained.topic_cleared.subscribe(lambda topic: memory.set("topic", topic, None))
        discovery = Discovery(self._config.mqtt)
        views = [
            ReaderView(station, self._broker, topics, discovery, self._log)
            for station in stations.values()
        ]
        self._storage.problem_changed.subscribe(self._publish_health)
        self._publish_health()
        retained.replace(self, discovery.of_bridge())
        whereabouts = follow_whereabouts(stations, self._enrolment, memory)
        in_file = self._config.tags
        TagView(
            self._enrolment, in_file, stations.values(), whereabouts, retained, topics, discovery
        )
        # Last, so that no stale state from an earlier run becomes available first.
        retained.put(topics.state, ONLINE)
        if self._enrolment.complete:
            retained.clear_leftovers(leftovers)
        return views

    def _publish_health(self) -> None:
        health = {"storage": self._storage.problem}
        self._broker.retained.put(self._topics.bridge("health"), to_json(health))

    def _listen(self, stations: dict[str, Station]) -> None:
        requests = Requests(self._enrolment, stations, self._log)
        self._dispatcher.route(self._topics.bridge("request/+"), requests.answer)
        for name, station in stations.items():
            mark = SuspensionMark(self._config.data_dir, name)
            ReaderCommands(station, self._storage, mark).listen(self._dispatcher, self._topics)

    async def _stop(self, stations: Iterable[Station], views: Iterable[ReaderView]) -> None:
        self._dispatcher.close()
        stopping = [asyncio.create_task(station.stop()) for station in stations]
        await asyncio.wait(stopping, timeout=_STATIONS_HEAD_START)
        for view in views:
            view.close()
        self._broker.retained.put(self._topics.state, OFFLINE)
        writing = [asyncio.create_task(each.flush()) for each in (self._log, self._memory)]
        await asyncio.gather(
            *stopping,
            self._broker.stop(_GOODBYE_TIMEOUT),
            asyncio.wait(writing, timeout=_GOODBYE_TIMEOUT),
        )
