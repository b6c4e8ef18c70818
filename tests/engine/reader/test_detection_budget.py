"""The waits of a detection that finds nothing, added up on the virtual clock."""

import asyncio

import pytest

from uhfkit import NoBytesError, detect
from uhfkit.link.devices import network_address
from uhfkit.simulator import Simulator


@pytest.mark.parametrize(("serial", "budget"), [(False, 5), (True, 20)])
async def test_silence_is_reported_in_time(serial, budget):
    loop, bauds = asyncio.get_running_loop(), set()

    async def open_serial(protocol, device, baud):
        bauds.add(baud)
        await asyncio.sleep(0.1)
        return (await loop.create_connection(lambda: protocol, *network_address(address)))[0]

    async with Simulator("standard") as simulator:
        simulator.faults.silent = True
        address = await simulator.serve_tcp()
        with pytest.raises(NoBytesError):
            async with asyncio.timeout(budget):
                await detect("/dev/ttyUSB0" if serial else address, open_serial=open_serial)
    assert bauds == ({1200, 9600, 19200, 38400, 57600, 115200} if serial else set())
