"""Getting the TID to pin when a tag is enrolled."""

import asyncio
from collections.abc import Collection

from ..errors import NoTagError, UhfError
from ..reader.tag_memory import read_tid
from .station import Station

_TRIES = 3
_RETRY = 0.2
_SHORTEST_UNIQUE_TID = 16  # The first eight digits only name the chip's model.


async def capture_tid(stations: Collection[Station], tag_id: str) -> str:
    """Return the factory ID of a tag that is in range of one of the stations."""
    failure: UhfError = NoTagError(f"{tag_id} is not in range, so its TID cannot be read")
    for attempt in range(_TRIES):
        if attempt:
            await asyncio.sleep(_RETRY)
        for station in list(stations):  # One may be unloaded while another is asked.
            if read := station.latest_read(tag_id):
                if read.tid and len(read.tid) >= _SHORTEST_UNIQUE_TID:
                    return read.tid
                try:
                    return await read_tid(station.reader, tag_id)
                except UhfError as error:
                    failure = error
    raise failure
