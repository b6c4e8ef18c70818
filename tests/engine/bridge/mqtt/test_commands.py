"""Relays and settings by MQTT."""

import pytest

from uhfkit.simulator import Bus, Simulator

from ..conftest import CAR
from ..process import QUICK, until


async def test_relay_commands(running):
    mqtt, simulator = running.mqtt, running.simulator
    answer = await mqtt.command("gate/relay/2/set", "on", "relay")
    assert answer == {"status": "ok", "data": None, "reader": "gate"}
    await mqtt.sees_fields("uhfkit/gate/state", relays={"1": False, "2": True})
    await mqtt.command("gate/relay/2/set", "OFF", "relay")
    await mqtt.command("gate/relay/1/set", "PULSE", "relay")
    for relay, payload in [("1", "TOGGLE"), ("1", ""), ("1", b"\xff"), ("3", "ON"), ("x", "ON")]:
        answer = await mqtt.command(f"gate/relay/{relay}/set", payload, "relay")
        assert answer["status"] == "error"

    await until(lambda: not simulator.relays[1])
    edges = [(number, on) for _, number, on in simulator.relay_changes]
    assert edges == [(2, True), (2, False), (1, True), (1, False)]


async def test_a_command_for_a_reader_that_is_away_does_not_wait_for_it(running):
    port = int(running.simulator.device.rpartition(":")[2])
    await running.simulator.close_ports()
    await running.mqtt.sees("uhfkit/gate/availability", "offline")
    await running.mqtt.sees_fields(f"uhfkit/bridge/tag/{CAR}/state", in_range=None)

    answer = await running.mqtt.command("gate/relay/1/set", "PULSE", "relay")
    await running.simulator.serve_tcp(port=port)
    await running.ready()

    assert answer["code"] == "not_connected"
    assert running.openings == 0


async def test_settings_are_all_checked_before_one_is_written(running):
    mqtt, before = running.mqtt, running.simulator.settings
    for payload in [{"power": 21, "region": "mars"}, {"power": 21, "powr": 1}, {}, "power=21"]:
        assert (await mqtt.command("gate/set", payload, "set"))["status"] == "error"
    assert running.simulator.settings == before

    answer = await mqtt.command("gate/set", {"power": 21, "transaction": "t"}, "set")

    assert (answer["data"], answer["transaction"]) == ({"power": 21}, "t")
    assert running.simulator.settings["power"] == 21
    await until(lambda: mqtt.json("uhfkit/gate/state")["settings"]["power"] == 21)


async def test_a_risky_change_needs_confirmation_and_a_secret_stays_out(site):
    await site.start()
    mqtt = site.mqtt

    refusal = await mqtt.command("gate/set", {"encryption": True, "confirm": "no"}, "set")
    assert refusal["code"] == "not_confirmed"
    answer = await mqtt.command("gate/set", {"encryption": True, "confirm": True}, "set")
    assert answer["data"] == {"encryption": True}

    refusal = await mqtt.command("gate/set", {"encryption_password": 987654321}, "set")
    assert "is a secret" in refusal["error"]
    assert "987654321" not in site.bridge.log + str(refusal)


async def test_a_setting_that_defeats_the_gate_is_reported_with_its_fix(site):
    site.simulator.configure(output="wiegand26")
    await site.start()
    fix = site.mqtt.json("uhfkit/gate/state")["problems"]["tags_go_elsewhere"]

    await site.mqtt.command("gate/set", fix, "set")

    await site.mqtt.sees_fields("uhfkit/gate/state", problems={})
    assert "WARNING The reader" in site.bridge.log


@pytest.mark.parametrize(
    ("dialect", "settings", "problem", "fix"),
    [
        ("mm", {"read_delay": 40}, "long_read_delay", {"read_delay": 1}),
        ("standard", {"repeat": 60}, "slow_repeats", {"same_id_interval": 1}),
    ],
)
async def test_a_setting_that_keeps_cars_waiting_is_reported_with_its_fix(
    site, dialect, settings, problem, fix
):
    await site.add_reader("gate", dialect, **settings)
    await site.bridge.start()
    await site.mqtt.sees_fields("uhfkit/gate/state", problems={problem: fix})

    await site.mqtt.command("gate/set", fix, "set")

    await site.mqtt.sees_fields("uhfkit/gate/state", problems={})


async def test_restart_reaches_the_reader(running):
    await running.mqtt.command("gate/relay/2/set", "ON", "relay")
    assert (await running.mqtt.command("gate/restart", "", "restart"))["status"] == "error"
    assert running.simulator.relays[2]

    await running.mqtt.command("gate/restart", "RESTART", "restart")

    await until(lambda: not running.simulator.relays[2])


async def test_readers_share_a_bus_and_a_changed_address_is_remembered(site):
    site.simulators = {
        name: Simulator("standard", address=address, mode="poll")
        for name, address in {"gate": 1, "barn": 2}.items()
    }
    bus = await site.stack.enter_async_context(Bus(list(site.simulators.values())))
    shared = {"device": await bus.serve_tcp(), **QUICK, "open_relay": 1, "absence": 1}
    site.config["readers"] = {"gate": shared | {"address": 1}, "barn": shared | {"address": 2}}
    await site.start()
    assert await site.visit(CAR, "barn") == "granted"
    assert (site.openings, bus.connections) == (0, 1)

    assert (await site.mqtt.command("gate/set", {"address": 7}, "set"))["status"] == "ok"
    await site.stop_and_restart()
    assert site.mqtt.json("uhfkit/gate/state")["address"] == 7
    assert await site.visit(CAR) == "granted"

    await site.bridge.stop()
    site.config["readers"]["gate"]["address"] = 9
    await site.bridge.start()
    await site.mqtt.sees_fields("uhfkit/gate/state", address=9)
