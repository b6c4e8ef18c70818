"""Problems that show in how a reader behaves, or that depend on the enrolled tags."""

from asyncio import sleep

import pytest

from uhfkit import Problem, Tag

from ..virtual_gate import CAR

TID = "E28011052000740102030405"


def follow(gate):
    """Return the list that gets each new set of problems, as a face learns of them."""
    shown = [dict(gate.reader.problems)]

    def note():
        if gate.reader.problems != shown[-1]:
            shown.append(dict(gate.reader.problems))

    gate.reader.changed.subscribe(note)
    return shown


async def test_an_antenna_that_fails_is_named_until_it_works_again(build, caplog):
    gate = await build("r2000", wait=40)
    shown = follow(gate)
    gate.simulator.configure(antennas=0b01)
    await sleep(60)
    await gate.go_away(5)
    await sleep(60)
    assert (shown, gate.reader.lost_antennas) == ([{}, {Problem.ANTENNA_LOST: {}}], [2])
    assert caplog.text.count("has lost antenna 2") == 1
    gate.simulator.configure(antennas=0b11)
    await sleep(16)
    assert (shown[2:], gate.reader.lost_antennas) == ([{}], [])


async def test_an_antenna_that_the_owner_turns_off_is_not_lost(build):
    gate = await build("r2000")
    gate.simulator.configure(antennas=0b01)
    await sleep(10)
    assert gate.reader.lost_antennas == [2]
    await gate.reader.set("all_antennas", False)
    assert gate.reader.problems == {}


async def test_a_reader_with_no_antenna(build, caplog):
    gate = await build("r2000", antennas=0, wait=60)
    shown = follow(gate)
    gate.simulator.configure(antennas=0b100)
    await sleep(60)
    assert shown == [{Problem.NO_ANTENNA: {}}, {}]
    assert caplog.text.count("has no antenna that works") == 1


@pytest.mark.parametrize("layout", [18, 288])
async def test_polls_that_a_new_mode_refuses_blame_no_antenna(build, layout):
    gate = await build("chafon", layout=layout, mode="poll")
    shown = follow(gate)
    gate.simulator.configure(mode="stream")
    await sleep(40)
    assert gate.reader.settings["mode"] == "stream"
    assert not any(Problem.NO_ANTENNA in each for each in shown)


@pytest.mark.parametrize("is_parked", [True, False])
async def test_a_reader_that_only_pushes_has_a_problem_until_it_answers(build, caplog, is_parked):
    gate = await build(parked=[CAR], wait=0)
    shown = follow(gate)
    gate.simulator.faults.lose_request = lambda _: True
    await sleep(20)
    if not is_parked:
        gate.simulator.hide(CAR)
    await sleep(60)
    assert shown == [{}, {Problem.NO_ANSWER: {}}]
    assert caplog.text.count("Check the wire to its RX") == 1
    gate.simulator.faults.lose_request = None
    await sleep(30)
    assert shown[2:] == [{}]


async def test_a_pinned_tid_is_a_problem_only_where_its_tag_may_come(build):
    gate = await build("chafon")
    for tag, problems in [
        (Tag(CAR, tid=TID), {Problem.NO_TID_CHECK: {"mode": "poll"}}),
        (Tag(CAR, tid=TID, readers=("garage",)), {}),
        (Tag(CAR, tid=TID, enabled=False), {}),
        (Tag(CAR), {}),
        (Tag(CAR, tid=TID, readers=("gate",)), {Problem.NO_TID_CHECK: {"mode": "poll"}}),
    ]:
        gate.station.tags[CAR] = tag
        gate.station.note_tag(CAR)
        assert gate.reader.problems == problems
    await gate.reader.set_all(gate.reader.problems[Problem.NO_TID_CHECK])
    await sleep(10)
    gate.simulator.show(CAR, tid=TID)
    await sleep(3)
    assert (gate.reader.problems, gate.openings) == ({}, 1)
