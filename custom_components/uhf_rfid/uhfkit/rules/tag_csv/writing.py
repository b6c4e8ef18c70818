"""From tags to a file that survives a spreadsheet and imports back unchanged."""

import csv
import re
from collections.abc import Iterable

from ...errors import InvalidValueError
from ..tags import FIELDS, Tag
from .encoding import MAX_BYTES
from .hex_cells import write_hex
from .reading import MAX_ROWS
from .text_cells import write_readers, write_text

# More than the csv module would quote: a spreadsheet may also split at semicolons and tabs.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def write_tags(tags: Iterable[Tag]) -> bytes:
    """Return the file, with every column. Its byte-order mark tells Excel that it is UTF-8.

    A file that could not be imported again is no backup, so that raises `InvalidValueError`.
    """
    rows = [FIELDS, *map(_cells, tags)]
    text = "".join(map(write_line, rows))
    # A lone surrogate can only be in a JSON list of readers, where this is its escape.
    data = text.encode("utf-8-sig", errors="backslashreplace")
    if len(rows) - 1 > MAX_ROWS or len(data) > MAX_BYTES:
        raise InvalidValueError(
            f"The file would have {len(rows) - 1:,} tags in {len(data) / 1e6:.1f} MB, too much "
            f"to import again. The limits are {MAX_ROWS:,} tags and {MAX_BYTES // 1_000_000} MB"
        )
    for row in rows:
        if max(map(len, row)) > csv.field_size_limit():
            raise InvalidValueError(f"The rules of {row[0]} are too long to be imported again")
    return data


def write_line(cells: Iterable[str]) -> str:
    """Return one line of a CSV file."""
    return ",".join(map(_quoted, cells)) + "\r\n"


def _cells(tag: Tag) -> tuple[str, ...]:
    cells = tag.as_dict() | {
        "id": write_hex(tag.id),
        "name": "" if tag.name == tag.id else write_text(tag.name),
        # A spreadsheet would translate true and false.
        "enabled": "yes" if tag.enabled else "no",
        "readers": "" if tag.readers is None else write_readers(tag.readers),
        "tid": write_hex(tag.tid) if tag.tid else "",
    }
    return tuple(str(cells.get(field, "")) for field in FIELDS)


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell
