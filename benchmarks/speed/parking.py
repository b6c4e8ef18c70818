"""A tag that stays in front of a reader."""

import asyncio
import time

from .wire import Wire

PARKED_READS = 300
_RATE = 100


async def keep_reading(wire: Wire, number: int, reads: int) -> None:
    """Send the same tag a hundred times a second."""
    began = time.monotonic()
    for read in range(reads):
        await asyncio.sleep(began + read / _RATE - time.monotonic())
        wire.send_tag(number)
