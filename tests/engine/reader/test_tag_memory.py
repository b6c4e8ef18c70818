"""One named tag, and no other."""

import asyncio
from asyncio import sleep

import pytest

from uhfkit import (
    InvalidValueError,
    NoTagError,
    NotAloneError,
    NotConfirmedError,
    RefusedError,
    UnsupportedError,
)
from uhfkit.reader.tag_memory import inventory, kill_tag, lock_tag, read_tag, read_tid, write_tag

from ..virtual_gate import (
    CAR,
    STRANGER,
    WRITING,
    each_mode,
    each_writing_dialect,
    in_each_mode,
)

OTHER = "30397504D90E945DE2E8E782"
TID = "E28011052000740102030405"
FILTERING = ("standard", "phychips", "mm")


async def still_lets_a_car_in(gate):
    await sleep(10)
    gate.simulator.show(CAR)
    await sleep(3)
    return ("granted", CAR) in gate.story


@in_each_mode(WRITING)
async def test_inventory_read_and_write(build, dialect, mode):
    gate = await build(dialect, mode=mode)
    gate.simulator.show(STRANGER, tid=TID)
    assert TID.startswith(await read_tid(gate.reader, STRANGER))
    data = bytes(range(64))
    assert await write_tag(gate.reader, STRANGER, "user", 0, data.hex()) == STRANGER
    assert gate.simulator.memory(STRANGER, "user") == data
    assert await read_tag(gate.reader, STRANGER, "user", 1, 31) == data[2:].hex().upper()
    gate.simulator.show(OTHER)
    assert {read.id for read in await inventory(gate.reader)} == {STRANGER, OTHER}
    assert await still_lets_a_car_in(gate)


@each_writing_dialect
async def test_write_reaches_its_target_or_nothing(build, dialect):
    gate = await build(dialect)
    for tag_id in (STRANGER, OTHER):
        gate.simulator.show(tag_id)
    write = write_tag(gate.reader, STRANGER, "user", 0, "CAFE")
    if dialect in FILTERING:
        await write
    else:
        with pytest.raises(NotAloneError, match=OTHER):
            await write
    assert (gate.simulator.memory(STRANGER, "user")[:2] == b"\xca\xfe") == (dialect in FILTERING)
    gate.simulator.hide(STRANGER)
    for tag_id in (STRANGER, OTHER[:4]):
        with pytest.raises(RefusedError):
            await write_tag(gate.reader, tag_id, "user", 0, "CAFE")
    assert not any(gate.simulator.memory(OTHER, "user"))
    assert await still_lets_a_car_in(gate)


@each_writing_dialect
async def test_tag_that_is_given_an_enrolled_id_opens_nothing(build, dialect):
    gate = await build(dialect)
    gate.simulator.faults.reply_delay = 0.16
    gate.simulator.show(STRANGER)
    assert await write_tag(gate.reader, STRANGER, "epc", 2, CAR) == CAR
    await sleep(30)
    assert list(gate.simulator.tags) == [CAR]
    assert gate.station.is_present(CAR)
    assert ("granted", CAR) not in gate.story


async def test_inventory_opens_nothing_for_a_car_that_was_not_heard(build):
    gate = await build(output="wiegand26", parked=[CAR])
    assert [read.id for read in await inventory(gate.reader)] == [CAR]
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(inventory(gate.reader), 0.01)
    await sleep(5)
    assert gate.story == []


@each_writing_dialect
async def test_write_that_does_not_last_raises(build, dialect):
    gate = await build(dialect, parked=[STRANGER])
    gate.simulator.faults.ignore_tag_writes = True
    for bank, start in (("user", 0), ("epc", 2)):
        with pytest.raises(RefusedError, match=r"does not hold|read back"):
            await write_tag(gate.reader, STRANGER, bank, start, "CAFE")


async def test_new_access_password_is_used_to_read_it_back(build):
    gate = await build("phychips")
    gate.simulator.show(STRANGER, access_password="11111111")
    await lock_tag(gate.reader, STRANGER, "access_password", password="11111111")
    await write_tag(gate.reader, STRANGER, "reserved", 2, "22222222", password="11111111")
    assert gate.simulator.memory(STRANGER, "reserved")[4:] == b"\x22" * 4


@each_writing_dialect
@pytest.mark.parametrize("after", [0.01, 0.05, 0.13])
@pytest.mark.parametrize("mishap", ["cancelled", "link lost", "line dead"])
async def test_reading_resumes_whatever_happens(build, dialect, after, mishap):
    gate = await build(dialect, parked=[STRANGER])
    write = asyncio.create_task(write_tag(gate.reader, STRANGER, "user", 0, "CAFE"))
    await sleep(after)
    if mishap == "cancelled":
        write.cancel()
    else:
        await (gate.go_away if mishap == "link lost" else gate.fall_silent)(20)
    await asyncio.gather(write, return_exceptions=True)
    await sleep(10)
    assert await still_lets_a_car_in(gate)
    assert ("departed", STRANGER) not in gate.story


