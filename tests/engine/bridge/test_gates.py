"""A bridge process with a simulated door behind it."""

import asyncio
import json
import shutil

import pytest

from tests.docs import ROOT
from uhfkit.simulator import Door

from .conftest import CAR, VAN
from .process import until

STATE = "uhfkit/bridge/gate/garage/state"
HEALTH = "uhfkit/bridge/health"


@pytest.fixture
async def door(site):
    """One button at relay 1 of the site's reader, and a contact that is retained on a topic."""
    door = Door("toggle", travel=0.3)
    door.wire_to_relay(site.simulator, 1)

    def report(closed):
        site.mqtt.publish("door/contact", "ON" if closed else "OFF", retain=True)

    door.on_contact(report)
    report(True)
    del site.config["readers"]["gate"]["open_relay"]
    site.config["tags"].append({"id": VAN, "name": "Van"})
    site.config["gates"] = {
        "garage": {
            "readers": ["gate"],
            "opener": {"reader": "gate", "relay": 1},
            "sensor": {"topic": "door/contact", "closed": "ON"},
            "travel": 1,
            "hold_off": 0,
        }
    }
    yield door
    door.power_off()


def failures(site):
    events = map(json.loads, site.mqtt.on("uhfkit/bridge/gate/garage/event"))
    return [(each["reason"], each["name"]) for each in events]


async def tell(site, word, gate="garage"):
    return await site.mqtt.command(f"bridge/gate/{gate}/set", word, "gate")


async def start_closed(site):
    await site.start()
    await site.mqtt.sees(STATE, "closed")


async def test_two_tags_open_once_and_only_a_person_closes(site, door):
    site.mqtt.publish("uhfkit/bridge/gate/garage/set", "OPEN", retain=True)
    site.config["gates"]["garage"]["request"] = {"topic": "loop", "active": "ON"}
    site.config["readers"]["gate"]["absence"] = 30
    await start_closed(site)
    assert not door.presses

    site.simulator.show(CAR)
    site.simulator.show(VAN)
    await site.mqtt.sees(STATE, "open")
    assert len(site.mqtt.on("uhfkit/gate/scanned")) == 2
    assert (await tell(site, "OPEN"))["data"] == {"state": "open"}
    assert (len(door.presses), door.state) == (1, "open")

    assert await tell(site, "close") == {
        "status": "ok",
        "data": {"state": "closing"},
        "gate": "garage",
    }
    await site.mqtt.sees(STATE, "closed")
    assert site.mqtt.on(STATE)[-5:] == ["closed", "opening", "open", "closing", "closed"]
    assert "OPEN or CLOSE" in (await tell(site, "STOP"))["error"]
    assert "Choose from garage" in (await tell(site, "OPEN", "garrage"))["error"]
    assert len(site.mqtt.on("uhfkit/bridge/response/gate")) == 4
    assert (len(door.presses), door.state) == (2, "closed")

    site.mqtt.publish("loop", "ON")  # The cars are still parked in range.
    await site.mqtt.sees(STATE, "open")
    assert (len(door.presses), failures(site)) == (3, [])
    assert "no tag switches it" not in site.bridge.log


async def test_an_unknown_sensor_keeps_it_shut_and_the_owner_is_told(site, door):
    await start_closed(site)
    site.mqtt.publish("door/contact", "unavailable")
    await site.mqtt.sees(STATE, "unknown")

    await site.visit(CAR)
    refusal = await tell(site, "OPEN")

    assert (refusal["code"], refusal["reason"]) == ("gate_refused", "sensor_unknown")
    assert failures(site) == [("sensor_unknown", "Blue car"), ("sensor_unknown", None)]
    assert "garage: The sensor does not tell" in site.mqtt.json(HEALTH)["gates"]
    assert site.bridge.log.count("garage: The sensor does not tell") == 1
    assert not [topic for topic in await site.retained() if topic.endswith("/event")]
    assert not door.presses
    site.mqtt.publish("door/contact", "ON")
    await site.mqtt.sees_fields(HEALTH, gates=None)


