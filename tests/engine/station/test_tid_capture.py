from asyncio import create_task, sleep

import pytest

from uhfkit import NoTagError, TagRead
from uhfkit.station.tid_capture import capture_tid

from ..virtual_gate import CAR

TID = "E28011052000740102030405"


async def test_pushed_digits_that_only_name_the_chip_are_not_taken(build):
    gate = await build(repeat=3)
    gate.simulator.show(CAR, tid=TID)
    await sleep(0.5)
    gate.reader.read.emit(TagRead(CAR, tid="E2801105"))

    assert await capture_tid([gate.station], CAR) == TID


async def test_failed_read_is_tried_again(build):
    gate = await build()
    gate.simulator.show(CAR, tid=TID)
    gate.simulator.faults.fail_tag_reads = True
    await sleep(0.5)
    capturing = create_task(capture_tid([gate.station], CAR))
    await sleep(0.25)
    gate.simulator.faults.fail_tag_reads = False

    assert await capturing == TID


async def test_absent_tag_is_named(build):
    gate = await build()

    with pytest.raises(NoTagError, match=f"{CAR} is not in range"):
        await capture_tid([gate.station], CAR)
