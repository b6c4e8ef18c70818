"""The bridge from start to stop."""

import asyncio
from collections.abc import Iterable

from ..station.station import Station
from ..station.traded_places import TradedPlaces
from ..store.database import StorageError
from ..store.database_thread import DatabaseThread
from .clock import Clock
from .config.credentials import Credentials
from .config.schema import Config
from .config.topics import OFFLINE, ONLINE, Topics
from .doubts import Doubts
from .gates import Gates
from .health import Health, Part
from .mqtt.discovery import Discovery
from .mqtt.gate.view import GateView
from .mqtt.incoming.commands import ReaderCommands
from .mqtt.incoming.dispatcher import Dispatcher
from .mqtt.incoming.gate_commands import listen_to_gates
from .mqtt.incoming.requests import Requests
from .mqtt.incoming.tag_requests import TagRequests
from .mqtt.reader_view import ReaderView
from .mqtt.reconnecting import ReconnectingBroker, to_json
from .mqtt.tag_view import TagView
from .stations import build_stations, follow_places, follow_whereabouts
from .storage.config_mark import mark_config_file
from .storage.data_dir import locked
from .storage.database import Database
from .storage.enrolled_tags import EnrolledTags
from .storage.event_log import EventLog
from .storage.remembered import Remembered
from .suspension import Suspension

# Stations may take longer than this, but the goodbye cannot wait: stopping has 2 s in all.
_STATIONS_HEAD_START = 1.0
_GOODBYE_TIMEOUT = 0.5
_LAST_WRITES_TIMEOUT = 0.8

_HOW_TO_CONFIRM = (
    "Pulse a relay to see which is which. Names under /dev/serial/by-path do not change. To "
    "confirm, press Confirm the readers in Home Assistant, or send the request confirm_readers"
)


