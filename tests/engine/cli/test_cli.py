"""The installed command, as a process of its own."""

import asyncio
import json
import signal
import sys
from asyncio.subprocess import PIPE
from contextlib import asynccontextmanager
from importlib.metadata import version
from pathlib import Path

import pytest
from serial.tools.list_ports import comports

from uhfkit.simulator import Simulator

UHFKIT = Path(sys.executable).with_name("uhfkit")
CAR = "E28038B4E652E44DA7F29E26"
PUSH = "CC FF FF 10 32 0D 01 E2 80 38 B4 E6 52 E4 4D A7 F2 9E 26 D2"
READ = {"type": "read", "id": CAR, "antenna": 1, "rssi": None}


@asynccontextmanager
async def running(*arguments):
    process = await asyncio.create_subprocess_exec(
        UHFKIT, *arguments, stdin=PIPE, stdout=PIPE, stderr=PIPE
    )
    try:
        yield process
    finally:
        if process.returncode is None:
            process.kill()
            await process.communicate()


async def uhfkit(*arguments, stdin=b"", expect=0):
    async with running(*arguments) as process:
        out, err = (text.decode() for text in await process.communicate(stdin))
    assert process.returncode == expect, err
    assert "Traceback" not in err
    return err if expect else out


async def line_from(process):
    return (await process.stdout.readline()).decode().strip()


@pytest.fixture
async def simulator():
    async with Simulator("standard", power=25) as simulator:
        await simulator.serve_tcp()
        yield simulator


@pytest.fixture
def _no_nohup():
    """A command inherits whether SIGHUP is ignored."""
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    yield
    signal.signal(signal.SIGHUP, before)


async def test_probe(simulator):
    assert json.loads(await uhfkit("probe", simulator.device, "--json"))["dialect"] == "standard"
    assert "baud     9600" in await uhfkit("probe", await simulator.serve_pty())


async def test_get_and_set(simulator):
    assert "power 20 dBm" in await uhfkit(
        "set", simulator.device, "power=20", "BUZZER=off", "region=eu"
    )
    settings = json.loads(await uhfkit("get", simulator.device, "--json"))
    assert {key: settings[key] for key in ("power", "region", "mode", "output", "buzzer")} == {
        "power": 20,
        "region": "eu",
        "mode": "stream",
        "output": "rs232",
        "buzzer": False,
    }
    assert "(stream, poll, passive)" in await uhfkit("get", simulator.device)
    assert not simulator.relay_commands


@pytest.mark.parametrize(
    ("bad", "hint"), [("mode=fast", "stream, poll"), ("pwer=3", "power, region"), ("mode", "KEY=")]
)
async def test_one_bad_setting_writes_none(simulator, bad, hint):
    assert hint in await uhfkit("set", simulator.device, "power=20", bad, expect=2)
    assert simulator.settings["power"] == 25


async def test_failure_is_one_line(simulator, tmp_path):
    error = await uhfkit("get", str(tmp_path / "tty"), expect=1)
    assert error == f"Error: Cannot open {tmp_path}/tty: No such file or directory\n"
    simulator.faults.refuse_writes = True
    assert "refused" in await uhfkit("set", simulator.device, "power=20", expect=1)


async def test_relay(simulator):
    for action in ("on", "off", "pulse"):
        await uhfkit("relay", simulator.device, "2", action)
    assert list(simulator.relay_commands) == [(2, True), (2, False)] * 2
    assert "only 1 and 2" in await uhfkit("relay", simulator.device, "3", "on", expect=2)


async def test_restore_that_waits_for_its_input_can_be_stopped(simulator):
    async with running("restore", simulator.device, "-") as process:
        # No pipe holds this much, so the command has begun to read.
        process.stdin.write(b" " * 900_000)
        await process.stdin.drain()
        process.terminate()
        assert await asyncio.wait_for(process.wait(), 20) == -signal.SIGTERM


