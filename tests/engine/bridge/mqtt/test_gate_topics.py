"""A gate's sensor, request and opener against a real Mosquitto, without the rest of the bridge."""

import asyncio
from contextlib import AsyncExitStack

import pytest

from scripts.mosquitto import HOST, Mosquitto
from uhfkit.bridge.config.credentials import MqttConfig, load_credentials
from uhfkit.bridge.config.gates.meaning import Meaning
from uhfkit.bridge.config.gates.parts import MessageConfig, TopicConfig
from uhfkit.bridge.health import Health
from uhfkit.bridge.mqtt import connection
from uhfkit.bridge.mqtt.gate import message_opener
from uhfkit.bridge.mqtt.gate.message_opener import MessageOpener
from uhfkit.bridge.mqtt.gate.topic_inputs import TopicRequest, TopicSensor
from uhfkit.bridge.mqtt.reconnecting import ReconnectingBroker

from ..process import until
from ..subscriber import Subscriber


class Bench:
    def __init__(self, stack, mosquitto, device):
        self.stack, self.mosquitto, self.device = stack, mosquitto, device
        self.health = Health()
        self.heard = []
        self.use_port(mosquitto.port)

    def use_port(self, port):
        config = MqttConfig(host=HOST, port=port)
        self.broker = ReconnectingBroker(config, load_credentials(config), self.health)

    def sensor(self, closed="on", **keys):
        config = TopicConfig(topic="in", meaning=Meaning.of([closed]), **keys)
        TopicSensor("garage", config, self.broker, self.health, self.heard.append)

    def request(self, active="on", **keys):
        config = TopicConfig(topic="in", meaning=Meaning.of([active]), **keys)
        TopicRequest("garage", config, self.broker, self.health, lambda: self.heard.append("asked"))

    def opener(self):
        opener = MessageOpener(MessageConfig(topic="press", payload="GO"), self.broker, self.health)
        opener.pressed.subscribe(lambda: self.heard.append("pressed"))
        return opener

    async def start(self):
        await self.device.flush()
        self.broker.start()
        self.stack.push_async_callback(self.broker.stop, 0)
        return await self.news()

    async def news(self):
        """Return what was heard since the last time, once nothing more is on its way."""
        await until(lambda: self.broker.is_connected and self.device.subscribed.is_set())
        await self.device.flush()
        while not await self.broker.send_confirmed("sync", "", lambda _: None):  # noqa: ASYNC110
            await asyncio.sleep(0.05)
        news, self.heard[:] = [*self.heard], []
        return news

    async def after(self, *payloads, topic="in", retain=False):
        for payload in payloads:
            self.device.publish(topic, payload, retain)
        return await self.news()

    async def restart_broker(self):
        self.mosquitto.stop()
        await until(lambda: not (self.broker.is_connected or self.device.subscribed.is_set()))
        self.mosquitto.start()
        return await self.news()

    def problem(self, part="gates"):
        return self.health.as_dict()[part]


@pytest.fixture
async def bench(tmp_path):
    async with AsyncExitStack() as stack:
        mosquitto = stack.enter_context(Mosquitto(tmp_path))
        yield Bench(stack, mosquitto, await stack.enter_async_context(Subscriber(mosquitto.port)))


@pytest.fixture
def hold_up(bench, monkeypatch):
    """Return a function after which the next message seems to have been held up."""
    deliver = connection.Connection._on_message  # noqa: SLF001 - a real stall takes 4 s
    pending = []

    def on_message(self, message):
        with monkeypatch.context() as patch:
            if pending and pending.pop():
                patch.setattr(connection, "_CONFIRM_WITHIN", -1)
            deliver(self, message)

    monkeypatch.setattr(connection.Connection, "_on_message", on_message)
    return lambda: pending.append(True)


async def test_a_sensor_is_known_only_from_a_clear_message_on_this_connection(bench):
    bench.device.publish("in", "ON", retain=True)
    bench.sensor()
    assert await bench.start() == [True]

    for vague in ("", "unavailable", "Unknown"):
        assert await bench.after(vague, "off") == [None, False]
    assert bench.problem() is None
    for unreadable in (b"\xff", "jammed", '{"contact": "ON"}'):
        assert await bench.after("ON", unreadable) == [True, None]
        assert "is not understood. For the sensor of garage" in bench.problem()
    assert await bench.after("ON") == [True]
    assert bench.problem() is None
    assert await bench.restart_broker() == [None]


async def test_a_sensor_in_a_field_of_json(bench):
    bench.sensor("true", key="door.contact")
    await bench.start()

    assert await bench.after({"door": {"contact": True}}, {"battery": 9}, {"door": 1}) == [True]
    assert await bench.after({"door.contact": False}, {"door": {"contact": None}}) == [False, None]
    for broken in ('{"door": {"contact": tr', "true", "[" * 100_000, ""):
        assert await bench.after({"door": {"contact": True}}, broken) == [True, None]