class Bridge:
    """Wires stations, broker and storage together."""

    def __init__(self, config: Config, credentials: Credentials) -> None:
        self._config = config
        self._topics = Topics(config.mqtt.base_topic)
        self._health = Health()
        self._broker = ReconnectingBroker(config.mqtt, credentials, self._health)
        self._dispatcher = Dispatcher(self._broker, self._topics, obeys=config.mqtt.commands)
        self._database_thread = DatabaseThread(Database(config.data_dir))
        self._database_thread.trouble.subscribe(self._show_storage_trouble)
        self._enrolled_tags = EnrolledTags(self._database_thread, config)
        self._remembered = Remembered(self._database_thread)
        self._log = EventLog(self._database_thread, days=config.log_days, rows=config.log_rows)
        self._clock = Clock(config, self._enrolled_tags.tags, self._health)
        self._doubts = Doubts(config, self._enrolled_tags, self._remembered, self._health)
        self._gates = Gates(config, self._broker, self._remembered, self._health)
        self._gate_views: list[GateView] = []

    async def run(self) -> None:
        """Run until cancelled, and then release the relays and say goodbye."""
        with locked(self._config.data_dir):
            await self._enrolled_tags.load()
            await self._remembered.load()
            mark_config_file(self._remembered, self._config.file)
            stations = build_stations(
                self._config, self._enrolled_tags, self._remembered, self._clock
            )
            suspensions = {
                name: Suspension(station, self._config.data_dir, self._health)
                for name, station in stations.items()
            }
            await self._gates.build(stations)
            views, tag_view = self._publish(stations)
            places = follow_places(stations, self._remembered)
            self._show_trades(places, views)
            places.changed.subscribe(lambda: self._show_trades(places, views))
            self._listen(stations, suspensions, places)
            for station in stations.values():
                station.presence_changed.subscribe(self._doubts.note_read)
                self._gates.mention_idle_relay(station)
                station.start()
            self._broker.start()
            try:
                await asyncio.gather(
                    self._enrolled_tags.keep_following(),
                    self._remembered.keep_writing(),
                    self._log.keep_writing(),
                    self._log.keep_pruning(),
                    self._clear_leftovers(tag_view),
                    self._doubts.show(),
                    self._clock.keep_watching(),
                    *(each.keep_saving() for each in suspensions.values()),
                )
            finally:
                await self._stop(stations.values(), views.values())

    def _publish(self, stations: dict[str, Station]) -> tuple[dict[str, ReaderView], TagView]:
        retained, remembered, topics = self._broker.retained, self._remembered, self._topics
        retained.topic_added.subscribe(lambda topic: remembered.set("topic", topic, True))
        retained.topic_cleared.subscribe(lambda topic: remembered.set("topic", topic, None))
        discovery = Discovery(self._config.mqtt)
        views = {
            name: ReaderView(station, self._broker, topics, discovery, self._log)
            for name, station in stations.items()
        }
        for name, gate in self._gates.by_name.items():
            self._gate_views.append(GateView(gate, self._broker, topics, self._health))
            shown_as = self._config.gates[name].type
            retained.replace(gate, discovery.of_gate(name, shown_as, can_close=gate.can_close))
        self._health.changed.subscribe(self._publish_health)
        self._publish_health()
        retained.replace(self, discovery.of_bridge())
        whereabouts = follow_whereabouts(stations, self._enrolled_tags, remembered)
        in_file = self._config.tags
        tag_view = TagView(
            self._enrolled_tags,
            in_file,
            stations.values(),
            whereabouts,
            retained,
            topics,
            discovery,
        )
        # Last, so that no stale state from an earlier run becomes available first.
        retained.put(topics.state, ONLINE)
        return views, tag_view

    async def _clear_leftovers(self, tag_view: TagView) -> None:
        """Clear the topics of tags, readers and gates that have gone, once the rest are known."""
        await self._enrolled_tags.complete.wait()
        if not self._remembered.intact:
            await self._remembered.load()
        tag_view.flush()
        self._broker.retained.clear_leftovers(self._remembered.all("topic"))

    def _show_trades(self, places: TradedPlaces, views: dict[str, ReaderView]) -> None:
        for name, view in views.items():
            trade = places.trades.get(name)
            view.explain_hold(str(trade) if trade else None)
            problem = f"{trade}. {_HOW_TO_CONFIRM}" if trade else None
            self._health.report(Part.READERS, f"the reader of {name}", problem)

    def _show_storage_trouble(self, error: StorageError | None) -> None:
        path = self._database_thread.database.path
        self._health.report(Part.STORAGE, str(path), str(error) if error else None)

    def _publish_health(self) -> None:
        self._broker.retained.put(self._topics.bridge("health"), to_json(self._health.as_dict()))

    def _listen(
        self, stations: dict[str, Station], suspensions: dict[str, Suspension], places: TradedPlaces
    ) -> None:
        tags = TagRequests(self._enrolled_tags, stations, self._doubts, self._config.timezone)
        requests = Requests(tags, stations, self._log, self._clock, places)
        requests.listen(self._dispatcher, self._topics)
        listen_to_gates(self._gates.by_name, self._dispatcher, self._topics)
        for name, station in stations.items():
            ReaderCommands(station, suspensions[name]).listen(self._dispatcher, self._topics)

    async def _stop(self, stations: Iterable[Station], views: Iterable[ReaderView]) -> None:
        self._dispatcher.close()
        self._gates.stop()
        stopping = [asyncio.create_task(station.stop()) for station in stations]
        await asyncio.wait(stopping, timeout=_STATIONS_HEAD_START)
        for view in views:
            view.close()
        self._broker.retained.put(self._topics.state, OFFLINE)
        for gate_view in self._gate_views:
            gate_view.close()
        last_writes = (self._log.flush(), self._remembered.flush(), self._clock.store())
        writing = [asyncio.create_task(each) for each in last_writes]
        await asyncio.gather(
            *stopping,
            self._broker.stop(_GOODBYE_TIMEOUT),
            asyncio.wait(writing, timeout=_LAST_WRITES_TIMEOUT),
        )
