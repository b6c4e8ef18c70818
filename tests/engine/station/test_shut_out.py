"""Which grants a gate tells its station that it has not opened for."""

from asyncio import sleep

import pytest

from ..virtual_gate import CAR, VAN
from .test_gate import Button, drive, each_input, visit

__all__ = ["drive"]


@pytest.fixture
def watched(drive):
    async def build(kind, **parts):
        site = await drive(kind, opener=Button(), **parts)
        site.shut_out = []
        site.station.shut_out.subscribe(
            lambda visit, _gate, problem: site.shut_out.append((visit.read.id, problem))
        )
        return site

    return build


@each_input
async def test_every_car_that_waited_at_a_gate_that_did_not_move(watched, kind):
    site = await watched(kind, closed=True)
    await visit(site, CAR)
    await visit(site, VAN)
    await sleep(60)
    assert sorted(site.shut_out) == [(CAR, "did_not_move"), (VAN, "did_not_move")]


async def test_a_hold_off_concerns_only_the_car_that_came_too_soon(watched):
    site = await watched("toggle")
    await visit(site, CAR)
    await sleep(25)
    await visit(site, VAN)
    await sleep(60)
    assert site.shut_out == [(VAN, "hold_off")]


async def test_a_car_that_got_in_is_not_blamed_for_a_later_press_by_somebody_else(watched):
    site = await watched("toggle", closed=True)
    await visit(site, CAR)
    site.gate.sense(False)
    await sleep(60)
    site.gate.sense(True)
    site.gate.opener.pressed.emit()
    await sleep(60)
    assert (site.failures, site.shut_out) == (["did_not_move"], [])


async def test_an_opener_that_fails_later_does_not_undo_an_opening(watched):
    site = await watched("open", gate={"hold_off": 2})
    await visit(site, CAR)
    await sleep(3)
    site.gate.opener.answers = False
    await visit(site, VAN)
    await sleep(60)
    assert site.shut_out == [(VAN, "opener_unavailable")]


async def test_a_relay_that_opens_without_a_gate_and_does_not_answer(build):
    site, shut_out = await build(), []
    site.station.shut_out.subscribe(lambda visit, *why: shut_out.append((visit.read.id, *why)))
    await visit(site, CAR)
    await sleep(5)
    site.station.admitted.subscribe(lambda _: setattr(site.simulator.faults, "silent", True))
    await visit(site, VAN)
    await sleep(20)
    assert shut_out == [(VAN, None, "opener_unavailable")]
