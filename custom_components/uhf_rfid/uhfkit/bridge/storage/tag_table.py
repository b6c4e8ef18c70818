"""The tags of the YAML file and of the database, as one list. Everything here blocks.

The bridge and `uhfkit tags` both work through this. Each change reads its row inside its own
transaction, so neither can undo what the other did, nor give a spent use back.

A guest at the gate waits for a use to be counted, and an open transaction would hold that up. So
whatever takes long, such as parsing thousands of tags, is done between transactions.
"""

import json
import logging
import time
from collections.abc import Callable, Mapping
from itertools import islice
from sqlite3 import Connection
from typing import Any

from ...errors import InvalidValueError
from ...ids import parse_tag_id
from ...rules.tags import Tag
from ...store.database import DatabaseFile, StorageError
from ..config.schema import Config, check_rules, with_own_readers
from .logged_ids import LoggedIds

_LOGGER = logging.getLogger(__name__)

_TAGS_AT_ONCE = 200
_IMPORT_TRIES = 5
_OUR_OWN_CHANGE = 0  # In place of a row's hash, so that the row is looked at again.


class TagTable:
    """A tag in the YAML file belongs to that file. Only its spent uses are in the database."""

    def __init__(self, database: DatabaseFile, config: Config) -> None:
        logged = LoggedIds(database)
        self.seen_lately, self.was_read = logged.seen_lately, logged.was_read
        """For `uhfkit tags`, which ends too soon to miss what is read later."""
        self._database = database
        self._config = config
        self._version: tuple[Connection, int] | None = None
        self._hashes: dict[str, int] = {}
        self._stale: dict[str, None] = {}

    def load(self) -> dict[str, Tag]:
        """Return every tag, with the uses that it has left."""
        return self._snapshot()[0]

    def load_changes(self) -> dict[str, Tag | None]:
        """Return the next few tags that another process may have changed, and at first every tag.

        None stands for a tag that is gone. The result is empty when there are no more.
        """
        with self._database.reading() as connection:
            # Each connection counts for itself.
            version = (connection, connection.execute("PRAGMA data_version").fetchone()[0])
            if version != self._version:
                self._find_stale(connection)
                self._version = version
            changes = {
                tag_id: _or_none(self._current, connection, tag_id)
                for tag_id in islice(self._stale, _TAGS_AT_ONCE)
            }
        for tag_id in changes:
            del self._stale[tag_id]
        return changes

    def describe(self, tag: Tag) -> dict[str, Any]:
        """Return a tag's plain form, with where it is kept."""
        return tag.as_dict() | {"source": "file" if tag.id in self._config.tags else "database"}

    def follow_file(self) -> None:
        """Drop what the YAML file has overruled, so that a later edit cannot bring it back."""
        with self._database.writing() as connection:
            for tag in self._config.tags.values():
                if connection.execute("DELETE FROM tags WHERE id = ?", (tag.id,)).rowcount:
                    _LOGGER.warning("%s now belongs to the configuration file alone", tag.id)
                connection.execute(
                    "DELETE FROM spent WHERE id = ? AND uses IS NOT ?", (tag.id, tag.uses)
                )

    def save(
        self, fields: Mapping[str, Any], *, must_exist: bool = False
    ) -> tuple[Tag | None, Tag]:
        """Enrol a tag, or change the given fields of one. Return it before and after."""
        if "id" not in fields:
            raise InvalidValueError("A tag needs an id")
        tag_id = self._changeable(fields["id"])
        check_rules(fields, self._config.readers)
        with self._database.writing() as connection:
            known = _fetch(connection, tag_id)
            if must_exist and not known:
                raise InvalidValueError(f"{tag_id} is not enrolled")
            tag = known.changed(fields) if known else Tag.from_dict(fields)
            if "readers" in fields:
                tag = with_own_readers(tag, self._config.readers)
            self._store(connection, tag)
        return known, tag

    def import_tags(self, read: Callable[..., list[Tag]], *, dry_run: bool) -> dict[str, list[Tag]]:
        """Store all tags of a file or none. Return the added, changed and unchanged ones.

        `read` is `read_tags` with the file given. The running bridge has no use for that module.
        It is called again if a tag that it changes was also changed by somebody else meanwhile.
        """

        def check(tag: Tag) -> Tag:
            before = known.get(tag.id)
            if not before or tag.readers != before.readers:
                tag = with_own_readers(tag, self._config.readers)
            # So that an export, which has the file's tags too, can be imported again.
            if tag != before:
                self._changeable(tag.id)
                check_rules(tag.as_dict(), self._config.readers)
            return tag

        for _ in range(_IMPORT_TRIES):
            known, rows = self._snapshot()
            outcome: dict[str, list[Tag]] = {"added": [], "changed": [], "unchanged": []}
            for tag in read(known, adapt=check):
                kind = "unchanged" if tag == known.get(tag.id) else "changed"
                outcome[kind if tag.id in known else "added"].append(tag)
            if dry_run or self._store_all(outcome["added"] + outcome["changed"], rows):
                return outcome
        raise StorageError("Nothing was imported, because its tags kept changing. Try again")

    def remove(self, typed_id: str) -> str:
        """Remove a tag, and return its ID."""
        tag_id = self._changeable(typed_id)
        with self._database.writing() as connection:
            if not connection.execute("DELETE FROM tags WHERE id = ?", (tag_id,)).rowcount:
                raise InvalidValueError(f"{tag_id} is not enrolled")
            self._hashes[tag_id] = _OUR_OWN_CHANGE
        return tag_id

    def spend_use(self, tag_id: str, deadline: float) -> tuple[Tag | None, bool]:
        """Count one use on disk. Return the tag as it is now, and whether it had one to spend.

        After `deadline`, on the monotonic clock, the gate stays shut and the pass keeps its use.
        """
        with self._database.writing() as connection:
            tag = self._current(connection, tag_id)
            if tag is None or tag.uses == 0 or time.monotonic() >= deadline:
                return tag, False
            if tag.uses is None:
                return tag, True
            left = tag.uses - 1
            tag = tag.changed({"uses": left})
            if (in_file := self._config.tags.get(tag_id)) and in_file.uses:
                row = (tag_id, in_file.uses, in_file.uses - left)
                connection.execute("REPLACE INTO spent VALUES (?, ?, ?)", row)
            else:
                self._store(connection, tag)
        return tag, True

    def _changeable(self, typed_id: str) -> str:
        if (tag_id := parse_tag_id(typed_id)) in self._config.tags:
            raise InvalidValueError(f"{tag_id} is in the configuration file. Change it there")
        return tag_id

    def _current(self, connection: Connection, tag_id: str) -> Tag | None:
        in_file = self._config.tags.get(tag_id)
        return _less_spent(connection, in_file) if in_file else _fetch(connection, tag_id)

    def _snapshot(self) -> tuple[dict[str, Tag], dict[str, str]]:
        """Return every tag, and the rows that they were made from."""
        with self._database.reading() as connection:
            tags = {tag.id: _less_spent(connection, tag) for tag in self._config.tags.values()}
            rows = _rows(connection)
        for tag_id, stored in rows.items():
            if tag := _or_none(_parse, tag_id, stored):
                tags.setdefault(tag_id, tag)
        return tags, rows

    def _find_stale(self, connection: Connection) -> None:
        before = self._hashes
        self._hashes = now = {tag_id: hash(row) for tag_id, row in _rows(connection).items()}
        changed = [each for each in now | before if now.get(each) != before.get(each)]
        passes = [tag.id for tag in self._config.tags.values() if tag.uses]
        self._stale |= dict.fromkeys(passes + changed)

    def _store(self, connection: Connection, tag: Tag) -> None:
        connection.execute("REPLACE INTO tags VALUES (?, ?)", _row(tag))
        self._hashes[tag.id] = _OUR_OWN_CHANGE

    def _store_all(self, tags: list[Tag], expected: Mapping[str, str]) -> bool:
        """Store these tags and return True, unless the row of one is no longer as expected."""
        new_rows = [_row(tag) for tag in tags]
        with self._database.writing() as connection:
            rows = _rows(connection)
            if any(rows.get(tag.id) != expected.get(tag.id) for tag in tags):
                return False
            connection.executemany("REPLACE INTO tags VALUES (?, ?)", new_rows)
        return True


