"""What the fault run has found, each in its smallest form."""

from asyncio import get_running_loop, sleep
from dataclasses import replace

import pytest

from uhfkit import Tag
from uhfkit.simulator import Simulator

from .conftest import CAR, VAN

TID = "E28011052000740102030405"


def pin(gate, tag_id):
    gate.station.tags[tag_id] = replace(gate.station.tags[tag_id], tid=TID)


async def test_silence_during_a_pause_does_not_keep_a_car_present_twice_as_long(build):
    gate = await build(parked=[VAN], wait=10)
    pin(gate, CAR)
    gate.simulator.show(CAR, tid=TID)
    gate.simulator.hide(VAN)
    gate.simulator.hide(CAR)
    await gate.fall_silent(2.5)
    await sleep(11.5)

    assert ("departed", VAN) in gate.story


@pytest.mark.parametrize("dialect", ["acm", "acm2"])
async def test_read_that_falls_into_a_tid_check_keeps_a_parked_car_present(build, dialect):
    gate = await build(dialect, parked=[VAN], repeat=3, options={"absence": 6}, wait=10)

    for _ in range(3):
        with gate.reader.muted():
            await sleep(3)
    await sleep(10)

    assert gate.events == []


async def test_tid_of_a_car_that_has_gone_is_not_asked_for(build):
    gate = await build("acm2", wait=10)
    pin(gate, CAR)
    gate.simulator.show(CAR)
    gate.simulator.hide(CAR)
    await sleep(6)
    gate.simulator.commands.clear()
    await sleep(30)

    assert {frame[2] for frame in gate.simulator.commands} <= {0x6A, 0x61, 0x63}
    assert gate.story == [("arrived", CAR), ("denied", CAR), ("departed", CAR)]


async def test_reader_that_names_one_tag_per_poll_settles_a_full_car_park(build):
    parked = [f"{number:024X}" for number in range(1, 21)]
    gate = await build(mode="poll", parked=parked, wait=0)
    gate.station.tags.update((each, Tag(each)) for each in parked)
    await sleep(60)

    assert (gate.station.present_count, gate.events, gate.openings) == (20, [], 0)


async def test_acm2_that_only_pushed_while_it_was_probed_is_not_taken_for_acm_for_good(build):
    gate = await build("acm2", parked=[VAN], wait=0)
    gate.simulator.faults.lose_request = lambda _: True
    await gate.until_online()
    assert gate.reader.dialect.name == "acm"

    gate.simulator.faults.lose_request = None
    await sleep(20)
    gate.simulator.show(CAR)
    await sleep(2)

    assert (gate.reader.dialect.name, gate.openings) == ("acm2", 1)


async def test_link_that_swallowed_an_on_is_dropped_before_it_could_deliver_it_late(build):
    gate = await build()
    gate.simulator.show(CAR)
    gate.simulator.faults.silent = True
    granted_at = get_running_loop().time()
    while gate.simulator.clients:  # noqa: ASYNC110 - the clock is virtual
        await sleep(0.01)

    assert get_running_loop().time() - granted_at < 5


async def test_swapped_reader_that_talks_but_never_answers_the_probe_is_detected(build):
    gate = await build("mm")
    async with Simulator("phychips") as newcomer:
        gate.simulator.model = newcomer.model
        await sleep(45)

        assert (gate.reader.dialect.name, gate.reader.online) == ("phychips", True)