@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGHUP, 129), (signal.SIGINT, 130), (signal.SIGTERM, 143)]
)
@pytest.mark.usefixtures("_no_nohup")
async def test_interrupted_pulse_is_switched_off(simulator, number, code):
    switched = asyncio.Event()
    simulator.on_relay(lambda *_: switched.set())
    async with running("relay", simulator.device, "1", "pulse", "--pulse", "60") as process:
        await switched.wait()
        process.send_signal(number)
        await process.communicate()
    assert simulator.relays[1] is False
    assert process.returncode == code


@pytest.mark.usefixtures("_no_nohup")
async def test_under_nohup_a_closed_terminal_stops_nothing(simulator):
    switched = asyncio.Event()
    simulator.on_relay(lambda *_: switched.set())
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    async with running("relay", simulator.device, "1", "pulse", "--pulse", "2") as process:
        await switched.wait()
        process.send_signal(signal.SIGHUP)
        assert await process.wait() == 0


async def test_a_signal_is_the_normal_end_of_watch(simulator):
    simulator.show(CAR)
    async with running("watch", simulator.device, "--json") as process:
        await line_from(process)
        process.terminate()
        assert await process.wait() == 0


async def test_watch_prints_events(simulator):
    simulator.show(CAR)
    async with running("watch", simulator.device, "--json", "--absence", "0.5") as process:
        events = [json.loads(await line_from(process)) for _ in range(2)]
        simulator.hide(CAR)
        events.append(json.loads(await line_from(process)))
    assert [(each["type"], each["id"]) for each in events] == [
        ("arrived", CAR),
        ("denied", CAR),
        ("departed", CAR),
    ]
    assert not simulator.relay_commands


