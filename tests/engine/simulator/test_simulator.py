import ast
import asyncio
import dataclasses
import random
import subprocess
import sys
from pathlib import Path

import pytest

from uhfkit import simulator
from uhfkit.errors import InvalidValueError
from uhfkit.simulator import MODELS, SimulatedTag, Simulator

from .host import BLUE, RED, UID, client, connected, pending_timers, times, virtual_time

POLL = "7C FF FF 10 32 00 44"
NO_TAG = "CC FF FF 10 01 00 25"
RELAY_ON = "7C FF FF BB 21 02 01 01 A6"
RELAY_OFF = "7C FF FF BB 21 02 01 00 A7"


each_streaming = pytest.mark.parametrize("dialect", [key for key in MODELS if MODELS[key].STREAMS])


@each_streaming
def test_every_dialect_starts_out_streaming_gen2_tags_to_the_host(dialect):
    expected = {"mode": "stream", "output": "rs232", "repeat": 0, "form": "gen2"}
    assert Simulator(dialect).settings.items() >= expected.items()


@pytest.mark.parametrize(
    ("dialect", "options", "message"),
    [
        ("impinj", {}, "standard, phychips, acm"),
        ("standard", {"baud": 9601}, "9600, 19200"),
        ("standard", {"address": 0}, "1 to 65535"),
        ("acm", {"address": 256}, "0 to 255"),
        ("acm", {"buzzer": True}, "mode, output, power, repeat, form"),
        ("phychips", {"mode": "passive"}, "poll, stream$"),
        ("standard", {"form": ["gen2"]}, "gen2, multi"),
        ("standard", {"power": 31}, "0 to 30"),
        ("standard", {"power": "20"}, "0 to 30"),
        ("standard", {"power": True}, "0 to 30"),
        ("standard", {"repeat": 0.5}, "steps of 1"),
        ("phychips", {"power": 20.05}, "steps of 0.1"),
        ("phychips", {"power": float("nan")}, "0 to 30"),
        ("phychips", {"io_type": 5}, "0 to 4"),
        ("phychips", {"buzzer": "off"}, "True or False"),
    ],
)
def test_a_wrong_option_is_answered_with_the_choices(dialect, options, message):
    with pytest.raises(InvalidValueError, match=message):
        Simulator(dialect, **options)


def test_one_wrong_setting_leaves_all_unchanged():
    sim = Simulator("standard")
    with pytest.raises(InvalidValueError):
        sim.configure(power=10, mode="fast")
    assert sim.settings["power"] == 30


def test_a_stored_value_without_a_name_appears_as_its_number():
    sim = Simulator("standard")
    sim.model.parameters[12] = 9
    assert sim.settings["output"] == 9


@pytest.mark.parametrize(
    ("dialect", "tag_id", "details", "message"),
    [
        ("standard", "XY", {}, "0-9 and A-F"),
        ("standard", UID, {}, "gen2 tag: 24$"),
        ("acm", BLUE, {"kind": "6b"}, "6b tag: 16$"),
        ("phychips", "010203", {}, r"4, 8, \.\.\., 124$"),
        ("phychips", UID, {"kind": "6b"}, "reads no 6b tags"),
        ("standard", BLUE, {"kind": "nfc"}, "gen2, 6b"),
        ("standard", BLUE, {"antenna": 256}, "0 to 255"),
        ("standard", BLUE, {"rssi": 55}, "-120 to 0"),
        ("standard", BLUE, {"tid": "E2 8"}, "odd number"),
    ],
)
def test_a_tag_that_cannot_be_reported_is_refused(dialect, tag_id, details, message):
    sim = Simulator(dialect)
    with pytest.raises(InvalidValueError, match=message):
        sim.show(tag_id, **details)
    assert not sim.tags


def test_tags_are_kept_by_normalised_id_and_are_read_only():
    sim = Simulator("phychips")
    sim.show("0xab-cd", antenna=2, rssi=-60, tid="e2:80")
    assert sim.tags == {"ABCD": SimulatedTag("ABCD", 2, -60.0, "E280", "gen2")}
    with pytest.raises(dataclasses.FrozenInstanceError):
        sim.tags["ABCD"].rssi = 0
    sim.hide("ab cd")
    sim.hide("ab cd")
    assert not sim.tags


def test_a_tag_without_a_tid_gets_its_own_and_always_the_same():
    sim = Simulator("standard")
    tids = []
    for tag_id in (BLUE, RED, BLUE):
        sim.show(tag_id)
        tids.append(sim.tags[tag_id].tid)
    assert tids[0] == tids[2] != tids[1]


def test_a_tag_shown_before_there_is_a_loop_is_read_once_there_is_one():
    sim = Simulator("acm")
    sim.show("E3006019D26D1CE9AABBCCDD")

    @virtual_time
    async def listen():
        async with sim:
            await sim.serve_tcp()
            async with client(sim) as host:
                assert await host.listen(0.15) == (
                    "00 FF E3 00 60 19 D2 6D 1C E9 AA BB CC DD 01 52 FF"
                )

    listen()


@virtual_time
async def test_commands_are_found_however_the_bytes_arrive():
    async with connected("standard") as (sim, host):
        for byte in POLL.split():
            await host.tell(byte)
        assert await host.take() == NO_TAG
        assert await host.ask(f"00 CC {POLL} FF {POLL}") == times(2, NO_TAG)
        assert await host.ask(f"7C FF FF 10 32 00 {POLL}") == NO_TAG
        assert list(sim.commands) == [bytes.fromhex(POLL)] * 4


