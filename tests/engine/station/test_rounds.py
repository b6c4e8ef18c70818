"""Readers that must be asked for every round, and whose antennas take turns."""

import asyncio
from random import Random

import pytest

from uhfkit import Reader, UnsupportedError
from uhfkit.reader.backup import back_up, restore
from uhfkit.reader.tag_memory import inventory, kill_tag, lock_tag, read_tid, write_tag
from uhfkit.simulator import Simulator

from ..virtual_gate import CAR, STRANGER, VAN

TID = "E28011052000001122334455"
PASSED = [("arrived", CAR), ("granted", CAR), ("departed", CAR)]
SELECT_SECOND = bytes.fromhex("A0 04 FF 74 01")

each_reader = pytest.mark.parametrize(
    ("dialect", "settings", "antenna"),
    [
        ("r200", {}, 1),
        ("r200", {"framing": "aa"}, 1),
        ("r2000", {}, 2),
        ("r2000", {"ports": 8, "antennas": 0b10000001, "phase": True, "rate": False}, 8),
        ("r2000", {"ports": 1, "switches": False}, 1),
    ],
)


async def drive_past(gate, **tag):
    gate.simulator.show(CAR, **tag)
    await asyncio.sleep(3)
    gate.simulator.hide(CAR)
    await asyncio.sleep(15)


@each_reader
async def test_a_car_is_let_in_once_with_its_antenna_and_signal(
    build, caplog, dialect, settings, antenna
):
    gate = await build(dialect, wait=8, **settings)
    await drive_past(gate, antenna=antenna, rssi=-61)
    assert gate.story == PASSED
    assert (gate.events[0].antenna, gate.events[0].rssi) == (antenna, -61)
    assert gate.openings == (dialect == "r2000")
    assert not gate.simulator.setting_commands
    assert not caplog.records


@each_reader
async def test_one_tags_tid_among_others(build, dialect, settings, antenna):
    gate = await build(dialect, **settings)
    gate.simulator.show(CAR, antenna=antenna, tid=TID)
    gate.simulator.show(STRANGER, rssi=-70)
    assert await read_tid(gate.reader, CAR) == TID
    assert [read.id for read in await inventory(gate.reader)] == [CAR, STRANGER]


@pytest.mark.parametrize(
    ("dialect", "at", "harmless"),
    [
        ("r200", 2, "03 07 08 0C 12 22 28 39 B6 B7"),
        ("r2000", 3, "61 62 63 72 74 76 77 78 79 7A 81 85 89"),
    ],
)
async def test_nothing_that_it_can_be_asked_to_do_resets_it(build, dialect, at, harmless):
    gate = await build(dialect, parked=[CAR], wait=5)
    reader, saved = gate.reader, await back_up(gate.reader)
    gate.simulator.commands.clear()
    changes = {"power": 20, "region": "eu", "buzzer": False, "all_antennas": False}
    await reader.set_all({each.key: changes[each.key] for each in reader.dialect.settings})
    await restore(reader, saved)
    await read_tid(reader, CAR)
    for relay in gate.station.relays.values():
        await relay.pulse(0.1)
    for unsupported in (
        reader.restart(),
        write_tag(reader, CAR, "user", 0, "1234"),
        lock_tag(reader, CAR, "user"),
        kill_tag(reader, CAR, "12345678", confirm=True),
    ):
        with pytest.raises(UnsupportedError):
            await unsupported
    await asyncio.sleep(40)
    assert {frame[at] for frame in gate.simulator.commands} == set(bytes.fromhex(harmless))


async def test_a_round_with_no_end_marker_is_not_interrupted(build):
    gate = await build("r200", parked=[CAR])
    simulator, loop, sent = gate.simulator, asyncio.get_running_loop(), []
    (late,) = [frame.raw for frame in gate.reader.traffic.frames if frame.reads][-1:]

    def trickle(frame):
        sent.append(loop.time())
        for step in range(1, 6):
            loop.call_later(0.08 * step, simulator.inject, late)
        return 0

    simulator.faults.delay_reply = trickle
    await asyncio.sleep(2)
    assert sent[1] - sent[0] == pytest.approx(0.5, abs=0.01)


async def test_tags_that_never_stop_coming_do_not_keep_the_line():
    async with Simulator("r200") as simulator, Reader(await simulator.serve_tcp()) as reader:
        simulator.show(CAR)
        left_running = bytes.fromhex("BB 00 27 00 03 22 FF FF 4A 7E")
        simulator.model.answer(left_running, 0, simulator.faults)
        await asyncio.sleep(3)
        async with asyncio.timeout(2):
            assert await reader.set("power", 20) == 20


@pytest.mark.parametrize(("seconds", "story"), [(25, []), (120, [("departed", CAR)])])
@pytest.mark.parametrize("fault", ["never selected", "unplugged"])
async def test_a_parked_car_never_arrives_for_want_of_its_antennas_turn(
    build, caplog, fault, seconds, story
):
    gate = await build("r2000", wait=0)
    simulator = gate.simulator
    simulator.show(CAR, antenna=2)
    await asyncio.sleep(6)
    if fault == "unplugged":
        simulator.configure(antennas=0b01)
    else:
        simulator.faults.lose_request = lambda frame: frame.startswith(SELECT_SECOND)
    await asyncio.sleep(seconds)
    assert "has lost antenna 2" in caplog.text
    simulator.configure(antennas=0b11)
    simulator.faults.lose_request = None
    await asyncio.sleep(30)
    assert (gate.story, gate.openings, gate.station.is_present(CAR)) == (story, 0, True)


