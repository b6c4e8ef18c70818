"""The bridge, as `uhfkit bridge` with a real broker, its access log and discovery."""

import asyncio
import json
import sys
import time
from asyncio.subprocess import Process
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from scripts.home_assistant import process
from scripts.mosquitto import HOST, Mosquitto
from uhfkit.simulator import Simulator

from .mqtt import subscribe
from .parking import PARKED_READS, keep_reading
from .processes import cpu_seconds, megabytes, subject
from .results import BenchmarkError, Result
from .sampling import WARM_UP_TAGS, sample, warm_up
from .tags import GATE_OPTIONS, tag_frame, tag_id
from .wire import open_wire

_SAMPLES = 200
_START_TIMEOUT = 60
_QUIET = 1.0
_REST = 15
_READERS = 50
_READ_RATE = 50
_STAY = 2
_CARS_PER_READER = 5


@dataclass
class _Bridge:
    child: Process
    port: int
    data_dir: Path

    def files(self) -> set[tuple[Path, int]]:
        return {(each, each.stat().st_mtime_ns) for each in self.data_dir.rglob("*")}


async def _until_ready(port: int, readers: int) -> None:
    """Wait until all readers have settled, and nothing more is published."""
    ready: dict[str, bool] = {}
    with subscribe(port, "#") as subscriber:
        async with asyncio.timeout(_START_TIMEOUT):
            while (messages := subscriber.take()) or sum(ready.values()) < readers:
                for each in messages:
                    if b'"settling"' in each.payload:
                        state = json.loads(each.payload)
                        ready[each.topic] = not (state["settling"] or state["error"])
                await asyncio.sleep(_QUIET)


@asynccontextmanager
async def _bridge(readers: dict[str, dict[str, Any]], enrolled: int) -> AsyncIterator[_Bridge]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        with Mosquitto(folder / "broker") as broker:
            port = broker.port
            tags = [{"id": tag_id(number)} for number in range(enrolled)]
            config = {"mqtt": {"host": HOST, "port": port}, "readers": readers, "tags": tags}
            file, log = folder / "bridge.yaml", folder / "log"
            file.write_text(json.dumps(config))
            command = (Path(sys.executable).with_name("uhfkit"), "bridge", "--config", file)
            with log.open("w") as stderr:
                async with process(*command, stderr=stderr) as child:
                    try:
                        await _until_ready(port, len(readers))
                    except TimeoutError:
                        raise BenchmarkError(
                            f"The bridge is not ready: {log.read_text()}"
                        ) from None
                    yield _Bridge(child, port, folder / "data")


async def scanned() -> list[Result]:
    """Compare the bridge with the script. Neither has a relay to switch."""
    options = {key: GATE_OPTIONS[key] for key in ("settle", "absence")}
    async with (
        open_wire() as wire,
        open_wire(reader=False) as bare,
        _bridge({"gate": {"device": wire.device, **options}}, WARM_UP_TAGS + _SAMPLES) as bridge,
        subject("script", bare.device, bridge.port),
    ):
        with (
            subscribe(bridge.port, "uhfkit/gate/scanned") as of_bridge,
            subscribe(bridge.port, "script/scanned") as of_script,
        ):
            probes = partial(of_bridge.time_scan, wire), partial(of_script.time_scan, bare)
            await asyncio.gather(*map(warm_up, probes))
            ours, script = await sample(_SAMPLES, *probes)
    ratio = ours.median / script.median
    return [
        Result(
            "Tag to a subscriber of `scanned`, bridge: median",
            f"{ours.median:.2f} ms, {ratio:.2f}x the script's {script.median:.2f} ms",
            "at most 2x",
            ratio <= 2,
        )
    ]


async def parked() -> list[Result]:
    """Count what a tag causes once it has arrived."""
    # With so short an absence, reads that were not taken in would show as a departure.
    async with (
        open_wire() as wire,
        _bridge({"gate": {"device": wire.device, "settle": 0, "absence": 1}}, 1) as bridge,
    ):
        with subscribe(bridge.port, "uhfkit/#") as subscriber:
            await keep_reading(wire, 0, PARKED_READS // 2)
            if not any(each.topic.endswith("/scanned") for each in subscriber.take()):
                raise BenchmarkError("The parked tag never arrived")
            before = bridge.files()
            await keep_reading(wire, 0, PARKED_READS)
            messages, written = len(subscriber.take()), len(bridge.files() - before)
    return [
        Result(
            f"A parked tag read {PARKED_READS} times, bridge",
            f"{messages} messages, {written} files written",
            "none",
            messages == written == 0,
        )
    ]


async def _stream(simulators: list[Simulator]) -> None:
    """Send every reader's reads, spread evenly, since batches would be cheaper to take in."""
    began = time.monotonic()
    reads_per_car = _STAY * _READ_RATE
    for turn in range(_CARS_PER_READER * reads_per_car):
        for place, simulator in enumerate(simulators):
            await asyncio.sleep(began + (turn + place / _READERS) / _READ_RATE - time.monotonic())
            simulator.inject(tag_frame(turn // reads_per_car * _READERS + place))


async def readers() -> list[Result]:
    """Stream from many readers over TCP, each with a new car every few seconds."""
    visits = _READERS * _CARS_PER_READER
    async with AsyncExitStack() as stack:
        simulators = [
            await stack.enter_async_context(Simulator("standard")) for _ in range(_READERS)
        ]
        config = {
            f"gate{place}": {**GATE_OPTIONS, "absence": _STAY, "device": await each.serve_tcp()}
            for place, each in enumerate(simulators)
        }
        bridge = await stack.enter_async_context(_bridge(config, visits))
        subscriber = stack.enter_context(subscribe(bridge.port, "uhfkit/+/scanned"))
        began, used = time.monotonic(), cpu_seconds(bridge.child)
        await _stream(simulators)
        share = (cpu_seconds(bridge.child) - used) / (time.monotonic() - began)
        scans = [each.payload.decode() for each in subscriber.take()]
        pulses = sum(on for each in simulators for _, _, on in each.relay_changes)
    return [
        Result(
            f"{_READERS} readers at {_READ_RATE} reads a second, one bridge",
            f"{len(scans)} scans and {pulses} pulses for {visits} visits; {share:.0%} of a core",
            "none lost; under 50%",
            sorted(scans) == [*map(tag_id, range(visits))] and pulses == visits and share < 0.5,
        )
    ]


async def rest() -> list[Result]:
    """Watch a bridge with one streaming reader, default options and no tag in range."""
    async with open_wire() as wire, _bridge({"gate": {"device": wire.device}}, 10) as bridge:
        used = cpu_seconds(bridge.child)
        await asyncio.sleep(_REST)
        share, size = (cpu_seconds(bridge.child) - used) / _REST, megabytes(bridge.child)
    return [
        Result(
            "Bridge at rest",
            f"{size:.1f} MB, {share:.2%} of a core",
            "under 45 MB and 0.5%",
            size < 45 and share < 0.005,
        )
    ]
