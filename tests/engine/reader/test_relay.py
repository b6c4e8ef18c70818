"""Never late. Never stuck on."""

import asyncio
from asyncio import sleep

import pytest

from uhfkit import LinkError, NoReplyError, RefusedError, Tag

from ..virtual_gate import CAR, VAN, each_relay_dialect

ON = ("7CFFFFBB21020101A6", "7CFFFFBB3102010196", "7CFFFFD700020401A8", "A004B10001AA")
ON += ("05FF3C010EA5", "CFFF007702020BE3F5", "A005FF610301F7")
OFF = ("7CFFFFBB21020100A7", "7CFFFFBB3102010097", "7CFFFFD700020400A9", "A004B10000AB")
OFF += ("05FF3C0087B4", "CFFF0077020100774E", "A005FF610300F8")


def is_on(frame):
    return frame.hex().upper() in ON


def is_off(frame):
    return frame.hex().upper() in OFF


def first(count, matches):
    """Pick the first few frames that match."""
    left = iter(range(count))
    return lambda frame: matches(frame) and next(left, None) is not None


def edges(gate):
    return [on for _, _, on in gate.simulator.relay_changes]


@each_relay_dialect
async def test_pulse_lasts_as_long_as_asked(build, dialect):
    gate = await build(dialect, options={"pulse": 2})
    gate.simulator.show(CAR)
    await sleep(5)
    (on_at, *on), (off_at, *off) = gate.simulator.relay_changes
    assert (on, off) == ([1, True], [1, False])
    assert off_at - on_at == pytest.approx(2, abs=0.05)


async def test_no_relay_command_without_an_open_relay(build):
    gate = await build(options={"open_relay": None})
    gate.simulator.show(CAR)
    await sleep(5)
    await gate.station.stop()
    assert gate.story[-1] == ("granted", CAR)
    assert not gate.simulator.relay_commands


async def test_two_cars_at_once_share_a_pulse(build):
    gate = await build()
    gate.simulator.show(CAR)
    await sleep(0.2)
    gate.simulator.show(VAN)
    await sleep(5)
    assert list(gate.simulator.relay_commands)[1:] == [(1, True), (1, False)]


@each_relay_dialect
@pytest.mark.parametrize("fault", ["lose_request", "lose_reply"])
@pytest.mark.parametrize(("command", "count"), [(is_on, 1), (is_off, 1), (is_off, 8)])
async def test_lost_command_or_reply_still_makes_one_pulse(build, dialect, fault, command, count):
    gate = await build(dialect)
    setattr(gate.simulator.faults, fault, first(count, command))
    gate.simulator.show(CAR)
    await sleep(60)
    assert edges(gate) == [True, False]
    assert not gate.station.relays[1].is_on


@each_relay_dialect
async def test_unanswered_on_is_never_sent_after_the_off(build, dialect, caplog):
    gate = await build(dialect)
    gate.simulator.relay_commands.clear()
    gate.simulator.faults.lose_reply = is_on
    gate.simulator.show(CAR)
    await sleep(60)
    commands = [on for _, on in gate.simulator.relay_commands]
    assert commands == sorted(commands, reverse=True)
    assert edges(gate) == [True, False]
    assert "may not have opened" in caplog.text


async def test_late_reply_to_the_on_does_not_pass_for_the_off(build):
    gate = await build()
    slow = first(1, is_on)
    gate.simulator.faults.delay_reply = lambda frame: 1.7 if slow(frame) else 0
    gate.simulator.faults.lose_request = first(1, is_off)
    gate.simulator.show(CAR)
    await sleep(10)
    assert edges(gate) == [True, False]


@pytest.mark.parametrize("outage", ["go_away", "fall_silent"])
@pytest.mark.parametrize("number", [1, 2])
async def test_off_is_sent_after_a_reconnect(build, outage, number):
    gate = await build()
    await gate.station.relays[number].pulse(0.5)
    await getattr(gate, outage)(60)
    assert gate.simulator.relays[number]
    await sleep(10)
    assert edges(gate) == [True, False]


async def test_off_is_sent_at_the_start_to_relays_that_were_used(build):
    gate = await build(used_relays=[2])
    assert list(gate.simulator.relay_commands) == [(1, False), (2, False)]


async def test_stopping_switches_off_pulsed_and_held_relays(build):
    gate = await build(options={"pulse": 30})
    gate.simulator.show(CAR)
    await gate.station.relays[2].turn_on()
    await sleep(1)
    assert gate.simulator.relays == {1: True, 2: True}
    assert gate.station.used_relays == {1, 2}
    await gate.station.stop()
    assert gate.simulator.relays == {1: False, 2: False}


