"""The two times of a window, such as `08:00-17:00`, `8-13` or `8am-1pm`."""

import re
from itertools import product
from typing import NamedTuple

from ...errors import InvalidValueError
from ..window import DAY_MINUTES, clock

_NOON = 12 * 60
_CLOCK = r"(\d\d?)(?:([:.hu])([0-5]\d)(?::00)?)? ?(?:([ap])\.?m\b\.?|(?:hs?|u)\b)?"
HOURS = re.compile(rf"(?<!\d)(?<!\d:){_CLOCK} ?-{_CLOCK}(?![\d:])")
# Few visits begin at night, so `1:00-5:00` is likelier the afternoon.
_SMALL_HOURS = range(60, 6 * 60)


class Hours(NamedTuple):
    """Minutes after midnight."""

    start: int
    end: int
    other: tuple[int, int] | None = None
    """What they are on a 12-hour clock, if that may have been meant."""


class _Time(NamedTuple):
    minutes: int
    has_half: bool
    """It has am or pm."""
    is_24_hour: bool
    """It is written as only a 24-hour clock shows it: 17, or 05."""
    is_full: bool
    """It is written as we store it: 11:00."""


def read_hours(found: re.Match[str]) -> Hours:
    """Return the times in a match of `HOURS`. The error's message lacks its subject."""
    start, end = _time(*found.groups()[:4]), _time(*found.groups()[4:])
    if start.minutes >= DAY_MINUTES or end.minutes > DAY_MINUTES:
        raise InvalidValueError("has a time that is not on the clock")
    if start.has_half or end.has_half:
        hours = _with_halves(start, end)
    else:
        hours = Hours(start.minutes, end.minutes, _on_a_12_hour_clock(start, end))
    if hours.start == hours.end:
        advice = "A whole day is 00:00-24:00"
        if 60 <= hours.start <= _NOON and not (start.has_half and end.has_half):
            advice = f"For twelve hours, write {clock(hours.start)}-{clock(hours.start + _NOON)}"
        raise InvalidValueError(f"is empty. {advice}")
    return hours


def _time(hour: str, separator: str | None, minute: str | None, half: str | None) -> _Time:
    number = int(hour)
    is_24_hour = number > 12 or int(hour[0]) == 0
    if half:
        if not 1 <= number <= 12:
            raise InvalidValueError("has a time that is not on the clock")
        number = number % 12 + (12 if half == "p" else 0)
    is_full = len(hour) == 2 and separator == ":"
    return _Time(number * 60 + int(minute or 0), bool(half), is_24_hour, is_full)


def _with_halves(start: _Time, end: _Time) -> Hours:
    """Return times of which one or both have am or pm."""
    hours = _shortest(start, end)
    # People mix up 12am and 12pm, so see what the window is if they did.
    start_or_not, end_or_not = (
        each._replace(has_half=False, is_24_hour=False)
        if each.has_half and each.minutes % _NOON < 60
        else each
        for each in (start, end)
    )
    other = _shortest(start_or_not, end_or_not)
    is_doubtful = _length(other) < _length(hours) or (other != hours and not start.has_half)
    return Hours(*hours, other if is_doubtful else None)


def _shortest(start: _Time, end: _Time) -> tuple[int, int]:
    """Return the reading that is meant in `1-5pm`. It lies within the other one."""
    first, last = (
        [each.minutes]
        if each.has_half or each.is_24_hour
        else [each.minutes % _NOON, each.minutes % _NOON + _NOON]
        for each in (start, end)
    )
    return min(product(first, last), key=_length)


def _length(hours: tuple[int, int]) -> int:
    return (hours[1] - hours[0]) % DAY_MINUTES or DAY_MINUTES


def _on_a_12_hour_clock(start: _Time, end: _Time) -> tuple[int, int] | None:
    """Return the times if `8:00-5:00` or `1:00-5:00` has left out its pm."""
    if not 60 <= end.minutes < _NOON:
        return None
    if start.minutes <= end.minutes:
        is_doubtful = start.minutes in _SMALL_HOURS and not (start.is_24_hour or end.is_24_hour)
        return (start.minutes + _NOON, end.minutes + _NOON) if is_doubtful else None
    is_padded = (start.is_24_hour or start.minutes >= 10 * 60) and (end.is_24_hour or end.is_full)
    is_doubtful = start.minutes < _NOON + 60 and not is_padded
    return (start.minutes, end.minutes + _NOON) if is_doubtful else None
