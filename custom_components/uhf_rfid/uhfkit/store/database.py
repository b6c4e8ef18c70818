"""An SQLite file that only its owner may read. Everything here blocks.

It is made under another name and then linked into place, so a file without our schema is a damaged
one, even if it is empty. Such a file is never written to or replaced. It uses a rollback journal,
because a write-ahead log cannot even be read on a full disk.
"""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import ClassVar

from ..errors import UhfError

_BUSY_TIMEOUT = 5.0


class StorageError(UhfError):
    """The database cannot be read or written now."""

    code = "storage"


class DamagedError(StorageError):
    """The database cannot be used until somebody has seen to it."""


class DatabaseFile:
    """Opens the file when it is first needed, and tries again each time until that works."""

    schema: ClassVar[str]
    version: ClassVar[int]
    remedy: ClassVar[str]
    """What the owner of a damaged file is told to do."""
    cache_kib: ClassVar[int] = 256

    def __init__(self, path: Path) -> None:
        self.path = path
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

    def is_missing(self) -> bool:
        """Whether there is surely no such file."""
        # `exists` would say so of a link to a disk that is away too, and after some errors.
        try:
            self.path.lstat()
        except OSError as error:
            return isinstance(error, FileNotFoundError)
        return False

    def close(self) -> None:
        """Let go of the file. The next use opens it again, or makes a new one."""
        if self._connection:
            self._connection.close()
        self._connection = self._file = self._damage = None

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
        return self._unusable(f"is damaged ({cause}), and is left as it is. {self.remedy}")

    def _unusable(self, why: str) -> DamagedError:
        self._damage = f"{self.path} {why}"
        return DamagedError(self._damage)

    def _connected(self) -> sqlite3.Connection:
        if self._file is None and self.is_missing():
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
        return self._connection

    def _is_another(self, before: os.stat_result, now: os.stat_result) -> bool:
        # One that seemed damaged may have been half copied.
        is_written = (before.st_size, before.st_mtime_ns) != (now.st_size, now.st_mtime_ns)
        return not os.path.samestat(before, now) or (is_written and self._damage is not None)

    def _open(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self.path, timeout=_BUSY_TIMEOUT, isolation_level=None)
        try:
            self._check(connection)
            connection.execute("PRAGMA journal_mode = TRUNCATE")
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute(f"PRAGMA cache_size = -{self.cache_kib}")
            connection.execute("PRAGMA temp_store = MEMORY")  # A search must work on a full disk.
        except BaseException:
            connection.close()
            raise
        return connection

    def _check(self, connection: sqlite3.Connection) -> None:
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if version > self.version:
            raise self._unusable("was written by a newer uhfkit. Upgrade this one")
        if version != self.version:
            raise self._damaged("it is empty or another program's")
        if connection.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise self._damaged("it fails SQLite's check")

    def _create(self) -> bool:
        """Make the file, and return False if another process was first."""
        # Whoever can read a tag's ID can copy the tag.
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = self.path.with_suffix(f".{os.getpid()}.new")
        try:
            draft.touch(mode=0o600)
            with closing(sqlite3.connect(draft, isolation_level=None)) as connection:
                connection.executescript(f"{self.schema} PRAGMA user_version = {self.version};")
            try:
                os.link(draft, self.path)
            except OSError:  # Another process was first, or the file system has no links.
                if not self.is_missing():
                    return False
                draft.rename(self.path)
            return True
        finally:
            draft.unlink(missing_ok=True)
