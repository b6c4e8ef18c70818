"""Staying connected, following the reader's mode, and asking before writing."""

import asyncio
import logging
from asyncio import sleep

import pytest

from uhfkit import LinkError, NoReplyError, Reader, RefusedError, UnsupportedError
from uhfkit.simulator import Simulator

from ..protocol.frames import sealed
from ..virtual_gate import (
    CAR,
    DIALECTS,
    WRITING,
    each_dialect,
    each_streaming_dialect,
    in_each_mode,
)

CAR_PUSH = sealed("CC FF FF 10 32 0D 01" + CAR)
SAFE_PROBES = {
    bytes.fromhex(text)
    for text in (
        "7C FF FF 82 32 00 D2",
        "7C FF FF 81 32 00 D3",
        "7C FF FF E1 32 00 73",
        "A0 03 6A 00 F3",
        "A0 02 6A F4",
        "04 FF 21 19 95",
        "CF FF 00 72 00 17 A5",
        "BB 00 03 00 01 00 04 7E",
        "AA 00 03 00 01 00 04 DD",
        "53 57 00 03 FF 10 44",
        "A0 03 FF 72 EC",
    )
}
READ_ONLY_CODES = {
    "standard": "B822 B922 BA22",
    "phychips": "0600 1100 1300 1500 3000 3200 3400 B700 E232 E432 E632",
    "mm": "5000 5200 5400 5A00 8232 8532 8632 D600",
    "acm": "61 63",
    "acm2": "61 63",
}
POLLS = {
    "standard": bytes.fromhex("7C FF FF 10 32 00 44"),
    "phychips": bytes.fromhex("7C FF FF 22 00 00 64"),
    "mm": bytes.fromhex("7C FF FF 20 00 00 66"),
    "acm": bytes.fromhex("A0 03 82 04 D7"),
    "acm2": bytes.fromhex("A0 03 82 00 DB"),
    "chafon": bytes.fromhex("04 FF 01 1B B4"),
    "cf": bytes.fromhex("CF FF 00 01 05 01 00 00 00 01 EF 78"),
}


@in_each_mode(WRITING)
async def test_connecting_changes_no_setting(build, dialect, mode):
    gate = await build(dialect, mode=mode, wait=0, options={"open_relay": None})
    await sleep(100)
    others = set(gate.simulator.commands) - SAFE_PROBES - {POLLS[dialect]}
    codes = {frame[2:3] if frame[0] == 0xA0 else frame[3:5] for frame in others}
    assert {code.hex().upper() for code in codes} <= set(READ_ONLY_CODES[dialect].split())
    assert gate.reader.settings["mode"] == mode


@each_streaming_dialect
@pytest.mark.parametrize("by_us", [True, False])
async def test_polling_follows_the_mode(build, dialect, by_us):
    gate = await build(dialect)
    for mode, polls in (("poll", 40), ("stream", 0)):
        if by_us:
            await gate.reader.set("mode", mode)
            await sleep(5)  # One that settles anew is polled faster meanwhile.
        else:
            gate.simulator.configure(mode=mode)
            await sleep(36)
        gate.simulator.commands.clear()
        await sleep(10)
        assert gate.reader.settings["mode"] == gate.simulator.settings["mode"] == mode
        assert gate.simulator.commands.count(POLLS[dialect]) == pytest.approx(polls, abs=2)


@each_streaming_dialect
async def test_settings_reach_the_reader_and_survive_its_reboot(build, dialect):
    gate = await build(dialect)
    output = {"mm": "wiegand34", "chafon": "wiegand"}.get(dialect, "rs485")
    wanted = {"power": 17, "region": "china", "output": output}
    for key, value in wanted.items():
        assert await gate.reader.set(key, value) == value
    gate.simulator.reboot()
    await sleep(40)
    assert wanted.items() <= gate.reader.settings.items()
    assert (gate.simulator.settings["power"], gate.simulator.settings["output"]) == (
        17,
        wanted["output"],
    )


async def test_two_changes_at_once_both_last(build):
    gate = await build()
    await asyncio.gather(gate.reader.set("power", 11), gate.reader.set("buzzer", False))
    assert (gate.simulator.settings["power"], gate.simulator.settings["buzzer"]) == (11, False)


@each_dialect
@pytest.mark.parametrize("fault", ["refuse_writes", "ignore_writes"])
async def test_write_that_does_not_last_raises(build, dialect, fault):
    gate = await build(dialect, power=20)
    setattr(gate.simulator.faults, fault, True)
    # The only refusal that an r200 has says "unknown command".
    is_unknown = (dialect, fault) == ("r200", "refuse_writes")
    with pytest.raises(UnsupportedError if is_unknown else RefusedError):
        await gate.reader.set("power", 17)
    assert gate.reader.settings["power"] == 20


async def test_tag_between_request_and_reply_is_kept(build):
    gate = await build()
    gate.simulator.faults.reply_delay = 0.5
    change = asyncio.create_task(gate.reader.set("power", 11))
    await sleep(0.2)
    gate.simulator.inject(CAR_PUSH)
    assert await change == 11
    await sleep(3)
    assert gate.openings == 1


async def test_one_request_at_a_time_even_if_its_caller_gives_up(build):
    gate = await build()
    gate.simulator.faults.reply_delay = 0.8
    gate.simulator.commands.clear()
    change = asyncio.create_task(gate.reader.set("power", 11))
    await sleep(0.1)
    change.cancel()
    gate.simulator.show(CAR)
    await sleep(0.6)
    assert len(gate.simulator.commands) == 1
    await sleep(0.2)
    assert gate.openings == 1


