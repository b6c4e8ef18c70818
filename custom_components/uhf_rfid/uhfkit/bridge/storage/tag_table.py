"""The tags of the YAML file and of the database, as one list. Everything here blocks.

The bridge and `uhfkit tags` both work through this. Each change reads its row inside its own
transaction, so neither can undo what the other did, nor give a spent use back.
"""

import json
import logging
from collections.abc import Callable, Mapping
from sqlite3 import Connection
from typing import Any

from ...errors import InvalidValueError
from ...ids import parse_tag_id
from ...rules.tags import Tag
from ..config.schema import Config, check_rules
from .database import Database

_LOGGER = logging.getLogger(__name__)


class TagTable:
    """A tag in the YAML file belongs to that file. Only its spent uses are in the database."""

    def __init__(self, database: Database, config: Config) -> None:
        self._database = database
        self._config = config
        self._version: tuple[Connection, int] | None = None

    def load(self) -> dict[str, Tag]:
        """Return every tag, with the uses that it has left."""
        with self._database.reading() as connection:
            return self._load(connection)

    def load_if_changed(self) -> dict[str, Tag] | None:
        """Return every tag, the first time and if another process has written since."""
        with self._database.reading() as connection:
            # Each connection counts for itself.
            version = (connection, connection.execute("PRAGMA data_version").fetchone()[0])
            if version == self._version:
                return None
            tags = self._load(connection)
        self._version = version
        return tags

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

    def add(self, fields: Mapping[str, Any], *, must_exist: bool = False) -> Tag:
        """Enrol a tag. If it is enrolled, change the given fields and keep the others."""
        if "id" not in fields:
            raise InvalidValueError("A tag needs an id")
        tag_id = self._changeable(fields["id"])
        check_rules(fields, self._config.readers)
        with self._database.writing() as connection:
            known = _fetch(connection, tag_id)
            if must_exist and not known:
                raise InvalidValueError(f"{tag_id} is not enrolled")
            tag = known.changed(fields) if known else Tag.from_dict(fields)
            _store(connection, tag)
        return tag

    def import_tags(self, read: Callable[..., list[Tag]], *, dry_run: bool) -> dict[str, list[Tag]]:
        """Store all tags of a file or none. Return the added, changed and unchanged ones.

        `read` is `read_tags` with the file given. The running bridge has no use for that module.
        """

        def check(tag: Tag) -> Tag:
            # So that an export, which has the file's tags too, can be imported again.
            if tag != known.get(tag.id):
                self._changeable(tag.id)
                check_rules(tag.as_dict(), self._config.readers)
            return tag

        outcome: dict[str, list[Tag]] = {"added": [], "changed": [], "unchanged": []}
        with self._database.reading() if dry_run else self._database.writing() as connection:
            known = self._load(connection)
            for tag in read(known, adapt=check):
                if tag == known.get(tag.id):
                    outcome["unchanged"].append(tag)
                    continue
                outcome["changed" if tag.id in known else "added"].append(tag)
                if not dry_run:
                    _store(connection, tag)
        return outcome

    def remove(self, typed_id: str) -> str:
        """Remove a tag, and return its ID."""
        tag_id = self._changeable(typed_id)
        with self._database.writing() as connection:
            if not connection.execute("DELETE FROM tags WHERE id = ?", (tag_id,)).rowcount:
                raise InvalidValueError(f"{tag_id} is not enrolled")
        return tag_id

    def spend_use(self, tag_id: str) -> Tag | None:
        """Count one use on disk and return the tag, or None if it has no use left."""
        with self._database.writing() as connection:
            in_file = self._config.tags.get(tag_id)
            tag = _less_spent(connection, in_file) if in_file else _fetch(connection, tag_id)
            if tag is None or tag.uses == 0:
                return None
            if tag.uses is None:
                return tag
            left = tag.uses - 1
            tag = tag.changed({"uses": left})
            if in_file and in_file.uses:
                row = (tag_id, in_file.uses, in_file.uses - left)
                connection.execute("REPLACE INTO spent VALUES (?, ?, ?)", row)
            else:
                _store(connection, tag)
        return tag

    def _changeable(self, typed_id: str) -> str:
        if (tag_id := parse_tag_id(typed_id)) in self._config.tags:
            raise InvalidValueError(f"{tag_id} is in the configuration file. Change it there")
        return tag_id

    def _load(self, connection: Connection) -> dict[str, Tag]:
        tags = {tag.id: _less_spent(connection, tag) for tag in self._config.tags.values()}
        for tag_id, stored in connection.execute("SELECT id, tag FROM tags ORDER BY id"):
            try:
                tags.setdefault(tag_id, _parse(tag_id, stored))
            except InvalidValueError as error:
                _LOGGER.error("%s", error)
        return tags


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


def _store(connection: Connection, tag: Tag) -> None:
    connection.execute("REPLACE INTO tags VALUES (?, ?)", (tag.id, json.dumps(tag.as_dict())))


def _less_spent(connection: Connection, tag: Tag) -> Tag:
    if tag.uses is None:
        return tag
    query = "SELECT spent FROM spent WHERE id = ? AND uses = ?"
    row = connection.execute(query, (tag.id, tag.uses)).fetchone()
    return tag.changed({"uses": max(tag.uses - row[0], 0)}) if row else tag
