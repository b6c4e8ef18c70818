"""The IDs that a reader has really read, going by the access log. Everything here blocks."""

import time
from functools import cached_property

from ...rules.stranger_sightings import RECENT
from ...store.database import DatabaseFile


class LoggedIds:
    """Made for one request or one command, since it does not follow the log."""

    def __init__(self, database: DatabaseFile) -> None:
        self._database = database

    def seen_lately(self) -> list[str]:
        """Return the IDs of the last few minutes."""
        return self._since(time.time() - RECENT.total_seconds())

    def was_read(self, tag_id: str) -> bool:
        """Return whether the ID is anywhere in the log."""
        return tag_id in self._all

    @cached_property
    def _all(self) -> set[str]:
        return set(self._since(0))

    def _since(self, timestamp: float) -> list[str]:
        query = "SELECT DISTINCT json_extract(entry, '$.id') FROM log WHERE time >= ?"
        with self._database.reading() as connection:
            return [tag_id for (tag_id,) in connection.execute(query, (timestamp,)) if tag_id]
