"""The requests that list and change tags. Each that saves one says what it saved."""

import asyncio
import logging
from collections.abc import Mapping
from datetime import UTC, datetime, tzinfo
from typing import Any

from ....errors import InvalidValueError, RefusedError
from ....ids import parse_tag_id
from ....rules.enrolment import Doubt, DoubtError, Source, check_id, in_words, read_tag
from ....rules.options import Limits
from ....rules.tags import Tag
from ....station.station import Station
from ....station.tid_capture import capture_tid
from ...config.schema import check_rules
from ...config.validators import Validator, boolean, checked, number, one_of
from ...doubts import Doubts
from ...storage.enrolled_tags import EnrolledTags
from .dispatcher import Answer, Command
from .learning import only_stranger

_LOGGER = logging.getLogger(__name__)

_LEARN_SECONDS = 10


def _take(fields: dict[str, Any], keys: dict[str, Validator]) -> Any:
    """Remove these keys from a tag's fields, and return their values."""
    return checked({key: fields.pop(key) for key in keys if key in fields}, keys)


class TagRequests:
    """They take effect in the order in which they came, unless they wait for a reader."""

    def __init__(
        self,
        enrolled_tags: EnrolledTags,
        stations: Mapping[str, Station],
        doubts: Doubts,
        zone: tzinfo | None,
    ) -> None:
        self._enrolled_tags = enrolled_tags
        self._stations = stations
        self._doubts = doubts
        self._zone = zone
        self._learning = False
        self._turn = asyncio.Lock()

    async def list_tags(self, command: Command) -> object:
        """Return every tag."""
        checked(command.fields, {})
        async with self._turn:
            tags = await self._enrolled_tags.current()
            return [self._enrolled_tags.store.describe(tag) for tag in tags]

    async def add(self, command: Command, *, must_exist: bool = False) -> Answer:
        """Enrol a tag, or change the given fields of an enrolled one."""
        fields = command.fields
        fields.pop("source", None)  # So that a tag can be sent back as it was listed.
        if _take(fields, {"capture_tid": boolean}).get("capture_tid"):
            tag, _ = await self._read(fields)
            fields["tid"] = await capture_tid(self._stations.values(), tag.id)
        return await self._save(fields, must_exist=must_exist)

    async def edit(self, command: Command) -> Answer:
        """Change the given fields of an enrolled tag."""
        return await self.add(command, must_exist=True)

    async def remove(self, command: Command) -> object:
        """Remove a tag."""
        async with self._turn:
            tag_id = checked(command.fields, {"id": self._id_to_remove}, "id")["id"]
            return {"id": await self._enrolled_tags.remove(tag_id)}

    async def learn(self, command: Command) -> Answer:
        """Enrol the one unknown tag that arrives."""
        fields = command.fields
        keys = {"timeout": number(Limits(0.1, 300, "s")), "reader": one_of(self._stations)}
        options = _take(fields, keys | {"capture_tid": boolean})
        if "id" in fields or not fields.get("name"):
            raise InvalidValueError("To learn a tag, give it a name and no id")
        # Before anybody walks to the gate.
        read_tag(fields | {"id": "0xAB"}, Source.REQUEST)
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
        return await self._save(fields | {"id": f"0x{tag_id}"} | ({"tid": tid} if tid else {}))

    def _id_to_remove(self, typed: str) -> str:
        try:
            check_id(typed, self._enrolled_tags.tags, ())
        except DoubtError as error:
            if error.doubt.offer:  # Whoever revokes by a printed number must learn the real ID.
                raise
        return parse_tag_id(typed)

    async def _read(self, fields: Mapping[str, Any]) -> tuple[Tag, list[Doubt]]:
        seen = [each.id for one in self._stations.values() for each in one.recent_strangers()]
        return await self._enrolled_tags.read(fields, seen)

    async def _save(self, typed: Mapping[str, Any], *, must_exist: bool = False) -> Answer:
        async with self._turn:
            tag, doubts = await self._read(typed)
            # Only what was given, so that a use which was spent meanwhile stays spent.
            given = {key: getattr(tag, key) for key in typed}
            change = await self._enrolled_tags.save(given, must_exist=must_exist)
        self._doubts.note_saved(change.new, typed, doubts)
        if change.widens:
            _LOGGER.info("Access widens for %s: %s", tag.name, "; ".join(change.differences()))
        summary = change.as_dict()
        return Answer(
            self._enrolled_tags.store.describe(change.new),
            {
                "rules": in_words(change.new, now=datetime.now(UTC).astimezone(self._zone)),
                "warnings": [doubt.as_dict() for doubt in doubts],
                "added": summary["added"],
                "changes": summary["fields"],
                "widens": summary["widens"],
                "widened": summary["widened"],
            },
        )
