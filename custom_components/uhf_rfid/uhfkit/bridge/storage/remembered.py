"""Small facts that outlast a restart."""

import json
from contextlib import suppress
from typing import Any

from ...store.database import StorageError
from ...store.database_thread import DatabaseThread, WriteBehind


class Remembered(WriteBehind[str, Any]):
    """JSON values by kind and name. They are read once, and written behind."""

    def __init__(self, database_thread: DatabaseThread) -> None:
        super().__init__(database_thread)
        self.intact = False
        """Whether what the last run knew could be read."""
        self._values: dict[str, Any] = {}

    async def load(self) -> None:
        """Read what the last run knew."""
        with suppress(StorageError, ValueError):
            self._values = await self._database_thread.run(self._read) | self._values
            self.intact = True

    def get(self, kind: str, name: str) -> Any:
        """Return a value, or None."""
        return self._values.get(f"{kind}/{name}")

    def all(self, kind: str) -> dict[str, Any]:
        """Return the values of a kind, by name."""
        prefix = f"{kind}/"
        return {
            key.removeprefix(prefix): value
            for key, value in self._values.items()
            if key.startswith(prefix)
        }

    def set(self, kind: str, name: str, value: Any) -> None:
        """Remember a value, or with None forget it."""
        key = f"{kind}/{name}"
        if value == self._values.get(key):
            return
        if value is None:
            del self._values[key]
        else:
            self._values[key] = value
        self._write_soon(key, value)

    def _read(self) -> dict[str, Any]:
        with self._database_thread.database.reading() as connection:
            rows = connection.execute("SELECT key, value FROM memory")
            return {key: json.loads(value) for key, value in rows}

    def _write(self, batch: dict[str, Any]) -> None:
        with self._database_thread.database.writing() as connection:
            for key, value in batch.items():
                if value is None:
                    connection.execute("DELETE FROM memory WHERE key = ?", (key,))
                else:
                    connection.execute(
                        "REPLACE INTO memory VALUES (?, ?)", (key, json.dumps(value))
                    )
