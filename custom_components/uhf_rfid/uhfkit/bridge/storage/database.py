"""The SQLite file in `data_dir`. Everything here blocks.

It is made under another name and then linked into place, so a file without our schema is a damaged
one, even if it is empty. Such a file is never written to or replaced. It uses a rollback journal,
because a write-ahead log cannot even be read on a full disk.
"""

import logging
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ...errors import UhfError

_LOGGER = logging.getLogger(__name__)

FILE_NAME = "uhfkit.db"
SCHEMA_VERSION = 1

_BUSY_TIMEOUT = 5.0
_SCHEMA = f"""
BEGIN;
CREATE TABLE tags (id TEXT PRIMARY KEY, tag TEXT NOT NULL);
CREATE TABLE spent (id TEXT PRIMARY KEY, uses INTEGER NOT NULL, spent INTEGER NOT NULL);
CREATE TABLE log (number INTEGER PRIMARY KEY, time REAL NOT NULL, entry TEXT NOT NULL);
CREATE INDEX log_by_time ON log (time);
CREATE TABLE memory (key TEXT PRIMARY KEY, value TEXT NOT NULL);
PRAGMA user_version = {SCHEMA_VERSION};
COMMIT;
"""
_HAS_SERVED_A_BRIDGE = "SELECT 1 FROM memory UNION ALL SELECT 1 FROM log LIMIT 1"


class StorageError(UhfError):
    """The database cannot be read or written now."""

    code = "storage"


class DamagedError(StorageError):
    """The database cannot be used until somebody has seen to it."""


class Database:
    """Opens the file when it is first needed, and tries again each time until that works."""

    def __init__(self, data_dir: Path) -> None:
        self.path = data_dir / FILE_NAME
        self.replacements = 0
        """How often the file has turned out to be another, as after a restore."""
        self._connection: sqlite3.Connection | None = None
        self._file: os.stat_result | None = None
        self._damage: str | None = None

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """Give a consistent view, or raise `StorageError`."""
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """Have all of the changes on disk at the end, or none, or raise `StorageError`."""
        with self._transaction("BEGIN IMMEDIATE") as connection:
            yield connection

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        try:
            with self._connected() as connection:
                connection.execute(begin)
                yield connection
        except (sqlite3.OperationalError, OSError) as error:
            raise StorageError(f"Cannot use {self.path}: {error}") from error
        except sqlite3.DatabaseError as error:
            raise self._damaged(str(error)) from error

    def _damaged(self, cause: str) -> DamagedError:
        self._damage = (
            f"{self.path} is damaged ({cause}), and is left as it is. Restore it from a backup, "
            "or move it away to begin with no enrolled tags. Then restart the bridge"
        )
        return DamagedError(self._damage)

    def _connected(self) -> sqlite3.Connection:
        if self._file is None and self._is_missing():
            self._create()
        before, self._file = self._file, self.path.stat()
        # After a restore, `uhfkit tags` removes a tag from another file than the one that is open.
        if before and self._is_another(before, self._file):
            if self._connection:
                self._connection.close()
            self._connection = self._damage = None
            self.replacements += 1
        if self._damage:
            raise DamagedError(self._damage)
        if self._connection is None:
            self._connection = self._open()
            if self.replacements:
                _LOGGER.warning("%s has been replaced, and its tags count from now on", self.path)
        return self._connection

    def _is_another(self, before: os.stat_result, now: os.stat_result) -> bool:
        # One that seemed damaged may have been half copied.
        is_written = (before.st_size, before.st_mtime_ns) != (now.st_size, now.st_mtime_ns)
        return not os.path.samestat(before, now) or (is_written and self._damage is not None)

    def _is_missing(self) -> bool:
        # `exists` would say so of a link to a disk that is away too, and after some errors.
        try:
            self.path.lstat()
        except FileNotFoundError:
            return True
        return False

    def _open(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self.path, _BUSY_TIMEOUT, isolation_level=None)
        try:
            self._check(connection)
            connection.execute("PRAGMA journal_mode = TRUNCATE")
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA cache_size = -256")
        except BaseException:
            connection.close()
            raise
        return connection

    def _check(self, connection: sqlite3.Connection) -> None:
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if version > SCHEMA_VERSION:
            self._damage = f"{self.path} was written by a newer uhfkit. Upgrade this one"
            raise DamagedError(self._damage)
        if version != SCHEMA_VERSION:
            raise self._damaged("it is empty or not the bridge's")
        if connection.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise self._damaged("it fails SQLite's check")
        # `uhfkit tags` makes one where there is none. It would refill the spent passes.
        if self.replacements and not connection.execute(_HAS_SERVED_A_BRIDGE).fetchone():
            self._damage = f"{self.path} is a new one. Put the old one back, or restart the bridge"
            raise DamagedError(self._damage)

    def _create(self) -> None:
        # Whoever can read a tag's ID can copy the tag.
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = self.path.with_suffix(f".{os.getpid()}.new")
        try:
            draft.touch(mode=0o600)
            with closing(sqlite3.connect(draft, isolation_level=None)) as connection:
                connection.executescript(_SCHEMA)
            try:
                os.link(draft, self.path)
            except OSError:  # Another process was first, or the file system has no links.
                if not self._is_missing():
                    return
                draft.rename(self.path)
            _LOGGER.info("%s is new, and has no enrolled tags", self.path)
        finally:
            draft.unlink(missing_ok=True)
