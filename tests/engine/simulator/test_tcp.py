import asyncio
import socket
import sys
from pathlib import Path

import pytest

from uhfkit.errors import CannotOpenError, InvalidValueError
from uhfkit.simulator import Simulator

from .host import BLUE, client, connected, endpoint, pending_timers, until, virtual_time

RELAY_ON = "7C FF FF BB 21 02 01 01 A6"
SWITCHED = "CC FF FF BB 00 00 7B"

counts_descriptors = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")


def resources():
    return {*Path("/proc/self/fd").iterdir(), *asyncio.all_tasks()}


async def test_all_clients_get_the_bytes():
    async with connected("standard") as (sim, first):
        async with client(sim) as second:
            first.send(RELAY_ON)
            assert (await first.read(7), await second.read(7)) == (SWITCHED, SWITCHED)
            assert (sim.clients, sim.connections) == (2, 2)
        await until(lambda: sim.clients == 1)
        assert sim.connections == 2


async def test_disconnect_drops_the_clients_and_keeps_listening():
    async with connected("standard") as (sim, host):
        sim.disconnect()
        assert sim.clients == 0
        assert await host.reader.read() == b""
        async with client(sim) as again:
            assert await again.ask(RELAY_ON) == SWITCHED


async def test_the_reader_returns_on_the_same_port():
    async with connected("standard", mode="poll") as (sim, host):
        device = sim.device
        await host.ask(RELAY_ON)
        sim.show(BLUE)
        await sim.close_ports()
        assert await host.reader.read() == b""
        with pytest.raises(ConnectionRefusedError):
            await asyncio.open_connection(*endpoint(device))
        assert await sim.serve_tcp(*endpoint(device)) == device
        async with client(sim) as again:
            assert await again.ask(RELAY_ON) == SWITCHED
        assert (sim.connections, len(sim.relay_changes), list(sim.tags)) == (2, 1, [BLUE])


test_the_same_holds_on_a_virtual_clock = virtual_time(test_the_reader_returns_on_the_same_port)


async def test_a_port_that_cannot_be_had():
    async with Simulator("acm") as first, Simulator("acm") as second:
        taken = endpoint(await first.serve_tcp())
        with pytest.raises(CannotOpenError, match="Cannot listen on"):
            await second.serve_tcp(*taken)
        with pytest.raises(InvalidValueError, match="0 to 65535"):
            await second.serve_tcp(port=70_000)
        assert second.device is None


async def test_bytes_for_a_client_that_does_not_read_are_dropped():
    megabyte = bytes(1 << 20)
    async with connected("standard") as (sim, host):
        for _ in range(64):
            sim.inject(megabyte)
        host.writer.write_eof()  # The simulator then sends what it has kept, and hangs up.
        assert len(megabyte) <= len(await host.reader.read()) < 32 * len(megabyte)


@counts_descriptors
async def test_close_leaves_no_task_timer_or_descriptor():
    before = resources()
    async with Simulator("phychips", io_type=3) as sim:
        await sim.serve_pty()
        with socket.create_connection(endpoint(await sim.serve_tcp())) as host:
            sim.faults.reply_delay = 60
            sim.show(BLUE)
            host.sendall(bytes.fromhex("7C FF FF 22 00 00 64"))
            await until(lambda: sim.commands)
            assert len(pending_timers()) == 3
            await sim.close()
    sim.show("ABCD")
    assert not pending_timers()
    assert resources() <= before


@counts_descriptors
@pytest.mark.parametrize("turns", range(6))
async def test_close_catches_a_client_that_is_just_connecting(turns):
    before = resources()
    sim = Simulator("standard")
    with socket.create_connection(endpoint(await sim.serve_tcp())):
        for _ in range(turns):
            await asyncio.sleep(0)
        await sim.close()
    assert resources() <= before
