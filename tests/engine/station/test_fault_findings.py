"""What the fault run has found, each in its smallest form."""

from asyncio import get_running_loop, sleep
from dataclasses import replace

import pytest

from uhfkit import Reader, Station, Tag, UnknownProtocolError, detect
from uhfkit.link.devices import network_address
from uhfkit.simulator import Simulator

from ..reader.test_relay import is_on
from ..virtual_gate import (
    CAR,
    VAN,
    WITH_RELAY,
    each_dialect,
    each_streaming_dialect,
    in_each_mode,
)

TID = "E28011052000740102030405"


def pin(gate, tag_id):
    gate.station.tags[tag_id] = replace(gate.station.tags[tag_id], tid=TID)


async def test_silence_during_a_pause_does_not_keep_a_car_present_twice_as_long(build):
    gate = await build(parked=[VAN], wait=10)
    pin(gate, CAR)
    gate.simulator.show(CAR, tid=TID)
    gate.simulator.hide(VAN)
    gate.simulator.hide(CAR)
    await gate.fall_silent(2.5)
    await sleep(11.5)

    assert ("departed", VAN) in gate.story


@pytest.mark.parametrize("dialect", ["acm", "acm2"])
async def test_read_that_falls_into_a_tid_check_keeps_a_parked_car_present(build, dialect):
    gate = await build(dialect, parked=[VAN], repeat=3, options={"absence": 6}, wait=10)

    for _ in range(3):
        with gate.reader.muted():
            await sleep(3)
    await sleep(10)

    assert gate.events == []


async def test_tid_of_a_car_that_has_gone_is_not_asked_for(build):
    gate = await build("acm2", wait=10)
    pin(gate, CAR)
    gate.simulator.show(CAR)
    gate.simulator.hide(CAR)
    await sleep(6)
    gate.simulator.commands.clear()
    await sleep(30)

    assert {frame[2] for frame in gate.simulator.commands} <= {0x6A, 0x61, 0x63}
    assert gate.story == [("arrived", CAR), ("denied", CAR), ("departed", CAR)]


async def test_reader_that_names_one_tag_per_poll_settles_a_full_car_park(build):
    parked = [f"{number:024X}" for number in range(1, 21)]
    gate = await build(mode="poll", parked=parked, wait=0)
    gate.station.tags.update((each, Tag(each)) for each in parked)
    await sleep(60)

    assert (gate.station.present_count, gate.events, gate.openings) == (20, [], 0)


async def test_acm2_that_only_pushed_while_it_was_probed_is_not_taken_for_acm_for_good(build):
    gate = await build("acm2", parked=[VAN], wait=0)
    gate.simulator.faults.lose_request = lambda _: True
    await gate.until_online()
    assert gate.reader.dialect.name == "acm"

    gate.simulator.faults.lose_request = None
    await sleep(20)
    gate.simulator.show(CAR)
    await sleep(2)

    assert (gate.reader.dialect.name, gate.openings) == ("acm2", 1)


async def test_link_that_swallowed_an_on_is_dropped_before_it_could_deliver_it_late(build):
    gate = await build()
    gate.simulator.show(CAR)
    gate.simulator.faults.silent = True
    granted_at = get_running_loop().time()
    while gate.simulator.clients:  # noqa: ASYNC110 - the clock is virtual
        await sleep(0.01)

    assert get_running_loop().time() - granted_at < 5


async def test_swapped_reader_that_talks_but_never_answers_the_probe_is_detected(build):
    gate = await build("mm")
    async with Simulator("phychips") as newcomer:
        gate.simulator.model = newcomer.model
        await sleep(45)

        assert (gate.reader.dialect.name, gate.reader.online) == ("phychips", True)


