"""One visit, one opening. A restart is not an arrival. Fail closed. Strangers are normal."""

from asyncio import sleep
from itertools import product

import pytest

from uhfkit import Tag

from ..protocol.frames import sealed
from ..virtual_gate import (
    CAR,
    DIALECTS,
    STRANGER,
    STREAMING,
    VAN,
    WITH_RELAY,
    WRITING,
    each_mode,
    each_streaming_dialect,
    in_each_mode,
)

LET_IN = [("arrived", CAR), ("granted", CAR)]


def blind_seconds(dialect, mode):
    """A streaming mm reader is blind for 1 s when it is asked for a sign of life, half way."""
    return 1.05 if (dialect, mode) == ("mm", "stream") else 0


def push(number):
    return sealed(f"CC FF FF 10 32 0D 01 {number:024X}")


@in_each_mode(DIALECTS)
async def test_a_visit_from_arrival_to_departure(build, dialect, mode):
    gate = await build(dialect, mode=mode)
    gate.simulator.show(CAR)
    await sleep(120)
    assert gate.story == LET_IN
    gate.simulator.hide(CAR)
    await sleep(9.5 + blind_seconds(dialect, mode))
    assert gate.station.is_present(CAR)
    await sleep(1)
    assert gate.story == [*LET_IN, ("departed", CAR)]
    assert gate.station.present_count == 0


@pytest.mark.parametrize(
    ("dialect", "form", "kind", "tag_id"),
    [
        ("standard", "multi", "gen2", STRANGER),
        ("standard", "tid", "gen2", STRANGER),
        ("standard", "6b", "6b", "E004000041C23001"),
        ("standard", "gen2_6b", "6b", "E004000041C23001"),
        ("standard", "gen2_6b", "gen2", STRANGER),
        ("phychips", "no_rssi", "gen2", STRANGER),
        ("acm", "multi", "gen2", STRANGER),
        ("acm", "clock", "gen2", STRANGER),
        ("acm", "tid", "gen2", STRANGER),
        ("acm", "6b", "6b", "E004000041C23001"),
    ],
)
@each_mode
async def test_every_form_of_tag_arrives(build, dialect, form, kind, tag_id, mode):
    gate = await build(dialect, mode=mode, form=form)
    gate.simulator.show(tag_id, kind=kind)
    await sleep(2)
    assert gate.story == [("arrived", tag_id), ("denied", tag_id)]


@in_each_mode(WITH_RELAY)
async def test_each_visit_opens_once(build, dialect, mode):
    gate = await build(dialect, mode=mode)
    for away, openings in ((9, 1), (11, 1), (11, 2)):
        gate.simulator.show(CAR)
        await sleep(30)
        assert gate.openings == openings
        gate.simulator.hide(CAR)
        await sleep(away + blind_seconds(dialect, mode))


async def test_event_payloads(build):
    gate = await build("phychips")
    gate.simulator.show(CAR, rssi=-60)
    gate.simulator.show(STRANGER, rssi=-70)
    await sleep(1)
    granted, denied = gate.events[1].as_dict(), gate.events[3].as_dict()
    assert granted.pop("time").endswith("+00:00")
    assert granted == {
        "type": "granted",
        "reader": "gate",
        "id": CAR,
        "name": "Blue car",
        "antenna": 1,
        "rssi": pytest.approx(-60, abs=0.2),
    }
    assert (denied["type"], denied["name"], denied["reason"]) == ("denied", None, "unknown")


async def test_stranger_opens_nothing_even_when_enrolled_mid_visit(build):
    gate = await build()
    gate.simulator.show(STRANGER)
    await sleep(5)
    gate.station.tags[STRANGER] = Tag(STRANGER, "Guest")
    await sleep(60)
    assert gate.story == [("arrived", STRANGER), ("denied", STRANGER)]
    assert gate.openings == 0


async def test_gate_opens_before_any_listener_runs_and_whatever_it_does(build):
    gate = await build()
    relay_was_on = []
    gate.station.event.subscribe(lambda _: 1 / 0)
    gate.station.event.subscribe(lambda _: relay_was_on.append(gate.station.relays[1].is_on))
    gate.simulator.show(CAR)
    await sleep(1)
    assert (gate.openings, relay_was_on) == (1, [True, True])


@in_each_mode(DIALECTS)
async def test_car_parked_at_the_start_is_present_silently(build, dialect, mode):
    gate = await build(dialect, mode=mode, parked=[CAR], wait=60)
    assert (gate.story, gate.openings) == ([], 0)
    assert gate.station.is_present(CAR)
    gate.simulator.hide(CAR)
    await sleep(11 + blind_seconds(dialect, mode))
    assert gate.story == [("departed", CAR)]


