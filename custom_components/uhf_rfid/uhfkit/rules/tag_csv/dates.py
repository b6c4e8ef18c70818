"""Dates as spreadsheets and people spell them.

Each is judged alone. Other rows say nothing about its order: a spreadsheet converts the dates that
it understands and leaves the rest, so one column can hold both orders.
"""

import re
from contextlib import suppress
from datetime import date, datetime, time

from ...errors import InvalidValueError
from ..tags import parse_field

# Not from the calendar module, whose names follow the locale.
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(
    r"(?:,? (?:at )?|t)(?P<hour>\d\d?)(?P<rest>:\d\d(?::\d\d(?:\.\d+)?)?)"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_PART = r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?"
_THREE_PARTS = re.compile(rf"{_PART}[ ,./-]+{_PART}[ ,./-]+{_PART}\.?")
_COMPACT = re.compile(r"(20\d\d)(\d\d)(\d\d)")
_MAX_LENGTH = 80
_EXAMPLE = "Write it like 2027-03-31 or 2027-03-31 18:00"


def read_date(cell: str) -> date:
    """Return the date, or the date and time, in a cell."""
    cell = cell.removeprefix("'")
    with suppress(InvalidValueError):
        iso: date = parse_field("valid_from", cell)
        return iso
    text = _WEEKDAY.sub("", " ".join(cell.lower().split()))
    clock = _TIME.search(text)
    days = sorted(_readings(text[: clock.start()] if clock else text))
    if not days or len(text) > _MAX_LENGTH:
        raise InvalidValueError(f"It is not a date. {_EXAMPLE}")
    if len(days) > 1:
        raise InvalidValueError(
            "It is ambiguous: the day or the month could come first. "
            f"Write {' or '.join(map(str, days))}"
        )
    return datetime.combine(days[0], _time(clock)) if clock else days[0]


def _readings(text: str) -> set[date]:
    """Return every day that the text could mean."""
    if not (found := _COMPACT.fullmatch(text) or _THREE_PARTS.fullmatch(text)):
        return set()
    first, second, third = found.groups()
    orders = [(third, second, first), (third, first, second)]
    if len(first) == 4 and first.isdigit():
        orders = [(first, second, third)]
    elif re.fullmatch(r"\d\d-\d\d-\d\d", text):
        # With dashes, a short year comes first as often as last.
        orders.append((first, second, third))
    days = set()
    for year, month, day in orders:
        with suppress(ValueError):
            days.add(date(_year(year), _month(month), int(day)))
    return days


def _year(text: str) -> int:
    if len(text) not in (2, 4):
        raise ValueError(text)
    return int(text) + (2000 if len(text) == 2 else 0)


def _month(text: str) -> int:
    named = (number for number, name in enumerate(_MONTHS, 1) if name.startswith(text))
    return next(named, None) or int(text)


def _time(clock: re.Match[str]) -> time:
    hour, zone = int(clock["hour"]), clock["zone"] or ""
    if clock["half"] and 1 <= hour <= 12:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    try:
        return time.fromisoformat(f"{hour:02}{clock['rest']}{'Z' if zone.isalpha() else zone}")
    except ValueError:
        raise InvalidValueError(f"Its time is not on the clock. {_EXAMPLE}") from None