@in_each_mode(DIALECTS)
async def test_echo_and_noise_do_no_harm(build, dialect, mode):
    gate = await build(dialect, mode=mode, wait=0)
    gate.simulator.faults.echo = True
    gate.simulator.faults.mangle = lambda data: bytes.fromhex("CC FF FF 82 00 22 E0 40 00") + data
    await sleep(10)
    assert await gate.reader.set("power", 17) == 17
    gate.simulator.show(CAR)
    await sleep(20)
    assert gate.story == [("arrived", CAR), ("granted", CAR)]


@in_each_mode(DIALECTS)
@pytest.mark.parametrize("echo", [False, True])
async def test_silent_dead_link_is_noticed_and_logged_once(build, dialect, mode, echo, caplog):
    caplog.set_level(logging.INFO)
    gate = await build(dialect, mode=mode, options={"absence": 600})
    gate.simulator.faults.echo = echo
    gate.simulator.faults.lose_request = lambda _: True
    await sleep(45 if dialect == "mm" else 15)
    assert not gate.reader.online
    with pytest.raises(LinkError):
        await gate.reader.set("power", 17)
    await sleep(300)
    gate.simulator.faults.lose_request = None
    await gate.until_online()
    logged = [record.levelname for record in caplog.records if record.name.startswith("uhfkit")]
    assert logged == ["WARNING", "INFO"]


async def test_back_off_ends_at_five_seconds(build):
    gate = await build()
    await gate.go_away(3600)
    await sleep(5.2)
    assert gate.reader.online


async def test_reader_swapped_on_an_open_link_gets_no_command_of_the_old_dialect(build):
    gate = await build("phychips", mode="poll", options={"open_relay": None})
    async with Simulator("standard") as newcomer:
        await gate.fall_silent(1)
        gate.simulator.model, gate.simulator.dialect = newcomer.model, "standard"
        gate.simulator.commands.clear()
        await sleep(20)
        assert gate.reader.dialect.name == "standard"
        assert gate.reader.online
        others = {frame[3:5].hex().upper() for frame in set(gate.simulator.commands) - SAFE_PROBES}
        assert others <= set(READ_ONLY_CODES["standard"].split())


async def test_frames_from_another_address_are_ignored():
    async with (
        Simulator("standard", address=5) as simulator,
        Reader(await simulator.serve_tcp(), address=5) as reader,
    ):
        reads = []
        reader.read.subscribe(reads.append)
        simulator.inject(
            sealed("CC 06 00 10 32 0D 01" + CAR) + sealed("CC 05 00 10 32 03 01 AB CD")
        )
        await sleep(1)
        assert [read.id for read in reads] == ["ABCD"]
        assert {frame[1:3] for frame in simulator.commands} == {b"\x05\x00"}


async def test_half_a_frame_is_not_completed_much_later(build):
    gate = await build(options={"absence": 60}, wait=0)
    await gate.until_online()
    await sleep(8.1)
    gate.simulator.faults.lose_request = lambda _: True
    gate.simulator.inject(CAR_PUSH[:-1])
    await sleep(3.1)
    gate.simulator.inject(CAR_PUSH[-1:])
    await sleep(0.5)
    assert gate.reader.online
    assert gate.story == []


async def test_backlog_of_a_stalled_link_opens_nothing(build):
    gate = await build()
    held_back = []
    gate.simulator.faults.mangle = lambda data: held_back.append(data) or b""
    gate.simulator.inject(CAR_PUSH)
    while len(held_back) < 3:  # noqa: ASYNC110 - the clock is virtual
        await sleep(0.1)
    gate.simulator.faults.mangle = None
    gate.simulator.inject(b"".join(held_back))
    await sleep(0.1)
    assert gate.reader.online
    assert gate.story == []


@each_streaming_dialect
async def test_reader_that_only_pushes_is_heard_but_not_written_to(build, dialect):
    gate = await build(dialect, parked=[CAR], wait=0, options={"open_relay": None})
    gate.simulator.faults.lose_request = lambda _: True
    await sleep(60)
    assert gate.station.is_present(CAR)
    assert (gate.reader.identity.answers, gate.reader.settings) == (False, {})
    with pytest.raises(NoReplyError):
        await gate.reader.set("power", 17)
    assert set(gate.simulator.received) <= SAFE_PROBES


async def test_keep_alives_do_not_blind_an_mm_reader(build):
    gate = await build("mm", wait=20)
    gate.simulator.commands.clear()
    await sleep(600)
    assert len(gate.simulator.commands) <= 600 / 30
    gate.simulator.show(CAR)
    await sleep(5)
    gate.simulator.commands.clear()
    await sleep(200)
    assert (gate.openings, list(gate.simulator.commands)) == (1, [])


async def test_relay_pin_of_an_mm_reader():
    async with (
        Simulator("mm", relay_pin=2) as simulator,
        Reader(await simulator.serve_tcp(), relay_pin=2) as reader,
    ):
        await reader.switch_relay(1, True)
        assert simulator.relays == {1: True}


async def test_firmware_that_ignores_rare_commands_is_not_asked_for_ever(build):
    gate = await build(wait=0)
    asked = []
    gate.simulator.faults.lose_request = lambda f: (
        f[3] in (0xB8, 0xB9, 0xBA) and not asked.append(f)
    )
    await sleep(4)
    gate.simulator.show(CAR)
    await sleep(600)
    assert (gate.openings, len(asked)) == (1, 9)
    assert "ip" not in gate.reader.settings


async def test_pushes_alone_do_not_turn_an_acm2_reader_into_an_acm(build):
    gate = await build("acm2", parked=[CAR])
    gate.simulator.faults.lose_request = lambda _: True
    gate.simulator.disconnect()
    await sleep(10)
    assert (gate.reader.identity.answers, gate.reader.dialect.name) == (False, "acm2")
