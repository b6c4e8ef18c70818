"""The file with which a bridge last ran on its data, for commands that are given the folder."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from .database import Database

if TYPE_CHECKING:
    from .remembered import Remembered

_KIND, _NAME = "config", "file"


def mark_config_file(remembered: "Remembered", file: Path | None) -> None:
    """Note the running bridge's file, or that it has none."""
    remembered.set(_KIND, _NAME, str(file) if file else None)


def last_config_file(database: Database) -> Path | None:
    """Return what was noted. This blocks."""
    with database.reading() as connection:
        query = "SELECT value FROM memory WHERE key = ?"
        row = connection.execute(query, (f"{_KIND}/{_NAME}",)).fetchone()
    return Path(json.loads(row[0])) if row else None