@each_streaming_dialect
async def test_slow_repeats_stretch_absence(build, dialect):
    gate = await build(dialect, repeat=30, wait=40)
    gate.simulator.show(CAR)
    await sleep(600)
    assert gate.story == LET_IN
    assert gate.station.absence == 60.6


@each_streaming_dialect
async def test_slow_repeats_stretch_settling(build, dialect):
    gate = await build(dialect, repeat=30, wait=29)
    gate.simulator.show(CAR)
    await sleep(120)
    assert gate.story == []
    assert gate.station.is_present(CAR)


async def test_slow_polling_stretches_absence(build):
    gate = await build(mode="poll", options={"poll_interval": 20}, wait=30)
    gate.simulator.show(CAR)
    await sleep(300)
    assert gate.story == LET_IN


@pytest.mark.parametrize("outage", ["go_away", "fall_silent"])
@pytest.mark.parametrize(
    ("dialect", "mode", "seconds"),
    [
        *product(WRITING, ["stream", "poll"], [2, 4.9, 7, 9.9, 12, 40, 300]),
        *product(["chafon", "cf"], ["stream"], [9.9, 40]),
        *product(["chafon", "cf", "r200", "r2000"], ["poll"], [9.9]),
    ],
)
async def test_parked_car_sits_out_an_outage(build, dialect, mode, outage, seconds):
    gate = await build(dialect, mode=mode, repeat=int(dialect in STREAMING))
    gate.simulator.show(CAR)
    await sleep(5)
    await getattr(gate, outage)(seconds)
    await sleep(60)
    assert gate.story == LET_IN
    assert gate.reader.online


@each_mode
@pytest.mark.parametrize("outage", ["go_away", "fall_silent"])
@pytest.mark.parametrize(("absence", "seconds"), [(10, 11), (10, 100), (2, 3.5)])
async def test_car_that_came_during_a_long_outage_opens_nothing(
    build, mode, outage, absence, seconds
):
    gate = await build(mode=mode, options={"absence": absence})
    gate.simulator.faults.silent = True
    gate.simulator.show(CAR)
    await getattr(gate, outage)(seconds)
    gate.simulator.faults.silent = False
    await sleep(30)
    assert (gate.story, gate.openings) == ([], 0)
    assert gate.station.is_present(CAR)


async def test_car_right_after_a_short_outage_is_let_in(build):
    gate = await build(wait=9)
    await gate.go_away(5)
    await gate.until_online()
    gate.simulator.show(CAR)
    await sleep(1)
    assert gate.story == LET_IN


async def test_nobody_departs_during_an_outage(build):
    gate = await build()
    gate.simulator.show(CAR)
    await sleep(1)
    gate.simulator.hide(CAR)
    await gate.fall_silent(100)
    assert gate.story == LET_IN
    await sleep(25)
    assert gate.story == [*LET_IN, ("departed", CAR)]


@each_mode
async def test_outage_while_settling_does_not_use_it_up(build, mode):
    gate = await build(mode=mode, wait=0.5)
    gate.simulator.faults.silent = True
    gate.simulator.show(CAR)
    await gate.fall_silent(3)
    await sleep(30)
    assert gate.story == []
    assert gate.station.is_present(CAR)


async def test_tag_cached_by_a_passive_reader_opens_nothing(build):
    gate = await build()
    gate.simulator.show(CAR)
    await sleep(1)
    gate.simulator.hide(CAR)
    await sleep(20)
    await gate.reader.set("mode", "passive")
    await sleep(120)
    assert gate.openings == 1


async def test_parked_car_opens_nothing_when_the_output_is_put_right(build, caplog):
    gate = await build(output="wiegand26", parked=[CAR], wait=60)
    assert "sends its tags to Wiegand" in caplog.text
    await gate.reader.set("output", "rs232")
    await sleep(30)
    assert (gate.story, gate.station.present_count) == ([], 1)


async def test_weak_reads_begin_no_visit_but_keep_one_going(build):
    gate = await build("phychips", options={"min_rssi": -65})
    gate.simulator.show(CAR, rssi=-70)
    await sleep(30)
    assert (gate.story, gate.station.present) == ([], [])
    for rssi in (-60, -70, -60):
        gate.simulator.show(CAR, rssi=rssi)
        await sleep(30)
    assert gate.story == LET_IN


async def test_car_parked_at_the_edge_of_min_rssi_does_not_arrive_after_a_restart(build):
    gate = await build("phychips", options={"min_rssi": -65}, wait=0)
    gate.simulator.show(CAR, rssi=-66)
    await sleep(30)
    gate.simulator.show(CAR, rssi=-64)
    await sleep(30)
    assert gate.openings == 0


