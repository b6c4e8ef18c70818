"""Memory while strangers pass, none of them twice: python -m benchmarks.faults.strangers."""

import argparse
import asyncio
import gc
import sys
from pathlib import Path
from random import Random

from uhfkit import EventType, Options, Reader, Station, Tag
from uhfkit.simulator import Simulator

from .clock import VirtualLoop
from .record import Record, Setup
from .wire import Wire

_PARKED = "E2003411B802011383258566"
_SAMPLES = 10
_FLOOD = 50  # At once, ten times a second.
_TRICKLE = 5  # At once, once a second: few enough for each to get its events.
_FLAT = 1.01


def _push(tag_id: bytes) -> bytes:
    frame = bytes.fromhex("CC FF FF 10 32 0D 01") + tag_id
    return frame + bytes([-sum(frame) & 0xFF])


def _resident_megabytes() -> float:
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmRSS"].split()[0]) / 1024


async def _pass_by(wire: Wire, random: Random, count: int, at_once: int, interval: float) -> None:
    for _ in range(count // at_once):
        wire.add_noise(b"".join(_push(random.randbytes(12)) for _ in range(at_once)))
        await asyncio.sleep(interval)


async def _measure(loop: VirtualLoop, strangers: int) -> bool:
    record, random = Record(Setup()), Random(1)
    wire = Wire(record)
    wire.host, loop.dial = 1, wire.connect
    wire.simulator = simulator = Simulator("standard", repeat=1)
    simulator.faults.reply_delay = 0.02
    simulator.join([wire])
    simulator.show(_PARKED)
    tags = {_PARKED: Tag(_PARKED)}
    blocks: list[int] = []
    about_the_car: list[EventType] = []
    async with simulator, Station("gate", Reader("socket://127.0.0.1:1"), tags, Options()) as gate:
        gate.event.subscribe(lambda e: about_the_car.append(e.type) if e.id == _PARKED else None)
        await asyncio.sleep(10)
        share = strangers // _SAMPLES
        for sample in range(1, _SAMPLES + 1):
            await _pass_by(wire, random, share // 10, _TRICKLE, 1)
            await _pass_by(wire, random, share - share // 10, _FLOOD, 0.1)
            # These histories are the measurement's own.
            for history in (record.sent, record.deliveries, simulator.commands, simulator.received):
                history.clear()
            gc.collect()
            blocks.append(sys.getallocatedblocks())
            print(
                f"{sample * share:>10,} strangers  {_resident_megabytes():5.1f} MB  "
                f"{blocks[-1]:,} blocks  {gate.present_count:,} present"
            )
        undisturbed = gate.is_present(_PARKED) and not about_the_car
    print(f"The parked car was {'undisturbed' if undisturbed else 'pushed out'}")
    return undisturbed and blocks[-1] <= _FLAT * blocks[0]


def main() -> int:
    """Print the figures, and return 1 unless they are flat. It reads /proc, so it needs Linux."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strangers", type=int, default=1_000_000)
    loop = VirtualLoop()
    with asyncio.Runner(loop_factory=lambda: loop) as runner:
        return int(not runner.run(_measure(loop, parser.parse_args().strangers)))


if __name__ == "__main__":
    sys.exit(main())