def _or_none(load: Callable[..., Tag | None], *arguments: object) -> Tag | None:
    """One tag that cannot be read must not lock the others out."""
    try:
        return load(*arguments)
    except InvalidValueError as error:
        _LOGGER.error("%s", error)
        return None


def _rows(connection: Connection) -> dict[str, str]:
    return dict(connection.execute("SELECT id, tag FROM tags ORDER BY id"))


def _parse(tag_id: str, stored: str) -> Tag:
    try:
        return Tag.from_dict(json.loads(stored))
    except (ValueError, TypeError) as error:
        raise InvalidValueError(
            f"The stored rules of {tag_id} cannot be read, so it is denied. "
            f"Remove it and add it again: {error}"
        ) from None


def _fetch(connection: Connection, tag_id: str) -> Tag | None:
    row = connection.execute("SELECT tag FROM tags WHERE id = ?", (tag_id,)).fetchone()
    return _parse(tag_id, row[0]) if row else None


def _row(tag: Tag) -> tuple[str, str]:
    return tag.id, json.dumps(tag.as_dict())


def _less_spent(connection: Connection, tag: Tag) -> Tag:
    if tag.uses is None:
        return tag
    query = "SELECT spent FROM spent WHERE id = ? AND uses = ?"
    row = connection.execute(query, (tag.id, tag.uses)).fetchone()
    return tag.changed({"uses": max(tag.uses - row[0], 0)}) if row else tag
