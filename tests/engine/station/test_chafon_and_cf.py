"""Chafon's two families at a gate."""

from asyncio import sleep
from contextlib import suppress

import pytest

from uhfkit import Problem, Tag, UhfError, UnsupportedError
from uhfkit.protocol.settings import Choice, Number
from uhfkit.protocol.tag_memory import Area, Bank
from uhfkit.reader import backup, tag_memory

from ..virtual_gate import CAR, STRANGER, VAN

TID = "E28011052000740102030405"
READERS = {
    "18 streaming": {"dialect": "chafon"},
    "18 polled": {"dialect": "chafon", "mode": "poll", "round_time": 1},
    "288 polled": {"dialect": "chafon", "mode": "poll", "round_time": 1, "layout": 288},
    "cf streaming": {"dialect": "cf"},
    "cf polled": {"dialect": "cf", "mode": "poll"},
}
each_reader = pytest.mark.parametrize("reader", READERS.values(), ids=READERS)


@each_reader
async def test_a_car_opens_once_and_a_parked_one_never(build, reader):
    gate = await build(**reader, parked=[VAN, STRANGER], wait=10)
    gate.simulator.show(CAR)
    await sleep(70)
    assert gate.story == [("arrived", CAR), ("granted", CAR)]
    assert gate.openings == 1
    assert gate.events[0].rssi == (-55 if reader["dialect"] == "cf" else None)
    assert not gate.simulator.setting_commands


async def test_layout_288_reports_the_antenna(build):
    gate = await build(**READERS["288 polled"], antennas=0b1111, parked=[VAN], wait=10)
    gate.simulator.show(CAR, antenna=4)
    await sleep(70)
    assert [(event.type, event.antenna) for event in gate.events] == [
        ("arrived", 4),
        ("granted", 4),
    ]


@pytest.mark.parametrize("name", [name for name in READERS if name != "18 streaming"])
@pytest.mark.parametrize(("tid", "openings"), [(TID, 1), (TID[:-1] + "6", 0)])
async def test_pinned_tid_is_checked_on_the_right_tag(build, name, tid, openings):
    gate = await build(**READERS[name], wait=10)
    gate.station.tags[CAR] = Tag(CAR, tid=TID)
    gate.simulator.show(CAR, tid=tid)
    gate.simulator.show(STRANGER, tid=TID)
    await sleep(30)
    assert gate.openings == openings
    gate.simulator.show(VAN)  # No selection is left that would hide it.
    await sleep(5)
    assert gate.openings == openings + 1


async def test_streaming_chafon_reader_turns_a_pinned_tag_away_and_says_why(build, caplog):
    gate = await build("chafon")
    gate.station.tags[CAR] = Tag(CAR, tid=TID)
    gate.simulator.show(CAR, tid=TID)
    await sleep(10)
    assert (gate.events[-1].reason, gate.openings) == ("tid_mismatch", 0)
    assert "only while its mode is poll" in caplog.text
    assert not gate.simulator.setting_commands


@pytest.mark.parametrize(
    "reader", [{"dialect": "chafon"}, {"dialect": "chafon", "layout": 288}, {"dialect": "cf"}]
)
async def test_memory_that_looks_like_an_enrolled_id_opens_nothing(build, reader):
    gate = await build(**reader, form="user")
    gate.simulator.show(STRANGER, user="0000" * 2 * (reader["dialect"] == "chafon") + CAR)
    gate.simulator.show(VAN)
    await sleep(20)
    assert gate.story == []

    await gate.reader.set_all(gate.reader.problems[Problem.SENDS_MEMORY])
    await sleep(20)
    assert (gate.reader.problems, gate.story) == ({}, [])  # The van was there before.
    gate.simulator.show(CAR)
    await sleep(2)
    assert gate.openings == 1


@each_reader
async def test_a_backup_restores_every_setting(build, reader):
    gate = await build(**reader)
    saved, before = await backup.back_up(gate.reader), gate.simulator.settings
    await gate.reader.set_all({"power": 11, "buzzer": False, "region": "eu"})
    await backup.restore(gate.reader, saved)
    assert (gate.simulator.settings, gate.reader.settings["region"]) == (before, "us")


@each_reader
async def test_what_a_gate_does_not_need_is_refused_before_anything_is_sent(build, reader):
    gate = await build(**reader, parked=[CAR])
    gate.simulator.commands.clear()
    for action in (
        gate.reader.restart(),
        tag_memory.write_tag(gate.reader, CAR, Bank.USER, 0, "CAFE"),
        tag_memory.lock_tag(gate.reader, CAR, Area.USER),
        tag_memory.kill_tag(gate.reader, CAR, "12345678", confirm=True),
    ):
        with pytest.raises(UnsupportedError, match=reader["dialect"]):
            await action
    assert not gate.simulator.commands


async def test_nothing_that_an_owner_can_do_restores_the_factory_settings_of_cf(build):
    gate = await build("cf", mode="poll", parked=[CAR])
    reader = gate.reader
    with suppress(UhfError):
        await reader.restart()
    await tag_memory.inventory(reader)
    await tag_memory.read_tid(reader, CAR)
    for relay in gate.station.relays.values():
        await relay.pulse(1)
    saved = await backup.back_up(reader)
    for setting in reader.dialect.settings:
        ends = (setting.minimum, setting.maximum) if isinstance(setting, Number) else (False, True)
        for value in setting.options if isinstance(setting, Choice) else ends:
            await reader.set(setting.key, value)
    await backup.restore(reader, saved)
    await gate.go_away(5)
    await gate.until_online()
    await gate.station.stop()

    codes = {frame[2:4].hex() for frame in gate.simulator.commands}
    assert codes == {"0001", "0003", "0007", "0070", "0071", "0072", "0074", "0077", "0078"}
    assert "0052" not in codes


@pytest.mark.parametrize("layout", [18, 288])
async def test_a_stream_is_not_stopped_for_a_tag_command(build, layout):
    gate = await build("chafon", layout=layout, parked=[CAR])
    gate.simulator.commands.clear()
    for action in (tag_memory.inventory(gate.reader), tag_memory.read_tid(gate.reader, CAR)):
        with pytest.raises(UnsupportedError, match="only while its mode is poll"):
            await action
    assert not gate.simulator.commands
