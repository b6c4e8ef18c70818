"""Verdicts that take time, floods, and who is home."""

from asyncio import get_running_loop, sleep
from dataclasses import replace
from unittest.mock import AsyncMock

import pytest

from uhfkit import Surroundings, Whereabouts

from ..virtual_gate import (
    CAR,
    VAN,
    WRITING,
    each_dialect,
    in_each_mode,
)
from .test_live_visits import push

TID = "E28011052000740102030405"
CLONE = "E28011052000749999999999"


def verdicts(gate):
    return [each.reason or each.type for each in gate.events if each.type in ("granted", "denied")]


def change(gate, **rules):
    gate.station.tags[CAR] = replace(gate.station.tags[CAR], **rules)


@in_each_mode([*WRITING, "cf", "r200", "r2000"])  # A streaming chafon reads no TID.
@pytest.mark.parametrize(("tid", "expected"), [(TID, "granted"), (CLONE, "tid_mismatch")])
async def test_pinned_tid(build, dialect, mode, tid, expected):
    gate = await build(dialect, mode=mode, wait=10)
    change(gate, tid=TID)
    gate.simulator.show(CAR, tid=tid)
    await sleep(60)
    assert gate.story[0] == ("arrived", CAR)
    assert verdicts(gate) == [expected]
    gate.simulator.show(VAN)
    await sleep(3)
    assert gate.story[-1] == ("granted", VAN)


@pytest.mark.parametrize("dialect", ["standard", "mm", "acm"])
async def test_pushed_tid_needs_no_read(build, dialect):
    gate = await build(dialect, form="tid", wait=10)
    gate.simulator.faults.fail_tag_reads = True
    change(gate, tid=TID[:16])
    gate.simulator.show(CAR, tid=TID)
    await sleep(2)
    assert verdicts(gate) == ["granted"]


@each_dialect
async def test_copy_is_not_let_in_on_its_neighbours_tid(build, dialect):
    gate = await build(dialect, wait=10)
    change(gate, tid=TID[:16] if dialect == "acm2" else TID)
    gate.station.tags.pop(VAN)
    gate.simulator.show(CAR, tid="E28099999999999999999999")
    gate.simulator.show(VAN, tid=TID)
    await sleep(60)
    assert ("granted", CAR) not in gate.story
    assert ("denied", CAR) in gate.story


@pytest.mark.parametrize(
    ("failing", "expected"),
    [(0.2, ["granted"]), (10, ["tid_mismatch", "granted"]), (31, ["tid_mismatch"])],
)
async def test_failed_tid_read_is_tried_again_for_a_while(build, failing, expected):
    gate = await build()
    change(gate, tid=TID)
    gate.simulator.faults.fail_tag_reads = True
    gate.simulator.show(CAR, tid=TID)
    await sleep(failing)
    gate.simulator.faults.fail_tag_reads = False
    await sleep(60)
    assert (verdicts(gate), gate.openings) == (expected, "granted" in expected)


@pytest.mark.parametrize(("after", "openings"), [(29.5, 1), (30.5, 0)])
async def test_sensor_has_thirty_seconds_and_opens_once(build, after, openings):
    gate = await build()
    gate.station.confirm(False)
    gate.simulator.show(CAR)
    await sleep(after)
    for state in (True, False, True):
        gate.station.confirm(state)
        await sleep(2)
    assert (verdicts(gate)[0], gate.openings) == ("unconfirmed", openings)


@pytest.mark.parametrize("meanwhile", ["leaves", "is disabled", "is suspended", "link is lost"])
async def test_sensor_is_too_late(build, meanwhile):
    gate = await build()
    gate.station.confirm(False)
    gate.simulator.show(CAR)
    await sleep(1)
    if meanwhile == "leaves":
        gate.simulator.hide(CAR)
    elif meanwhile == "is disabled":
        change(gate, enabled=False)
    elif meanwhile == "is suspended":
        gate.station.suspended = True
    else:
        await gate.go_away(1)
    await sleep(12)
    gate.station.confirm(True)
    await sleep(5)
    assert "granted" not in verdicts(gate)
    assert gate.openings == 0


async def test_parked_car_opens_nothing_when_its_denial_is_lifted(build):
    gate = await build()
    gate.station.suspended = True
    gate.simulator.show(CAR)
    await sleep(1)
    gate.station.suspended = False
    gate.station.confirm(True)
    await sleep(60)
    assert verdicts(gate) == ["suspended"]


async def test_pass_is_denied_where_its_count_cannot_be_stored(build):
    gate = await build()
    change(gate, uses=3)
    gate.simulator.show(CAR)
    await sleep(1)
    assert verdicts(gate) == ["not_saved"]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({}, "granted"),
        ({"valid_until": "2999-01-01"}, "wrong_clock"),
        ({"valid_from": "2001-01-01"}, "wrong_clock"),
        ({"schedule": "daily"}, "wrong_clock"),
        ({"schedule": "calendar.guests"}, "wrong_clock"),
        ({"schedule": "input_boolean.guests"}, "granted"),
    ],
)
async def test_wrong_clock_keeps_out_the_tags_that_go_by_it(build, monkeypatch, rules, expected):
    monkeypatch.setattr(Surroundings, "clock_is_wrong", lambda _: True)
    monkeypatch.setattr(Surroundings, "entity_is_on", lambda *_: True)
    gate = await build()
    change(gate, **rules)
    gate.simulator.show(CAR)
    await sleep(1)
    assert verdicts(gate) == [expected]