async def test_cars_leaving_one_by_one_do_not_blind_an_mm_reader_to_a_parked_one(build):
    leaving = [f"{number:024X}" for number in range(1, 25)]
    gate = await build("mm", parked=[VAN, *leaving], options={"absence": 6}, wait=0)
    gate.station.tags.update((each, Tag(each)) for each in leaving)
    await sleep(10)

    for tag_id in leaving:
        gate.simulator.hide(tag_id)
        await sleep(0.6)
    await sleep(15)

    assert sorted(gate.story) == [("departed", tag_id) for tag_id in leaving]
    assert gate.openings == 0


@in_each_mode(WITH_RELAY)
async def test_no_request_goes_between_an_unanswered_on_and_its_repeat(build, dialect, mode):
    """Two time-outs are long enough for a reader to restart, and pulse a second time."""
    gate = await build(dialect, mode=mode, wait=10)
    sent = []
    gate.reader.traffic.sent.subscribe(sent.append)
    gate.simulator.faults.silent = True

    gate.station.relays[1].start_pulse(0.5)
    await sleep(5)

    first, second = (place for place, frame in enumerate(sent) if is_on(frame))
    assert second == first + 1


async def test_crowd_does_not_take_a_parked_cars_turn_at_a_reader_that_names_one_tag(build):
    gate = await build(mode="poll", parked=[VAN], options={"poll_interval": 1}, wait=10)

    for number in range(1, 16):
        gate.simulator.show(f"{number:024X}")
    await sleep(120)

    assert [event for event in gate.events if event.id == VAN] == []


async def test_damaged_settings_that_pass_their_checksum_are_not_believed(build):
    gate = await build(wait=10)
    parameters, repeat_offset = gate.simulator.model.parameters, 19
    seen = set()
    gate.station.changed.subscribe(lambda: seen.add(gate.station.absence))
    gate.reader.traffic.received.subscribe(lambda _: parameters.__setitem__(repeat_offset, 1))

    parameters[repeat_offset] = 16
    await sleep(20)

    assert seen <= {10}


async def test_damaged_settings_that_pass_their_checksum_are_not_written_back(build):
    gate = await build(wait=10)
    parameters, repeat_offset = gate.simulator.model.parameters, 19
    before = bytes(parameters)

    def mend(_reply):
        parameters[repeat_offset] = before[repeat_offset]
        unsubscribe()

    unsubscribe = gate.reader.traffic.received.subscribe(mend)
    parameters[repeat_offset] = 16
    await gate.reader.set("power", 20)

    assert parameters == bytes([20]) + before[1:]


async def test_pushes_that_hold_another_familys_reply_by_chance_do_not_hide_the_reader():
    async with Simulator("mm", repeat=0) as simulator:
        simulator.faults.reply_delay = 0.02
        simulator.show("863DBFC900008EA05AFFE4A9")

        identity = await detect(await simulator.serve_tcp(), dialect="acm2")

    assert identity.dialect.name == "mm"


async def test_outage_while_settling_does_not_swallow_a_parked_cars_only_report(build):
    gate = await build(parked=[VAN], repeat=6, options={"absence": 30}, wait=5)

    await gate.go_away(1.5)
    await sleep(30)

    assert gate.events == []
    assert gate.station.is_present(VAN)


@pytest.mark.parametrize("repeat", [30, 60])
async def test_settling_ends_although_a_request_goes_unanswered_in_every_round(build, repeat):
    gate = await build("phychips", repeat=repeat, parked=[VAN], wait=0)
    relay_mode = 0xE4
    gate.simulator.faults.lose_request = lambda frame: frame[3] == relay_mode
    await sleep(5 * repeat)

    gate.simulator.show(CAR)
    await sleep(2)

    assert gate.story == [("arrived", CAR), ("granted", CAR)]


@pytest.mark.parametrize("dialect", ["acm", "acm2"])
async def test_parked_car_does_not_depart_while_a_slow_refresh_holds_up_the_polls(build, dialect):
    gate = await build(dialect, mode="poll", parked=[VAN], options={"absence": 5}, wait=10)

    gate.simulator.faults.reply_delay = 0.9
    await sleep(100)

    assert gate.events == []


