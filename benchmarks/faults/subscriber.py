"""An MQTT client that notes a reader's events as the broker delivers them."""

import asyncio
import json
import select

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.subscribeoptions import SubscribeOptions

from scripts.mosquitto import HOST

from .clock import PATIENCE
from .household import READER
from .record import Published

_EVENT, _SCANNED = f"uhfkit/{READER}/event", f"uhfkit/{READER}/scanned"


class Subscriber:
    """Reads only when asked to, and takes no virtual time."""

    def __init__(self, port: int, published: list[Published]) -> None:
        self._published = published
        self._now = asyncio.get_running_loop().time
        self._answered = False
        self._client = client = Client(
            CallbackAPIVersion.VERSION2, protocol=MQTTProtocolVersion.MQTTv5
        )
        client.on_message = lambda _client, _data, message: self._note(message)
        client.on_unsubscribe = lambda *_: setattr(self, "_answered", True)
        client.connect(HOST, port, keepalive=600)
        for topic in (_EVENT, _SCANNED):
            client.subscribe(topic, options=SubscribeOptions(retainAsPublished=True))
        self.catch_up()

    def catch_up(self) -> None:
        """Take all that the broker has passed on, which comes before its answer to a request."""
        self._answered = False
        self._client.unsubscribe("nothing")
        while not self._answered:
            connection = self._client.socket()
            is_ready = connection and select.select([connection], [], [], PATIENCE)[0]
            if not is_ready or self._client.loop_read():
                raise ConnectionError("The broker does not answer the subscriber")

    def close(self) -> None:
        """Disconnect."""
        self._client.disconnect()

    def _note(self, message: MQTTMessage) -> None:
        if message.topic == _SCANNED:
            kind, tag_id = "scanned", message.payload.decode()
        else:
            event = json.loads(message.payload)
            kind, tag_id = event["type"], event["id"]
        self._published.append(Published(self._now(), kind, tag_id, bool(message.retain)))