@virtual_time
async def test_an_unfinished_frame_is_given_up_after_a_pause():
    async with connected("standard") as (_, host):
        await host.tell("7C FF FF 81 31 1C 1E")
        await asyncio.sleep(0.2)
        assert await host.ask(POLL) == NO_TAG


async def test_records_keep_foreign_frames_and_raw_chunks():
    chunks = ["7C FF FF 20 00 00 66", "7C FE FF 85 32 00 D0", "A0 02 6A F4"]
    async with connected("standard") as (sim, host):
        for chunk in chunks:
            await host.tell(chunk)
        assert list(sim.received) == [bytes.fromhex(chunk) for chunk in chunks]
        assert list(sim.commands) == [bytes.fromhex(chunk) for chunk in chunks[:2]]
        records = (sim.received, sim.commands, sim.relay_commands, sim.relay_changes)
        assert [record.maxlen for record in records] == [10_000] * 4


@virtual_time
async def test_every_relay_command_is_recorded_but_only_edges_are_reported():
    edges = []
    async with connected("standard") as (sim, host):
        stop = sim.on_relay(lambda *edge: edges.append(edge))
        await host.ask(f"{RELAY_OFF} {RELAY_ON} {RELAY_ON}")
        await asyncio.sleep(2)
        sim.reboot()
        assert list(sim.relay_commands) == [(1, False), (1, True), (1, True)]
        assert edges == [change[1:] for change in sim.relay_changes] == [(1, True), (1, False)]
        assert sim.relay_changes[-1][0] == asyncio.get_running_loop().time()
        stop()
        await host.ask(RELAY_ON)
        assert len(edges) == 2


@virtual_time
async def test_a_relay_callback_may_drive_the_tag_away():
    async with connected("phychips", mode="poll", io_type=3) as (sim, _):
        sim.show(BLUE)
        sim.on_relay(lambda number, on: sim.hide(BLUE))
        sim.configure(mode="stream")
        await asyncio.sleep(10)
        assert [on for _, _, on in sim.relay_changes] == [True, False]
        assert not pending_timers()


@each_streaming
@virtual_time
async def test_a_timer_runs_only_while_there_are_tags_to_scan(dialect):
    async with connected(dialect) as (sim, _):
        assert not pending_timers()
        sim.show(BLUE)
        sim.show(RED)
        assert len(pending_timers()) == 1
        sim.configure(mode="poll")
        assert not pending_timers()
        sim.configure(mode="stream")
        sim.hide(BLUE)
        sim.hide(RED)
        assert not pending_timers()


@virtual_time
async def test_a_read_cycle_of_zero_does_not_spin():
    async with connected("standard") as (sim, host):
        sim.model.parameters[10] = 0
        sim.show(BLUE)
        assert (await host.listen(0.012)).count("CC FF FF") == 3


def test_it_imports_none_of_the_engine_but_errors_and_ids():
    root = Path(simulator.__file__).parent
    outside = set()
    for path in root.rglob("*.py"):
        depth = len(path.relative_to(root).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                outside.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not 0 < node.level <= depth:
                outside.add(node.module)
    assert {name for name in outside if name.split(".")[0] not in sys.stdlib_module_names} == {
        "errors",
        "ids",
    }


def test_it_can_be_imported_without_the_posix_terminal_modules():
    code = (
        "import sys; sys.modules.update(termios=None, tty=None, pty=None);"
        "from uhfkit.simulator import Simulator; print(Simulator('acm').dialect)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "acm\n"


@pytest.mark.parametrize("dialect", ["phychips", "mm", "acm2"])
@virtual_time
async def test_an_automatic_relay_follows_any_tag(dialect):
    async with connected(dialect, auto_relay=True) as (sim, _):
        sim.show(BLUE)
        sim.hide(BLUE)
        assert (sim.settings["auto_relay"], sim.relays[1]) == (True, True)
        await asyncio.sleep(3.1)
        sim.configure(auto_relay=False)
        sim.show(BLUE)
        assert (sim.settings["auto_relay"], sim.relays[1]) == (False, False)
        assert not sim.relay_commands


@pytest.mark.parametrize("dialect", MODELS)
def test_no_well_formed_command_breaks_a_model(dialect):
    chance = random.Random(dialect)
    sim = Simulator(dialect)
    model = sim.model
    for code in list(model._commands) * 150:  # noqa: SLF001
        sim.show(BLUE)
        data = bytes(chance.choices((0, 0, 1, 2, 4, 0xFF), k=chance.randrange(13)))
        if dialect == "chafon":
            frame = bytes([len(data) + 4, 0xFF, code, *data, 0, 0])
        elif dialect == "cf":
            frame = bytes([0xCF, 0xFF, 0, code, len(data), *data, 0, 0])
        elif dialect == "r200":
            frame = bytes([0xBB, 0, code, 0, len(data), *data, 0, 0x7E])
        elif dialect == "r2000":
            frame = bytes([0xA0, len(data) + 3, 0xFF, code, *data, 0])
        elif code > 0xFF:
            frame = bytes([0x7C, 0xFF, 0xFF, *code.to_bytes(2), len(data), *data, 0])
        else:
            frame = bytes([0xA0, len(data) + 2, code, *data, 0])
        reply = model.answer(frame, 0, sim.faults)
        if dialect == "chafon":
            assert reply[2] in (0, code)
        else:
            assert reply[:1] in (b"", b"\xcc", b"\xe0", b"\xe4", b"\xcf", b"\xbb", b"\xa0")