async def test_stopping_gives_up_on_a_dead_link_within_two_seconds(build, caplog):
    gate = await build()
    await gate.station.relays[1].turn_on()
    gate.simulator.faults.silent = True
    async with asyncio.timeout(2):
        await gate.station.stop()
    assert "may still be on" in caplog.text


async def test_command_during_an_outage_fails_and_is_not_queued(build):
    gate = await build()
    outage = asyncio.create_task(gate.go_away(5))
    await sleep(1)
    for command in (gate.station.relays[1].turn_on(), gate.station.relays[1].pulse(1)):
        with pytest.raises(LinkError):
            await command
    await outage
    await sleep(30)
    assert gate.reader.online
    assert gate.openings == 0


async def test_on_that_met_a_dead_line_is_not_sent_again(build):
    gate = await build()
    gate.simulator.faults.silent = True
    with pytest.raises(NoReplyError):
        await gate.station.relays[1].turn_on()
    gate.simulator.faults.silent = False
    await sleep(30)
    assert gate.openings == 0
    assert not gate.station.relays[1].is_on


async def test_refused_command_raises(build):
    gate = await build()
    gate.simulator.faults.refuse_relay = True
    with pytest.raises(RefusedError):
        await gate.station.relays[1].pulse(1)


async def test_caller_who_gives_up_leaves_no_relay_on(build):
    gate = await build()
    caller = asyncio.create_task(gate.station.relays[1].pulse(1))
    await sleep(0.005)
    caller.cancel()
    await sleep(5)
    assert edges(gate) == [True, False]


async def test_held_relay_outlasts_a_car_and_a_reconnect(build):
    gate = await build()
    await gate.station.relays[1].turn_on()
    gate.simulator.show(CAR)
    await sleep(5)
    await gate.go_away(2)
    await sleep(10)
    assert edges(gate) == [True]
    await gate.station.relays[1].turn_off()
    assert edges(gate) == [True, False]


async def test_missing_open_relay_is_reported(build, caplog):
    gate = await build("acm", options={"open_relay": 1})
    gate.simulator.show(CAR)
    await sleep(1)
    assert gate.story[-1] == ("granted", CAR)
    assert "has no relay 1" in caplog.text


async def test_relay_that_drops_by_itself_gets_no_second_on(build):
    gate = await build("mm")
    await gate.reader.set_all({"relay_mode": "normally_open", "relay_delay": 1})
    gate.simulator.faults.lose_reply = first(1, is_on)
    gate.simulator.show(CAR)
    await sleep(20)
    assert edges(gate) == [True, False]


async def test_held_relay_that_lost_power_still_opens_for_a_car(build):
    gate = await build()
    await gate.station.relays[1].turn_on()
    gate.simulator.reboot()
    gate.simulator.show(CAR)
    await sleep(5)
    assert edges(gate) == [True, False, True]


async def test_reply_that_came_before_the_on_does_not_pass_for_its_own(build):
    gate = await build()
    gate.simulator.faults.lose_request = first(1, is_on)
    push = "CC FF FF 10 32 0D 01 E2 80 38 B4 E6 52 E4 4D A7 F2 9E 26 D2"
    gate.station.tags["E28038B4E652E44DA7F29E26"] = Tag("E28038B4E652E44DA7F29E26")

    gate.simulator.inject(bytes.fromhex(f"{push} CC FF FF BB 00 00 7B"))
    await sleep(5)

    assert edges(gate) == [True, False]


async def test_on_is_not_repeated_in_the_instant_of_its_release(build):
    gate = await build()
    gate.simulator.faults.lose_request = first(1, is_on)
    relay = gate.station.relays[1]

    asyncio.get_running_loop().call_later(1 - 1e-10, relay.release)
    relay.start_hold()
    await sleep(5)

    assert edges(gate) == []


@pytest.mark.parametrize("failure", ["raises", "closes"])
async def test_port_that_fails_oddly_at_the_repeated_on_leaves_no_relay_on(build, failure, caplog):
    gate = await build()
    gate.simulator.faults.lose_reply = first(1, is_on)
    gate.simulator.show(CAR)
    await sleep(0.1)
    link = gate.reader._supervisor.routine.session.seat.link  # noqa: SLF001
    transport = link._transport  # noqa: SLF001

    def write(_data):
        del transport.write
        if failure == "raises":
            raise RuntimeError("A serial proxy's own kind of error")
        link.connection_lost(None)
        transport.abort()

    transport.write = write
    await sleep(30)
    gate.simulator.show(VAN)
    await sleep(5)

    assert edges(gate) == [True, False, True, False]
    assert "Unexpected" not in caplog.text
