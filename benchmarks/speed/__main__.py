"""Measure speed, and print each figure beside its target."""

import argparse
import asyncio
import os
import platform
import signal
import sys
from pathlib import Path

from scripts.home_assistant import StartError

from . import bridge, decoding, end_to_end, engine, integration, page, startup, visit_log
from .results import BenchmarkError, Result, table

_BENCHMARKS = {
    "line": end_to_end.on_a_slow_line,
    "scanned": bridge.scanned,
    "relay": engine.relay,
    "gate": engine.through_a_gate,
    "crowd": engine.crowd,
    "decoding": decoding.decoders,
    "parked": bridge.parked,
    "readers": bridge.readers,
    "rest": bridge.rest,
    "visit-log": visit_log.searches,
    "start": startup.commands,
    "home-assistant": integration.everything,
    "page": page.everything,
}


def _machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return (
        f"{next(models, platform.machine())}, {os.cpu_count()} cores, Linux, "
        f"Python {platform.python_version()}, load {os.getloadavg()[0]:.1f} at the start"
    )


async def _measure(names: list[str], results: list[Result]) -> None:
    task = asyncio.current_task()
    assert task
    # The children are in sessions of their own, and end only if this unwinds.
    for number in (signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(
            number, lambda: task.cancelling() or task.cancel()
        )
    for name in names:
        print(f"Measuring {name}", file=sys.stderr)
        results += await _BENCHMARKS[name]()


def main() -> None:
    """Exit with 0 if all could be measured. A busy machine misses targets, so that is no error."""
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(_BENCHMARKS))
    names = parser.parse_args().names or list(_BENCHMARKS)
    if unknown := [name for name in names if name not in _BENCHMARKS]:
        parser.error(f"There is no {unknown[0]!r}. Choose from {', '.join(_BENCHMARKS)}")
    machine = _machine()
    results: list[Result] = []
    try:
        asyncio.run(_measure(names, results))
    except (BenchmarkError, StartError) as error:
        sys.exit(f"The benchmark failed: {error}")
    except (asyncio.CancelledError, KeyboardInterrupt):
        sys.exit("The benchmark was interrupted")
    finally:
        print(f"{machine}\n\n{table(results)}")


main()
