"""From a tag entering the field to the relay switching, on a line as slow as a real one."""

import asyncio
import os
import random
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from uhfkit import Options
from uhfkit.rules.options import LIMITS
from uhfkit.simulator import Simulator

from .processes import subject
from .results import BenchmarkError, Result
from .sampling import Latency
from .tags import PULSE, tag_frame, tag_id
from .wire import PATIENCE, Wire

_BYTE = 10 / 9600
"""Seconds, with the start bit and the stop bit."""
_POLL = bytes.fromhex("7C FF FF 10 32 00 44")
_RELAY_ON = bytes.fromhex("7C FF FF BB 21 02 01 01 A6")
_TIMER_STEP = 0.001  # The event loop's timers are up to this late.
_POLL_TIMEOUT = 10
_WARM_UP_TAGS = 20
_SAMPLES = 100


class _Direction:
    """One of the line's two wires. It carries a byte at a time."""

    def __init__(self, deliver: Callable[[bytes], None]) -> None:
        self._deliver = deliver
        self._free_at = 0.0
        self._on_the_way: asyncio.Queue[tuple[float, bytes, bool]] = asyncio.Queue()
        self.task = asyncio.create_task(self._carry())

    def send(self, data: bytes) -> None:
        self._free_at = max(self._free_at, time.monotonic())
        for count, byte in enumerate(data, 1):
            self._free_at += _BYTE
            self._on_the_way.put_nowait((self._free_at, bytes([byte]), count == len(data)))

    async def _carry(self) -> None:
        while True:
            due, byte, is_last = await self._on_the_way.get()
            # A frame counts from its last byte, so that one must be neither early nor late.
            await asyncio.sleep(due - 2 * _TIMER_STEP * is_last - time.monotonic())
            if is_last:
                time.sleep(max(0, due - time.monotonic()))  # noqa: ASYNC251
            self._deliver(byte)


class _SlowWire(Wire):
    """An RS232 line at 9600 baud, between the host's pseudo-terminal and a simulated reader."""

    def __init__(self, simulator: Simulator) -> None:
        super().__init__(simulator)
        self._reader = simulator
        self._to_host = _Direction(super().write)
        self._to_reader = _Direction(self._hear)
        self.polled = asyncio.Event()
        simulator.join([self])

    def write(self, data: bytes) -> None:
        self._to_host.send(data)

    async def close(self) -> None:
        self._to_host.task.cancel()
        self._to_reader.task.cancel()
        self._reader.join([])
        await super().close()

    def _answer(self) -> bool:
        self._to_reader.send(os.read(self.master, 4096))
        return False

    def _hear(self, byte: bytes) -> None:
        for reply in self._reader.hear(self, byte):
            self._reader.line.answer(reply)
            if self._reader.commands[-1] == _POLL:
                self.polled.set()


class _Case(NamedTuple):
    what: str
    poll_interval: float | None
    """None for a reader that streams."""
    target: float

    @property
    def frames(self) -> list[bytes]:
        return [*([_POLL] if self.poll_interval else []), tag_frame(0), _RELAY_ON]


_CASES = (
    _Case("streaming", None, 1.1),
    _Case("polled at the shortest interval", LIMITS["poll_interval"].minimum, 1.5),
    # Half an interval passes until the next poll, which is another 3.3 times the bytes.
    _Case("polled at the default interval", Options.poll_interval, 4.5),
)


async def _time_a_tag(simulator: Simulator, number: int) -> float:
    """Return the seconds until the relay is on, or infinity. Then wait until it is off again."""
    edges: asyncio.Queue[float] = asyncio.Queue()
    unsubscribe = simulator.on_relay(lambda *_: edges.put_nowait(time.monotonic()))
    entered, took = time.monotonic(), float("inf")
    simulator.show(tag_id(number))
    with suppress(TimeoutError):
        took = await asyncio.wait_for(edges.get(), PATIENCE) - entered
    simulator.hide(tag_id(number))
    with suppress(TimeoutError):
        await asyncio.wait_for(edges.get(), PATIENCE)
    unsubscribe()
    await asyncio.sleep(PULSE)  # For the last replies to leave the line.
    return took


async def _sample(case: _Case) -> Latency:
    interval = case.poll_interval or Options.poll_interval
    # Cars come at any moment between two polls, so each part of that time gets its share.
    waits = [(case.poll_interval or 0) * each / _SAMPLES for each in range(_SAMPLES)]
    random.Random(0).shuffle(waits)
    async with Simulator("standard", mode="poll" if case.poll_interval else "stream") as simulator:
        wire = _SlowWire(simulator)
        try:
            async with subject("gate", wire.device, _WARM_UP_TAGS + _SAMPLES, interval):
                for number in range(_WARM_UP_TAGS):
                    if await _time_a_tag(simulator, number) < PATIENCE:
                        break
                await asyncio.sleep(PATIENCE)  # It reads the rarely used settings at first.
                seconds = []
                for number, wait in enumerate(waits, _WARM_UP_TAGS):
                    if case.poll_interval:
                        wire.polled.clear()
                        await asyncio.wait_for(wire.polled.wait(), _POLL_TIMEOUT)
                        await asyncio.sleep(wait)
                    seconds.append(await _time_a_tag(simulator, number))
                    if seconds.count(float("inf")) > _SAMPLES // 10:
                        raise BenchmarkError(f"The engine misses tags when {case.what}")
        finally:
            await wire.close()
    if not {*case.frames} - {tag_frame(0)} <= {*simulator.commands}:
        raise BenchmarkError("The engine sends other frames than those that are counted")
    return Latency(seconds)


async def on_a_slow_line() -> list[Result]:
    """Compare the whole way, streaming and polled, with the time that its bytes need."""
    results = []
    for case in _CASES:
        latency = await _sample(case)
        wire = 1000 * _BYTE * sum(map(len, case.frames))
        ratio = latency.median / wire
        results.append(
            Result(
                f"Tag in the field to relay on, 9600 baud, {case.what}: median",
                f"{latency.median:.1f} ms, {ratio:.2f}x the bytes' {wire:.1f} ms "
                f"(p99 {latency.p99:.0f} ms)",
                f"at most {case.target}x",
                ratio <= case.target,
            )
        )
    return results
