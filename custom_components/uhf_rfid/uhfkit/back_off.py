"""Reconnecting without hammering."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import NoReturn

_FIRST_PAUSE = 0.25
_LONGEST_PAUSE = 5.0  # The gate stays shut for this long after its reader is back.


async def keep_trying(attempt: Callable[[], Awaitable[None]]) -> NoReturn:
    """Run `attempt` again and again. The pause between grows for as long as it ends quickly."""
    loop = asyncio.get_running_loop()
    pause = _FIRST_PAUSE
    while True:
        began = loop.time()
        await attempt()
        if loop.time() - began > _LONGEST_PAUSE:
            pause = _FIRST_PAUSE
        await asyncio.sleep(pause)
        pause = min(2 * pause, _LONGEST_PAUSE)
