"""The guide with a simulated car, and the power that it has to give back."""

from asyncio import create_task, sleep

import pytest

from uhfkit import InvalidValueError, LinkError, RefusedError, UhfError, UnsupportedError
from uhfkit.simulator import MODELS
from uhfkit.station.aiming import Aim, PowerLoan
from uhfkit.station.aiming.aim import MOST_WRITES
from uhfkit.station.aiming.power_loan import OverruledError, PowerNotSavedError

from ...virtual_gate import CAR, each_mode
from ..test_live_access import verdicts
from .conftest import PHONE, keep_watching


def power_of(site):
    return site.simulator.settings["power"]


async def measure(site, near, far):
    site.simulator.show(CAR, distance=near)
    await site.aim.measure_near(PHONE, CAR, 6)
    site.simulator.show(CAR, distance=far)
    await sleep(15)
    await site.aim.measure_far(PHONE)
    await sleep(5)
    return site.aim.guide.found


@pytest.fixture
def measuring(aimed):
    """A reader whose owner has 25 dBm, in the midst of a measurement."""

    async def begin():
        site = await aimed(power=25)
        site.simulator.show(CAR, distance=2)
        site.task = create_task(site.aim.measure_near(PHONE, CAR, 6))
        await sleep(1)
        assert power_of(site) != 25
        assert site.disk.owed == {"dialect": "standard", "power": 25}
        return site

    return begin


@pytest.mark.parametrize("dialect", sorted(MODELS))
async def test_it_finds_a_power_that_opens_here_and_not_there(aimed, dialect):
    await find_and_try(await aimed(dialect, wait=10))


@each_mode
@pytest.mark.parametrize("dialect", ["standard", "mm"])
async def test_also_when_polled_or_filtered(aimed, dialect, mode):
    await find_and_try(await aimed(dialect, mode=mode, repeat=2, wait=15))


async def find_and_try(site):
    await site.reader.set("power", 26 if site.aim.power_setting.unit else 130)
    owners, written, limits = power_of(site), [], []
    site.reader.written.subscribe(written.append)
    advice = await measure(site, near=2, far=6)
    assert (power_of(site), site.disk.owed) == (owners, None)

    await site.aim.apply(PHONE, limits.append)
    assert (power_of(site), limits, site.aim.ending) == (advice.power, [], "applied")
    assert len(written) <= MOST_WRITES == 14
    site.events.clear()
    await sleep(40)
    assert (verdicts(site), site.station.is_present(CAR), site.openings) == ([], False, 0)
    site.simulator.show(CAR, distance=2)
    await sleep(5)
    assert verdicts(site) == ["granted"]


async def test_signal_tells_apart_what_power_cannot(aimed):
    site, limits = await aimed("phychips"), []
    await site.reader.set("region", "eu")
    assert await measure(site, near=3, far=3.3) == "too_alike"
    # At 23 dBm their signals are -53.6 and -61.9 dBm.
    assert await measure(site, near=2.6, far=4.2) == (23, -58)
    await site.aim.apply(PHONE, limits.append)
    assert limits == [-58]


async def test_it_stays_within_the_regions_limit(aimed):
    site, tried = await aimed(power=10), []
    await site.reader.set("region", "eu")
    site.reader.written.subscribe(lambda _: tried.append(power_of(site)))
    site.simulator.show(CAR, distance=9)
    await site.aim.measure_near(PHONE, CAR, 12)
    assert (site.aim.guide.found, max(tried)) == ("too_weak", 23)


async def test_first_place_is_kept_while_the_phone_sleeps_but_not_for_ever(aimed):
    site = await aimed(power=30)
    site.simulator.show(CAR, distance=2)
    await site.aim.measure_near(PHONE, CAR, 6)
    site.aim.stop(PHONE)
    site.simulator.show(CAR, distance=6)
    await sleep(60)
    assert (power_of(site), site.openings) == (30, 0)
    site.aim.start(PHONE)
    site.page = create_task(keep_watching(site.aim))
    await site.aim.measure_far(PHONE)
    assert site.aim.guide.found == (21, None)
    await site.aim.release()
    await site.station.stop()
    site.simulator.hide(CAR)
    await sleep(3600)
    assert site.aim.guide is None


async def test_another_region_voids_it(aimed):
    site = await aimed(power=30)
    await measure(site, near=2, far=6)
    await site.reader.set("region", "japan")
    with pytest.raises(InvalidValueError, match="Begin it again"):
        await site.aim.apply(PHONE, print)


@pytest.mark.parametrize("how", ["abandon", "stop"])
async def test_abandoned(measuring, how):
    site = await measuring()
    getattr(site.aim, how)(PHONE)
    await site.task
    await sleep(30)
    assert (power_of(site), site.disk.owed, site.aim.guide) == (25, None, None)
    assert (site.openings, site.aim.loan.overdue) == (0, False)


