"""The bridge's publishing side, a real Mosquitto and a subscriber, on the virtual clock."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from scripts.mosquitto import HOST, Mosquitto
from uhfkit import Station
from uhfkit.bridge.config.credentials import Credentials, MqttConfig
from uhfkit.bridge.config.topics import Topics
from uhfkit.bridge.health import Health
from uhfkit.bridge.mqtt.broker_limits import BrokerLimits
from uhfkit.bridge.mqtt.connection import Connection
from uhfkit.bridge.mqtt.discovery import Discovery
from uhfkit.bridge.mqtt.reader_view import ReaderView
from uhfkit.bridge.mqtt.reconnecting import ReconnectingBroker
from uhfkit.bridge.storage.database import Database
from uhfkit.bridge.storage.event_log import EventLog
from uhfkit.store.database_thread import DatabaseThread

from .record import Record
from .subscriber import Subscriber


class _WatchedConnection(Connection):
    """Tells the clock when to wait. It changes nothing."""

    has_news = False

    @property
    def is_open(self) -> bool:
        return self._socket is not None

    @property
    def awaits_answer(self) -> bool:
        return self._pinged_at is not None or not self._accepted.done()

    def send(self, *args: Any, **kwargs: Any) -> None:
        self.has_news = True
        super().send(*args, **kwargs)


class _WatchedBroker(ReconnectingBroker):
    latest: _WatchedConnection | None = None

    def _new_connection(self, limits: BrokerLimits) -> Connection:
        self.latest = _WatchedConnection(
            self._config, self._credentials, self.retained, self._on_message, limits
        )
        return self.latest

    def drop(self) -> None:
        """Publish nothing more, from this instant."""
        self._connection = None
        if self.latest:
            self.latest.close()


class Mqtt:
    """Publishes the events of one station after another."""

    def __init__(self, mosquitto: Mosquitto, record: Record) -> None:
        self._mosquitto = mosquitto
        self._record = record
        self._subscriber = Subscriber(mosquitto.port, record.published)
        self._broker: _WatchedBroker | None = None
        self._is_frozen = self._is_down = False

    def attach(self, station: Station) -> None:
        """Begin to publish for a station."""
        config = MqttConfig(host=HOST, port=self._mosquitto.port, discovery=False)
        self._broker = _WatchedBroker(
            config, Credentials(username=None, password=None, tls=None), Health()
        )
        # Nothing runs the log's writer, so it makes no file.
        log = EventLog(DatabaseThread(Database(self._mosquitto.folder)), days=1, rows=1)
        ReaderView(station, self._broker, Topics(config.base_topic), Discovery(config), log)
        self._broker.start()

    def drop(self) -> None:
        """Fall silent, as a bridge does that is killed."""
        if self._broker:
            self._broker.drop()

    async def detach(self, goodbye: float) -> None:
        """End as a bridge does, after `goodbye` seconds at most."""
        if broker := self._broker:
            await broker.stop(goodbye)
            self._broker = None
            if not (self._is_frozen or self._is_down):
                self._subscriber.catch_up()

    def awaits_answer(self) -> bool:
        """Whether Mosquitto owes the bridge something. If not, the subscriber catches up."""
        connection = self._broker.latest if self._broker else None
        if connection is None or self._is_frozen:
            return False
        if connection.is_open and (self._is_down or connection.awaits_answer):
            return True
        if connection.has_news and not self._is_down:
            connection.has_news = False
            self._subscriber.catch_up()
        return False

    async def restart(self, seconds: float) -> None:
        """Kill Mosquitto, and start it again after a while."""
        with self._outage():
            self._subscriber.close()
            self._mosquitto.stop()
            self._is_down = True
            await asyncio.sleep(seconds)
            self._mosquitto.start()
            self._is_down = False
            self._subscriber = Subscriber(self._mosquitto.port, self._record.published)

    async def freeze(self, seconds: float) -> None:
        """Stop Mosquitto's process for a while."""
        with self._outage(), self._mosquitto.frozen():
            self._is_frozen = True
            await asyncio.sleep(seconds)
            self._is_frozen = False

    def close(self) -> None:
        """Take the last messages."""
        self._subscriber.catch_up()
        self._subscriber.close()

    @contextmanager
    def _outage(self) -> Iterator[None]:
        now = asyncio.get_running_loop().time
        start = now()
        yield
        self._subscriber.catch_up()
        self._record.broker_outages.append((start, now()))
