"""Tags through a bridge, from its start to its stop."""

import asyncio
import json

from scripts.mosquitto import HOST
from uhfkit.protocol.registry import DIALECTS
from uhfkit.simulator import Simulator

from .conftest import CAR, STRANGER
from .process import QUICK, BridgeProcess, until


async def test_a_visit_opens_once_and_nothing_of_it_is_retained(running):
    assert await running.visit(CAR) == "granted"
    assert await running.visit(STRANGER) == "unknown"

    assert [(each["type"], each["name"]) for each in running.events()] == [
        *(("arrived", "Blue car"), ("granted", "Blue car"), ("departed", "Blue car")),
        *(("arrived", None), ("denied", None), ("departed", None)),
    ]
    assert set(running.events()[0]) == {"type", "reader", "id", "name", "antenna", "rssi", "time"}
    assert running.mqtt.on("uhfkit/gate/scanned") == [CAR]
    assert running.openings == 1
    assert {topic for topic in await running.retained() if topic.startswith("uhfkit/")} == {
        "uhfkit/bridge/state",
        "uhfkit/bridge/health",
        f"uhfkit/bridge/tag/{CAR}/state",
        "uhfkit/gate/availability",
        "uhfkit/gate/state",
    }


async def test_every_dialect_works_beside_readers_that_are_dead(site, tmp_path):
    mute = await site.add_reader("mute")
    mute.faults.silent = True
    del site.simulators["mute"]
    site.config["readers"]["missing"] = {"device": str(tmp_path / "ttyGone")}
    for dialect in DIALECTS:
        await site.add_reader(dialect, dialect, {"absence": 1})
    await site.start()

    verdicts = await asyncio.gather(*(site.visit(CAR, dialect) for dialect in DIALECTS))

    assert set(verdicts) == {"granted"}
    assert site.mqtt.latest["uhfkit/mute/availability"] == "offline"
    assert "ttyGone" in site.mqtt.json("uhfkit/missing/state")["error"]
    for name, dialect in DIALECTS.items():
        assert site.mqtt.json(f"uhfkit/{name}/state")["dialect"] == name
        for setting in dialect.settings:
            assert not setting.secret or setting.key not in str(site.mqtt.messages)


async def test_a_parked_tag_causes_no_message_and_no_write(site):
    site.config["readers"]["gate"]["absence"] = 30
    await site.start()
    site.simulator.show(CAR)
    await site.mqtt.sees_fields(f"uhfkit/bridge/tag/{CAR}/state", in_range=True)
    await until(lambda: site.openings and not site.simulator.relays[1])
    await site.mqtt.sees_fields("uhfkit/gate/state", present=[CAR], relays={"1": False, "2": False})
    assert len(await site.mqtt.ok("log")) == 2
    written = site.bridge.database.stat().st_mtime_ns
    before = len(site.mqtt.messages)

    await asyncio.sleep(1.2)

    assert site.bridge.database.stat().st_mtime_ns == written
    later = site.mqtt.messages[before:]
    # Rarely used settings may still be coming in.
    assert {topic for topic, _ in later} <= {"uhfkit/gate/state"}
    assert len({str(json.loads(state)["settings"]) for _, state in later}) == len(later)


async def test_sigterm_releases_the_relays_and_says_offline(running):
    await running.mqtt.command("gate/relay/2/set", "ON", "relay")

    await running.bridge.stop()

    assert running.simulator.relays == {1: False, 2: False}
    retained = await running.retained()
    assert retained["uhfkit/bridge/state"] == retained["uhfkit/gate/availability"] == "offline"


async def test_a_relay_that_a_crash_left_on_is_released_at_the_next_start(running):
    await running.mqtt.command("gate/relay/2/set", "ON", "relay")
    await until(lambda: b"relays/gate" in running.bridge.database.read_bytes())
    await running.mqtt.ok("list_tags")  # Which waits its turn behind that write.
    await running.kill()
    assert running.simulator.relays[2]

    await running.start()

    await until(lambda: not running.simulator.relays[2])


