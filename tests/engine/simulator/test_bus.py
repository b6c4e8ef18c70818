from contextlib import asynccontextmanager

import pytest

from uhfkit.errors import InvalidValueError
from uhfkit.simulator import Bus, Simulator

from .host import BLUE, client, pending_timers, sealed, virtual_time

BROADCAST = "7C FF FF 10 32 00 44"
POLL_1, POLL_2 = (sealed(f"7C 0{address} 00 10 32 00") for address in (1, 2))
NO_TAG_1, NO_TAG_2 = (sealed(f"CC 0{address} 00 10 01 00") for address in (1, 2))


@asynccontextmanager
async def two_readers():
    first, second = (Simulator("standard", address=address) for address in (1, 2))
    async with Bus([first, second]) as bus:
        await bus.serve_tcp()
        async with client(bus) as host:
            host.sim = first  # The mark that ends a reply comes from a reader.
            yield host, first, second
            assert (bus.clients, bus.connections) == (1, 1)
    assert not pending_timers()


@virtual_time
async def test_all_hear_and_the_one_addressed_answers():
    async with two_readers() as (host, first, second):
        await host.expect((POLL_1, NO_TAG_1), (f"{POLL_2} {POLL_1}", f"{NO_TAG_2} {NO_TAG_1}"))
        await host.ask(sealed("7C 02 00 BB 21 02 01 01"))
        assert (first.relays[1], second.relays[1]) == (False, True)
        assert len(first.commands) == len(second.commands) == 4


@virtual_time
async def test_answers_at_the_same_moment_collide():
    async with two_readers() as (host, _, second):
        garbage = await host.ask(BROADCAST)
        assert (len(garbage.split()), "CC" in garbage) == (7, False)
        second.faults.reply_delay = 0.1
        assert (await host.ask(BROADCAST), await host.listen(0.2)) == (NO_TAG_1, NO_TAG_2)


@virtual_time
async def test_a_silent_member_spoils_nothing():
    async with two_readers() as (host, _, second):
        second.faults.silent = True
        await host.expect((POLL_2, ""), (BROADCAST, NO_TAG_1))


@virtual_time
async def test_there_is_one_echo():
    async with two_readers() as (host, first, second):
        first.faults.echo = second.faults.echo = True
        assert await host.ask(POLL_2) == f"{POLL_2} {NO_TAG_2}"


@virtual_time
async def test_members_push_on_the_shared_line():
    async with two_readers() as (host, _, second):
        second.show(BLUE)
        assert await host.take() == sealed(f"CC 02 00 10 32 0D 01 {BLUE}")


@pytest.mark.parametrize("count", [0, 2])
def test_a_bus_needs_distinct_members(count):
    with pytest.raises(InvalidValueError, match="at least one"):
        Bus([Simulator("acm2")] * count)
