"""Run by scripts/check-install, with the Python of an environment that has only uhfkit."""

import asyncio
import sys
from importlib.util import find_spec
from pathlib import Path

import uhfkit
from scripts.mosquitto import HOST, Mosquitto
from uhfkit.simulator import Simulator

from .process import QUICK, BridgeProcess
from .subscriber import Subscriber

CAR = "E2003411B802011383258566"


async def carry_a_tag(broker):
    async with Simulator("standard") as simulator, Subscriber(broker.port) as mqtt:
        config = {
            "mqtt": {"host": HOST, "port": broker.port},
            "readers": {"gate": {"device": await simulator.serve_pty(), **QUICK}},
        }
        async with BridgeProcess(Path("site"), config) as bridge:
            bridge.save()
            await bridge.tags("add", CAR, "Blue car")
            await bridge.start()
            await mqtt.sees("uhfkit/gate/availability", "online")
            await mqtt.sees_fields("uhfkit/gate/state", settling=False)
            simulator.show(CAR)
            await mqtt.sees("uhfkit/gate/scanned", CAR)
            await bridge.stop()


if __name__ == "__main__":
    assert Path(uhfkit.__file__).is_relative_to(sys.prefix)
    assert find_spec("homeassistant") is None
    with Mosquitto(Path("broker")) as mosquitto:
        asyncio.run(carry_a_tag(mosquitto))
