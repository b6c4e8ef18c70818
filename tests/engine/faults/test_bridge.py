"""Faults that need real time, in a seeded order, against the bridge's own process.

A car is parked throughout, and others call between the faults. The books are kept here, and are
compared with the simulator's relay and a subscriber. Nothing is timed.
"""

import json
import os
import resource
from random import Random

import pytest

from tests.engine.bridge.conftest import CAR, STRANGER, VAN
from tests.engine.bridge.process import until

PARKED = "E2003411B802011383250001"
_WRITES = 40

pytestmark = pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")


class Yard:
    def __init__(self, site, port, random):
        self.site, self.port, self.random = site, port, random
        self.enrolled = {CAR, PARKED}
        self.openings = 0

    async def call(self):
        """Let a car that may enter and one that may not come and go."""
        tag_id = self.random.choice(sorted(self.enrolled - {PARKED}))
        assert await self.site.visit(tag_id) == "granted"
        assert await self.site.visit(STRANGER) == "unknown"
        self.openings += 1

    async def check(self):
        site = self.site
        await until(lambda: site.openings >= self.openings and not site.simulator.relays[1])
        assert site.openings == self.openings
        assert [event for event in site.events() if event["id"] == PARKED] == []
        assert set(site.mqtt.on("uhfkit/gate/scanned")) <= self.enrolled - {PARKED}
        assert {tag["id"] for tag in await site.mqtt.ok("list_tags")} >= self.enrolled
        assert not {"uhfkit/gate/event", "uhfkit/gate/scanned"} & (await site.retained()).keys()
        assert not site.simulator.setting_commands


async def kill_mid_pulse(yard):
    site = yard.site
    stop_listening = site.simulator.on_relay(lambda *_: site.bridge.process.kill())
    site.simulator.show(CAR)
    await site.bridge.exit_code()
    stop_listening()
    yard.openings += 1
    assert site.simulator.relays[1]
    await site.mqtt.sees("uhfkit/bridge/state", "offline")
    await site.start()
    site.simulator.hide(CAR)
    await site.mqtt.sees_fields(f"uhfkit/bridge/tag/{CAR}/state", in_range=False)


async def kill_mid_write(yard):
    """Whatever was acknowledged must last."""
    site = yard.site

    def acknowledged():
        responses = map(json.loads, site.mqtt.on("uhfkit/bridge/response/add_tag"))
        return {each.get("transaction") for each in responses if each["status"] == "ok"} & ids

    ids = {yard.random.randbytes(12).hex().upper() for _ in range(_WRITES)}
    for tag_id in sorted(ids):
        site.mqtt.publish("uhfkit/bridge/request/add_tag", {"id": tag_id, "transaction": tag_id})
        if acknowledged():
            break
    await until(acknowledged)
    await site.kill()
    yard.enrolled |= acknowledged()
    await site.start()


async def port_vanishes(yard):
    site = yard.site
    await site.simulator.close_ports()
    assert not os.path.lexists(yard.port)  # noqa: ASYNC240 - it takes no time
    await site.mqtt.sees("uhfkit/gate/availability", "offline")
    assert (await site.mqtt.command("gate/relay/1/set", "PULSE", "relay"))["status"] == "error"
    await site.simulator.serve_pty(yard.port)
    await site.ready()


async def broker_restarts(yard):
    site = yard.site
    site.broker.stop()
    await until(lambda: not site.mqtt.subscribed.is_set())
    site.mqtt.latest.clear()
    site.broker.start()
    await site.ready()


async def broker_freezes(yard):
    site = yard.site
    with site.broker.frozen():
        site.simulator.show(CAR)
        yard.openings += 1
        await until(lambda: site.openings == yard.openings)
        site.simulator.hide(CAR)
    await until(lambda: site.events()[-1]["id"] == CAR)
    await site.mqtt.sees_fields(f"uhfkit/bridge/tag/{CAR}/state", in_range=False)
    await until(lambda: site.events()[-1]["type"] == "departed")


async def disk_fills_and_the_bridge_dies(yard):
    site = yard.site
    _, hard = resource.prlimit(site.bridge.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(site.bridge.process.pid, resource.RLIMIT_FSIZE, (0, hard))
    assert (await site.mqtt.ask("add_tag", id=VAN))["code"] == "storage"
    await yard.call()
    await until(lambda: not site.simulator.relays[1])
    await site.crash_and_restart()


FAULTS = [
    kill_mid_pulse,
    kill_mid_write,
    port_vanishes,
    broker_restarts,
    broker_freezes,
    disk_fills_and_the_bridge_dies,
]


@pytest.mark.parametrize("seed", range(int(os.environ.get("BRIDGE_FAULT_SEEDS", "1"))))
async def test_faults_in_any_order_break_no_rule(site, tmp_path, seed):
    random = Random(seed)
    yard = Yard(site, str(tmp_path / "ttyGATE"), random)
    device = await site.simulator.serve_pty(yard.port)
    site.config["readers"]["gate"] |= {"device": device, "baud": 9600, "settle": 1, "absence": 0.8}
    site.config["tags"].append({"id": PARKED})
    site.simulator.show(PARKED)
    await site.start()
    await yard.call()

    for fault in random.sample(FAULTS, len(FAULTS)):
        await yard.check()
        await fault(yard)
        await yard.call()
    await yard.check()
