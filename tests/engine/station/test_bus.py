"""Several readers on one link."""

from asyncio import sleep
from contextlib import AsyncExitStack

import pytest

from uhfkit import InUseError, InvalidValueError, LinkPool, Options, Reader, Station, Tag, UhfError
from uhfkit.simulator import Bus, Simulator

from ..virtual_gate import CAR, Gate


@pytest.fixture
async def build_bus():
    async with AsyncExitStack() as stack:

        async def build(dialects, silent=()):
            members = [Simulator(d, address=n, mode="poll") for n, d in enumerate(dialects, 1)]
            bus, links, gates = await stack.enter_async_context(Bus(members)), LinkPool(), []
            await bus.serve_tcp()
            for address, member in enumerate(members, 1):
                member.faults.reply_delay, member.faults.silent = 0.02, address in silent
                reader = Reader(bus.device, address=address, links=links)
                station = Station(str(address), reader, {CAR: Tag(CAR)}, Options(open_relay=1))
                gates.append(Gate(member, await stack.enter_async_context(station), []))
                station.event.subscribe(gates[-1].events.append)
            await sleep(15)
            return bus, links, gates

        yield build


@pytest.mark.parametrize(
    "dialects", [["standard"] * 3, ["acm2"] * 3, ["standard", "mm", "phychips"]]
)
async def test_each_reader_opens_its_own_gate_over_one_connection(build_bus, dialects):
    bus, _, gates = await build_bus(dialects)
    gates[1].simulator.show(CAR)
    await sleep(60)
    assert [gate.openings for gate in gates] == [0, 1, 0]
    assert bus.connections == 1
    assert not [frame for frame in gates[0].simulator.commands if frame[1:3] == b"\xff\xff"]


@pytest.mark.parametrize("from_the_start", [True, False])
async def test_silent_reader_starves_no_other(build_bus, from_the_start):
    _, _, (dead, alive) = await build_bus(["standard"] * 2, silent=[1] if from_the_start else [])
    dead.simulator.faults.silent = True
    for visit in range(1, 8):
        alive.simulator.show(CAR)
        await sleep(2.5)
        assert alive.openings == visit
        alive.simulator.hide(CAR)
        await sleep(13)
    assert not dead.reader.online
    dead.simulator.faults.silent = False
    await dead.until_online()


async def test_dead_link_is_opened_anew_for_all(build_bus):
    bus, _, gates = await build_bus(["standard"] * 3)
    for silent in (True, False):
        for gate in gates:
            gate.simulator.faults.silent = silent
        await sleep(60)
        assert [gate.reader.online for gate in gates] == [not silent] * 3
    assert bus.connections > 1
    assert bus.clients == 1


@pytest.mark.parametrize("address", [None, 0xFFFF, 1])
async def test_nothing_is_broadcast_on_a_shared_bus(build_bus, address):
    bus, links, gates = await build_bus(["standard"] * 2)
    with pytest.raises(InUseError, match="address of their own"):
        async with Reader(bus.device, address=address, links=links):
            pass
    with pytest.raises(InvalidValueError):
        await gates[1].reader.set("address", address or 0)
    assert [gate.reader.online for gate in gates] == [True, True]


@pytest.mark.parametrize("dialect", ["standard", "phychips", "mm", "acm2"])
@pytest.mark.parametrize("reply_lost", [False, True])
async def test_address_change_keeps_the_connection(build_bus, dialect, reply_lost):
    bus, _, (_, gate) = await build_bus([dialect] * 2)
    if reply_lost:
        lost = iter([True])
        gate.simulator.faults.lose_reply = lambda _: (
            gate.simulator.address == 9 and next(lost, False)
        )
    assert await gate.reader.set("address", 9) == 9
    assert gate.reader.address == gate.simulator.address == 9
    await sleep(10)
    gate.simulator.show(CAR)
    await sleep(2)
    assert (gate.openings, bus.connections) == (1, 1)


async def test_address_change_that_goes_unconfirmed_strands_no_reader(build_bus):
    _, _, (_, gate) = await build_bus(["standard"] * 2)
    gate.simulator.faults.lose_reply = lambda _: gate.simulator.address == 9
    with pytest.raises(UhfError):
        await gate.reader.set("address", 9)
    gate.simulator.faults.lose_reply = None
    await sleep(60)
    assert (gate.reader.online, gate.reader.address) == (True, 9)


async def test_address_of_a_silent_neighbour_is_taken(build_bus):
    _, _, (_, gate) = await build_bus(["standard"] * 2, silent=[1])
    with pytest.raises(InvalidValueError, match="another reader"):
        await gate.reader.set("address", 1)
