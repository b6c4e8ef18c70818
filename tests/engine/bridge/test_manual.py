"""The manual's examples for the bridge, with only their paths and addresses replaced."""

import asyncio
import json
import re
import shlex
from asyncio.subprocess import PIPE
from contextlib import asynccontextmanager

import pytest

from scripts.mosquitto import HOST
from tests.docs import ROOT, example, examples, filled_in, inline
from uhfkit.bridge.config.schema import load_config

from .conftest import CAR, VAN
from .process import BridgeProcess, uhfkit, until

PROGRAM = "/opt/uhfkit/bin/uhfkit"
PASSWORD = "hunter2"


def replaced(text, replacements):
    """An example that has changed must fail here, and not run with an address of its own."""
    for old, new in replacements.items():
        assert text.count(old) == 1, old
        text = text.replace(old, str(new))
    return text


@asynccontextmanager
async def client(command, port, user=None):
    """Run one of Mosquitto's clients against our broker."""
    words = shlex.split(command)
    assert not {"-h", "-p", "-L", "--host", "--port", "--url", "--unix"} & set(words)
    login = ["-u", user, "-P", PASSWORD] if user else []
    process = await asyncio.create_subprocess_exec(
        *words, "-h", HOST, "-p", str(port), *login, stdout=PIPE, stderr=PIPE
    )
    try:
        async with asyncio.timeout(60):
            yield process
    finally:
        if process.returncode is None:
            process.kill()
            await process.wait()


async def output_of(command, port, user=None):
    async with client(command, port, user) as process:
        return b"".join(await process.communicate()).decode()


async def test_the_first_command(site, tmp_path):
    # scripts/check-install does what the lines before it do.
    line = example("sh", f"{PROGRAM} bridge").splitlines()[-1]
    ours = {
        PROGRAM: "",
        "/dev/ttyUSB0": await site.simulator.serve_pty(),
        "localhost:1883": f"{HOST}:{site.broker.port}",
    }
    site.bridge.environment = {"HOME": str(tmp_path), "XDG_STATE_HOME": ""}
    await site.bridge.start(*shlex.split(replaced(line, ours)))
    await site.ready()

    site.simulator.show(CAR)

    assert (await until(site.events))[0]["id"] == CAR
    assert (tmp_path / ".local/state/uhfkit/uhfkit.db").exists()


async def test_the_file_as_a_service_behind_the_acl(site, tmp_path):
    broker, file = site.broker, tmp_path / "manual.yaml"
    users = ("gate", "homeassistant", "dashboard")
    logins = "".join(broker.password_file(user, PASSWORD).read_text() for user in users)
    (passwords := broker.folder / "passwords").write_text(logins)
    (acl := broker.folder / "acl").write_text(example("text", "user gate"))
    await site.guard_broker(f"password_file {passwords}", f"acl_file {acl}")
    port = broker.guarded_port
    ours = {
        "host: localhost": f"host: {HOST}, port: {port}",
        "socket://reader.local:49152": site.simulator.device,
    }
    file.write_text(replaced(example("yaml", "reader.local"), ours))
    (tmp_path / "mqtt-password").write_text(f"{PASSWORD}\n")
    unit = dict(re.findall(r"(\w+)=(.*)", example("ini", "ExecStart")))
    arguments = replaced(unit["ExecStart"], {PROGRAM: "", "/etc/uhfkit/bridge.yaml": file})
    await site.bridge.start(*shlex.split(arguments))
    await site.ready()

    site.simulator.show(CAR)
    await site.mqtt.sees("uhfkit/gate/scanned", CAR)
    await until(lambda: site.openings)

    everything = "mosquitto_sub -t # -v --retained-only -W 1"
    assert "not authorised" in await output_of(everything, port)
    assert sorted(re.findall(r".*/.*", await output_of(everything, port, "dashboard"))) == [
        "uhfkit/bridge/state online",
        "uhfkit/gate/availability online",
    ]
    assert f"tag_{VAN}_access/config" in await output_of(everything, port, "homeassistant")

    switch = "mosquitto_pub -q 1 -t uhfkit/gate/relay/2/set -m ON"
    for user in (None, "dashboard"):
        await output_of(switch, port, user)
    await site.mqtt.catch_up()
    assert site.mqtt.on("uhfkit/gate/relay/2/set") == []
    await output_of(switch, port, "homeassistant")
    await until(lambda: site.simulator.relays[2])

    await site.bridge.stop()
    assert not site.simulator.relays[2]
    file.write_text("readers: {}")
    await site.bridge.start(*shlex.split(arguments))
    assert await site.bridge.exit_code() == int(unit["RestartPreventExitStatus"]) == 2


async def test_the_guide_for_a_raspberry_pi(site, tmp_path):
    guide, file = [ROOT / "docs/guides/raspberry-pi.md"], tmp_path / "manual.yaml"
    simulator = site.simulator
    ours = {"/dev/ttyUSB0": simulator.device, "/etc/uhfkit/bridge.yaml": str(file)}
    places = {
        "host: localhost": f"host: {HOST}, port: {site.broker.port}",
        "/var/lib/uhfkit": tmp_path / "state",
        "/dev/ttyUSB0": f"'{simulator.device}', absence: 0.4, settle: 0",
    }
    file.write_text(replaced(example("yaml", "readers", guide), places))

    async def type_in(script):
        printed = ""
        for line in script.splitlines():
            program, *words = shlex.split(line.removeprefix("sudo -u uhfkit "))
            assert program == "uhfkit"
            printed += await uhfkit(*(ours.get(word, word) for word in words))
        return printed

    # Two of its blocks would change this computer.
    install, find, mend, press, check, enable, log, enrol = examples("sh", guide)
    assert install.startswith("sudo apt install")
    assert enable.startswith("sudo systemctl enable")

    await type_in(find + mend + press)
    assert site.openings == 1
    assert "sensor" in await type_in(check)
    await site.bridge.start("bridge", "--config", file)
    await site.ready()
    assert await site.visit(CAR) == "unknown"
    assert f"{CAR}  Refused: it is not enrolled" in await type_in(log)
    await type_in(enrol)
    await site.mqtt.sees_fields(f"uhfkit/bridge/tag/{CAR}/state", name="Blue car")
    assert await site.visit(CAR) == "granted"
    await until(lambda: site.openings == 2)