async def test_watch_draws_a_table(monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    async with Simulator("phychips") as simulator:
        simulator.show(CAR, rssi=-60)
        async with running("watch", await simulator.serve_tcp()) as process:
            while CAR not in (line := await line_from(process)):
                assert not process.stdout.at_eof()
    assert "█████░░░░░ -60 dBm" in line


@pytest.mark.parametrize(
    "capture",
    [
        PUSH.encode(),
        PUSH.replace(" ", "").lower().encode(),
        PUSH.replace(" ", "\r\n").encode("utf-16"),
        PUSH.encode("utf-16-le"),
        f"# at the gate, München\n{PUSH} # a car".encode("cp1252"),
        ", ".join(f"0x{int(byte, 16):x}" for byte in PUSH.split()).encode("utf-8-sig"),
        "".join(f"\\x{byte}" for byte in PUSH.split()).encode(),
        f"CC FF FF 82 00 22 {PUSH}".encode(),
    ],
)
async def test_decode_takes_hex_as_it_is_saved(capture):
    assert json.loads(await uhfkit("decode", "--dialect", "standard", stdin=capture)) == READ


async def test_decode_a_file_with_both_directions(tmp_path):
    (tmp_path / "capture").write_text(f"7C FF FF 11 32 00 43\nCC FF FF 11 01 00 24\n{PUSH}\n")
    lines = await uhfkit("decode", "--dialect", "standard", str(tmp_path / "capture"))
    assert [json.loads(line)["type"] for line in lines.splitlines()] == ["command", "reply", "read"]


async def test_decode_names_the_bad_line():
    error = await uhfkit("decode", "--dialect", "acm", stdin=b"00 FF\nE3 0G", expect=2)
    assert "Line 2: '0G'" in error
    assert "standard, phychips" in await uhfkit("decode", "--dialect", "other", expect=2)


@pytest.mark.parametrize("port", [("--port", "0"), ("--pty",)])
async def test_simulate(port):
    async with running("simulate", "--dialect", "phychips", *port, "--set", "power=19") as process:
        device = (await line_from(process)).split()[-1]
        process.stdin.write(b"show e2 00 rssi=-40\nshow xyz\n")
        assert await line_from(process) == "In range: E200"
        assert (await line_from(process)).startswith("Error: The tag ID 'xyz'")
        assert json.loads(await uhfkit("get", device, "--json"))["power"] == 19
        await uhfkit("relay", device, "1", "pulse")
        assert [await line_from(process) for _ in range(2)] == ["Relay 1 on", "Relay 1 off"]
        out, _ = await process.communicate(b"hide E200\nquit\n")
    assert (out, process.returncode) == (b"In range: nothing\n", 0)


async def test_tag_memory():
    async with Simulator("phychips") as simulator:
        simulator.show(CAR, rssi=-60, tid="E28011052000740102030405", kill_password="87654321")
        tag = (await simulator.serve_tcp(), CAR)
        assert await uhfkit("inventory", tag[0]) == f"{CAR} -60 dBm\n"
        assert json.loads(await uhfkit("inventory", tag[0], "--json"))[0]["id"] == CAR
        assert await uhfkit("read-tag", *tag) == "E28011052000740102030405\n"
        await uhfkit("write_tag", *tag, "CAFE", "--bank", "user", "--start", "0")
        await uhfkit("lock-tag", *tag, "--area", "user")
        assert simulator.memory(CAR, "user")[:2] == b"\xca\xfe"
        assert simulator.locks(CAR) == {"user": "lock"}
        assert "confirmation" in await uhfkit("kill-tag", *tag, "--password", "87654321", expect=2)
        await uhfkit("kill-tag", *tag, "--password", "87654321", "--confirm")
        assert list(simulator.killed) == [CAR]


async def test_backup_restart_and_restore(simulator, tmp_path):
    file = tmp_path / "reader.json"
    await uhfkit("backup", simulator.device, str(file))
    assert file.stat().st_mode & 0o077 == 0
    simulator.configure(power=10, buzzer=False)
    await uhfkit("restart", simulator.device)
    file.write_text(file.read_text(), "utf-16")  # As PowerShell's > saves it.
    assert await uhfkit("restore", simulator.device, str(file)) == "Changed: power, buzzer\n"
    assert simulator.settings["power"] == 25
    file.write_text("power: 20")
    assert "not a backup" in await uhfkit("restore", simulator.device, str(file), expect=2)


async def test_capture_is_replayed_by_decode(simulator, tmp_path):
    file = str(tmp_path / "capture.txt")
    simulator.show(CAR)
    async with running("watch", simulator.device, "--json", "--capture", file) as process:
        await line_from(process)
    lines = (await uhfkit("decode", "--dialect", "standard", file)).splitlines()
    assert READ in map(json.loads, lines)
    assert '"code": "82"' in "".join(lines)


async def test_backup_to_the_standard_output(simulator):
    assert json.loads(await uhfkit("backup", simulator.device))["settings"]["power"] == 25


async def test_restore_says_what_it_skipped(simulator, tmp_path):
    file = tmp_path / "reader.json"
    file.write_text('{"format": 1, "dialect": "standard", "settings": {"address": 7}}')
    assert await uhfkit("restore", simulator.device, str(file)) == (
        "Changed: nothing\nSkipped address: it needs confirmation\n"
    )
    assert simulator.address == 0xFFFF


async def test_simulate_refuses_bad_input():
    simulate = ("simulate", "--dialect", "standard")
    assert "either --port N or --pty" in await uhfkit(*simulate, expect=2)
    assert "KEY=VALUE" in await uhfkit(*simulate, "--pty", "--set", "power", expect=2)
    typed = b"\nshow AB12 colour=red\nhide AB12\nquit\n"
    printed = await uhfkit(*simulate, "--pty", "--tag", CAR, stdin=typed)
    assert printed.splitlines()[1:] == [
        "Error: A tag cannot have colour=red. Type help",
        f"In range: {CAR}",
    ]


async def test_version():
    assert await uhfkit("--version") == f"{version('uhfkit')}\n"


async def test_ports():
    listed = json.loads(await uhfkit("ports", "--json"))
    assert {port["device"] for port in listed} >= {port.device for port in comports()}
    assert await uhfkit("ports")
