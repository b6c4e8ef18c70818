"""Finding out which tag somebody is holding up."""

import asyncio
from collections.abc import Collection
from contextlib import ExitStack, suppress
from functools import partial

from ....errors import NoTagError, NotAloneError
from ....rules.events import Event, EventType
from ....station.station import Station
from ....station.tid_capture import capture_tid


async def only_stranger(
    stations: Collection[Station], seconds: float, *, with_tid: bool
) -> tuple[str, str | None]:
    """Return the ID and TID of the one unknown tag that arrives in this time.

    It waits the time out, because the first to arrive may be a sticker on a passing car.
    """
    arrivals: list[str] = []
    tids: list[asyncio.Task[str]] = []
    several = asyncio.Event()

    def on_event(station: Station, event: Event) -> None:
        if event.type is not EventType.ARRIVED or event.id in station.tags or event.id in arrivals:
            return
        arrivals.append(event.id)
        if len(arrivals) > 1:
            several.set()
        elif with_tid:  # Now, since it may be gone by the end.
            tids.append(asyncio.create_task(capture_tid(stations, event.id)))
            stack.callback(_drop, tids[0])

    def on_presence_changed(tag_id: str) -> None:
        if not tag_id:  # The strangers of a flood have no events.
            several.set()

    with ExitStack() as stack:
        for station in stations:
            stack.callback(station.event.subscribe(partial(on_event, station)))
            stack.callback(station.presence_changed.subscribe(on_presence_changed))
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await several.wait()
        if several.is_set():
            raise NotAloneError("Several unknown tags arrived. Take the others away and try again")
        if not arrivals:
            raise NoTagError(f"No unknown tag arrived within {seconds:g} s")
        return arrivals[0], await tids[0] if tids else None


def _drop(task: asyncio.Task[str]) -> None:
    if not task.cancel() and not task.cancelled():
        task.exception()  # Or asyncio would log it as overlooked.
