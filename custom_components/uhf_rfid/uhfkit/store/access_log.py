"""What every access log does: it is written behind, and kept to an age and a number of rows.

Rows are ordered by number, so a clock that jumps does not shuffle them. When the log is full, the
oldest rows of strangers go first. Only the latest few of them are sure of their place, so that a
new tag can still be found and enrolled. A crowd of any size takes no more than that from the
history of the enrolled tags. The same holds in memory, while the disk takes nothing.
"""

import asyncio
import time
from abc import abstractmethod
from collections import deque
from collections.abc import Hashable
from contextlib import suppress
from sqlite3 import Connection
from typing import ClassVar, TypeVar

from .database import StorageError
from .database_thread import DatabaseThread, WriteBehind

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

_DAY = 86400
_PRUNE_INTERVAL = 3600
_MAX_UNWRITTEN = 5000
_DELETED_AT_ONCE = _MAX_UNWRITTEN  # So that deleting keeps up with writing.
_ROOM_FOR_STRANGERS = 1000
# Counting a long log is slow, so a full one makes room for one row in this many, and not just one.
_SLACK = 10_000


class AccessLog(WriteBehind[K, T]):
    """Its table has the columns `number` and `time`."""

    table: ClassVar[str]
    is_stranger: ClassVar[str]
    """The condition, in SQL, for a row that is not of an enrolled tag."""

    def __init__(
        self,
        database_thread: DatabaseThread,
        *,
        days: int,
        rows: int,
        stranger_rows: int | None = None,
    ) -> None:
        super().__init__(database_thread)
        self.days = days
        self._rows = rows
        self._stranger_rows = stranger_rows or rows
        self._room = 0
        """How many rows surely fit before the log has to be counted again."""
        self._latest_strangers: deque[K] = deque()

    async def keep_pruning(self) -> None:
        """Drop old rows also where nothing happens, until cancelled."""
        while True:
            with suppress(StorageError):
                await self.prune()
            await asyncio.sleep(_PRUNE_INTERVAL)

    async def prune(self) -> None:
        """Drop all that is out of bounds, in steps that keep no other job waiting for long."""
        thread = self._database_thread
        while not thread.frozen and await thread.run(self._prune_a_little):
            self.written.emit()

    def _add(self, key: K, row: T, *, of_stranger: bool) -> None:
        self._write_soon(key, row)
        if of_stranger:
            self._latest_strangers.append(key)
            if len(self._latest_strangers) > _ROOM_FOR_STRANGERS:
                self._unwritten.pop(self._latest_strangers.popleft(), None)
        if len(self._unwritten) > _MAX_UNWRITTEN:
            self._unwritten.popitem(last=False)

    @abstractmethod
    def _insert(self, connection: Connection, batch: dict[K, T]) -> None:
        """Put rows into the table. This runs on the storage thread."""

    def _write(self, batch: dict[K, T]) -> None:
        with self._database_thread.database.writing() as connection:
            self._insert(connection, batch)
            room = self._prune(connection, self._room - len(batch))
        self._room = room

    def _prune_a_little(self) -> bool:
        """Return whether anything was dropped."""
        if self._database_thread.database.is_missing():
            return False
        with self._database_thread.database.writing() as connection:
            changes = connection.total_changes
            room = self._prune(connection, -1)
        self._room = room
        return connection.total_changes > changes

    def _prune(self, connection: Connection, room: int) -> int:
        """Drop some of what is out of bounds, and return the room that is then left."""

        def drop(condition: str, order: str, count: int) -> int:
            oldest = f"SELECT number FROM {self.table} WHERE {condition} ORDER BY {order} LIMIT ?"
            statement = f"DELETE FROM {self.table} WHERE number IN ({oldest})"
            return connection.execute(statement, (max(0, min(count, _DELETED_AT_ONCE)),)).rowcount

        too_old = f"time < {time.time() - self.days * _DAY}"
        if drop(too_old, "time", _DELETED_AT_ONCE) == _DELETED_AT_ONCE or room >= 0:
            return room
        # It is no part of the schema, so that a file of an earlier release needs no migration.
        connection.execute(
            f"CREATE INDEX IF NOT EXISTS {self.table}_of_strangers "
            f"ON {self.table} (number) WHERE {self.is_stranger}"
        )
        counting = f"SELECT count(*) FROM {self.table}"
        rows: int = connection.execute(counting).fetchone()[0]
        strangers: int = connection.execute(f"{counting} WHERE {self.is_stranger}").fetchone()[0]
        room, strangers_room = self._rows - rows, self._stranger_rows - strangers
        slack = self._rows // _SLACK
        unsure = strangers - min(_ROOM_FOR_STRANGERS, self._stranger_rows, (self._rows + 1) // 2)
        crowd = drop(self.is_stranger, "number", min(unsure, slack - min(room, strangers_room)))
        others = drop("true", "number", slack - room - crowd) if crowd < _DELETED_AT_ONCE else 0
        return min(room + others, strangers_room) + crowd
