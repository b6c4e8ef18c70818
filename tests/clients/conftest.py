"""Simulated readers on a thread of their own, since the clients block."""

import asyncio
import threading
from contextlib import ExitStack

import pytest

from uhfkit.simulator import Simulator

CAR = "E2003411B802011383258566"
VAN = "E2003411B802011383258567"
BIKE = "30397504D90E945DE2E8E781"

PATIENCE = 30  # Seconds. Only a failing test waits this long.


class Served:
    """A simulator that the test's thread may use through `call`."""

    def __init__(self, loop, simulator):
        self._loop = loop
        self.simulator = simulator
        self.device = None

    @property
    def endpoint(self):
        host, port = self.device.removeprefix("socket://").split(":")
        return host, int(port)

    def run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(PATIENCE)

    def call(self, function, *args, **kwargs):
        async def called():
            return function(*args, **kwargs)

        return self.run(called())

    def show(self, tag_id, **details):
        self.call(self.simulator.show, tag_id, **details)


@pytest.fixture
def serve():
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    with ExitStack() as stack:

        def serve_reader(dialect, *, pty=False, **settings):
            simulator = Simulator(dialect, **settings)
            served = Served(loop, simulator)
            served.device = served.run(simulator.serve_pty() if pty else simulator.serve_tcp())
            stack.callback(lambda: served.run(simulator.close()))
            return served

        yield serve_reader
    loop.call_soon_threadsafe(loop.stop)
    thread.join(PATIENCE)
    loop.close()