async def test_min_reads_counts_within_one_visit(build):
    gate = await build(options={"min_reads": 3})
    for pause in (1, 11, 1, 1):
        gate.simulator.inject(push(int(CAR, 16)))
        await sleep(pause)
    assert gate.story == []
    gate.simulator.inject(push(int(CAR, 16)))
    await sleep(1)
    assert gate.story == LET_IN


async def test_crowd_is_bounded_and_pushes_out_no_enrolled_tag(build):
    gate = await build()
    gate.simulator.inject(push(int(CAR, 16)) + push(int(STRANGER, 16)))
    await sleep(1)
    gate.station.tags[STRANGER] = Tag(STRANGER, "Enrolled while parked")
    gate.simulator.inject(b"".join(map(push, range(1, 3001))))
    await sleep(1)
    assert gate.station.present_count == len(gate.station.present) == 1002
    # Only the few that were announced before it became a flood are announced as pushed out.
    assert sum(event.type == "departed" for event in gate.events) == 10
    gate.simulator.inject(push(int(CAR, 16)) + push(int(STRANGER, 16)))
    await sleep(1)
    assert gate.openings == 1
    await sleep(20)
    assert len(gate.station.recent_strangers()) == 200


async def test_recent_strangers_come_strongest_then_newest(build):
    gate = await build("phychips")
    for tag_id, rssi in (("AAAA", -70), ("BBBB", -50), ("CCCC", -70), (VAN, -40)):
        gate.simulator.show(tag_id, rssi=rssi)
        await sleep(1)
        gate.simulator.hide(tag_id)
    assert [each.id for each in gate.station.recent_strangers()] == ["BBBB", "CCCC", "AAAA"]
    await sleep(20)
    assert [each.id for each in gate.station.recent_strangers()] == ["BBBB", "CCCC", "AAAA"]


@pytest.mark.parametrize(
    ("dialect", "change"), [("phychips", {"mode": "poll"}), ("mm", {"same_id_interval": 1})]
)
async def test_parked_car_stays_when_the_repeat_interval_shrinks(build, dialect, change):
    gate = await build(dialect, repeat=30, wait=40)
    gate.simulator.show(CAR)
    await sleep(20)
    await gate.reader.set_all(change)
    await sleep(60)
    assert gate.story == LET_IN


async def test_one_lost_keep_alive_of_an_mm_reader_is_no_outage(build):
    gate, lost = await build("mm", wait=10), []
    gate.simulator.faults.lose_request = lambda frame: not lost and not lost.append(frame)
    while not lost:  # noqa: ASYNC110 - the clock is virtual
        await sleep(0.1)
    await sleep(2.5)
    gate.simulator.show(CAR)
    await sleep(2)
    assert gate.story == LET_IN


async def test_backlog_of_an_idle_mm_reader_opens_nothing(build):
    gate, held_back = await build("mm", wait=10), []
    gate.simulator.faults.mangle = lambda data: held_back.append(data) or b""
    gate.simulator.show(CAR)
    await sleep(2)
    gate.simulator.hide(CAR)
    await sleep(15)
    gate.simulator.faults.mangle = None
    gate.simulator.inject(b"".join(held_back))
    await sleep(2)
    assert (gate.story, gate.reader.online) == ([], True)


@in_each_mode(STREAMING)
@pytest.mark.parametrize("repeat", [0, 5])
async def test_settle_of_zero_still_waits_for_one_round(build, dialect, mode, repeat):
    gate = await build(dialect, mode=mode, repeat=repeat, parked=[CAR], options={"settle": 0})
    await sleep(20)
    assert (gate.story, gate.station.is_present(CAR)) == ([], True)


@pytest.mark.parametrize(("absence", "delay"), [(0.5, 0.3), (0.2, 0.25), (0.2, 0.45)])
async def test_slow_link_with_a_short_absence_is_no_outage(build, absence, delay):
    gate = await build(repeat=0, options={"absence": absence, "open_relay": None})
    gate.simulator.faults.reply_delay = delay
    for _ in range(5):
        await sleep(5)
        gate.simulator.show(CAR)
        await sleep(2)
        gate.simulator.hide(CAR)
    assert gate.story.count(("granted", CAR)) == 5


async def test_car_that_parked_during_a_long_outage_opens_nothing_whatever_the_absence(build):
    gate = await build(options={"absence": 3600})
    gate.simulator.faults.silent = True
    gate.simulator.show(CAR)
    await gate.fall_silent(60)
    await sleep(30)
    assert (gate.story, gate.station.is_present(CAR)) == ([], True)
