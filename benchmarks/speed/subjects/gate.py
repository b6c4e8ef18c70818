"""The engine alone, opening a gate. Arguments: DEVICE ENROLLED_TAGS."""

import asyncio
import sys

from uhfkit import Options, Reader, Station, Tag

from ..tags import GATE_OPTIONS, tag_id


async def _run(device: str, enrolled: int) -> None:
    tags = {each: Tag(each) for each in map(tag_id, range(enrolled))}
    async with Station("gate", Reader(device), tags, Options(**GATE_OPTIONS)):
        await asyncio.Event().wait()


asyncio.run(_run(sys.argv[1], int(sys.argv[2])))
