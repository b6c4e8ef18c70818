"""A broker that is away, frozen, guarded or old."""

import asyncio
import re
import signal
import subprocess
from contextlib import suppress

import pytest

from scripts.mosquitto import HOST
from tests.docs import ROOT

from ..conftest import CAR, STRANGER, VAN
from ..process import until

PASSWORD = "0123: hünter #2"
TOO_OLD = 5


async def test_the_gate_works_before_the_broker_was_ever_up(site):
    site.config["readers"]["gate"]["absence"] = 60
    site.broker.stop()
    await site.bridge.start()
    await site.bridge.logs("No connection to the broker")
    await site.visit_unheard(CAR)

    site.broker.start()
    await site.ready()

    assert len(await site.mqtt.ok("log", type="granted")) == site.openings == 1
    assert site.mqtt.on("uhfkit/gate/scanned") == []


async def test_a_restarted_broker_gets_everything_again(running):
    await running.mqtt.catch_up()
    before = await running.retained()
    running.broker.stop()
    await until(lambda: not running.mqtt.subscribed.is_set())
    running.mqtt.latest.clear()

    running.broker.start()
    await running.ready()

    assert (await running.retained()).keys() == before.keys()
    assert await running.visit(CAR) == "granted"


async def test_home_assistants_birth_gets_everything_again(running):
    topics = await running.retained()
    running.mqtt.latest.clear()

    running.mqtt.publish("homeassistant/status", "online")

    await until(lambda: topics.keys() <= running.mqtt.latest.keys())


async def test_nothing_that_a_frozen_broker_held_is_delivered_or_obeyed(site):
    site.config["readers"]["gate"]["absence"] = 60
    await site.start()
    with site.broker.frozen():
        site.simulator.show(CAR)
        site.mqtt.publish("uhfkit/gate/relay/2/set", "PULSE")
        await until(lambda: site.openings)
        await asyncio.sleep(TOO_OLD)
        await site.bridge.logs("stopped answering")
    await until(lambda: site.bridge.log.count("Connected to the broker") == 2)
    await site.mqtt.flush()
    await site.ready()

    assert len(await site.mqtt.ok("log")) == 2
    assert (site.events(), site.mqtt.on("uhfkit/gate/scanned")) == ([], [])
    assert site.openings == 1


async def test_a_short_hiccup_of_the_broker_loses_nothing(running):
    with running.broker.frozen():
        running.simulator.show(CAR)
        await until(lambda: running.openings)

    await running.mqtt.sees("uhfkit/gate/scanned", CAR)


async def test_a_command_that_waited_for_a_frozen_bridge_is_not_obeyed(running):
    running.bridge.process.send_signal(signal.SIGSTOP)
    running.mqtt.publish("uhfkit/gate/relay/1/set", "PULSE")
    await asyncio.sleep(TOO_OLD)
    running.bridge.process.send_signal(signal.SIGCONT)

    await running.bridge.logs("too old")
    await running.mqtt.catch_up()

    assert running.openings == 0
    assert running.mqtt.on("uhfkit/bridge/state") == ["online"]


async def test_sigterm_does_not_wait_for_a_frozen_broker(running):
    await running.mqtt.command("gate/relay/2/set", "ON", "relay")
    with running.broker.frozen():
        await running.bridge.stop()

    assert not running.simulator.relays[2]
    await running.mqtt.sees("uhfkit/bridge/state", "offline")


async def test_retained_commands_are_ignored(site):
    early = {
        "uhfkit/gate/relay/1/set": "ON",
        "uhfkit/gate/set": {"power": 11},
        "uhfkit/bridge/request/add_tag": {"id": STRANGER},
    }
    for topic, payload in early.items():
        site.mqtt.publish(topic, payload, retain=True)
    await site.mqtt.flush()
    await site.start()
    site.mqtt.publish(live := "uhfkit/gate/relay/2/set", "PULSE", retain=True)

    for topic in [*early, live]:
        await site.bridge.logs(f"Ignoring the retained command on {topic}")
    assert await site.visit(STRANGER) == "unknown"
    assert site.openings == 0
    assert site.simulator.settings["power"] != 11


