"""Timing several programs in turn, so that a busy moment falls on all of them."""

import asyncio
import math
import statistics
from collections.abc import Callable
from typing import TypeAlias

from .results import BenchmarkError
from .tags import PULSE

Probe: TypeAlias = Callable[[int], float | None]
"""Sends the tag with this number, and returns the seconds until the reaction, if one came."""

WARM_UP_TAGS = 100

# A tag that came during a pulse would join it. It also outlasts a subscriber's delayed ACK.
_ROUND = PULSE + 0.015
_WARM_UP_REACTIONS = 10


class Latency:
    """A program's samples, in milliseconds."""

    def __init__(self, seconds: list[float]) -> None:
        self.median = 1000 * statistics.median(seconds)
        self.p99 = 1000 * sorted(seconds)[math.ceil(0.99 * len(seconds)) - 1]


async def warm_up(probe: Probe) -> None:
    """Send the first tags until a program has started and settled."""
    reactions = 0
    for number in range(WARM_UP_TAGS):
        await asyncio.sleep(2 * _ROUND)
        reactions += probe(number) is not None
        if reactions == _WARM_UP_REACTIONS:
            return
    raise BenchmarkError("A program does not react to tags")


async def sample(
    count: int, *probes: Probe, first: int = WARM_UP_TAGS, interval: float = _ROUND
) -> list[Latency]:
    """Give each warmed-up program `count` new tags, one every `interval` seconds."""
    samples: list[list[float]] = [[] for _ in probes]
    for number in range(first, first + count):
        for probe, seconds in zip(probes, samples, strict=True):
            await asyncio.sleep(interval / len(probes))
            # A tag without a reaction stays in the figures, as the slowest.
            seconds.append(probe(number) or math.inf)
    return [Latency(seconds) for seconds in samples]
