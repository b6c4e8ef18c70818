"""What follows from the settings of a connected reader."""

from asyncio import sleep

from tests.engine.virtual_gate import (
    CAR,
    each_streaming_dialect,
)
from uhfkit import Problem


async def test_long_read_delay_is_reported_and_mended_in_one_step(build, caplog):
    gate = await build("mm", read_delay=40)
    assert gate.reader.blind_time == 40
    assert "To mend it, set read_delay=1" in caplog.text
    await gate.reader.set_all(gate.reader.problems[Problem.LONG_READ_DELAY])
    assert (gate.reader.problems, gate.simulator.settings["read_delay"]) == ({}, 1)
    assert gate.reader.blind_time == 1


@each_streaming_dialect
async def test_slow_repeats_are_reported_and_mended_in_one_step(build, dialect):
    gate = await build(dialect, repeat=60)
    await gate.reader.set_all(gate.reader.problems[Problem.SLOW_REPEATS])
    assert gate.reader.problems == {}
    await sleep(10)
    gate.simulator.show(CAR)
    await sleep(2)
    assert ("granted", CAR) in gate.story