async def test_a_restart_is_not_an_arrival(site):
    site.config["readers"]["gate"] |= {"settle": 1.5, "absence": 30}
    site.simulator.show(CAR)
    await site.start()
    await site.mqtt.sees_fields(f"uhfkit/bridge/tag/{CAR}/state", in_range=True)

    assert (site.events(), site.openings) == ([], 0)
    assert '"in_range":false' not in str(site.mqtt.messages)


async def test_a_bridge_without_commands_refuses_them_all(site):
    site.config["mqtt"]["commands"] = False
    await site.start()

    assert "no commands" in (await site.mqtt.command("gate/relay/1/set", "ON", "relay"))["error"]
    assert "no commands" in await site.mqtt.error("add_tag", id=STRANGER)
    assert await site.visit(STRANGER) == "unknown"
    assert site.openings == 0
    assert "command_topic" not in str(await site.retained())


async def test_names_cannot_break_a_topic_or_a_template(site):
    name = "Tor/+# {{ 1/0 }} ü"
    site.config["readers"][name] = site.config["readers"].pop("gate")
    site.config["tags"][0] |= {"name": name, "readers": [name]}
    site.simulators[level := "Tor___ {{ 1_0 }} ü"] = site.simulators.pop("gate")
    await site.start()

    assert await site.visit(CAR, level) == "granted"
    assert site.events(level)[0]["reader"] == site.events(level)[0]["name"] == name
    assert (await site.mqtt.command(f"{level}/relay/2/set", "ON", "relay"))["status"] == "ok"
    configs = [json.loads(v) for k, v in site.mqtt.latest.items() if k.endswith("/config")]
    templates = [value for each in configs for key, value in each.items() if "template" in key]
    assert templates
    assert "Tor" not in str(templates)


async def test_a_device_and_a_broker_are_enough(site, tmp_path):
    site.bridge.environment["XDG_STATE_HOME"] = str(tmp_path / "state")
    device = await site.simulator.serve_pty()
    await site.bridge.start("bridge", "--device", device, "--broker", f"{HOST}:{site.broker.port}")
    await site.ready()

    site.simulator.show(CAR)

    assert (await until(site.events))[0]["id"] == CAR
    assert (tmp_path / "state/uhfkit/uhfkit.db").exists()


async def test_two_bridges_share_a_broker_but_not_a_data_dir(running, tmp_path):
    async with Simulator("standard") as simulator:
        config = running.config | {
            "mqtt": running.config["mqtt"] | {"base_topic": "barn/rfid"},
            "readers": {"gate": {"device": await simulator.serve_tcp(), **QUICK}},
            "data_dir": str(tmp_path / "data"),
        }
        alone = {topic for topic in await running.retained() if topic.endswith("/config")}
        async with BridgeProcess(tmp_path / "barn", config) as barn:
            await barn.start()
            assert await barn.exit_code() == 1
            assert "its own data_dir" in barn.log

            del config["data_dir"]
            await barn.start()
            await running.mqtt.sees("barn/rfid/gate/availability", "online")
            await running.mqtt.sees_fields("barn/rfid/gate/state", settling=False)
            simulator.show(CAR)
            await running.mqtt.sees("barn/rfid/gate/scanned", CAR)
            retained = await running.retained()

    assert running.events() == []
    assert not any("barn" in retained[topic] for topic in alone)
    assert "No connection" not in running.bridge.log


async def test_the_bridge_loads_no_tables_and_no_simulator(site):
    site.bridge.environment["PYTHONPROFILEIMPORTTIME"] = "1"
    await site.start()

    loaded = {line.rpartition("|")[2].strip() for line in site.bridge.log.splitlines()}

    assert "paho.mqtt.client" in loaded
    assert not loaded & {"rich", "argcomplete", "uhfkit.simulator", "uhfkit.rules.tag_csv"}


async def test_discovery_can_be_turned_off(site):
    site.config["mqtt"]["discovery"] = False
    await site.start()

    assert await site.visit(CAR) == "granted"
    assert {topic.partition("/")[0] for topic in await site.retained()} == {"uhfkit"}
