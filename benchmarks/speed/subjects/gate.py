"""The engine alone, opening a gate. Arguments: DEVICE ENROLLED_TAGS [gate | POLL_INTERVAL].

With `gate`, a `Gate` presses the relay, and not the station's `open_relay`.
"""

import asyncio
import sys
from dataclasses import replace

from uhfkit import Gate, GateInput, GateOptions, Options, Reader, RelayOpener, Station, Tag

from ..tags import GATE_OPTIONS, PULSE, tag_id


async def _run(device: str, enrolled: int, choice: str = "") -> None:
    has_gate = choice == "gate"
    tags = {each: Tag(each) for each in map(tag_id, range(enrolled))}
    options = Options(**GATE_OPTIONS | ({"open_relay": None} if has_gate else {}))
    if choice and not has_gate:
        options = replace(options, poll_interval=float(choice))
    station = Station("gate", Reader(device), tags, options)
    if has_gate:
        opener = RelayOpener(1)
        opener.follow(station)
        # A toggle would be pressed only once in its travel.
        Gate("gate", opener, GateOptions(input=GateInput.OPEN, pulse=PULSE)).follow(station)
    async with station:
        await asyncio.Event().wait()


asyncio.run(_run(sys.argv[1], int(sys.argv[2]), *sys.argv[3:]))
