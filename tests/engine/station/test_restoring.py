"""A reader that loses its region and power in a power cut."""

import asyncio
import json
from contextlib import asynccontextmanager

import pytest

from uhfkit import Problem, Reader, RefusedError, Station
from uhfkit.simulator import Simulator

from ..virtual_gate import CAR

CHOSEN = {"region": "eu", "power": 20}


def radio(simulator):
    return {key: simulator.settings[key] for key in CHOSEN}


@asynccontextmanager
async def station_at(simulator, kept=None, *, held=False):
    station = Station("gate", Reader(simulator.device, kept=json.loads(json.dumps(kept))), {})
    station.held = held
    async with station:
        await asyncio.sleep(5)
        yield station


@pytest.mark.parametrize(("silence", "within"), [(0, 1), (2, 2), (20, 8)])
async def test_the_owners_choice_is_put_back_and_no_problem_is_shown(build, silence, within):
    gate, problems = await build("r200"), []
    await gate.reader.set_all(CHOSEN)
    gate.reader.changed.subscribe(lambda: problems.extend(gate.reader.problems))
    gate.simulator.reboot()
    await gate.fall_silent(silence)
    await asyncio.sleep(within)
    assert (radio(gate.simulator), problems) == (CHOSEN, [])


async def test_a_car_that_went_unread_on_the_wrong_region_does_not_arrive(build):
    gate = await build("r200", parked=[CAR])
    simulator = gate.simulator
    await gate.reader.set_all(CHOSEN)
    await asyncio.sleep(5)
    gate.station.held = True  # So that the region stays wrong for longer than the absence.
    simulator.reboot()
    simulator.hide(CAR)
    await asyncio.sleep(20)
    gate.station.held = False
    while simulator.settings["region"] != "eu":  # noqa: ASYNC110 - the clock is virtual
        await asyncio.sleep(0.01)
    simulator.show(CAR)
    await asyncio.sleep(10)
    assert (gate.story, gate.station.is_present(CAR)) == ([("departed", CAR)], True)


async def test_a_power_cut_that_stops_this_program_too():
    async with Simulator("r200") as simulator:
        await simulator.serve_tcp()
        async with station_at(simulator) as station:
            await station.reader.set_all(CHOSEN)
        kept = station.reader.kept.as_dict()
        simulator.setting_commands.clear()
        async with station_at(simulator, kept):
            assert not simulator.setting_commands
        simulator.reboot()
        async with station_at(simulator, kept, held=True) as station:
            assert not simulator.setting_commands  # It may be another gate's reader.
            station.held = False
            await asyncio.sleep(2)
            assert radio(simulator) == CHOSEN


async def test_what_another_program_set_is_reported_when_lost_but_not_written(caplog):
    async with Simulator("r200") as simulator:
        await simulator.serve_tcp()
        async with station_at(simulator) as station:
            kept = station.reader.kept.as_dict()
        async with Reader(simulator.device) as other:
            await other.set("region", "eu")
        async with station_at(simulator, kept) as station:
            assert not station.reader.problems
        simulator.reboot()
        async with station_at(simulator, station.reader.kept.as_dict()) as station:
            reader = station.reader
            assert reader.problems == {Problem.SETTINGS_LOST: {"region": "eu"}}
            assert caplog.text.count("has region china now") == 1
            assert simulator.settings["region"] == "china"

            await reader.set("region", "china")
            assert not reader.problems


@pytest.mark.parametrize("fault", ["refuse_writes", "ignore_writes", "lose_request"])
async def test_a_choice_that_cannot_be_put_back_is_a_problem(build, fault):
    gate = await build("r200")
    await gate.reader.set("region", "eu")
    setattr(gate.simulator.faults, fault, lambda frame: frame[2] == 0x07)
    gate.simulator.reboot()
    await asyncio.sleep(60)
    assert gate.reader.problems == {Problem.SETTINGS_LOST: {"region": "eu"}}
    gate.simulator.commands.clear()
    await asyncio.sleep(60)
    assert 0x07 not in {frame[2] for frame in gate.simulator.commands}


async def test_a_change_that_fails_is_no_choice(build):
    gate = await build("r200")
    await gate.reader.set("power", 20)
    with pytest.raises(RefusedError, match=r"as 26\.0, not 30"):
        await gate.reader.set("power", 30)
    await asyncio.sleep(2)
    assert (gate.simulator.settings["power"], gate.reader.problems) == (20, {})
