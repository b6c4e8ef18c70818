"""`uhfkit watch`."""

import asyncio
import time
from collections import Counter
from typing import TYPE_CHECKING, TextIO

from ..protocol.messages import spaced_hex
from ..reader.reader import Reader
from ..rules.options import Options
from ..station.station import Station
from ..text import printable
from .output import AS_JSON, print_json
from .parsing import argument, file_to_write
from .running import run_until_stopped
from .target import Target, reader_command

if TYPE_CHECKING:
    from rich.table import Table

_REDRAW_INTERVAL = 1.0  # So a count between two drawings is a rate.
_BARS = 10
_WEAKEST, _STRONGEST = -85, -35


def _signal(rssi: float | None) -> str:
    if rssi is None:
        return "not reported"
    bars = min(_BARS, max(1, round((rssi - _WEAKEST) / (_STRONGEST - _WEAKEST) * _BARS)))
    return f"{'█' * bars}{'░' * (_BARS - bars)} {rssi:.0f} dBm"


def _table(station: Station, reads: Counter[str]) -> "Table":
    from rich.table import Table
    from rich.text import Text

    reader = station.reader
    state = f"{station.present_count} in range" if reader.online else str(reader.error)
    title, caption = printable(reader.device), printable(state)
    table = Table("Tag", "Antenna", "Signal", "Reads/s", title=Text(title), caption=Text(caption))
    table.columns[0].overflow = "fold"
    for read in sorted(station.present, key=lambda read: read.id):
        table.add_row(read.id, str(read.antenna), _signal(read.rssi), str(reads[read.id]))
    return table


async def _draw(station: Station) -> None:
    from rich.live import Live  # Only here, since it takes as long to load as the engine.

    reads: Counter[str] = Counter()
    station.reader.read.subscribe(lambda read: reads.update([read.id]))
    with Live(auto_refresh=False) as live:
        while True:
            live.update(_table(station, reads), refresh=True)
            reads.clear()
            await asyncio.sleep(_REDRAW_INTERVAL)


async def _print_events(station: Station) -> None:
    events: asyncio.Queue[object] = asyncio.Queue()
    station.event.subscribe(lambda event: events.put_nowait(event.as_dict()))
    await station.reader.wait_ready()
    # Printing here, not in the listener, lets a closed pipe end the command.
    while True:
        print_json(await events.get())


def _record(reader: Reader, capture: TextIO) -> None:
    """Write the reader's bytes as hex, and all else as comments, so that `decode` replays it."""
    began = time.monotonic()

    def write(line: str) -> None:
        print(f"{line}  # {time.monotonic() - began:.3f} s", file=capture, flush=True)

    def describe() -> None:
        found = reader.identity.as_dict() if reader.online and reader.identity else reader.error
        write(printable(f"# {found}"))

    reader.traffic.received.subscribe(lambda data: write(spaced_hex(data)))
    reader.traffic.sent.subscribe(lambda data: write(f"# sent {spaced_hex(data)}"))
    reader.changed.subscribe(describe)


@reader_command(
    AS_JSON,
    argument(
        "--absence",
        "A tag has left after it was unread for so long.",
        metavar="SECONDS",
        type=float,
        default=Options.absence,
    ),
    argument(
        "--capture", "Save every byte here, for `decode`.", metavar="FILE", type=file_to_write
    ),
    run=run_until_stopped,
)
async def watch(target: Target, as_json: bool, absence: float, capture: TextIO | None) -> None:
    """Show the tags in range, or with --json one event a line. This never switches a relay."""
    options = Options(absence=absence)
    reader = target.reader()
    if capture:
        _record(reader, capture)
    async with Station(reader.device, reader, {}, options, settles=False) as station:
        if as_json:
            await _print_events(station)
        else:
            await reader.wait_ready()
            await _draw(station)
