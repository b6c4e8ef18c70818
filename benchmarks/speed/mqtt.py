"""A Mosquitto on loopback, and a subscriber that can be timed."""

import asyncio
import select
import time
from collections.abc import Iterator
from contextlib import contextmanager

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion

from scripts.mosquitto import HOST

from .results import BenchmarkError
from .tags import tag_id
from .wire import PATIENCE, Wire


class Subscriber:
    """Reads only when asked to."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._messages: list[MQTTMessage] = []
        client.on_message = lambda _client, _data, message: self._messages.append(message)

    def take(self) -> list[MQTTMessage]:
        """Return what has come since the last call."""
        while self._read(0):
            pass
        messages, self._messages = self._messages, []
        return messages

    def time_scan(self, wire: Wire, number: int) -> float | None:
        """Return the seconds from a tag on the wire until its ID is at this socket."""
        self.take()
        sent = wire.send_tag(number)
        while came := self._read(PATIENCE):
            if any(each.payload.decode() == tag_id(number) for each in self._messages):
                return came - sent
        return None

    def _read(self, timeout: float) -> float | None:
        connection = self._client.socket()
        if connection and not select.select([connection], [], [], timeout)[0]:
            return None
        came = time.perf_counter()
        if self._client.loop_read():
            raise BenchmarkError("The broker closed the connection")
        return came


@contextmanager
def subscribe(port: int, topic: str) -> Iterator[Subscriber]:
    """Subscribe while the block lasts."""
    client = Client(CallbackAPIVersion.VERSION2)
    client.connect(HOST, port, keepalive=600)
    confirmed = asyncio.Event()
    client.on_subscribe = lambda *_: confirmed.set()
    client.subscribe(topic)
    try:
        while not confirmed.is_set():
            if client.loop():
                raise BenchmarkError("The broker refused a subscriber")
        yield Subscriber(client)
    finally:
        client.disconnect()
