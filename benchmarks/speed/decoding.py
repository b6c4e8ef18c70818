"""Each dialect's decoder, in processor time."""

import random
import time
from collections.abc import Sequence

from uhfkit.protocol.dialect import Dialect
from uhfkit.protocol.registry import DIALECTS
from uhfkit.simulator import Simulator

from .results import LINEAR, BenchmarkError, Result
from .tags import tag_id

_FRAMES = 5000
_SHORT_INPUT = 2000
_REPEATS = 5
_MOST_HEADS = 8  # In one dialect, nearly any byte can begin a frame.
_TARGET = 100_000


def _tag_frames(dialect: Dialect) -> list[bytes]:
    simulator, frames = Simulator(dialect.name), []
    for each in map(tag_id, range(_FRAMES)):
        simulator.show(each)
        frames.append(simulator.model.report(simulator.tags.values()))
        simulator.hide(each)
    decoded = dialect.decoder().feed(b"".join(frames))
    if [read.id for frame in decoded for read in frame.reads] != [*map(tag_id, range(_FRAMES))]:
        raise BenchmarkError(f"The decoder of {dialect.name} lost tags")
    return frames


def _seconds(dialect: Dialect, chunks: Sequence[bytes]) -> float:
    decoder = dialect.decoder()
    began = time.process_time()
    for chunk in chunks:
        decoder.feed(chunk)
    decoder.flush()
    return time.process_time() - began


def _inputs(dialect: Dialect, frames: list[bytes], size: int) -> list[bytes]:
    """Return tag frames, and noise in which a frame seems to begin everywhere."""
    heads = dialect.decoder().HEADS
    patterns = [
        b"".join(frames),
        *(bytes([head]) for head in heads[:: len(heads) // _MOST_HEADS + 1]),
        bytes(random.Random(0).choices(heads, k=size)),
        frames[0][:6],
    ]
    return [(pattern * (size // len(pattern) + 1))[:size] for pattern in patterns]


def _growth(dialect: Dialect, data: bytes) -> float:
    """Return how much more a byte costs in one piece of ten times the size."""
    # Both samples take equally long. On a busy machine, only a short one would go undisturbed.
    pairs = [
        (
            sum(_seconds(dialect, [data[:_SHORT_INPUT]]) for _ in range(10)),
            _seconds(dialect, [data]),
        )
        for _ in range(_REPEATS)
    ]
    short, long = map(min, zip(*pairs, strict=True))
    return float(long / short)


async def decoders() -> list[Result]:
    """Feed frames one at a time, as a port delivers them, and then long inputs at once."""
    results = []
    for dialect in DIALECTS.values():
        frames = _tag_frames(dialect)
        rate = _FRAMES / min(_seconds(dialect, frames) for _ in range(_REPEATS))
        growth = max(_growth(dialect, data) for data in _inputs(dialect, frames, 10 * _SHORT_INPUT))
        results.append(
            Result(
                f"Decoding `{dialect.name}`",
                f"{round(rate, -3):,.0f} frames a second; growth {growth:.2f}",
                f"{_TARGET:,}; at most {LINEAR}",
                rate >= _TARGET and growth <= LINEAR,
            )
        )
    return results
