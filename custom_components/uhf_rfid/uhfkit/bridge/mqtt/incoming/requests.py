"""The requests under `bridge/request/`."""

import asyncio
from collections.abc import Mapping
from datetime import datetime
from functools import partial

from ....errors import InvalidValueError, UnsupportedError
from ....ids import parse_tag_id
from ....rules.options import Limits
from ....rules.stranger_sightings import likeliest_first
from ....station.station import Station
from ....station.traded_places import TradedPlaces
from ...clock import Clock
from ...config.topics import Topics
from ...config.validators import checked, number, one_of, text
from ...storage.event_log import EventLog
from .dispatcher import Allowance, Command, Dispatcher, Handler
from .tag_requests import TagRequests

_LOG_ENTRIES = 100
_MAX_UNKNOWN = 200
_LISTS = 100  # In the time in which a topic takes 1000 commands, since a list can be long.


def _time(value: object) -> datetime:
    try:
        return datetime.fromisoformat(text(value).strip())
    except ValueError:
        raise InvalidValueError("it takes the date and time, like 2027-03-31 18:00") from None


class Requests:
    """Tags, the access log, and the owner's word on the clock and the readers."""

    def __init__(
        self,
        tags: TagRequests,
        stations: Mapping[str, Station],
        log: EventLog,
        clock: Clock,
        places: TradedPlaces,
    ) -> None:
        self._stations = stations
        self._log = log
        self._clock = clock
        self._places = places
        self._lists = Allowance(_LISTS)
        self._listing = asyncio.Lock()
        self._handlers: dict[str, Handler] = {
            "list_tags": partial(self._list, tags.list_tags),
            "add_tag": tags.add,
            "edit_tag": tags.edit,
            "remove_tag": tags.remove,
            "learn": tags.learn,
            "unknown_tags": partial(self._list, self._unknown_tags),
            "log": partial(self._list, self._read_log),
            "confirm_clock": self._confirm_clock,
            "confirm_readers": self._confirm_readers,
        }

    def listen(self, dispatcher: Dispatcher, topics: Topics) -> None:
        """Take the topics, whose last level names the request."""
        dispatcher.route(topics.bridge("request/+"), self._answer, names=self._handlers)

    async def _answer(self, command: Command) -> object:
        if handler := self._handlers.get(command.levels[-1]):
            return await handler(command)
        raise UnsupportedError(f"There is no such request. Choose from {', '.join(self._handlers)}")

    async def _list(self, handler: Handler, command: Command) -> object:
        self._lists.take()
        async with self._listing:  # One at a time, so that the readers are served in between.
            answer = await handler(command)
            await asyncio.sleep(0)
            return answer

    async def _unknown_tags(self, command: Command) -> object:
        checked(command.fields, {})
        sightings = (each for one in self._stations.values() for each in one.recent_strangers())
        return [
            {
                "id": each.id,
                "reader": each.reader,
                "antenna": each.antenna,
                "rssi": each.rssi,
                "time": each.time.isoformat(timespec="milliseconds"),
                "wiegand26": each.wiegand26,
                "wiegand34": each.wiegand34,
            }
            for each in likeliest_first(sightings)[:_MAX_UNKNOWN]
        ]

    async def _read_log(self, command: Command) -> object:
        paging = {
            "limit": number(Limits(1, 1000, whole=True)),
            "before": number(Limits(1, 2**53, whole=True)),
        }
        wanted = checked(
            command.fields, paging | {"id": parse_tag_id, "reader": text, "type": text}
        )
        limit, before = wanted.pop("limit", _LOG_ENTRIES), wanted.pop("before", None)
        return await self._log.read(limit, before, wanted)

    async def _confirm_clock(self, command: Command) -> None:
        await self._clock.confirm(checked(command.fields, {"time": _time}, "time")["time"])

    async def _confirm_readers(self, command: Command) -> object:
        station = checked(command.fields, {"reader": one_of(self._stations)}).get("reader")
        held = list(self._places.trades)
        for name in [station.name] if station else held:
            self._places.accept(name)
        return {"confirmed": [name for name in held if name not in self._places.trades]}
