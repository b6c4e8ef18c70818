"""A station and a simulated reader on a virtual clock, so that an hour passes in no time."""

import asyncio
import warnings
from contextlib import AsyncExitStack
from dataclasses import dataclass

import async_solipsism
import pytest

from uhfkit import Options, Reader, Station, Tag
from uhfkit.simulator import Simulator

CAR = "E2003411B802011383258566"
VAN = "E2003411B802011383258567"
STRANGER = "30397504D90E945DE2E8E781"

WRITING = ["standard", "phychips", "mm", "acm", "acm2"]
STREAMING = [*WRITING, "chafon", "cf"]
DIALECTS = [*STREAMING, "r200", "r2000"]
WITH_RELAY = [each for each in DIALECTS if each not in ("acm", "r200")]


def in_each_mode(dialects):
    """Run a test for every mode that each of these dialects has."""
    streams = [(each, "stream") for each in dialects if each in STREAMING]
    return pytest.mark.parametrize(("dialect", "mode"), streams + [(d, "poll") for d in dialects])


each_dialect = pytest.mark.parametrize("dialect", DIALECTS)
each_streaming_dialect = pytest.mark.parametrize("dialect", STREAMING)
each_writing_dialect = pytest.mark.parametrize("dialect", WRITING)
each_relay_dialect = pytest.mark.parametrize("dialect", WITH_RELAY)
each_mode = pytest.mark.parametrize("mode", ["stream", "poll"])


@pytest.fixture(autouse=True)
def _virtual_sockets_have_no_linger():
    warnings.simplefilter("ignore", async_solipsism.SolipsismWarning)


def pytest_asyncio_loop_factories(config, item):
    return {"virtual": async_solipsism.EventLoop}


@dataclass
class Gate:
    simulator: Simulator
    station: Station
    events: list

    @property
    def reader(self):
        return self.station.reader

    @property
    def story(self):
        return [(event.type, event.id) for event in self.events]

    @property
    def openings(self):
        return sum(on for _, _, on in self.simulator.relay_changes)

    async def go_away(self, seconds):
        """Refuse connections for a while."""
        await self.simulator.close_ports()
        await asyncio.sleep(seconds)
        await self.simulator.serve_tcp(port=int(self.reader.device.rpartition(":")[2]))

    async def fall_silent(self, seconds):
        self.simulator.faults.silent = True
        await asyncio.sleep(seconds)
        self.simulator.faults.silent = False

    async def until_online(self):
        async with asyncio.timeout(15):
            while not self.reader.online:  # noqa: ASYNC110 - the clock is virtual
                await asyncio.sleep(0.01)


@pytest.fixture
async def build():
    async with AsyncExitStack() as stack:

        async def build_gate(
            dialect="standard",
            *,
            parked=(),
            wait=6,
            used_relays=(),
            options=None,
            reader_address=None,
            **settings,
        ):
            simulator = await stack.enter_async_context(Simulator(dialect, **settings))
            simulator.faults.reply_delay = 0.02
            for tag_id in parked:
                simulator.show(tag_id)
            tags = {tag.id: tag for tag in (Tag(CAR, "Blue car"), Tag(VAN, "Van"))}
            defaults = {"open_relay": 1} if simulator.relays else {}
            station = Station(
                "gate",
                Reader(await simulator.serve_tcp(), address=reader_address),
                tags,
                Options(**defaults | (options or {})),
                used_relays=used_relays,
            )
            gate = Gate(simulator, station, [])
            station.event.subscribe(gate.events.append)
            await stack.enter_async_context(station)
            await asyncio.sleep(wait)
            return gate

        yield build_gate
