"""What `Reader` was released with still does what it did."""

import math
from asyncio import get_running_loop, sleep

import pytest

from ..virtual_gate import CAR


async def test_resumed_tells_the_length_of_an_outage_or_that_the_past_is_unknown(build):
    gate, outages = await build(output="wiegand26"), []
    gate.reader.resumed.subscribe(outages.append)

    await gate.go_away(2)
    await gate.until_online()
    assert outages == [pytest.approx(3, abs=1)]

    await gate.reader.set("output", "rs232")
    assert outages[-1] == math.inf


async def test_check_in_is_answered_once(build):
    gate, answers = await build(parked=[CAR], repeat=3), []
    gate.reader.checked_in.subscribe(lambda: answers.append(gate.reader.heard_at))
    asked_at = get_running_loop().time()

    gate.reader.check_in()
    await sleep(20)

    assert answers == [pytest.approx(asked_at, abs=0.05)]


async def test_blinded_follows_a_command_to_an_mm_reader(build):
    gate, times = await build("mm", wait=10), []
    gate.reader.blinded.subscribe(times.append)

    await gate.reader.switch_relay(1, False)

    assert times == [gate.reader.blind_time] == [1]


async def test_duties_set_the_pace_of_the_polls(build):
    gate = await build(mode="poll")
    gate.reader.duties.poll_interval = 1
    await sleep(1)
    gate.simulator.commands.clear()

    await sleep(10)

    assert len(gate.simulator.commands) == 10


async def test_is_paused(build):
    gate = await build()
    async with gate.reader.paused():
        assert gate.reader.is_paused
    assert not gate.reader.is_paused
