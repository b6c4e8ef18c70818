"""A damaged frame can show that a car is still there, and nothing more."""

from asyncio import sleep

import pytest

from uhfkit import Tag, TagRead
from uhfkit.reader.listening import Enough, Listening, Outage
from uhfkit.rules.visits import Visits

from ..virtual_gate import (
    CAR,
    STRANGER,
    VAN,
    each_streaming_dialect,
)


def spoil_reads(gate, spoil):
    car = bytes.fromhex(VAN)
    gate.simulator.faults.mangle = lambda data: spoil(data) if car in data else data


@each_streaming_dialect
@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data[:9] + data[10:],
        lambda data: data[:10] + data[9:],
        lambda data: data[:9] + bytes([data[9] ^ 4]) + data[10:],
        lambda data: data[:-3],
    ],
    ids=["dropped", "doubled", "flipped", "cut"],
)
async def test_parked_car_whose_reads_are_all_damaged_has_not_left(build, dialect, spoil):
    gate = await build(dialect, parked=[VAN], repeat=3, wait=10)

    spoil_reads(gate, spoil)
    await sleep(25)
    gate.simulator.faults.mangle = None
    await sleep(10)

    assert [event for event in gate.events if event.id == VAN] == []


async def test_parked_car_does_not_pass_its_antenna_again_after_damaged_reads(build):
    gate = await build(parked=[VAN], options={"direction": "exit"})
    passes = []
    gate.station.passed.subscribe(lambda *passing: passes.append(passing))

    spoil_reads(gate, lambda data: data[:-3])
    await sleep(15)
    gate.simulator.faults.mangle = None
    await sleep(3)

    assert passes == []


async def test_damaged_reads_open_nothing(build):
    gate = await build()

    spoil_reads(gate, lambda data: data[:-3])
    gate.simulator.show(VAN)
    await sleep(30)

    assert gate.events == []


@pytest.mark.parametrize("tag_id", [CAR, "000000000000000000001234"])
async def test_neither_noise_nor_a_similar_id_keeps_a_car_present(build, tag_id):
    gate = await build(parked=[VAN, tag_id], wait=0)
    gate.station.tags[tag_id] = Tag(tag_id)
    await sleep(6)

    gate.simulator.hide(tag_id)
    for _ in range(12):
        gate.simulator.inject(bytes(16))
        await sleep(1)

    assert gate.story == [("departed", tag_id)]


async def test_damaged_reads_of_a_car_from_the_same_batch_keep_no_other_present(build):
    gate = await build(parked=[CAR, VAN])
    damaged = bytes.fromhex(f"CC FF FF 10 32 0D 01 {VAN[:14]}")

    gate.simulator.hide(CAR)
    for _ in range(24):
        await sleep(0.25)
        gate.simulator.inject(damaged)
        await sleep(0.25)

    assert gate.story == [("departed", CAR)]


async def test_damaged_reads_do_not_keep_a_car_present_for_ever(build):
    gate = await build(parked=[VAN])

    spoil_reads(gate, lambda data: data[:-3])
    await sleep(45)

    assert gate.story == [("departed", VAN)]


async def start_with_damaged_reads(build, dialect="standard", **arguments):
    """Return a gate that has just settled, and has had no intact read of the parked van."""
    gate = await build(dialect, parked=[VAN], repeat=3, wait=0, **arguments)
    spoil_reads(gate, lambda data: data[:-3])
    await gate.until_online()
    while gate.station.settling:  # noqa: ASYNC110 - the clock is virtual
        await sleep(0.1)
    gate.simulator.faults.mangle = None
    return gate


@each_streaming_dialect
async def test_parked_car_whose_reads_were_damaged_while_settling_does_not_arrive(build, dialect):
    gate = await start_with_damaged_reads(build, dialect, options={"direction": "entry"})
    passes = []
    gate.station.passed.subscribe(lambda *passing: passes.append(passing))

    await sleep(30)

    assert (gate.events, passes, gate.openings) == ([], [], 0)
    assert gate.station.is_present(VAN)


async def test_damaged_reads_while_settling_keep_no_other_car_out(build):
    gate = await start_with_damaged_reads(build)
    gate.station.tags[STRANGER] = Tag(STRANGER)

    gate.simulator.show(STRANGER)
    await sleep(4)
    gate.simulator.show(CAR)  # Of the van's batch.
    await sleep(1)

    assert [each.id for each in gate.events if each.type == "granted"] == [STRANGER, CAR]


async def test_car_that_left_after_its_damaged_reads_while_settling_can_return(build):
    gate = await start_with_damaged_reads(build)

    gate.simulator.hide(VAN)
    await sleep(10)
    gate.simulator.show(VAN)
    await sleep(1)

    assert gate.story == [("arrived", VAN), ("granted", VAN)]


async def test_later_noise_does_not_renew_a_damaged_read_from_early_in_settling(build):
    gate = await build(options={"settle": 20}, wait=1)

    gate.simulator.inject(bytes.fromhex(f"CC FF FF 10 32 0D 01 {VAN}"))
    for _ in range(21):
        await sleep(1)
        gate.simulator.inject(b"\x55" * 8)
    gate.simulator.show(VAN)
    await sleep(2)

    assert gate.story == [("arrived", VAN), ("granted", VAN)]


async def test_car_of_the_same_batch_is_in_doubt_for_one_round_only(build):
    gate = await build(wait=2)

    gate.simulator.inject(bytes.fromhex(f"CC FF FF 10 32 0D 01 {VAN} 00"))
    await sleep(3.5)
    gate.simulator.show(CAR)
    await sleep(1)

    assert gate.story == [("arrived", CAR), ("granted", CAR)]


async def test_parked_car_whose_reads_stay_damaged_after_settling_does_not_arrive(build):
    gate = await build(parked=[VAN], repeat=3, wait=0)

    spoil_reads(gate, lambda data: data[:-3])
    await sleep(20)
    gate.simulator.faults.mangle = None
    await sleep(10)

    assert (gate.events, gate.station.is_present(VAN)) == ([], True)


@pytest.mark.parametrize(("stalls_at", "until"), [(0, 4), (2.5, 3.5)])
def test_read_that_waited_for_a_busy_program_while_it_settled_is_parked(stalls_at, until):
    listening = Listening()
    listening.enough = Enough(absence=10, settle=3)
    visits = Visits({VAN}, listening)
    listening.connected(0)
    listening.end(Outage.OFFLINE, 0)
    listening.heard(stalls_at)

    listening.heard(until)

    assert visits.see(TagRead(VAN), until).parked


def test_damaged_read_from_within_an_outage_lapses_like_an_intact_one():
    listening = Listening()
    listening.enough = Enough(absence=10, settle=3)
    visits = Visits({VAN}, listening)
    listening.connected(0)
    listening.end(Outage.OFFLINE, 0)
    listening.unanswered(0)
    visits.see_garbled(bytes.fromhex(VAN), 2.5)
    listening.heard(2.5)
    for time in (4, 5.55, 5.6):
        listening.heard(time)

    assert not visits.see(TagRead(VAN), 5.6).parked
