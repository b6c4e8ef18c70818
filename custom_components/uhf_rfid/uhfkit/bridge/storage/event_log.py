"""The bridge's access log, which has a row for each event as it was published."""

import json
import time
from collections.abc import Mapping
from itertools import count
from sqlite3 import Connection
from typing import Any

from ...store.access_log import AccessLog
from ...store.database_thread import DatabaseThread


class EventLog(AccessLog[int, tuple[float, str]]):
    """A row is the time and an event's JSON."""

    table = "log"
    is_stranger = "json_extract(entry, '$.name') IS NULL"

    def __init__(self, database_thread: DatabaseThread, *, days: int, rows: int) -> None:
        super().__init__(database_thread, days=days, rows=rows)
        self._numbers = count()

    def add(self, entry: str, *, of_stranger: bool) -> None:
        """Log an event's JSON."""
        self._add(next(self._numbers), (time.time(), entry), of_stranger=of_stranger)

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

    def _insert(self, connection: Connection, batch: dict[int, tuple[float, str]]) -> None:
        connection.executemany("INSERT INTO log (time, entry) VALUES (?, ?)", batch.values())
