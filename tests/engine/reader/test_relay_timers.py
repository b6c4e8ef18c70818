"""Relays that the reader times, refuses while it streams, or cannot hear of during a round."""

from asyncio import sleep

import pytest

from uhfkit import Gate, GateOptions, Problem, RefusedError, RelayOpener, Tag, UnsupportedError

from ..virtual_gate import CAR, VAN
from .test_relay import edges, first

POLLED_288 = {"dialect": "chafon", "layout": 288, "mode": "poll"}


def is_pulse(frame):
    return frame[2] == 0x45


def pulse_length(gate):
    (on_at, *_), (off_at, *_) = gate.simulator.relay_changes
    return off_at - on_at


@pytest.mark.parametrize(("asked", "length"), [(0.05, 0.05), (2, 2), (60, 12.75)])
async def test_pulse_is_one_command_where_only_a_timer_ends_it(build, asked, length, caplog):
    gate = await build(**POLLED_288, options={"pulse": asked})
    gate.simulator.show(CAR)
    await sleep(0.3 + length / 2)
    assert gate.station.relays[1].is_on or length < 1
    await sleep(15)
    await gate.station.stop()
    assert pulse_length(gate) == pytest.approx(length)
    assert list(gate.simulator.relay_commands) == [(1, True)]
    assert not gate.station.relays[1].is_on
    assert ("12.75 s at most" in caplog.text) == (asked > length)


async def test_second_pulse_joins_a_timed_one_instead_of_following_it_after_a_round(build):
    gate = await build(**POLLED_288, round_time=0.3)
    await gate.station.relays[1].pulse(1)
    await sleep(0.95)
    await gate.station.relays[1].pulse(1)
    await sleep(5)
    assert list(gate.simulator.relay_commands) == [(1, True)]


async def test_unanswered_timed_pulse_is_reported_and_not_repeated(build, caplog):
    gate = await build(**POLLED_288)
    gate.simulator.faults.lose_reply = first(1, is_pulse)
    gate.simulator.show(CAR)
    await sleep(20)
    assert edges(gate) == [True, False]
    assert "may not have opened" in caplog.text


async def test_timed_relay_cannot_be_held_and_is_not_said_to_be_off_too_soon(build):
    gate = await build(**POLLED_288)
    relay = gate.station.relays[1]
    with pytest.raises(UnsupportedError, match="only be pulsed"):
        await relay.turn_on()
    assert (relay.is_on, relay.held, edges(gate)) == (False, False, [])
    await relay.pulse(5)
    await relay.turn_off()
    assert edges(gate) == [True, False]


async def test_refused_relay_is_a_problem_and_never_passes_for_an_opened_gate(build):
    site = await build("chafon", layout=288, options={"open_relay": None})
    (opener := RelayOpener(1)).follow(site.station)
    gate, failures = Gate("garage", opener, GateOptions(input="toggle"), None), []
    gate.failed.subscribe(lambda failure: failures.append(failure.reason))
    gate.follow(site.station)
    before = gate.state

    with pytest.raises(RefusedError, match="only while its mode is poll"):
        await site.station.relays[1].pulse(1)
    site.simulator.show(CAR)
    await sleep(5)
    assert (failures, gate.state, site.openings) == (["opener_unavailable"], before, 0)

    await site.reader.set_all(site.reader.problems[Problem.RELAY_REFUSED])
    await sleep(20)
    assert (site.reader.problems, site.openings) == ({}, 0)
    site.simulator.show(VAN)
    await sleep(2)
    assert site.openings == 1


async def test_guest_pass_spends_no_use_on_a_refused_relay(build):
    gate = await build("chafon", layout=288)
    gate.station.tags[CAR] = Tag(CAR, uses=1)
    gate.simulator.show(CAR)
    await sleep(5)
    assert (gate.events[-1].type, gate.events[-1].reason) == ("denied", "gate_unavailable")


async def test_relay_that_is_refused_before_the_mode_is_known_is_reported(build, caplog):
    gate = await build(**POLLED_288)
    gate.simulator.configure(mode="stream")
    gate.simulator.show(CAR)
    await sleep(5)
    assert gate.openings == 0
    assert "may not have opened: The reader refused to close its relay" in caplog.text


@pytest.mark.parametrize("layout", [18, 288])
@pytest.mark.parametrize("moment", [0.1, 0.5, 0.9])
async def test_no_relay_command_is_lost_in_a_round(build, layout, moment):
    gate = await build("chafon", layout=layout, mode="poll", round_time=1, wait=10 + moment)
    await gate.station.relays[1].pulse(0.5)
    await sleep(5)
    assert edges(gate) == [True, False]
    assert pulse_length(gate) < 1.6
    assert gate.reader.traffic.counters["timeouts"] == 0


async def test_on_that_a_long_round_holds_up_is_dropped_and_the_round_is_a_problem(build, caplog):
    gate = await build("chafon", mode="poll", scan_time=200, round_time=20, wait=10)
    gate.station.relays[1].start_pulse(0.5)
    await sleep(60)
    assert gate.openings == 0
    await gate.reader.set_all(gate.reader.problems[Problem.LONG_ROUNDS])
    await gate.station.relays[1].pulse(0.5)
    assert (gate.openings, gate.reader.problems) == (1, {})


async def test_timer_releases_a_relay_whose_off_cannot_be_sent(build):
    gate = await build("cf")
    await gate.station.relays[1].pulse(0.5)
    await gate.go_away(60)
    assert pulse_length(gate) == pytest.approx(11)


async def test_held_relay_gets_no_timer(build):
    gate = await build("cf")
    await gate.station.relays[2].turn_on()
    await sleep(300)
    assert gate.simulator.relays == {1: False, 2: True}


@pytest.mark.parametrize("echo", [True, False])
async def test_echo_of_an_off_does_not_pass_for_its_acknowledgement(build, echo):
    gate = await build("chafon", address=5, reader_address=5, wait=0)
    gate.simulator.faults.echo = echo
    await sleep(6)
    gate.simulator.faults.lose_request = first(1, lambda frame: frame[:4] == b"\x05\x05\x3c\x00")
    gate.simulator.show(CAR)
    await sleep(3)
    assert edges(gate) == [True, False]
    assert not gate.station.relays[1].is_on


async def test_open_relay_that_the_reader_lacks_lets_nobody_in(build):
    gate, shut_out = await build("r200", options={"open_relay": 1}), []
    gate.station.shut_out.subscribe(lambda visit, _, why: shut_out.append((visit.read.id, why)))
    gate.station.tags[VAN] = Tag(VAN, uses=1)
    gate.simulator.show(CAR)
    await sleep(1)
    gate.simulator.show(VAN)
    await sleep(1)
    assert (shut_out, gate.events[-1].reason) == ([(CAR, "opener_unavailable")], "gate_unavailable")
