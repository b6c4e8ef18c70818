"""From a file's text to its rows: the separator, and where the header is."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ...errors import InvalidValueError
from .columns import field_of
from .problems import BadRowsError, Problem

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(
    rf'"?sep=([{_SEPARATORS}])"?[{_SEPARATORS} ]*(\r\n?|\n)', re.IGNORECASE
)
_MAX_HEADER_ROW = 100
_MAX_COLUMNS = 200


class Row(NamedTuple):
    """A row that is not empty, with its number in a spreadsheet and its trimmed cells."""

    number: int
    cells: list[str]

    def cell(self, position: int) -> str:
        """Return one cell. Spreadsheets leave out empty ones at the end of a row."""
        return self.cells[position] if position < len(self.cells) else ""


class Table(NamedTuple):
    """A file, split at its header."""

    above: list[Row]
    header: Row
    below: Iterator[Row]


def read_table(text: str) -> Table:
    """Return the rows of a file."""
    separators = _SEPARATORS
    if declared := _SEPARATOR_LINE.match(text):
        # Excel does not show this line, so it does not count as a row.
        text, separators = text[declared.end() :], declared[1]
    separator, number = _find_header(text, separators)
    rows = _rows(text, separator, strict=True)
    above = []
    while (row := next(rows)).number < number:
        above.append(row)
    return Table(above, row, rows)


def _find_header(text: str, separators: str) -> tuple[str, int]:
    """Return the separator and the row that name the most fields, the ID among them."""
    candidates = []
    for rank, separator in enumerate(separators):
        # A wrong separator can make nonsense of the rest of the file.
        with suppress(BadRowsError):
            for row in _rows(text, separator, strict=False, limit=_MAX_HEADER_ROW):
                fields = set(map(field_of, row.cells)) - {None}
                if "id" in fields:
                    candidates.append((-len(fields), row.number, rank))
    if not candidates:
        raise InvalidValueError(
            "The file has no header with a column id, epc or tag. Begin it with the row id,name"
        )
    _, number, rank = min(candidates)
    return separators[rank], number


def _rows(text: str, separator: str, *, strict: bool, limit: int | None = None) -> Iterator[Row]:
    """Yield the rows. Unless `strict`, a quote that is left open swallows those that follow."""
    lines = io.StringIO(text, newline="")
    records = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    number = 0
    try:
        for number, record in enumerate(islice(records, limit), 1):
            if "".join(record[_MAX_COLUMNS:]).strip():
                raise BadRowsError([Problem(number, "", f"It has over {_MAX_COLUMNS} columns")])
            if any(cells := [cell.strip() for cell in record[:_MAX_COLUMNS]]):
                yield Row(number, cells)
    except csv.Error:
        cause = "A quotation mark is misplaced or never closed, or a cell is far too long"
        raise BadRowsError([Problem(number + 1, "", cause)]) from None
