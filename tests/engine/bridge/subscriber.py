"""Somebody else on the broker."""

import json
import threading
import time
from itertools import count

from paho.mqtt.client import CallbackAPIVersion, Client

from scripts.mosquitto import HOST

from .process import until


class Subscriber:
    """Hears every topic, and reconnects by itself."""

    def __init__(self, port):
        self.messages = []
        self.latest = {}
        self.subscribed = threading.Event()
        self._transactions = count()
        self._client = client = Client(CallbackAPIVersion.VERSION2)
        client.on_connect = lambda *_: client.subscribe("#")
        client.on_subscribe = lambda *_: self.subscribed.set()
        client.on_disconnect = lambda *_: self.subscribed.clear()
        client.on_message = self._on_message
        client.reconnect_delay_set(0.05, 0.05)
        client.connect(HOST, port)
        client.loop_start()

    async def __aenter__(self):
        await until(self.subscribed.is_set)
        return self

    async def __aexit__(self, *exc_info):
        self._client.disconnect()
        self._client.loop_stop()

    def _on_message(self, client, userdata, message):
        self.latest[message.topic] = message.payload.decode(errors="replace")
        self.messages.append((message.topic, self.latest[message.topic]))

    def publish(self, topic, payload, retain=False):
        payload = payload if isinstance(payload, str | bytes) else json.dumps(payload)
        self._client.publish(topic, payload, retain=retain).wait_for_publish()

    def flood(self, topic, payloads):
        for payload in payloads:
            self._client.publish(topic, payload)

    def on(self, topic):
        return [payload for each, payload in self.messages if each == topic]

    def wait_for(self, topic):
        """Return once a message is there, without letting the event loop run."""
        deadline = time.monotonic() + 30
        while not self.on(topic):
            assert time.monotonic() < deadline
            time.sleep(0.001)

    def json(self, topic):
        return json.loads(self.latest.get(topic) or "{}")

    async def sees(self, topic, payload):
        await until(lambda: self.latest.get(topic) == payload)

    async def sees_fields(self, topic, **fields):
        await until(lambda: fields.items() <= self.json(topic).items())

    async def command(self, topic, payload, response):
        """Publish under uhfkit/, and return the next response of that name."""
        answers = f"uhfkit/bridge/response/{response}"
        before = len(self.on(answers))
        self.publish(f"uhfkit/{topic}", payload)
        return json.loads((await until(lambda: self.on(answers)[before:]))[0])

    async def ask(self, request, /, **fields):
        fields["transaction"] = transaction = next(self._transactions)
        self.publish(f"uhfkit/bridge/request/{request}", fields)

        def response():
            answers = map(json.loads, self.on(f"uhfkit/bridge/response/{request}"))
            return next((each for each in answers if each.get("transaction") == transaction), None)

        return await until(response)

    async def ok(self, request, /, **fields):
        response = await self.ask(request, **fields)
        assert response["status"] == "ok", response
        return response["data"]

    async def error(self, request, /, **fields):
        response = await self.ask(request, **fields)
        assert response["status"] == "error", response
        return response["error"]

    async def catch_up(self):
        """Return once all that the bridge has sent so far is here."""
        await self.ask("unknown_tags")

    async def flush(self):
        """Return once the broker has handled all that this client sent."""
        self.publish("flush", marker := str(next(self._transactions)))
        await self.sees("flush", marker)
