"""IDs and TIDs in a spreadsheet, which keeps 15 digits of a number and no leading zeros.

They are protected with `0x`. Quotes do not stop a spreadsheet from converting a cell, and a formula
such as `="0012"` is gone once it saves the file.
"""

import re
from collections.abc import Container

from ...errors import InvalidValueError
from ...ids import MAX_ID_BYTES, parse_tag_id
from ..spelling.doubts import DoubtError, Source, judge
from ..spelling.tag_ids import KnownIds
from .text_cells import without_formula

_KEPT_DIGITS = 15
_NUMBER_OR_DATE = re.compile(r"\d+(E\d+)?|\d*(FEB|DEC)\d*")
# A dash also separates hex digits, so it is an exponent's sign only after a single digit.
_FORMATTED_NUMBER = re.compile(r"\d+[.,][\d.,]+(E[+-]?\d+)?|\d+E\+\d+|\dE-\d+", re.IGNORECASE)
_WHOLE_NUMBER = re.compile(r"[1-9][0-9]*")
_REMEDY = "Enter it again with 0x in front, which keeps it text"
_REMEDY_IF_PRINTED = (
    "Or it is a number printed on the tag, which is not its ID. Show the tag to the reader, "
    "and enter the ID that it reads with 0x in front, which keeps it text"
)


def write_hex(digits: str) -> str:
    """Return the cell for an ID or a TID. One that import would doubt gets `0x` as well."""
    is_at_risk = _NUMBER_OR_DATE.fullmatch(digits) or KnownIds().read(digits)[1]
    return f"0x{digits}" if is_at_risk else digits


def read_id(cell: str, enrolled: Container[str], known: KnownIds) -> str:
    """Return the ID in a cell, unless a spreadsheet or a person has spoilt it."""
    try:
        tag_id, doubts = known.read(_unprotected(cell))
        judge(doubts, Source.DIALOG)
    except DoubtError as error:
        # It may as well be a spreadsheet's doing, unless a tag fits or it has kept its zeros.
        if not error.doubt.offer and not cell.startswith("0"):
            _blame_spreadsheet(cell, (), _REMEDY_IF_PRINTED)
        raise
    except InvalidValueError:
        _blame_spreadsheet(cell, ())
        raise
    # A short number that has come this far is enrolled, or was really read.
    _blame_spreadsheet(cell, enrolled if tag_id in enrolled else {tag_id})
    return tag_id


def read_tid(cell: str, pinned: str | None) -> str:
    """Return the TID in a cell. A short number is believed only if it is already `pinned`."""
    _blame_spreadsheet(cell, {pinned})
    return parse_tag_id(_unprotected(cell))


def _unprotected(cell: str) -> str:
    return without_formula(cell).removeprefix("'")


def _blame_spreadsheet(cell: str, known: Container[str | None], remedy: str = _REMEDY) -> None:
    """Raise `InvalidValueError` if it has lost digits. A short number has, unless it is `known`."""
    if _FORMATTED_NUMBER.fullmatch(_unprotected(cell)):
        raise InvalidValueError(f"A spreadsheet made a number of it and lost digits. {remedy}")
    if not _WHOLE_NUMBER.fullmatch(cell):
        return
    if len(cell) <= _KEPT_DIGITS:
        padded = (cell.zfill(size) for size in range(len(cell) + 1, 2 * MAX_ID_BYTES + 1))
        if cell not in known or any(each in known for each in padded):
            raise InvalidValueError(f"A spreadsheet may have dropped leading zeros. {remedy}")
    elif not cell[_KEPT_DIGITS:].strip("0"):
        raise InvalidValueError(
            f"A spreadsheet seems to have rounded it to {_KEPT_DIGITS} digits. {remedy}"
        )
