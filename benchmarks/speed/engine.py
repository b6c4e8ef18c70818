"""From a tag's last byte to the relay command, in the engine alone."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from .processes import subject
from .results import BenchmarkError, Result
from .sampling import WARM_UP_TAGS, Latency, sample, warm_up
from .wire import Wire, open_wire

_SAMPLES = 500
_CROWD_SAMPLES = 200
_MANY_TAGS = 10_000
_STRANGERS_A_SECOND = 500


@asynccontextmanager
async def _gate(enrolled: int, *arguments: str) -> AsyncIterator[Wire]:
    async with open_wire() as wire, subject("gate", wire.device, enrolled, *arguments):
        await warm_up(wire.time_reaction)
        yield wire


async def _beside_the_echo(*arguments: str) -> list[Latency]:
    async with (
        open_wire(reader=False) as bare,
        subject("echo", bare.device),
        _gate(WARM_UP_TAGS + _SAMPLES, *arguments) as gate,
    ):
        await warm_up(bare.time_reaction)
        return await sample(_SAMPLES, bare.time_reaction, gate.time_reaction)


def _median(way: str, echo: Latency, engine: Latency) -> Result:
    ratio = engine.median / echo.median
    return Result(
        f"Tag to relay command, {way}: median",
        f"{engine.median:.2f} ms, {ratio:.2f}x the echo's {echo.median:.2f} ms",
        "at most 3x",
        ratio <= 3,
    )


async def through_a_gate() -> list[Result]:
    """Compare a `Gate` that presses the relay with a bare echo."""
    return [_median("through a gate", *await _beside_the_echo("gate"))]


async def relay() -> list[Result]:
    """Compare the engine with a bare echo."""
    echo, engine = await _beside_the_echo()
    return [
        _median("engine", echo, engine),
        Result(
            "Tag to relay command, engine: p99",
            f"{engine.p99:.2f} ms (the echo: {echo.p99:.2f} ms)",
            "under 2 ms",
            engine.p99 < 2,
        ),
    ]


async def crowd() -> list[Result]:
    """Compare an engine that has many tags and a flood of strangers with a quiet one."""
    async with (
        _gate(WARM_UP_TAGS + _CROWD_SAMPLES) as calm,
        _gate(_MANY_TAGS) as busy,
        subject("strangers", busy.master, _STRANGERS_A_SECOND, pass_fds=[busy.master]) as flood,
    ):
        quiet, crowded = await sample(_CROWD_SAMPLES, calm.time_reaction, busy.time_reaction)
        if flood.returncode is not None:
            raise BenchmarkError("The strangers stopped coming")
    ratio = crowded.median / quiet.median
    return [
        Result(
            f"The same with {_MANY_TAGS:,} tags and {_STRANGERS_A_SECOND} strangers a second",
            f"median {crowded.median:.2f} ms, {ratio:.2f}x the quiet {quiet.median:.2f} ms",
            "at most 1.5x",
            ratio <= 1.5,
        )
    ]
