"""The waits of a detection, added up on the virtual clock."""

import asyncio

import pytest

from uhfkit import NoBytesError, UnknownProtocolError, detect
from uhfkit.link.devices import network_address
from uhfkit.protocol.registry import DIALECTS
from uhfkit.simulator import Simulator
from uhfkit.simulator.line import garbled

from ..virtual_gate import CAR

FIRST_PROBE = bytes.fromhex("7C FF FF 82 32 00 D2")
EVERY_RATE = [(name, baud) for name, each in DIALECTS.items() for baud in (None, *each.bauds)]


class SlowReader:
    """It takes as long to answer as any that was captured, and its port takes 0.1 s to open."""

    def __init__(self, simulator, baud):
        self.simulator, self.baud, self.tried = simulator, baud, []
        self.is_understood = baud is None
        simulator.faults.reply_delay = 0.11 + 480 / (baud or 9600)
        simulator.faults.mangle = lambda data: data if self.is_understood else garbled(data)
        simulator.faults.lose_request = lambda _: not self.is_understood

    async def detect(self):
        """Return the dialect and rate that were found in time, if any."""
        await self.simulator.serve_tcp()
        device = "/dev/ttyUSB0" if self.baud else self.simulator.device
        async with asyncio.timeout(20 if self.baud else 5):
            found = await detect(device, open_serial=self._open)
        return found.dialect.name, found.baud, found.answers

    async def _open(self, protocol, device, baud):
        self.tried.append(baud)
        self.is_understood = baud == self.baud
        await asyncio.sleep(0.1)
        address = network_address(self.simulator.device)
        return (await asyncio.get_running_loop().create_connection(lambda: protocol, *address))[0]


@pytest.mark.parametrize("baud", [None, 9600])
async def test_silence_is_reported_in_time(baud):
    async with Simulator("standard") as simulator:
        simulator.faults.silent = True
        reader = SlowReader(simulator, baud)
        with pytest.raises(NoBytesError):
            await reader.detect()
    assert set(reader.tried) == ({1200, 9600, 19200, 38400, 57600, 115200} if baud else set())


async def test_answers_that_never_repeat_are_given_up_in_time():
    versions = (bytes([0xE0, 4, 0x6A, 1, n, (0xB1 - n) % 256]) for n in range(256))
    async with Simulator("standard") as simulator:
        reader = SlowReader(simulator, None)
        simulator.faults.mangle = lambda _: b"\x01" * 40 + next(versions)
        with pytest.raises(UnknownProtocolError):
            await reader.detect()


@pytest.mark.parametrize(("dialect", "baud"), EVERY_RATE)
async def test_reader_that_ignores_a_whole_round_is_found_in_time(dialect, baud):
    async with Simulator(dialect) as simulator:
        simulator.show(CAR)
        reader = SlowReader(simulator, baud)

        def is_lost(_frame):
            rounds = reader.tried.count(baud) if baud else simulator.received.count(FIRST_PROBE)
            return not reader.is_understood or rounds < 2

        simulator.faults.lose_request = is_lost
        assert await reader.detect() == (dialect, baud, True)
