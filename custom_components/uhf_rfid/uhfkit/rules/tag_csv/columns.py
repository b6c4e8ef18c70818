"""What a column's heading means.

Only headings known to be harmless are skipped. Any other might be a restriction in other words or
in another language, so it is refused.
"""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from ..tags import FIELDS
from .problems import BadRowsError, Problem

_ALIASES = {
    "id": "epc, tag, tag id, tag epc, epc id",
    "name": "tag name",
    "enabled": "active",
    "readers": "reader",
    "valid_from": "from, start, starts, start date",
    "valid_until": "until, valid to, valid till, end, ends, end date, "
    "expires, expiry, expiry date, expiration, expiration date",
    "uses": "uses left",
}
_REMARKS = re.compile(
    r"#.*|(note|comment|remark)s?\d*|description|owner|address|apartment|flat|unit|phone|email"
    r"|car|vehicle|make|model|colou?r|(licen[cs]e|number)?plate|registration"
)


def _plain(heading: str) -> str:
    return re.sub(r"[ _\-\xa0\r\n]", "", heading.strip().casefold())


_FIELD_OF = {_plain(field): field for field in FIELDS} | {
    _plain(alias): field for field, aliases in _ALIASES.items() for alias in aliases.split(",")
}


def field_of(heading: str) -> str | None:
    """Return the field of a tag that a heading names."""
    return _FIELD_OF.get(_plain(heading))


def find_columns(row: int, headings: Sequence[str]) -> dict[str, int]:
    """Return the position of each field that the header has."""
    columns: dict[str, int] = {}
    problems = []
    for position, heading in enumerate(headings):
        if (field := field_of(heading)) is None:
            if heading and not _REMARKS.fullmatch(_plain(heading)):
                problems.append(Problem(row, heading, _why_unknown(heading)))
        elif (first := columns.setdefault(field, position)) != position:
            cause = f"The column {headings[first]!r} already gives the {field}. Keep one of them"
            problems.append(Problem(row, heading, cause))
    if problems:
        raise BadRowsError(problems)
    return columns


def _why_unknown(heading: str) -> str:
    close = get_close_matches(_plain(heading), _FIELD_OF, 1, 0.75)
    hint = f"Did you mean {_FIELD_OF[close[0]]}?" if close else f"Use {', '.join(FIELDS)}."
    return f"This column is unknown, and may be a rule. {hint} To skip it, put # before its heading"
