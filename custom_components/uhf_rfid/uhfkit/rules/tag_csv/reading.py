"""From a file's rows to tags, all or nothing."""

import logging
import re
from collections.abc import Callable, Mapping
from itertools import islice

from ...errors import InvalidValueError
from ...ids import parse_tag_id
from ..tags import Tag, parse_field
from .columns import find_columns
from .dates import read_date
from .encoding import text_of
from .hex_cells import read_hex
from .problems import BadRowsError, Problem
from .table import Row, read_table
from .text_cells import read_readers, read_text

_LOGGER = logging.getLogger(__name__)

MAX_ROWS = 10_000

_MIN_ID_DIGITS = 8  # Shorter hex in a title is likelier a year or a word.
_DATE_IN_TITLE = re.compile(r"\d{4}-\d\d-\d\d|\d\d-\d\d-\d{4}")
# A spreadsheet saves TRUE and FALSE in its own language.
_TRUTH = dict.fromkeys(("y", "wahr", "vrai", "waar", "vero", "verdadero", "verdadeiro"), True)
_TRUTH |= dict.fromkeys(("n", "falsch", "faux", "onwaar", "falso"), False)
_CELL_READERS: dict[str, Callable[[str], object]] = {
    "name": read_text,
    "enabled": lambda cell: _TRUTH.get(cell.lower(), cell),
    "readers": read_readers,
    "valid_from": read_date,
    "valid_until": read_date,
}


def read_tags(
    data: bytes | str,
    enrolled: Mapping[str, Tag],
    *,
    adapt: Callable[[Tag], Tag] = lambda tag: tag,
    encoding: str | None = None,
    warn: Callable[[str], object] = _LOGGER.warning,
) -> list[Tag]:
    """Return the tags of a file, in its order.

    An enrolled tag keeps the fields that have no column, and an empty cell lifts that rule. `adapt`
    checks or translates each tag, kept fields included, and may raise `InvalidValueError`.

    `encoding` is the code page of a file that is neither marked nor UTF-8. `warn` is told if one
    had to be guessed.

    Faulty rows raise `BadRowsError`, and a file that is no table of tags `InvalidValueError`.
    """
    above, header, below = read_table(text_of(data, encoding, warn))
    columns = find_columns(*header)
    rows = list(islice(below, MAX_ROWS + 1))
    if len(rows) > MAX_ROWS:
        raise InvalidValueError(f"The file has more than {MAX_ROWS:,} rows of tags")

    # Sorting a sheet can move its header down. The tags above must not pass for a title.
    problems = [
        Problem(row.number, cell, f"This tag is above the header, which is in row {header.number}")
        for row in above
        if _looks_like_id(cell := row.cell(columns["id"]))
    ]
    tags = []
    first_rows: dict[str, int] = {}
    for row in rows:
        id_cell = row.cell(columns["id"])
        try:
            _check_width(row, header)
            tag_id = read_hex(id_cell, enrolled)
            if (first := first_rows.setdefault(tag_id, row.number)) != row.number:
                raise InvalidValueError(f"The same ID is in row {first}")
            tag = enrolled.get(tag_id) or Tag(tag_id)
            tags.append(adapt(tag.changed(_changes(row, columns, tag))))
        except BadRowsError as error:
            problems += error.problems
        except InvalidValueError as error:
            problems.append(Problem(row.number, id_cell, str(error)))
    if problems:
        raise BadRowsError(problems)
    return tags


def _looks_like_id(cell: str) -> bool:
    try:
        return len(parse_tag_id(cell)) >= _MIN_ID_DIGITS and not _DATE_IN_TITLE.match(cell)
    except InvalidValueError:
        return False


def _check_width(row: Row, header: Row) -> None:
    for position, cell in enumerate(row.cells):
        if cell and not header.cell(position):
            cause = (
                f"Column {position + 1} has no heading: the row has more cells than the header. "
                "Add a heading, or put quotes around a cell that contains the separator"
            )
            raise BadRowsError([Problem(row.number, cell, cause)])


def _changes(row: Row, columns: Mapping[str, int], tag: Tag) -> dict[str, object]:
    changes = {}
    problems = []
    for field, position in columns.items():
        if field == "id":
            continue
        cell = row.cell(position)
        try:
            changes[field] = parse_field(field, _plain_form(field, cell, tag))
        except InvalidValueError as error:
            cause = str(error).removeprefix(f"{field}: ")
            problems.append(Problem(row.number, cell, f"{field}: {cause}"))
    if problems:
        raise BadRowsError(problems)
    return changes


def _plain_form(field: str, cell: str, tag: Tag) -> object:
    if not cell:
        return None
    if field == "tid":
        return read_hex(cell, {tag.tid})
    return _CELL_READERS.get(field, str)(cell)
