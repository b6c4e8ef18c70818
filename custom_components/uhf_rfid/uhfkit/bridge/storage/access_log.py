"""Every event, on disk, up to an age and a number of rows."""

import asyncio
import json
import time
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from sqlite3 import Connection
from typing import Any

from .database import StorageError
from .database_thread import DatabaseThread, WriteBehind

_DAY = 86400
_MAX_UNWRITTEN = 5000


class AccessLog(WriteBehind[int, tuple[float, str]]):
    """Rows are ordered by number, so a clock that jumps does not shuffle them."""

    def __init__(self, database_thread: DatabaseThread, *, days: int, rows: int) -> None:
        super().__init__(database_thread)
        self._days = days
        self._rows = rows
        self._numbers = count()

    def add(self, entry: str) -> None:
        """Log an event's JSON. While the disk is full, only the latest are kept."""
        self._write_soon(next(self._numbers), (time.time(), entry))
        if len(self._unwritten) > _MAX_UNWRITTEN:
            self._unwritten.popitem(last=False)

    async def read(
        self, limit: int, before: int | None, wanted: Mapping[str, str]
    ) -> list[dict[str, Any]]:
        """Return the newest entries with these field values, each with its `number`."""
        await self.flush()
        conditions = "".join(" AND json_extract(entry, ?) = ?" for _ in wanted)
        values = [each for key, value in wanted.items() for each in (f"$.{key}", value)]

        def select() -> list[dict[str, Any]]:
            with self._database_thread.database.reading() as connection:
                rows = connection.execute(
                    f"SELECT number, entry FROM log WHERE number < ?{conditions} "
                    "ORDER BY number DESC LIMIT ?",
                    (before or float("inf"), *values, limit),
                )
                return [{"number": number, **json.loads(entry)} for number, entry in rows]

        return await self._database_thread.run(select)

    async def keep_pruning(self) -> None:
        """Drop old entries also where nothing happens, until cancelled."""

        def prune() -> None:
            with self._database_thread.database.writing() as connection:
                self._prune(connection)

        while True:
            with suppress(StorageError):
                await self._database_thread.run(prune)
            await asyncio.sleep(_DAY)

    def _write(self, batch: dict[int, tuple[float, str]]) -> None:
        with self._database_thread.database.writing() as connection:
            connection.executemany("INSERT INTO log (time, entry) VALUES (?, ?)", batch.values())
            self._prune(connection)

    def _prune(self, connection: Connection) -> None:
        connection.execute("DELETE FROM log WHERE time < ?", (time.time() - self._days * _DAY,))
        connection.execute(
            "DELETE FROM log WHERE number <= (SELECT max(number) FROM log) - ?", (self._rows,)
        )
