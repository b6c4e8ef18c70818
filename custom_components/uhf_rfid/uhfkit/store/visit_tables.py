"""The file that holds the visits, and how they are written to it. Everything here blocks.

Each tag is once in `visitors`, and each reader once in `readers`. A renaming thus changes one row,
and a search looks through the tags and not through their visits. The indexes hold every column
that a filter asks about, so that only the visits on the screen are looked up in the table.
"""

from collections.abc import Iterable
from enum import IntEnum
from pathlib import Path
from sqlite3 import Connection

from ..ids import printed_digits
from ..rules.spelling.languages import fold
from .database import DamagedError, DatabaseFile, StorageError
from .visits import LoggedVisit, Verdict

_REMEMBERED_OF_NAMES = 1000  # Characters. The oldest names of a tag are forgotten beyond that.


class Outcome(IntEnum):
    """A verdict as it is stored. A stranger is a denied tag that has never had a name."""

    GRANTED = 0
    DENIED = 1
    GATE_FAILED = 2
    STRANGER = 3

    @property
    def verdict(self) -> Verdict:
        """What it is called outside the file."""
        return Verdict.DENIED if self is Outcome.STRANGER else Verdict[self.name]


class VisitDatabase(DatabaseFile):
    """It holds nothing but history, so one that was deleted is simply made anew."""

    schema = """
        PRAGMA auto_vacuum = FULL;
        BEGIN;
        CREATE TABLE visitors (
            number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, name TEXT,
            words TEXT, digits TEXT NOT NULL
        );
        CREATE INDEX visitors_with_names ON visitors (number, words) WHERE words IS NOT NULL;
        CREATE TABLE readers (
            number INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, name TEXT NOT NULL
        );
        CREATE TABLE visits (
            number INTEGER PRIMARY KEY, time INTEGER NOT NULL, visitor INTEGER NOT NULL,
            reader INTEGER NOT NULL, outcome INTEGER NOT NULL, name_then TEXT, reason TEXT,
            gate TEXT, antenna INTEGER, rssi REAL, decided_again INTEGER, let_in_before INTEGER
        );
        CREATE INDEX visits_by_time ON visits (time, outcome, reader, visitor);
        CREATE INDEX visits_by_visitor ON visits (visitor, number, outcome, reader, time);
        CREATE INDEX visits_by_reader ON visits (reader, outcome);
        CREATE TRIGGER forget_visitor AFTER DELETE ON visits
        WHEN NOT EXISTS (SELECT 1 FROM visits WHERE visitor = old.visitor)
        BEGIN DELETE FROM visitors WHERE number = old.visitor; END;
        COMMIT;
    """
    version = 1
    remedy = "Restore it from a backup, or begin a new log"
    cache_kib = 2048

    def discard(self, *, keep_copy: bool) -> None:
        """Delete the file, or rename it in case somebody can rescue what it holds."""
        kind = DamagedError if self._damage else StorageError
        self.close()
        copy = self.path.with_suffix(".damaged")
        try:
            if keep_copy and not self.is_missing():
                self.path.replace(copy)
            for each in (self.path, Path(f"{self.path}-journal"), *([] if keep_copy else [copy])):
                each.unlink(missing_ok=True)
        except OSError as error:
            raise kind(f"Cannot remove {self.path}: {error}") from error

    def _connected(self) -> Connection:
        if self.is_missing():
            self.close()
        return super()._connected()


def save_visit(connection: Connection, visit: LoggedVisit) -> int:
    """Update the row that has this visit's number, or else add one. Return its number."""
    connection.execute(
        "INSERT OR IGNORE INTO visitors (id, digits) VALUES (?, ?)",
        (visit.id, printed_digits(visit.id)),
    )
    if visit.name:
        save_names(connection, [(visit.id, visit.name)])
    visitor, name = connection.execute(
        "SELECT number, name FROM visitors WHERE id = ?", (visit.id,)
    ).fetchone()
    connection.execute(
        "INSERT INTO readers (key, name) VALUES (?1, ?2) "
        "ON CONFLICT (key) DO UPDATE SET name = ?2 WHERE name != ?2",
        (visit.reader, _storable(visit.reader_name)),
    )
    # The number may be that of another visit by now, in a file that was replaced.
    same = connection.execute(
        "SELECT number FROM visits WHERE number = ? AND time = ? AND visitor = ?",
        (visit.number, visit.time, visitor),
    ).fetchone()
    cursor = connection.execute(
        "REPLACE INTO visits VALUES "
        "(?, ?, ?, (SELECT number FROM readers WHERE key = ?), ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            *(same and visit.number, visit.time, visitor, visit.reader),
            Outcome[visit.verdict.upper()] if name else Outcome.STRANGER,
            *(visit.name_then, visit.reason, visit.gate and _storable(visit.gate)),
            *(visit.antenna, visit.rssi, visit.decided_again, visit.let_in_before),
        ),
    )
    return cursor.lastrowid or 0


def save_names(connection: Connection, names: Iterable[tuple[str, str]]) -> None:
    """Give the tags with these IDs their present names. A stranger then no longer is one."""
    for tag_id, name in names:
        query = "SELECT number, words FROM visitors WHERE id = ? AND name IS NOT ?"
        if not (found := connection.execute(query, (tag_id, name)).fetchone()):
            continue
        visitor, former = found
        words = f"{fold(name)}\n{former or ''}"[:_REMEMBERED_OF_NAMES]
        connection.execute(
            "UPDATE visitors SET name = ?, words = ? WHERE number = ?", (name, words, visitor)
        )
        if former is None:
            connection.execute(
                "UPDATE visits SET outcome = ? WHERE visitor = ?", (Outcome.DENIED, visitor)
            )


def _storable(text: str) -> str:
    # Half a character in a title would stop every later visit from being written.
    return text.encode(errors="replace").decode()