async def test_a_reader_without_a_relay_opens_by_message_though_commands_are_off(site, door):
    await site.add_reader("street", "acm", {"absence": 1})
    site.config["mqtt"]["commands"] = False
    site.config["gates"]["garage"] |= {
        "readers": ["street"],
        "opener": {"topic": "door/press", "payload": "PRESS"},
        "hold_off": 600,
    }
    await start_closed(site)
    assert "no commands" in (await tell(site, "OPEN"))["error"]
    assert "command_topic" not in str(await site.retained())

    await site.visit(CAR, "street")
    await site.visit(VAN, "street")

    assert site.mqtt.on("door/press") == ["PRESS"]
    await until(lambda: "did_not_move" in dict(failures(site)))  # Nothing is wired to it.
    assert site.bridge.log.count("gate has a relay, but no tag switches it") == 1
    assert "street has a relay" not in site.bridge.log


async def test_a_trigger_input_in_either_polarity_and_one_that_a_reader_lacks(site, door):
    door.wire_to_trigger_input(await site.add_reader("inner", "phychips"))
    for name, sensor in {
        "garage": {"reader": "inner", "closed": "ON"},
        "reversed": {"reader": "inner", "closed": "OFF"},
        "blind": {"reader": "gate", "closed": "ON"},
    }.items():
        by_message = {"readers": "inner", "opener": {"topic": name, "payload": "GO"}}
        site.config["gates"].setdefault(name, by_message)["sensor"] = sensor
    await start_closed(site)
    await site.mqtt.sees("uhfkit/bridge/gate/reversed/state", "open")

    await site.visit(CAR)

    await site.mqtt.sees(STATE, "open")
    await site.mqtt.sees("uhfkit/bridge/gate/reversed/state", "closed")
    assert "The sensor of blind cannot work" in site.mqtt.json(HEALTH)["configuration"]


async def test_the_hold_off_outlasts_restarts_from_the_released_database_on(site, door, tmp_path):
    shutil.copytree(ROOT / "tests/stored/1/data", tmp_path / "data")
    del site.config["tags"][1]
    site.config["gates"]["garage"]["hold_off"] = 600
    await start_closed(site)
    await site.mqtt.command("gate/suspended/set", "OFF", "suspended")
    await site.stop_and_restart()  # With no press, a clean stop costs no hold-off.
    await site.mqtt.sees(STATE, "closed")
    await site.visit(CAR)
    await site.mqtt.sees(STATE, "open")
    door.use_remote()
    await site.mqtt.sees(STATE, "closed")

    for count, restart in enumerate((site.crash_and_restart, site.stop_and_restart), 1):
        await restart()
        await site.mqtt.sees(STATE, "closed")
        await site.visit(CAR)
        assert failures(site) == [("hold_off", "Blue car")] * count

    assert site.openings == 1


async def test_a_lost_database_counts_as_a_press(site, door):
    site.config["gates"]["garage"]["hold_off"] = 600
    await start_closed(site)
    await site.bridge.stop()
    await site.mqtt.sees(STATE, "unknown")
    site.bridge.database.unlink()
    await start_closed(site)

    await site.visit(CAR)

    assert (failures(site), site.openings) == ([("hold_off", "Blue car")], 0)


async def test_a_stuck_contact_outlasts_a_crash_and_a_new_name(site, door):
    door.contact_stuck = True
    await start_closed(site)
    await site.visit(CAR)
    await until(lambda: failures(site) == [("did_not_move", "Blue car")])
    await site.mqtt.ok("list_tags")  # Which waits its turn behind what is being written.

    await site.kill()
    site.config["gates"]["barn"] = site.config["gates"].pop("garage")
    await site.start()
    await asyncio.sleep(1)  # Until `travel` no longer holds a tag off.
    await site.visit(CAR)

    assert (len(door.presses), door.state) == (1, "open")
    assert "barn: The opener was pressed, but the sensor" in site.mqtt.json(HEALTH)["gates"]
    await site.mqtt.sees(STATE, "")
    assert "garage" not in str(await site.retained())
    door.contact_stuck = False
    await site.mqtt.sees_fields(HEALTH, gates=None)
