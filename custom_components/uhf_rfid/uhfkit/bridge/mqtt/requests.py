"""The requests under `bridge/request/`."""

import asyncio
from collections.abc import Mapping
from datetime import datetime
from functools import partial
from typing import Any

import voluptuous as vol

from ...errors import InvalidValueError, RefusedError, UnsupportedError
from ...ids import parse_tag_id
from ...rules.options import Limits
from ...rules.stranger_sightings import likeliest_first
from ...rules.tags import Tag
from ...station.station import Station
from ...station.tid_capture import capture_tid
from ..clock import Clock
from ..config.schema import check_rules
from ..config.topics import Topics
from ..config.validators import Validator, boolean, number, section, text
from ..storage.access_log import AccessLog
from ..storage.enrolled_tags import EnrolledTags
from .dispatcher import Allowance, Command, Dispatcher, Handler
from .learning import only_stranger

_LEARN_SECONDS = 10
_LOG_ENTRIES = 100
_MAX_UNKNOWN = 200
_LISTS = 100  # In the time in which a topic takes 1000 commands, since a list can be long.


def _checked(fields: Mapping[str, Any], keys: dict[str, Validator], *required: str) -> Any:
    try:
        return section(keys, required=required)(fields)
    except vol.Invalid as error:
        raise InvalidValueError(": ".join([*map(str, error.path), error.msg])) from None


def _take(fields: dict[str, Any], keys: dict[str, Validator]) -> Any:
    """Remove these keys from a tag's fields, and return their values."""
    return _checked({key: fields.pop(key) for key in keys if key in fields}, keys)


def _time(value: object) -> datetime:
    try:
        return datetime.fromisoformat(text(value).strip())
    except ValueError:
        raise InvalidValueError("it takes the date and time, like 2027-03-31 18:00") from None


class Requests:
    """Tags, the access log and the clock."""

    def __init__(
        self,
        enrolled_tags: EnrolledTags,
        stations: Mapping[str, Station],
        log: AccessLog,
        clock: Clock,
    ) -> None:
        self._enrolled_tags = enrolled_tags
        self._stations = stations
        self._log = log
        self._clock = clock
        self._learning = False
        self._lists = Allowance(_LISTS)
        self._listing = asyncio.Lock()
        self._handlers: dict[str, Handler] = {
            "list_tags": partial(self._list, self._list_tags),
            "add_tag": self._add_tag,
            "edit_tag": lambda command: self._add_tag(command, must_exist=True),
            "remove_tag": self._remove_tag,
            "learn": self._learn,
            "unknown_tags": partial(self._list, self._unknown_tags),
            "log": partial(self._list, self._read_log),
            "confirm_clock": self._confirm_clock,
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
            await asyncio.sleep(0)
            return await handler(command)

    def _station(self, name: object) -> Station:
        if station := self._stations.get(text(name)):
            return station
        raise InvalidValueError(f"there is none. Choose from {', '.join(self._stations)}")

    async def _list_tags(self, command: Command) -> object:
        _checked(command.fields, {})
        return [
            self._enrolled_tags.store.describe(tag) for tag in await self._enrolled_tags.current()
        ]

    async def _add_tag(self, command: Command, *, must_exist: bool = False) -> object:
        fields = command.fields
        if _take(fields, {"capture_tid": boolean}).get("capture_tid"):
            tag_id = Tag.from_dict(fields).id
            fields["tid"] = await capture_tid(self._stations.values(), tag_id)
        tag = await self._enrolled_tags.add(fields, must_exist=must_exist)
        return self._enrolled_tags.store.describe(tag)

    async def _remove_tag(self, command: Command) -> object:
        tag_id = _checked(command.fields, {"id": parse_tag_id}, "id")["id"]
        return {"id": await self._enrolled_tags.remove(tag_id)}

    async def _learn(self, command: Command) -> object:
        fields = command.fields
        keys = {"timeout": number(Limits(0.1, 300, "s")), "reader": self._station}
        options = _take(fields, keys | {"capture_tid": boolean})
        if "id" in fields or not fields.get("name"):
            raise InvalidValueError("To learn a tag, give it a name and no id")
        # Before anybody walks to the gate.
        Tag.from_dict(fields | {"id": "00"})
        check_rules(fields, self._stations)
        if self._learning:
            raise RefusedError("Another tag is being learnt")
        self._learning = True
        try:
            tag_id, tid = await only_stranger(
                [options["reader"]] if "reader" in options else self._stations.values(),
                options.get("timeout", _LEARN_SECONDS),
                with_tid=options.get("capture_tid", False),
            )
        finally:
            self._learning = False
        tag = await self._enrolled_tags.add(fields | {"id": tag_id} | ({"tid": tid} if tid else {}))
        return self._enrolled_tags.store.describe(tag)

    async def _unknown_tags(self, command: Command) -> object:
        _checked(command.fields, {})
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
        wanted = _checked(
            command.fields, paging | {"id": parse_tag_id, "reader": text, "type": text}
        )
        limit, before = wanted.pop("limit", _LOG_ENTRIES), wanted.pop("before", None)
        return await self._log.read(limit, before, wanted)

    async def _confirm_clock(self, command: Command) -> None:
        await self._clock.confirm(_checked(command.fields, {"time": _time}, "time")["time"])