@each_dialect
async def test_slow_replies_alone_keep_no_car_present(build, dialect):
    gate = await build(dialect, mode="poll", parked=[VAN], wait=10)

    gate.simulator.faults.reply_delay = 0.4
    gate.simulator.hide(VAN)
    await sleep(11.5)

    assert gate.story == [("departed", VAN)]


async def test_pushes_alone_do_not_make_an_addressed_reader_one_without_addresses():
    """It would be given the tags of its neighbours on the bus."""
    async with Simulator("acm2", address=5) as simulator:
        simulator.faults.lose_reply = lambda _: True
        simulator.show(CAR)
        device = await simulator.serve_tcp()

        assert (await detect(device, address=5, dialect="acm2")).dialect.name == "acm2"
        with pytest.raises(UnknownProtocolError):
            await detect(device, address=5)


@pytest.mark.parametrize("seconds", [3.5, 4, 4.5, 5])
async def test_mm_reader_that_goes_unheard_right_after_a_start_has_not_settled(build, seconds):
    """A push that ends the silence must not pass for the answer to the request that was lost."""
    gate = await build("mm", parked=[VAN], wait=0)
    await gate.until_online()
    await sleep(0.5)

    await gate.fall_silent(seconds)
    await sleep(30)

    assert (gate.events, gate.station.is_present(VAN)) == ([], True)


@pytest.mark.parametrize("commands", [3, 12])
async def test_each_command_to_an_mm_reader_prolongs_its_settling(build, commands):
    gate = await build("mm", parked=[VAN], wait=0)
    gate.simulator.faults.lose_reply = lambda frame: frame[3] == 0xD7 and len(lost) < commands
    lost = []
    gate.reader.traffic.sent.subscribe(lambda frame: frame[3] == 0xD7 and lost.append(frame))

    await sleep(90)

    assert (gate.events, gate.station.is_present(VAN)) == ([], True)


@pytest.mark.parametrize("read_delay", [5, 40])
async def test_mm_reader_with_a_long_read_delay_is_left_time_to_read(build, read_delay):
    gate = await build("mm", read_delay=read_delay, repeat=1, parked=[VAN], wait=5 * read_delay)

    gate.simulator.show(CAR)
    await sleep(1)
    assert gate.story == [("arrived", CAR), ("granted", CAR)]
    await sleep(3600)

    assert (len(gate.events), gate.station.present_count) == (2, 2)


@each_streaming_dialect
async def test_one_lost_report_does_not_end_a_visit(build, dialect):
    gate = await build(dialect, parked=[VAN], repeat=3, options={"absence": 1}, wait=20)
    lost, van = [], bytes.fromhex(VAN)

    gate.simulator.faults.mangle = lambda data: (
        b"" if van in data and not lost and not lost.append(data) else data
    )
    await sleep(30)

    assert (len(lost), gate.events) == (1, [])


@pytest.mark.parametrize(
    ("device", "unheard", "arrives"),
    [("/dev/ttyUSB0", 4, True), ("rfc2217://pi:1", 1, True), ("rfc2217://pi:1", 4, False)],
)
async def test_car_that_is_read_only_while_its_reader_is_identified(device, unheard, arrives):
    """A serial server may have kept the read since the reader was last heard."""
    async with Simulator("standard", repeat=3) as simulator:
        address = network_address(await simulator.serve_tcp())

        async def open_serial(protocol, _device, _baud):
            return (await get_running_loop().create_connection(lambda: protocol, *address))[0]

        reader = Reader(device, dialect="standard", baud=9600, open_serial=open_serial)
        async with Station("gate", reader, {CAR: Tag(CAR)}) as station:
            await sleep(10)
            reader.check_in()
            await sleep(unheard)
            simulator.faults.reply_delay = 0.2
            simulator.disconnect()
            await sleep(0.3)
            simulator.show(CAR)
            simulator.hide(CAR)
            assert not reader.online
            await sleep(3)

            assert (reader.online, station.is_present(CAR)) == (True, arrives)
