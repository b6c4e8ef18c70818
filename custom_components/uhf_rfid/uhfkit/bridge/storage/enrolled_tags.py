"""The tags that the stations go by, kept in step with the database."""

import asyncio
import logging
import time
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import Any

from ...errors import UhfError
from ...rules.enrolment import Change, Doubt, Source, read_tag
from ...rules.tags import Tag
from ...signals import Signal
from ...store.database import StorageError
from ...store.database_thread import DatabaseThread
from ..config.schema import Config
from .logged_ids import LoggedIds
from .tag_table import TagTable

_LOGGER = logging.getLogger(__name__)

_FOLLOW_INTERVAL = 0.5
_SPEND_TIMEOUT = 4.0  # A slow disk must not open the gate late.


class EnrolledTags:
    """A change takes effect once it is on disk. Without the database, the file's tags remain."""

    def __init__(self, database_thread: DatabaseThread, config: Config) -> None:
        self.tags = dict(config.tags)
        self.store = TagTable(database_thread.database, config)
        self.changed: Signal[[str]] = Signal()
        """The tag with this ID was added, changed or removed."""
        self.complete = asyncio.Event()
        """Set once the database's tags have been read."""
        self._database_thread = database_thread
        self._file_followed_at: int | None = None

    async def load(self) -> None:
        """Read the database for the first time."""
        await self._follow()
        if not self.complete.is_set():
            _LOGGER.error("Only the tags in the configuration file are let in, and no guest pass")

    async def keep_following(self) -> None:
        """Take over what `uhfkit tags` changes, until cancelled."""
        while True:
            await asyncio.sleep(_FOLLOW_INTERVAL)
            await self._follow()

    async def current(self) -> Iterable[Tag]:
        """Return every tag, or raise `StorageError` rather than return only some."""
        while changes := await self._database_thread.run(self.store.load_changes):
            for tag_id, tag in changes.items():
                self._take(tag_id, tag)
        self.complete.set()
        return self.tags.values()

    async def read(self, typed: Mapping[str, Any], seen: Iterable[str]) -> tuple[Tag, list[Doubt]]:
        """Do as `read_tag`, with the IDs in the access log added to those `seen`. Save nothing."""
        await self.current()
        logged, seen = LoggedIds(self._database_thread.database), list(seen)

        def read() -> tuple[Tag, list[Doubt]]:
            known = self.tags.copy()  # In one step, since the event loop may change it.
            return read_tag(
                typed, Source.REQUEST, known, seen + logged.seen_lately(), logged.was_read
            )

        return await self._database_thread.run(read)

    async def ever_read(self, tag_ids: Collection[str]) -> set[str]:
        """Return those of these IDs that are in the access log."""
        logged = LoggedIds(self._database_thread.database)
        return await self._database_thread.run(lambda: set(filter(logged.was_read, tag_ids)))

    async def save(self, fields: Mapping[str, Any], *, must_exist: bool = False) -> Change:
        """Enrol a tag, or change the given fields of an enrolled one."""
        old, new = await self._database_thread.run(
            lambda: self.store.save(fields, must_exist=must_exist)
        )
        self._take(new.id, new)
        return Change(old, new)

    async def remove(self, typed_id: str) -> str:
        """Remove a tag, and return its ID."""
        tag_id = await self._database_thread.run(lambda: self.store.remove(typed_id))
        self._take(tag_id, None)
        return tag_id

    async def spend_use(self, tag_id: str) -> bool:
        """Return True once one use of a guest pass is counted on disk."""
        # Two readers cannot both spend the last one: each count is one transaction.
        with suppress(TimeoutError):
            async with asyncio.timeout(_SPEND_TIMEOUT):
                # Shielded, so that a use that was counted too late still shows.
                return await asyncio.shield(self._spend_use(tag_id))
        _LOGGER.warning("%s is denied, because the disk took too long to count its use", tag_id)
        return False

    async def _follow(self) -> None:
        if (replacements := self._database_thread.database.replacements) != self._file_followed_at:
            with suppress(StorageError):
                await self._database_thread.run(self.store.follow_file)
                self._file_followed_at = replacements
        with suppress(StorageError):
            await self.current()

    async def _spend_use(self, tag_id: str) -> bool:
        deadline = time.monotonic() + _SPEND_TIMEOUT
        try:
            tag, spent = await self._database_thread.run(
                lambda: self.store.spend_use(tag_id, deadline), urgent=True
            )
        except UhfError as error:
            _LOGGER.warning("%s is denied, because its use cannot be counted: %s", tag_id, error)
            return False
        self._take(tag_id, tag)
        return spent

    def _take(self, tag_id: str, tag: Tag | None) -> None:
        if tag == self.tags.get(tag_id):
            return
        if tag:
            self.tags[tag_id] = tag
        else:
            del self.tags[tag_id]
        self.changed.emit(tag_id)
