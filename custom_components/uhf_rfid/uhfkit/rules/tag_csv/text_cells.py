"""Names in a spreadsheet, which would run some as formulas and convert others.

They are protected with a leading apostrophe. Only an apostrophe that export would have added is
taken off again, so a name may have one of its own.
"""

import json
import re
from collections.abc import Sequence

from ...errors import InvalidValueError

_FORMULA_STARTS = tuple("=+-@\t\r")
_WORD = re.compile(r"[^\W\d]+")
# The words that can be part of a number, a time or a date.
_VALUE_WORD = re.compile(r"e|[ap]m?|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_READER_SEPARATOR = re.compile(r"[;,\r\n]")
_NO_READER = "none"


def without_formula(cell: str) -> str:
    """Return the text in `="text"`, which is how other programs protect a cell."""
    return found[1] if (found := _TEXT_FORMULA.fullmatch(cell)) else cell


def write_text(text: str) -> str:
    """Return the cell for a name."""
    return f"'{text}" if _is_at_risk(text) else text


def read_text(cell: str) -> str:
    """Return the name in a cell."""
    return cell[1:] if cell.startswith("'") and _is_at_risk(cell) else without_formula(cell)


def write_readers(names: Sequence[str]) -> str:
    """Return the cell for a list of readers. It is JSON if a plain list would be misread."""
    if all(map(_is_plain, names)):
        return write_text("; ".join(names) or _NO_READER)
    return json.dumps(list(names), ensure_ascii=False)


def read_readers(cell: str) -> object:
    """Return the plain form of the readers in a cell."""
    if cell.startswith("["):
        try:
            return json.loads(cell)
        except (ValueError, RecursionError):
            raise InvalidValueError('Write readers like Gate; Garage or ["Gate, north"]') from None
    if cell.casefold() == _NO_READER:
        return []
    return [name for each in _READER_SEPARATOR.split(read_text(cell)) if (name := each.strip())]


def _is_at_risk(text: str) -> bool:
    text = text.lstrip("'").lower()
    if text.startswith(_FORMULA_STARTS) or text in ("true", "false"):
        return True
    return any(map(str.isdigit, text)) and all(map(_VALUE_WORD.fullmatch, _WORD.findall(text)))


def _is_plain(name: str) -> bool:
    return (
        name.isprintable()
        and name == name.strip()
        and name.casefold() not in ("", _NO_READER)
        and not name.startswith("[")
        and not _READER_SEPARATOR.search(name)
    )
