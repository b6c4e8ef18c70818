"""Run by scripts/check-install, with the Python of an environment that has only uhfkit."""

import asyncio
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import uhfkit
from scripts.mosquitto import HOST, Mosquitto
from uhfkit.simulator import Simulator

from .process import QUICK, BridgeProcess, until
from .subscriber import Subscriber

CAR = "E2003411B802011383258566"
UHFKIT = Path(sys.executable).with_name("uhfkit")


async def carry_a_tag(broker):
    async with Simulator("standard") as simulator, Subscriber(broker.port) as mqtt:
        config = {
            "mqtt": {"host": HOST, "port": broker.port},
            "readers": {"gate": {"device": await simulator.serve_pty(), "open_relay": 1, **QUICK}},
        }
        async with BridgeProcess(Path("site"), config) as bridge:
            bridge.save()
            await bridge.tags("add", CAR, "Blue car")
            await bridge.start()
            await mqtt.sees("uhfkit/gate/availability", "online")
            await mqtt.sees_fields("uhfkit/gate/state", settling=False)
            simulator.show(CAR)
            await mqtt.sees("uhfkit/gate/scanned", CAR)
            await until(lambda: simulator.relay_changes)
            await bridge.stop()
        await draw_a_table(await simulator.serve_tcp())


async def draw_a_table(device):
    terminal = os.environ | {"TERM": "xterm"}
    ours, theirs = os.openpty()
    process = await asyncio.create_subprocess_exec(
        UHFKIT, "watch", device, stdout=theirs, env=terminal
    )
    os.close(theirs)
    try:
        shown = b""
        while CAR.encode() not in shown:
            shown += await asyncio.wait_for(asyncio.to_thread(os.read, ours, 4096), 30)
    finally:
        process.terminate()
        await process.wait()


def complete_a_word():
    assert b"complete " in subprocess.check_output([UHFKIT, "completion", "bash"])
    asking = {"_ARGCOMPLETE": "1", "COMP_LINE": "uhfkit rel", "COMP_POINT": "10"}
    subprocess.run([UHFKIT], env=asking | {"_ARGCOMPLETE_STDOUT_FILENAME": "offered"}, check=True)
    assert Path("offered").read_text().split() == ["relay"]


if __name__ == "__main__":
    assert Path(uhfkit.__file__).is_relative_to(sys.prefix)
    assert find_spec("homeassistant") is None
    complete_a_word()
    with Mosquitto(Path("broker")) as mosquitto:
        asyncio.run(carry_a_tag(mosquitto))