async def test_reader_is_away_when_it_is_to_be_restored(measuring):
    site = await measuring()
    away = create_task(site.go_away(60))
    with pytest.raises(LinkError):
        await site.task
    await sleep(30)
    assert site.aim.loan.overdue
    await away
    await sleep(30)
    assert (power_of(site), site.disk.owed, site.aim.loan.overdue) == (25, None, False)


async def test_reader_that_forgets_its_power_gets_the_owners_back(aimed):
    site = await aimed("r200")
    await site.reader.set("power", 24)
    site.simulator.show(CAR, distance=2)
    near = create_task(site.aim.measure_near(PHONE, CAR, 6))
    await sleep(1)
    assert power_of(site) != 24
    assert (site.reader.kept.as_dict()["chosen"], site.reader.problems) == ({"power": 24}, {})
    site.simulator.reboot()
    await site.go_away(20)
    with pytest.raises(LinkError):
        await near
    await sleep(30)
    assert (power_of(site), site.disk.owed, site.reader.problems) == (24, None, {})


async def test_a_silent_link_is_not_taken_for_a_car_out_of_range(aimed):
    site = await aimed(power=30)
    site.simulator.show(CAR, distance=2)
    await site.aim.measure_near(PHONE, CAR, 6)
    far = create_task(site.aim.measure_far(PHONE))
    await sleep(0.5)
    site.simulator.faults.silent = True
    with pytest.raises(UhfError):
        await far
    assert not hasattr(site.aim.guide.found, "power")


async def test_next_run_restores_what_a_crash_left(build):
    site, saved = await build(power=12), []
    site.simulator.show(CAR, distance=4)

    async def save(owed):
        saved.append(owed)
        return True

    aim = Aim(site.station, PowerLoan({"dialect": "standard", "power": 25}, save))
    await sleep(10)
    assert (power_of(site), saved, site.station.is_present(CAR)) == (25, [None], True)
    assert site.openings == 0
    await aim.release()

    aim = Aim(site.station, PowerLoan({"dialect": "acm", "power": 9}, save))
    await sleep(10)
    assert (power_of(site), saved) == (25, [None, None])
    await aim.release()


async def test_reader_refuses_to_take_it_back_for_a_while(measuring):
    site = await measuring()
    site.simulator.faults.refuse_writes = True
    site.aim.abandon(PHONE)
    await sleep(20)
    assert site.aim.loan.overdue
    site.simulator.faults.refuse_writes = False
    await sleep(30)
    assert (power_of(site), site.aim.loan.overdue) == (25, False)


async def test_a_power_that_somebody_sets_meanwhile_stays(measuring):
    site = await measuring()
    await site.reader.set("power", 18)
    with pytest.raises(OverruledError):
        await site.task
    await sleep(30)
    assert (power_of(site), site.disk.owed) == (18, None)


async def test_nothing_is_written_that_a_restart_could_not_undo(aimed):
    site = await aimed()
    site.disk.is_full = True
    with pytest.raises(PowerNotSavedError):
        await site.aim.measure_near(PHONE, CAR, 6)
    await sleep(5)
    assert not site.simulator.setting_commands


async def test_reader_that_may_be_another_stations_is_left_alone(aimed):
    site = await aimed()
    site.station.held = True
    with pytest.raises(UnsupportedError, match="traded places"):
        await site.aim.measure_near(PHONE, CAR, 6)


async def test_reader_that_refuses_every_power(aimed):
    site = await aimed(power=20)
    site.simulator.faults.refuse_writes = True
    with pytest.raises(RefusedError):
        await site.aim.measure_near(PHONE, CAR, 6)


@pytest.mark.parametrize(
    ("settings", "why"),
    [
        ({"mode": "passive"}, "passive"),
        ({"output": "wiegand26"}, "no_tags"),
        ({"repeat": 5}, "slow"),
    ],
)
async def test_reader_whose_silence_proves_nothing(aimed, settings, why):
    site = await aimed(**settings)
    with pytest.raises(UnsupportedError, match=why):
        await site.aim.measure_near(PHONE, CAR, 6)


async def test_no_tag_opens_at_a_higher_power_than_the_owners(build):
    site = await build(power=30)
    site.simulator.faults.refuse_writes = True

    async def save(_owed):
        return True

    aim = Aim(site.station, PowerLoan({"dialect": "standard", "power": 20}, save))
    await sleep(50)
    site.simulator.show(CAR)
    await sleep(1)
    assert (site.openings, verdicts(site)) == (0, ["aiming"])

    site.simulator.hide(CAR)
    site.simulator.faults.refuse_writes = False
    await sleep(60)
    site.simulator.show(CAR)
    await sleep(1)
    assert (power_of(site), site.openings) == (20, 1)
    await aim.release()