@pytest.mark.parametrize("dialect", ["phychips", "mm", "acm", "acm2"])
async def test_lock_and_kill(build, dialect):
    gate = await build(dialect)
    gate.simulator.show(STRANGER, kill_password="87654321")
    with pytest.raises(NotConfirmedError):
        await lock_tag(gate.reader, STRANGER, "user", "permanent_lock")
    with pytest.raises(NotConfirmedError):
        await kill_tag(gate.reader, STRANGER, "87654321")
    with pytest.raises(NoTagError if dialect != "phychips" else RefusedError):
        await kill_tag(gate.reader, OTHER, "87654321", confirm=True)
    assert (gate.simulator.locks(STRANGER), list(gate.simulator.killed)) == ({}, [])
    await lock_tag(gate.reader, STRANGER, "user", confirm=True)
    assert list(gate.simulator.locks(STRANGER)) == ["user"]
    await kill_tag(gate.reader, STRANGER, "87654321", confirm=True)
    assert list(gate.simulator.killed) == [STRANGER]


async def test_bad_request_sends_nothing(build):
    gate = await build(wait=12)
    reader = gate.reader
    gate.simulator.commands.clear()
    for request, error, cause in (
        (write_tag(reader, CAR, "user", 0, "CA"), InvalidValueError, "words of 4"),
        (write_tag(reader, CAR, "epc", 0, "CAFE"), InvalidValueError, "CRC"),
        (read_tag(reader, CAR, "user", 0, 0), InvalidValueError, "1 to 256"),
        (read_tag(reader, CAR, "user", 0, 1, password="12"), InvalidValueError, "8 hex digits"),
        (lock_tag(reader, CAR, "user"), UnsupportedError, "cannot lock"),
        (kill_tag(reader, CAR, "87654321", confirm=True), UnsupportedError, "cannot kill"),
    ):
        with pytest.raises(error, match=cause):
            await request
    assert not gate.simulator.commands


@each_mode
async def test_mm_family_i_reads_and_writes_the_named_tag_and_cannot_lock(build, mode):
    gate = await build("mm", family="I", mode=mode)
    gate.simulator.show(STRANGER, tid=TID)
    gate.simulator.show(OTHER)
    assert await read_tid(gate.reader, STRANGER) == TID
    await write_tag(gate.reader, STRANGER, "user", 0, "CAFE")
    written = [gate.simulator.memory(each, "user")[:2].hex() for each in (STRANGER, OTHER)]
    assert written == ["cafe", "0000"]
    with pytest.raises(UnsupportedError, match="cannot lock"):
        await lock_tag(gate.reader, STRANGER, "user")
    assert await still_lets_a_car_in(gate)


@pytest.mark.parametrize("mode", ["stream", "poll", "passive"])
@pytest.mark.parametrize("lack", ["refuses", "ignores"])
async def test_standard_firmware_without_the_filter_serves_a_lone_tag(build, mode, lack):
    gate = await build(mode=mode, by_epc=False)
    gate.simulator.faults.lose_request = lambda frame: lack == "ignores" and frame[3] == 0x22
    gate.simulator.show(STRANGER, tid=TID)
    assert [read.id for read in await inventory(gate.reader)] == [STRANGER]
    assert await read_tid(gate.reader, STRANGER) == TID
    assert await write_tag(gate.reader, STRANGER, "epc", 2, OTHER) == OTHER
    assert (list(gate.simulator.tags), gate.simulator.connections) == ([OTHER], 1)


@pytest.mark.parametrize("in_range", [[STRANGER, OTHER], [OTHER, STRANGER], [OTHER]])
async def test_standard_firmware_without_the_filter_reaches_no_other_tag(build, in_range):
    gate = await build(by_epc=False, parked=in_range)
    for request in (
        read_tid(gate.reader, STRANGER),
        write_tag(gate.reader, STRANGER, "user", 0, "CAFE"),
    ):
        with pytest.raises((NotAloneError, NoTagError), match="ake all other tags away"):
            await request
    assert not any(any(gate.simulator.memory(each, "user")) for each in in_range)


async def test_standard_firmware_without_the_filter_spares_a_tag_that_comes_late(build):
    gate = await build(by_epc=False, parked=[STRANGER])
    rounds = []

    def arrive_after_the_inventory(frame):
        if frame[3] == 0x11:
            rounds.append(frame)
        elif len(rounds) == 6:
            gate.simulator.show(OTHER)

    gate.simulator.faults.lose_request = arrive_after_the_inventory
    with pytest.raises(NotAloneError):
        await write_tag(gate.reader, STRANGER, "user", 0, "CAFE")
    assert not any(gate.simulator.memory(OTHER, "user"))
