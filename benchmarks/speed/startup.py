"""How long each command takes to start, beside the import of the libraries that a script needs."""

import json
import os
import statistics
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from .results import BenchmarkError, Result
from .tags import tag_id

_ROUNDS = 15
_BASELINE = [sys.executable, "-c", "import serial, paho.mqtt.client, asyncio"]
_UHFKIT = str(Path(sys.executable).with_name("uhfkit"))
# Each with its exit code. The port is missing, so those for a reader end at their first step.
_COMMANDS = {
    "--version": 0,
    "--help": 0,
    "ports": 0,
    "get ./missing": 1,
    "watch ./missing": 1,
    "decode --dialect standard": 0,
    "simulate --help": 0,
    "tags list --config bridge.yaml": 0,
    "log --config bridge.yaml": 0,
    "bridge --check --config bridge.yaml": 0,
}


def _cpu_seconds(command: list[str], folder: str, expected: int = 0) -> float:
    quiet = subprocess.DEVNULL
    child = subprocess.Popen(command, cwd=folder, stdin=quiet, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != expected:
        raise BenchmarkError(f"{' '.join(command)} exited with {child.returncode}")
    return usage.ru_utime + usage.ru_stime


def _measure(words: str, expected: int, folder: str) -> Result:
    command = [_UHFKIT, *words.split()]
    rounds = [
        (_cpu_seconds(_BASELINE, folder), _cpu_seconds(command, folder, expected))
        for _ in range(_ROUNDS)
    ]
    ratio = statistics.median(ours / baseline for baseline, ours in rounds)
    took = 1000 * statistics.median(ours for _, ours in rounds)
    return Result(
        f"Starting `uhfkit {words.partition(' --config')[0].removesuffix(' ./missing')}`",
        f"{took:.0f} ms, {ratio:.2f}x the libraries' import",
        "at most 2x",
        ratio <= 2,
    )


async def commands() -> list[Result]:
    """Compare the processor time of each command with that of the baseline, in turns."""
    config = {
        "readers": {"gate": {"device": "./missing", "dialect": "standard", "open_relay": 1}},
        "tags": [{"id": tag_id(number), "schedule": "mon-fri 08:00-17:00"} for number in range(10)],
    }
    with TemporaryDirectory() as folder:
        Path(folder, "bridge.yaml").write_text(json.dumps(config))  # noqa: ASYNC240 - nothing else runs
        return [_measure(words, expected, folder) for words, expected in _COMMANDS.items()]