async def test_the_garage_door(site, tmp_path):
    ours = {
        "host: localhost": f"host: {HOST}, port: {site.broker.port}",
        "/dev/ttyUSB0": site.simulator.device,
    }
    (file := tmp_path / "manual.yaml").write_text(replaced(example("yaml", "zigbee2mqtt"), ours))
    site.mqtt.publish("zigbee2mqtt/garage_door", {"battery": 97, "contact": True}, retain=True)
    site.mqtt.publish("zigbee2mqtt/garage_door/availability", {"state": "online"}, retain=True)
    site.simulator.show(CAR)  # Parked, so it takes the loop detector.
    await site.bridge.start("bridge", "--config", file)
    await site.mqtt.sees("uhfkit/bridge/gate/garage/state", "closed")
    await site.mqtt.sees_fields("uhfkit/drive/state", present=[CAR])
    assert site.openings == 0

    site.mqtt.publish("drive/loop", "ON")

    await site.mqtt.sees("uhfkit/bridge/gate/garage/state", "opening")
    await until(lambda: site.openings)
    assert not any(site.mqtt.json("uhfkit/bridge/health").values())


async def test_watching_the_events(running):
    async with client(example("sh", "mosquitto_sub"), running.broker.port) as process:
        line = asyncio.create_task(process.stdout.readline())
        while not line.done():  # It does not tell when it has subscribed.
            await running.visit(CAR)

    assert json.loads(line.result())["name"] == "Blue car"


async def test_pulsing_the_relay(running):
    assert await output_of(example("sh", "mosquitto_pub"), running.broker.port) == ""

    changes = running.simulator.relay_changes
    await until(lambda: len(changes) == 2)
    assert [(number, on) for _, number, on in changes] == [(1, True), (1, False)]


async def test_learning_a_tag(running):
    async with client(example("sh", "mosquitto_rr"), running.broker.port) as process:
        await until(lambda: running.mqtt.on("uhfkit/bridge/request/learn"))
        await running.mqtt.catch_up()
        await running.visit(VAN)
        answer, _ = await process.communicate()

    assert json.loads(answer) == {
        "status": "ok",
        "data": {"id": VAN, "name": "Van", "source": "database"},
        "rules": "Access: on. Readers: all. It does not expire. Times: at all times. "
        "Uses left: unlimited.",
        "warnings": [],
        "added": True,
        "changes": {"name": {"old": VAN, "new": "Van"}},
        "widens": False,
        "widened": [],
    }
    assert await running.visit(VAN) == "granted"


async def test_the_table_of_tag_commands(tmp_path):
    readers = {name: {"device": str(tmp_path / name)} for name in ("Gate", "Garage")}
    bridge = BridgeProcess(tmp_path, {"readers": readers})
    bridge.save()
    (sheet := tmp_path / "tags.csv").write_text(example("csv", "Cleaner"))
    placeholders = {"ID": VAN, "NAME": "Van", "KEY": "uses=2", "CSV": sheet, "FILE": sheet}

    printed = [
        await bridge.tags(*filled_in(synopsis, **placeholders, CODE_PAGE="cp1252")[1:])
        for synopsis in inline("reference/bridge.md", r"uhfkit tags \w")
    ]

    assert printed[:3] == ["[]\n", f"{VAN}  Van  uses=2\n", f"Removed {VAN}\n"]
    assert printed[3].endswith("Dry run: 3 added, 0 changed, 0 unchanged\n")
    assert sheet.read_text("utf-8-sig").splitlines() == [
        "id,name,enabled,readers,valid_from,valid_until,schedule,uses,tid"
    ]


@pytest.mark.parametrize(
    ("rule", "written", "meaning"),
    [
        ("readers", "[Gate, Garage]", ["Gate", "Garage"]),
        ("valid_from", "2027-03-01 08:00", "2027-03-01T08:00:00"),
        ("tid", "E28011052000740102030405", "E28011052000740102030405"),
        ("schedule", "weekend", "sat-sun 00:00-24:00"),
        ("schedule", "22:00-06:00", "mon-sun 22:00-06:00"),
        ("schedule", "mon,wed-fri 08:00-12:00", "mon,wed-fri 08:00-12:00"),
        ("schedule", '{days: [mon, tue], from: "08:00", to: "12:00"}', "mon-tue 08:00-12:00"),
    ],
)
def test_the_examples_of_rules(tmp_path, rule, written, meaning):
    assert f"`{written}`" in (ROOT / "docs/reference/access-rules.md").read_text(encoding="utf-8")
    (file := tmp_path / "bridge.yaml").write_text(
        "readers: {Gate: {device: a}, Garage: {device: b}}\n"
        f"tags:\n  - id: AB12\n    {rule}: {written}"
    )
    assert load_config(file).tags["AB12"].as_dict()[rule] == meaning
