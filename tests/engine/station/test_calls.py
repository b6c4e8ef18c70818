"""A gate whose reader dials in, on the virtual clock. Every caller there has the address ::1."""

import asyncio
from asyncio import sleep
from contextlib import AsyncExitStack

import pytest

from uhfkit import NoBytesError, NoCallError, Options, Reader, Station, Tag, detect
from uhfkit.simulator import MODELS, Simulator

from ..virtual_gate import CAR, VAN, Gate

DEVICE = "listen://[::1]:2077?from=::1"
REGISTRATION = b"USR-TCP232 9C:A5:25:00:00:01 www.example.com\r\n"
HEARTBEATS = [bytes.fromhex("56 00 00 00 00 00"), b"heartbeat"]


@pytest.fixture
async def stack():
    async with AsyncExitStack() as stack:
        yield stack


@pytest.fixture
def dial(stack):
    async def dial(dialect="standard", *, parked=(), **module):
        simulator = await stack.enter_async_context(Simulator(dialect))
        simulator.faults.reply_delay = 0.02
        for tag_id in parked:
            simulator.show(tag_id)
        assert await simulator.dial("::1", 2077, source="::1", **module) == DEVICE
        return simulator

    return dial


@pytest.fixture
def build(stack, dial):
    async def build(dialect="standard", **details):
        simulator = await dial(dialect, **details)
        options = Options(open_relay=1 if simulator.relays else None)
        station = Station("gate", Reader(DEVICE), {CAR: Tag(CAR), VAN: Tag(VAN)}, options)
        gate = Gate(simulator, await stack.enter_async_context(station), [])
        station.event.subscribe(gate.events.append)
        await sleep(12)
        return gate

    return build


@pytest.mark.parametrize("heartbeat", HEARTBEATS)
@pytest.mark.parametrize("dialect", MODELS)
async def test_registration_and_heartbeats_are_ignored(build, dialect, heartbeat):
    gate = await build(dialect, registration=REGISTRATION, heartbeat=heartbeat, redial=0.3)
    assert (gate.reader.dialect.name, gate.reader.identity.answers) == (dialect, True)
    gate.simulator.show(CAR)
    await sleep(3)
    gate.simulator.hide(CAR)
    await sleep(20)
    assert gate.story == [("arrived", CAR), ("granted", CAR), ("departed", CAR)]
    assert gate.simulator.connections == 1


async def test_new_call_replaces_a_dead_one_and_is_an_outage(build, dial):
    gate, outages = await build(parked=[VAN]), []
    gate.reader.listening.outage_ended.subscribe(outages.append)
    gate.simulator.faults.silent = True  # It has lost its power, and cannot say so.
    await sleep(0.5)
    assert gate.reader.online
    rebooted = await dial(parked=[VAN])
    await sleep(0.1)
    assert (gate.reader.online, gate.simulator.clients) == (False, 0)
    await gate.simulator.close()
    await sleep(1)
    assert gate.reader.online
    assert len(outages) == 1

    rebooted.show(CAR)
    await sleep(30)
    assert gate.story == [("arrived", CAR), ("granted", CAR)]
    assert list(rebooted.relay_commands).count((1, True)) == 1


async def test_tags_that_a_serial_server_kept_through_an_outage_open_nothing(build, dial):
    gate = await build()
    await gate.simulator.close()
    await sleep(5)
    kept = "CC FF FF 10 32 0D 01 E2 00 34 11 B8 02 01 13 83 25 85 66"
    kept = bytes.fromhex(kept) + bytes([-sum(bytes.fromhex(kept)) & 0xFF])
    back = await dial(registration=kept)
    await sleep(20)
    assert (gate.reader.online, gate.story) == (True, [])
    back.inject(kept)
    await sleep(1)
    assert ("granted", CAR) in gate.story


async def test_port_stays_open_however_long_the_reader_is_away(build, dial):
    gate = await build()
    await gate.simulator.close()
    await sleep(3600.1)
    assert gate.reader.error.code == "no_call"
    assert (await dial()).clients == 1
    await sleep(0.5)
    assert gate.reader.online


async def test_network_module_without_a_reader_behind_it(dial):
    simulator = await dial(registration=REGISTRATION, heartbeat=b"heartbeat")
    simulator.faults.silent = True
    with pytest.raises(NoBytesError, match="wiring"):
        await detect(DEVICE)


async def test_caller_that_hangs_up_at_once(dial):
    simulator = await dial(registration=REGISTRATION)
    simulator.faults.silent = True
    asyncio.get_running_loop().call_later(1.5, simulator.disconnect)
    with pytest.raises(NoCallError, match="called, but hung up"):
        await detect(DEVICE)
