"""A parked car that more power or another region brings into range is not an arrival."""

from asyncio import sleep

import pytest

from uhfkit import RefusedError
from uhfkit.reader.backup import back_up, restore

from ..virtual_gate import (
    CAR,
    DIALECTS,
    STRANGER,
    VAN,
    each_dialect,
    in_each_mode,
)


def powers(dialect):
    """Return one that reaches 2 m, and one that reaches 6 m."""
    return (80, 150) if dialect.startswith("acm") else (16, 26 if dialect == "r200" else 30)


@pytest.fixture
def parked(build):
    async def park(dialect="standard", **settings):
        gate = await build(dialect, power=powers(dialect)[0], wait=10, **settings)
        gate.simulator.show(CAR, distance=6)
        await sleep(20)
        assert not gate.station.is_present(CAR)
        return gate

    return park


async def assert_parked(gate):
    await sleep(40)
    assert gate.station.is_present(CAR)
    assert (gate.story, gate.openings) == ([], 0)
    gate.simulator.show(VAN, distance=1)
    await sleep(4)
    assert gate.story == [("arrived", VAN), ("granted", VAN)]


@in_each_mode(DIALECTS)
async def test_set(parked, dialect, mode):
    gate = await parked(dialect, mode=mode)
    await gate.reader.set("power", powers(dialect)[1])
    await assert_parked(gate)


async def test_restored_from_a_backup(parked):
    gate = await parked()
    backup = await back_up(gate.reader)
    backup["settings"]["power"] = 30
    await restore(gate.reader, backup)
    await assert_parked(gate)


@each_dialect
async def test_set_by_another_program_that_had_the_port_for_a_moment(parked, dialect):
    gate = await parked(dialect, options={"absence": 30})
    await gate.simulator.close_ports()
    gate.simulator.configure(power=powers(dialect)[1])
    await gate.go_away(1)
    await assert_parked(gate)


async def test_set_to_what_it_was_before_another_program_lowered_it(build):
    gate = await build(power=30)
    gate.simulator.configure(power=16)
    gate.simulator.show(CAR, distance=8)
    await gate.reader.set("power", 30)
    await assert_parked(gate)


async def test_write_that_takes_longer_than_settling(parked):
    gate = await parked(repeat=0, parked=[STRANGER], options={"settle": 0.3})
    gate.simulator.faults.reply_delay = 0.4
    await gate.reader.set("power", 30)
    gate.simulator.faults.reply_delay = 0
    await assert_parked(gate)


async def test_write_that_is_refused_leaves_the_gate_working(build):
    gate = await build(power=16)
    gate.simulator.faults.refuse_writes = True
    with pytest.raises(RefusedError):
        await gate.reader.set("power", 30)
    await sleep(4)
    gate.simulator.show(CAR)
    await sleep(2)
    assert gate.openings == 1


async def test_less_power_keeps_nobody_waiting(build):
    gate = await build(power=30)
    await gate.reader.set("power", 20)
    gate.simulator.show(CAR, distance=2)
    await sleep(1)
    assert gate.openings == 1


async def test_power_of_a_second_antenna_that_was_lower_than_the_first(build):
    gate = await build("r2000", wait=0)
    simulator = gate.simulator
    simulator.model.answer(bytes.fromhex("A0 07 FF 76 1E 10 1E 1E 7A"), 0, simulator.faults)
    await sleep(10)
    assert gate.reader.settings["power"] == 30
    await gate.reader.set("power", 28)
    simulator.show(CAR, antenna=2)
    await assert_parked(gate)


@pytest.mark.parametrize("dialect", ["phychips", "chafon", "cf", "r200", "r2000"])
async def test_the_region_that_the_antenna_was_built_for(build, dialect):
    gate = await build(dialect, wait=10)
    await gate.reader.set("region", "eu")
    gate.simulator.show(CAR)
    await assert_parked(gate)


async def test_power_cut_that_is_over_between_two_polls(build):
    gate = await build("r200")
    await gate.reader.set("power", 15)
    gate.simulator.show(CAR, distance=5)
    await sleep(10.1)
    assert not gate.station.is_present(CAR)
    gate.simulator.reboot()
    await sleep(40)
    assert "granted" not in dict(gate.story)
    assert gate.simulator.settings["power"] == 15


@pytest.mark.parametrize(
    ("dialect", "key", "value"),
    [("standard", "antennas", 3), ("acm", "antennas", 3), ("phychips", "channel", 7)],
)
async def test_another_antenna_or_channel(build, dialect, key, value):
    gate = await build(dialect, wait=10)
    await gate.reader.set(key, value)
    gate.simulator.show(CAR)
    await assert_parked(gate)
