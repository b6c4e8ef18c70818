"""From a file's rows to tags, all or nothing."""

import logging
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import islice

from ...errors import InvalidValueError
from ...ids import parse_tag_id
from ..enrolment.reading import MAX_TAGS, check_room
from ..spelling.doubts import Source, judge
from ..spelling.tag_ids import KnownIds, shared_by_many
from ..tags import Tag, read_field
from .columns import find_columns
from .encoding import text_of
from .hex_cells import read_id, read_tid
from .problems import BadRowsError, Problem
from .split_cells import lost_readers, lost_times
from .table import Row, read_table
from .text_cells import read_readers, read_text

_LOGGER = logging.getLogger(__name__)

MAX_ROWS = MAX_TAGS

_MIN_ID_DIGITS = 8  # Shorter hex in a title is likelier a year or a word.
_DATE_IN_TITLE = re.compile(r"\d{4}-\d\d-\d\d|\d\d-\d\d-\d{4}")
_CELL_READERS: dict[str, Callable[[str], object]] = {
    "name": read_text,
    "readers": read_readers,
    **dict.fromkeys(("valid_from", "valid_until", "schedule"), lambda cell: cell.removeprefix("'")),
}


def read_tags(
    data: bytes | str,
    enrolled: Mapping[str, Tag],
    *,
    adapt: Callable[[Tag], Tag] = lambda tag: tag,
    encoding: str | None = None,
    warn: Callable[[str], object] = _LOGGER.warning,
    seen: Iterable[str] = (),
    was_read: Callable[[str], bool] | None = None,
    reader_names: Collection[str] = (),
) -> list[Tag]:
    """Return the tags of a file, in its order.

    An enrolled tag keeps the fields that have no column, and an empty cell lifts that rule. `adapt`
    checks or translates each tag, kept fields included, and may raise `InvalidValueError`.

    `encoding` is the code page of a file that is neither marked nor UTF-8. `warn` is told if one
    had to be guessed, of each ID that many tags share, and of one of `reader_names` that has
    slipped out of its column.

    Ambiguous rules are refused as in a dialog. So are mistaken IDs, with `seen` and `was_read` as
    in `check_id`.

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
    known = KnownIds(enrolled, seen, was_read)
    for row in rows:
        id_cell = row.cell(columns["id"])
        try:
            _check_width(row, header)
            tag_id = read_id(id_cell, enrolled, known)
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
    check_room(len(enrolled.keys() | first_rows))
    for problem in (each for row in rows for each in lost_readers(row, columns, reader_names)):
        warn(str(problem))
    for tag in tags:
        for doubt in shared_by_many(tag.id, tag.tid):
            warn(f"Row {first_rows[tag.id]}: {doubt}")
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
    problems = list(lost_times(row, columns))
    for field, position in columns.items():
        if field == "id":
            continue
        cell = row.cell(position)
        try:
            changes[field], doubts = read_field(field, _plain_form(field, cell, tag))
            judge(doubts, Source.DIALOG)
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
        return read_tid(cell, tag.tid)
    return _CELL_READERS.get(field, str)(cell)
