"""A bridge process between a real Mosquitto and simulated readers."""

import asyncio
import json
from contextlib import AsyncExitStack

import pytest

from scripts.mosquitto import HOST, Mosquitto
from uhfkit.simulator import Simulator

from .process import QUICK, BridgeProcess, until
from .subscriber import Subscriber

CAR = "E2003411B802011383258566"
VAN = "E2003411B802011383258567"
STRANGER = "30397504D90E945DE2E8E781"
TID = "E28011052000001122334455"


class Site:
    """One bridge, whose first reader is `gate`."""

    def __init__(self, stack, broker, mqtt, bridge):
        self.stack, self.broker, self.mqtt, self.bridge = stack, broker, mqtt, bridge
        self.config = bridge.config
        self.simulators = {}

    @property
    def simulator(self):
        return self.simulators["gate"]

    @property
    def openings(self):
        return sum(on for _, _, on in self.simulator.relay_changes)

    async def add_reader(self, name, dialect="standard", options=None, **settings):
        simulator = await self.stack.enter_async_context(Simulator(dialect, **settings))
        self.simulators[name] = simulator
        self.config["readers"][name] = {
            "device": await simulator.serve_tcp(),
            **QUICK,
            **({"open_relay": 1} if simulator.relays else {}),
            **(options or {}),
        }
        return simulator

    async def start(self):
        await self.bridge.start()
        await self.ready()

    async def ready(self):
        await self.mqtt.sees("uhfkit/bridge/state", "online")
        for name in self.simulators:
            await self.mqtt.sees(f"uhfkit/{name}/availability", "online")
            await self.mqtt.sees_fields(f"uhfkit/{name}/state", settling=False)

    async def kill(self):
        await self.bridge.kill()
        await self.mqtt.sees("uhfkit/bridge/state", "offline")

    async def crash_and_restart(self):
        await self.kill()
        await self.start()

    async def stop_and_restart(self):
        await self.bridge.stop()
        await self.mqtt.sees("uhfkit/bridge/state", "offline")
        await self.start()

    def events(self, reader="gate"):
        return [json.loads(each) for each in self.mqtt.on(f"uhfkit/{reader}/event")]

    async def visit(self, tag_id, reader="gate", **details):
        """Have a tag come and go, and return `granted` or the reason why not."""
        before = len(self.events(reader))

        def since(*kinds):
            events = self.events(reader)[before:]
            return [each for each in events if each["id"] == tag_id and each["type"] in kinds]

        self.simulators[reader].show(tag_id, **details)
        await until(lambda: since("granted", "denied"))
        self.simulators[reader].hide(tag_id)
        await until(lambda: since("departed"))
        (verdict,) = since("granted", "denied")
        return verdict.get("reason", "granted")

    async def visit_unheard(self, tag_id):
        """With no broker to tell when the reader has settled, send strangers until one arrives."""
        for number in range(300):
            if b'"type":"arrived"' in self.bridge.database.read_bytes():
                break
            self.simulator.show(stranger := f"{STRANGER[:-4]}{number:04d}")
            await asyncio.sleep(0.1)
            self.simulator.hide(stranger)
        self.simulator.show(tag_id)
        await until(lambda: self.openings)
        self.simulator.hide(tag_id)

    async def subscribe(self):
        return await self.stack.enter_async_context(Subscriber(self.broker.port))

    async def retained(self):
        async with Subscriber(self.broker.port) as newcomer:
            await newcomer.flush()
            del newcomer.latest["flush"]
            return newcomer.latest

    async def guard_broker(self, *settings):
        self.broker.guard(*settings)
        self.mqtt = await self.subscribe()
        self.config["mqtt"]["port"] = self.broker.guarded_port


@pytest.fixture
async def site(tmp_path):
    """Not yet started."""
    async with AsyncExitStack() as stack:
        broker = stack.enter_context(Mosquitto(tmp_path / "broker"))
        mqtt = await stack.enter_async_context(Subscriber(broker.port))
        config = {
            "mqtt": {"host": HOST, "port": broker.port},
            "readers": {},
            "tags": [{"id": CAR, "name": "Blue car"}],
        }
        site = Site(stack, broker, mqtt, BridgeProcess(tmp_path, config))
        await site.add_reader("gate")
        async with site.bridge:
            yield site


@pytest.fixture
async def running(site):
    await site.start()
    return site


@pytest.fixture(autouse=True)
def _processes_share_bytecode(monkeypatch, tmp_path_factory):
    """Where bytecode is turned off, compiling would take most of these tests' time."""
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.getbasetemp() / "bytecode"))