async def test_a_broker_without_mqtt_5(site):
    async def pipe(source, sink):
        with suppress(ConnectionError):
            while data := await source.read(4096):
                sink.write(data)
        sink.close()

    async def refuse_version_5(reader, writer):
        connect = await reader.read(4096)
        if b"MQTT\x05" in connect:
            writer.write(bytes([0x20, 2, 0, 1]))
            writer.close()
            return
        from_broker, to_broker = await asyncio.open_connection(HOST, site.broker.port)
        to_broker.write(connect)
        await asyncio.gather(pipe(reader, to_broker), pipe(from_broker, writer))

    async with await asyncio.start_server(refuse_version_5, HOST) as server:
        site.config["mqtt"]["port"] = server.sockets[0].getsockname()[1]
        await site.start()
        await site.mqtt.ok("add_tag", id=VAN)

        assert await site.visit(VAN) == "granted"
        await site.bridge.stop()


async def test_passwords(site, tmp_path):
    await site.guard_broker(f"password_file {site.broker.password_file('gate', PASSWORD)}")
    mqtt = site.config["mqtt"]
    mqtt |= {"username": "gate", "password": "wrong hünter"}
    await site.bridge.start("--debug", "bridge", "--config", site.bridge.path)
    await site.bridge.logs("Check username and password")
    await site.visit_unheard(CAR)
    await site.bridge.stop()
    assert site.mqtt.messages == []

    mqtt["password"] = PASSWORD
    await site.start()
    await site.kill()

    del mqtt["password"]
    (tmp_path / "secret").write_bytes(f"{PASSWORD}\r\n".encode("utf-16"))
    mqtt["password_file"] = "secret"
    await site.start()
    await site.kill()

    del mqtt["password_file"], mqtt["username"]
    site.bridge.environment = {"UHFKIT_MQTT_USERNAME": "gate", "UHFKIT_MQTT_PASSWORD": PASSWORD}
    await site.start()
    assert not re.search(r"h(ü|\\+u00fc)nter", site.bridge.log + str(site.mqtt.messages))


async def test_the_manuals_acl_is_enough(site):
    manual = (ROOT / "docs/reference/bridge.md").read_text()
    acl = site.broker.folder / "acl"
    acl.write_text(re.search(r"```text\n(.*?)```", manual, re.DOTALL)[1])
    passwords = site.broker.password_file("gate", PASSWORD)
    await site.guard_broker(f"password_file {passwords}", f"acl_file {acl}")
    site.config["mqtt"] |= {"username": "gate", "password": PASSWORD}
    await site.start()

    await site.mqtt.ok("add_tag", id=VAN)
    assert await site.visit(VAN) == "granted"
    assert [topic for topic in await site.retained() if topic.endswith(f"{VAN}_access/config")]


@pytest.fixture
def certificates(tmp_path):
    def make(name, *options):
        command = "openssl req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256"
        files = ["-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.crt"]
        subprocess.run(
            [*command.split(), *files, *options], cwd=tmp_path, check=True, capture_output=True
        )

    signed = ["-CA", "ca.crt", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE"]
    make("ca")
    make("broker", *signed, "-addext", f"subjectAltName=IP:{HOST}")
    make("elsewhere", *signed, "-addext", "subjectAltName=DNS:elsewhere.invalid")
    make("client", *signed)
    return lambda name: [
        f"cafile {tmp_path}/ca.crt",
        f"certfile {tmp_path}/{name}.crt",
        f"keyfile {tmp_path}/{name}.key",
        "allow_anonymous true",
    ]


async def test_tls_with_a_private_ca_and_a_client_certificate(site, certificates):
    await site.guard_broker(*certificates("broker"), "require_certificate true")
    site.config["mqtt"]["tls"] = {"ca": "ca.crt"}
    await site.bridge.start()
    await site.bridge.logs("No connection to the broker")
    await site.bridge.kill()
    assert site.mqtt.messages == []

    site.config["mqtt"]["tls"] |= {"certificate": "client.crt", "key": "client.key"}
    await site.start()

    await site.mqtt.ok("add_tag", id=VAN)
    assert await site.visit(VAN) == "granted"


@pytest.mark.parametrize(("name", "tls"), [("broker", True), ("elsewhere", {"ca": "ca.crt"})])
async def test_tls_verifies_unless_told_not_to(site, certificates, name, tls):
    await site.guard_broker(*certificates(name))
    site.config["mqtt"]["tls"] = tls
    await site.bridge.start()
    await site.bridge.logs("certificate is not trusted")
    await site.bridge.kill()
    assert site.mqtt.messages == []

    site.config["mqtt"]["tls"] = {"verify": False}
    await site.start()
