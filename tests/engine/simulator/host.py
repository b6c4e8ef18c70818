"""A bare host for the simulator's tests: it knows bytes, and nothing of any protocol."""

import asyncio
import functools
from contextlib import asynccontextmanager

import async_solipsism

from uhfkit.simulator import Simulator

BLUE = "E2003411B802011383258566"
RED = "E2003411B802011383258567"
UID = "E0040000C0B1CD01"

PATIENCE = 5  # Seconds. Only a failing test waits this long.
MARK = b"<mark>"


class Host:
    def __init__(self, sim, reader, writer):
        self.sim = sim
        self.reader = reader
        self.writer = writer

    def send(self, text):
        self.writer.write(bytes.fromhex(text))

    async def read(self, size):
        return spell(await asyncio.wait_for(self.reader.readexactly(size), PATIENCE))

    async def take(self):
        """Return all that the reader has sent so far: a mark proves that nothing else is due."""
        self.sim.inject(MARK)
        data = await asyncio.wait_for(self.reader.readuntil(MARK), PATIENCE)
        return spell(data.removesuffix(MARK))

    async def tell(self, text):
        """Send bytes, and wait until the simulator has had them."""
        count = len(self.sim.received)
        self.send(text)
        await until(lambda: len(self.sim.received) > count)

    async def ask(self, text):
        await self.tell(text)
        return await self.take()

    async def expect(self, *exchanges):
        """Send each command in turn, and compare all the replies."""
        for command, expected in exchanges:
            reply = await self.ask(command)
            assert reply == expected, f"{command} got {reply!r}, not {expected!r}"

    async def listen(self, seconds):
        await asyncio.sleep(seconds)
        return await self.take()


def spell(data):
    return data.hex(" ").upper()


def sealed(text):
    """Append the checksum, for a frame that no manual or capture has."""
    data = bytes.fromhex(text)
    return spell(data + bytes([-sum(data) & 0xFF]))


def times(count, frame):
    return " ".join([frame] * count)


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not condition():  # noqa: ASYNC110 - the simulator has no event to wait for
            await asyncio.sleep(0.001)


def endpoint(device):
    host, port = device.removeprefix("socket://").split(":")
    return host, int(port)


@asynccontextmanager
async def client(sim):
    count = sim.connections
    reader, writer = await asyncio.open_connection(*endpoint(sim.device))
    try:
        await until(lambda: sim.connections > count)
        yield Host(sim, reader, writer)
    finally:
        writer.close()


@asynccontextmanager
async def connected(dialect, **settings):
    async with Simulator(dialect, **settings) as sim:
        await sim.serve_tcp()
        async with client(sim) as host:
            yield sim, host


def virtual_time(test):
    """Run a test on a virtual clock, where the number of read cycles in a wait is exact."""

    @functools.wraps(test)
    def run(*args, **kwargs):
        loop = async_solipsism.EventLoop()
        try:
            loop.run_until_complete(test(*args, **kwargs))
        finally:
            loop.close()

    return run


def pending_timers():
    return [timer for timer in asyncio.get_running_loop()._scheduled if not timer.cancelled()]  # noqa: SLF001
