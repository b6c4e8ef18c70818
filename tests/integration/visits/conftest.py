"""Reading the log as an automation does."""

import asyncio

from ..conftest import ask


async def logged(hass, **fields):
    return (await ask(hass, "get_log", **fields))["visits"]


async def until_logged(hass, keys, expected):
    """Wait until the visits, the newest first, have these values under these keys."""
    async with asyncio.timeout(15):
        while True:
            found = [tuple(each[key] for key in keys.split()) for each in await logged(hass)]
            if found == expected:
                return
            await asyncio.sleep(0.02)
