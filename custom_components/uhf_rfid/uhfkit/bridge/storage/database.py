"""The SQLite file in `data_dir`, with the tags, the access log and a few small facts."""

import logging
from pathlib import Path
from sqlite3 import Connection

from ...store.database import DatabaseFile

_LOGGER = logging.getLogger(__name__)

FILE_NAME = "uhfkit.db"

_HAS_SERVED_A_BRIDGE = "SELECT 1 FROM memory UNION ALL SELECT 1 FROM log LIMIT 1"


class Database(DatabaseFile):
    """The bridge and `uhfkit tags` may both have it open."""

    schema = """
        BEGIN;
        CREATE TABLE tags (id TEXT PRIMARY KEY, tag TEXT NOT NULL);
        CREATE TABLE spent (id TEXT PRIMARY KEY, uses INTEGER NOT NULL, spent INTEGER NOT NULL);
        CREATE TABLE log (number INTEGER PRIMARY KEY, time REAL NOT NULL, entry TEXT NOT NULL);
        CREATE INDEX log_by_time ON log (time);
        CREATE TABLE memory (key TEXT PRIMARY KEY, value TEXT NOT NULL);
        COMMIT;
    """
    version = 1
    remedy = (
        "Restore it from a backup, or move it away to begin with no enrolled tags. "
        "Then restart the bridge"
    )

    def __init__(self, data_dir: Path) -> None:
        super().__init__(data_dir / FILE_NAME)

    def _check(self, connection: Connection) -> None:
        super()._check(connection)
        if not self.replacements:
            return
        # `uhfkit tags` makes one where there is none. It would refill the spent passes.
        if not connection.execute(_HAS_SERVED_A_BRIDGE).fetchone():
            raise self._unusable("is a new one. Put the old one back, or restart the bridge")
        _LOGGER.warning("%s has been replaced, and its tags count from now on", self.path)

    def _create(self) -> bool:
        if is_new := super()._create():
            _LOGGER.info("%s is new, and has no enrolled tags", self.path)
        return is_new