@pytest.mark.parametrize(
    ("stays", "ready_after", "expected"),
    [(60, 29, "granted"), (60, 31, "starting"), (1, 8, "starting")],
)
async def test_car_waits_unpaid_while_the_program_starts(
    build, monkeypatch, stays, ready_after, expected
):
    paid = AsyncMock(return_value=True)
    monkeypatch.setattr(Surroundings, "spend_use", paid)
    gate = await build()
    # The entity that holds its schedule is not loaded before the start is over either.
    monkeypatch.setattr(Surroundings, "entity_is_on", lambda *_: gate.station.ready)
    change(gate, uses=3, schedule="schedule.guests")
    gate.station.ready = False
    gate.simulator.show(CAR)
    get_running_loop().call_later(stays, gate.simulator.hide, CAR)
    await sleep(ready_after)
    assert gate.openings == paid.await_count == 0

    gate.station.ready = True
    await sleep(30)

    assert verdicts(gate) == [expected]
    assert gate.openings == paid.await_count == (expected == "granted")


@pytest.mark.parametrize(("rate", "announced", "summed"), [(9, 900, 0), (50, 10, 4990)])
async def test_flood_is_summarised(build, rate, announced, summed):
    gate, summaries = await build(), []
    gate.station.crowd.subscribe(summaries.append)
    for number in range(1, 100 * rate + 1):
        gate.simulator.inject(push(number))
        await sleep(1 / rate)
    gate.simulator.show(CAR)
    await sleep(0.01)
    assert gate.openings == 1
    await sleep(30)
    assert len(gate.events) == 3 * announced + 2
    assert (sum(summaries), len(summaries)) == (summed, 4 if summed else 0)


async def drive(gate, antennas, tag_id=CAR):
    for antenna in antennas:
        gate.simulator.show(tag_id, antenna=antenna)
        await sleep(2)
    gate.simulator.hide(tag_id)
    await sleep(15)


@pytest.mark.parametrize(
    ("antennas", "home"),
    [([1], True), ([2], False), ([1, 2], True), ([2, 1], False), ([3], None), ([3, 1], True)],
)
async def test_trip_past_marked_antennas(build, antennas, home):
    gate = await build(options={"entry_antennas": [1], "exit_antennas": [2]})
    whereabouts = Whereabouts()
    whereabouts.follow(gate.station)
    await drive(gate, antennas)
    assert whereabouts.home.get(CAR) == home


async def test_car_that_parks_in_range_of_the_exit_and_later_leaves(build):
    gate = await build(options={"direction": "entry", "exit_antennas": [2]})
    whereabouts = Whereabouts()
    whereabouts.follow(gate.station)
    for antenna, home in ((1, True), (2, True), (1, False)):
        gate.simulator.show(CAR, antenna=antenna)
        await sleep(2 if antenna == 1 else 600)
        assert whereabouts.home[CAR] == home


async def test_refused_car_is_not_home_and_a_restart_moves_nobody(build):
    gate = await build(options={"direction": "entry"}, parked=[VAN], wait=0)
    whereabouts = Whereabouts({VAN: False})
    whereabouts.follow(gate.station)
    await sleep(5)
    change(gate, enabled=False)
    await drive(gate, [1])
    assert whereabouts.home == {VAN: False}


async def test_sensor_opens_for_no_car_that_only_drove_past(build):
    gate = await build(options={"absence": 60})
    gate.station.confirm(False)
    gate.simulator.show(CAR)
    gate.simulator.hide(CAR)
    await sleep(10)
    gate.station.confirm(True)
    await sleep(5)
    assert gate.openings == 0
    gate.simulator.show(CAR)
    await sleep(1)
    assert gate.openings == 1


async def test_tid_that_is_pinned_during_the_wait_counts(build):
    gate = await build()
    gate.station.confirm(False)
    gate.simulator.show(CAR, tid=CLONE)
    await sleep(1)
    change(gate, tid=TID)
    gate.station.confirm(True)
    await sleep(1)
    assert verdicts(gate) == ["unconfirmed", "tid_mismatch"]


async def test_reader_left_paused_by_a_crash_is_resumed_at_the_start(build):
    gate = await build("mm")
    change(gate, tid=TID)
    await gate.reader.run(gate.reader.dialect.tag_commands.pause(gate.reader._state.blocks))  # noqa: SLF001
    await gate.station.stop()
    gate.station.start()
    await sleep(10)
    gate.simulator.show(CAR, tid=TID)
    await sleep(2)
    assert verdicts(gate) == ["granted"]