async def test_a_dead_sensors_last_word_is_not_believed(bench):
    bench.device.publish("in", "ON", retain=True)
    bench.device.publish("alive", "Offline", retain=True)
    bench.sensor(availability="alive")
    assert await bench.start() == []

    assert await bench.after("Online", topic="alive") == []
    assert await bench.after("ON") == [True]
    assert await bench.after({"state": "offline"}, topic="alive") == [None]
    assert await bench.after("OFF") == []
    assert await bench.after({"state": "online"}, topic="alive") == [False]


async def test_a_late_message_counts_for_a_sensor_once_nothing_follows_it(bench, hold_up):
    bench.sensor()
    bench.request("off")
    await bench.start()
    assert await bench.after("ON") == [True]

    hold_up()

    assert await bench.after("OFF") == [None, False]


async def test_only_a_live_change_is_a_request(bench):
    bench.device.publish("in", "ON", retain=True)
    bench.request()
    assert await bench.start() == []

    assert await bench.after("ON") == []
    assert await bench.after("OFF", "ON", "ON") == ["asked"]
    assert await bench.after("OFF", "unavailable", "ON") == []
    assert await bench.restart_broker() + await bench.after("ON") == []
    assert bench.problem() is None
    assert await bench.after("OFF", "ON", retain=True) == []
    assert "add retains: true" in bench.problem()


async def test_a_first_live_message_is_a_request_but_no_return_from_offline(bench):
    bench.device.publish("alive", "true", retain=True)
    bench.request(availability="alive")
    await bench.start()

    assert await bench.after("ON", "OFF") == ["asked"]
    assert await bench.after("false", "true", topic="alive") + await bench.after("ON") == []


async def test_a_detector_that_retains_everything(bench):
    bench.device.publish("in", "ON", retain=True)
    bench.request(retains=True)
    assert await bench.start() == []

    assert await bench.after("OFF", "ON", "OFF", retain=True) == ["asked"]
    assert await bench.restart_broker() + await bench.after("ON", retain=True) == []


async def test_a_button_that_always_sends_the_same(bench):
    single = {"action": "single"}
    bench.device.publish("in", single, retain=True)
    bench.request("single", key="action", momentary=True)
    assert await bench.start() == []

    assert await bench.after(single, single, {"action": "double"}, {}) == ["asked", "asked"]


async def test_a_press_is_not_retained_and_others_presses_are_seen(bench):
    bench.device.publish("press", "GO", retain=True)
    opener = bench.opener()
    assert not opener.available
    assert not await opener.press(1, once=True)
    assert await bench.start() == []
    await bench.after("", topic="press", retain=True)

    assert await opener.press(1, once=True)

    assert await bench.news() == []
    assert bench.device.on("press") == ["GO", "", "GO"]
    assert await bench.after("STOP", "go ", topic="press") == ["pressed"]
    async with Subscriber(bench.mosquitto.port) as newcomer:
        await newcomer.flush()
        assert newcomer.on("press") == []


async def test_a_press_that_a_frozen_broker_holds_up_is_never_sent(bench, monkeypatch):
    monkeypatch.setattr(connection, "_HAND_OVER_WITHIN", 0.2)
    opener = bench.opener()
    await bench.start()

    with bench.mosquitto.frozen():
        outcome = opener.press(1, once=False)
        await asyncio.sleep(0.3)

    assert not await outcome
    await bench.news()
    assert bench.device.on("press") == []


async def test_a_waiting_press_gives_way_to_somebody_elses(bench):
    opener = bench.opener()
    await bench.start()

    bench.device.publish("press", "GO")
    # This blocks, so that the other press is at the socket, but not yet read.
    bench.device.wait_for("press")
    outcome = opener.press(1, once=True)

    assert not await outcome
    assert await bench.news() == ["pressed"]
    assert bench.device.on("press") == ["GO"]


async def test_a_press_is_not_acknowledged_if_the_broker_goes(bench):
    opener = bench.opener()
    await bench.start()

    bench.mosquitto.stop()

    assert not await opener.press(1, once=True)
    assert not opener.available


async def test_an_opener_tells_when_the_broker_goes_and_is_back(bench):
    opener = bench.opener()
    await bench.start()
    opener.changed.subscribe(lambda: bench.heard.append(opener.available))

    *away, back = await bench.restart_broker()

    assert (set(away), back) == ({False}, True)


async def test_access_rules_that_swallow_a_press_are_shown(bench, monkeypatch):
    monkeypatch.setattr(message_opener, "_ECHO_WITHIN", 0.1)
    (acl := bench.mosquitto.folder / "acl").write_text("topic read #\n")
    bench.mosquitto.guard("allow_anonymous true", f"acl_file {acl}")
    bench.device = await bench.stack.enter_async_context(Subscriber(bench.mosquitto.port))
    bench.use_port(bench.mosquitto.guarded_port)
    opener = bench.opener()
    await bench.start()

    await opener.press(1, once=True)

    assert "Let the bridge read and write there" in await until(lambda: bench.problem("broker"))
