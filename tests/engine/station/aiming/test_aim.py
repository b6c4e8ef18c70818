"""Tags open nothing while somebody aims, and that ends by itself."""

from asyncio import sleep
from unittest.mock import AsyncMock

import pytest

from uhfkit import Gate, GateOptions, LinkError, Surroundings, Whereabouts
from uhfkit.station.aiming.aim import AimedByAnotherError, NotAimingError

from ...virtual_gate import CAR, VAN
from ..test_gate import Button
from ..test_live_access import change, verdicts
from .conftest import PHONE, TABLET


def gate_of(*sites):
    gate = Gate("gate", button := Button(), GateOptions(input="open"))
    for site in sites:
        gate.follow(site.station)
    return gate, button


async def test_nothing_opens_and_no_pass_is_spent(aimed, monkeypatch):
    monkeypatch.setattr(Surroundings, "spend_use", spend := AsyncMock(return_value=True))
    site = await aimed("phychips")
    gate, button = gate_of(site)
    change(site, uses=1)
    site.simulator.show(CAR, rssi=-61)
    await sleep(0.001)
    (reading,), _ = site.aim.readings()
    assert (reading.name, round(reading.signal)) == ("Blue car", -61)
    await sleep(5)
    gate.decide_again()
    await sleep(5)
    site.aim.stop(PHONE)
    await sleep(60)
    assert verdicts(site) == ["aiming", "aiming"]
    assert (site.openings, button.presses, spend.call_count) == (0, [], 0)
    site.simulator.show(VAN)
    await sleep(1)
    assert (site.openings, len(button.presses)) == (1, 1)
    gate.stop()


async def test_a_car_that_is_first_read_as_aiming_ends_opens_nothing(aimed):
    site = await aimed(options={"min_reads": 3}, repeat=1)
    site.simulator.show(CAR)
    await sleep(0.5)
    site.aim.stop(PHONE)
    await sleep(30)
    assert (site.station.is_present(CAR), site.openings) == (True, 0)


async def test_a_lost_press_is_not_repeated_after_aiming(aimed):
    site = await aimed()
    site.aim.stop(PHONE)
    await sleep(5)
    gate, button = gate_of(site)
    button.answers = False
    site.simulator.show(CAR)
    await sleep(0.5)
    site.aim.start(PHONE)
    site.aim.stop(PHONE)
    await sleep(40)
    assert len(button.presses) == 1
    gate.stop()


async def test_the_other_reader_of_the_gate_opens_nothing_and_nobody_comes_home(aimed, build):
    site = await aimed(options={"direction": "entry"})
    partner, elsewhere = await build(options={"direction": "exit"}), await build()
    gate, button = gate_of(site, partner)
    whereabouts = Whereabouts()
    for each in (site, partner, elsewhere):
        whereabouts.follow(each.station)
        each.simulator.show(CAR)
        await sleep(1)
    assert [verdicts(each) for each in (partner, elsewhere)] == [["aiming"], ["granted"]]
    site.aim.stop(PHONE)
    await sleep(10)
    assert (button.presses, whereabouts.home) == ([], {})
    partner.simulator.show(VAN)
    await sleep(1)
    assert (len(button.presses), whereabouts.home) == (1, {VAN: False})
    gate.stop()


async def test_it_ends_when_nobody_renews_it(aimed):
    site = await aimed()
    site.station.suspended = True
    await sleep(100)
    site.page.cancel()
    await sleep(11)
    assert site.station.aiming
    await sleep(4)
    assert (site.station.aiming, site.aim.ending, site.station.suspended) == (False, "left", True)
    with pytest.raises(NotAimingError):
        site.aim.renew(PHONE)


async def test_it_ends_after_half_an_hour(aimed):
    site = await aimed()
    await sleep(1799)
    assert site.station.aiming
    await sleep(2)
    assert (site.station.aiming, site.aim.ending) == (False, "time_up")


async def test_two_browsers_cannot_fight(aimed):
    site = await aimed()
    with pytest.raises(AimedByAnotherError):
        site.aim.start(TABLET)
    with pytest.raises(NotAimingError):
        await site.aim.set_power(TABLET, 10)
    site.aim.stop(TABLET)
    assert site.aim.holder is PHONE
    await site.aim.release()
    assert (site.station.aiming, site.aim.ending) == (False, "replaced")
    with pytest.raises(LinkError):
        site.aim.start(TABLET)