async def test_a_round_that_takes_longer_than_the_absence(build):
    gate = await build("r2000", wait=0, antennas=0b1111, options={"absence": 1})
    gate.simulator.faults.delay_reply = lambda frame: 0.7 * (frame[3] == 0x89)
    gate.simulator.show(CAR, antenna=4)
    await asyncio.sleep(120)
    assert (gate.story, gate.station.is_present(CAR), gate.station.settling) == ([], True, False)


async def test_the_other_antennas_go_on_when_one_is_dead(build):
    gate = await build("r2000")
    gate.simulator.configure(antennas=0b10)
    await asyncio.sleep(35)
    await drive_past(gate, antenna=2)
    assert gate.story == PASSED


async def test_an_antenna_that_is_plugged_in_shows_parked_cars_and_then_lets_cars_in(build):
    gate = await build("r2000", wait=60)
    gate.simulator.show(VAN, antenna=3)
    gate.simulator.configure(antennas=0b111)
    await asyncio.sleep(20)
    await drive_past(gate, antenna=3)
    assert (gate.story, gate.station.is_present(VAN)) == (PASSED, True)


async def test_late_replies_conjure_up_no_antenna(build):
    gate, chance = await build("r2000"), Random(1)
    gate.simulator.faults.delay_reply = lambda _: chance.choice([0, chance.uniform(0.3, 1.5)])
    in_use = set()
    gate.reader.listened.subscribe(lambda: in_use.update(gate.reader.listening.antennas))
    await asyncio.sleep(600)
    assert in_use == {1, 2}


async def test_empty_ports_are_seldom_tried(build):
    gate = await build("r2000", wait=40)
    gate.simulator.commands.clear()
    await asyncio.sleep(60)
    selected = [frame[4] for frame in gate.simulator.commands if frame[3] == 0x74]
    assert selected.count(1) > 220
    assert 3 <= selected.count(2) <= 4


async def test_a_reader_that_cannot_tell_an_empty_port_is_not_made_to_transmit_into_one(build):
    gate = await build("r2000", antenna_check=0)
    gate.simulator.show(VAN, antenna=2)
    gate.simulator.faults.lose_reply = lambda frame: frame[3] == 0x63
    await asyncio.sleep(40)
    gate.simulator.faults.lose_reply = None
    assert await inventory(gate.reader) == []
    assert gate.reader.settings["all_antennas"] is False

    await gate.reader.set("all_antennas", True)
    await asyncio.sleep(10)
    assert (gate.story, gate.station.is_present(VAN)) == ([], True)
    assert gate.simulator.model.unloaded_rounds == 0


@pytest.mark.parametrize("answer", ["", "A0 04 01 63 11 E7"])
async def test_nor_is_one_that_does_not_say_whether_it_can(build, answer):
    gate = await build("r2000", antenna_check=0, wait=0)
    simulator = gate.simulator
    simulator.faults.mangle = lambda data: bytes.fromhex(answer) if data[3] == 0x63 else data
    await asyncio.sleep(20)
    await drive_past(gate)
    assert (gate.story, simulator.model.unloaded_rounds) == (PASSED, 0)


@pytest.mark.parametrize(
    ("dialect", "is_poll", "refusal"),
    [
        ("chafon", lambda frame: frame[2] == 0x01, "05 00 01 F8 69 0F"),
        ("cf", lambda frame: frame[3] == 0x01, "CF 00 00 01 01 02 52 9C"),
    ],
)
@pytest.mark.parametrize(("seconds", "story"), [(20, []), (120, [("departed", CAR)])])
async def test_a_parked_car_never_arrives_after_polls_that_were_refused(
    build, dialect, is_poll, refusal, seconds, story
):
    gate = await build(dialect, mode="poll", parked=[CAR])
    simulator, loop = gate.simulator, asyncio.get_running_loop()

    def refuse(frame):
        return is_poll(frame) and loop.call_later(0.02, simulator.inject, bytes.fromhex(refusal))

    simulator.faults.lose_request = refuse
    await asyncio.sleep(seconds)
    simulator.faults.lose_request = None
    await asyncio.sleep(30)
    assert (gate.story, gate.openings, gate.station.is_present(CAR)) == (story, 0, True)


async def test_one_poll_may_cover_several_antennas(build):
    gate = await build("cf", mode="poll")
    await drive_past(gate, antenna=2)
    assert (gate.story, gate.events[0].antenna) == (PASSED, 2)


async def test_antennas_that_no_longer_take_turns_are_not_waited_for(build):
    gate = await build("chafon", layout=288, mode="poll")
    await gate.reader.set("mode", "stream")
    await drive_past(gate)
    assert gate.story == PASSED


async def test_echoes_of_addressed_commands_answer_nothing():
    async with Simulator("r2000", address=5) as simulator:
        simulator.faults.echo, simulator.faults.reply_delay = True, 0.02
        async with Reader(await simulator.serve_tcp(), address=5) as reader:
            simulator.show(CAR, antenna=2, tid=TID)
            for power in (16, 17, 33):
                assert await reader.set("power", power) == power
            assert await read_tid(reader, CAR) == TID


async def test_it_has_not_settled_before_each_antenna_has_had_a_turn(build):
    gate, settling = await build("r2000", wait=0, options={"settle": 0}), []
    gate.station.changed.subscribe(lambda: settling.append(gate.station.settling))
    gate.simulator.faults.delay_reply = lambda frame: 0.25 * (frame[3] in (0x74, 0x89))
    await asyncio.sleep(20)
    assert settling == sorted(settling, reverse=True)
    assert not gate.station.settling
