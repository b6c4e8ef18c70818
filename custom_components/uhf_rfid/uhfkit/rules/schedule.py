"""Weekly time windows, such as `mon-fri 08:00-17:00; sat 22:00-06:00`.

They go by the wall clock, so they keep their hours when daylight saving begins or ends. A window
that crosses midnight belongs to the day on which it starts.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from ..errors import InvalidValueError

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": range(7), "weekdays": range(5), "weekend": (5, 6), "weekends": (5, 6)}
_DAY_MINUTES = 24 * 60

_TIME = r"(\d{1,2}):([0-5]\d)(?::00)?"
_WINDOW = re.compile(rf"(?P<days>[a-z ,-]*?) *(?:{_TIME}-{_TIME})?")
_EXAMPLE = "Write it like mon-fri 08:00-17:00; sat 22:00-06:00"


@dataclass(frozen=True, slots=True)
class Window:
    """From `start` up to `end`, in minutes after midnight, on each of `days`. Monday is 0."""

    days: frozenset[int]
    start: int
    end: int

    def __contains__(self, local: datetime) -> bool:
        day, minute = local.weekday(), local.hour * 60 + local.minute
        if self.start < self.end:
            return day in self.days and self.start <= minute < self.end
        return (
            day in self.days
            if minute >= self.start
            else (minute < self.end and (day - 1) % 7 in self.days)
        )

    def __str__(self) -> str:
        runs: list[list[str]] = []
        for day in sorted(self.days):
            if day - 1 not in self.days:
                runs.append([])
            runs[-1].append(_DAYS[day][:3])
        days = ",".join(run[0] if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)
        start, end = ("{:02}:{:02}".format(*divmod(each, 60)) for each in (self.start, self.end))
        return f"{days} {start}-{end}"


@dataclass(frozen=True, slots=True)
class Schedule:
    """The times at which a tag may enter."""

    windows: tuple[Window, ...]

    @classmethod
    def parse(cls, value: object) -> Self:
        """Take text, or a list of texts or of mappings with `days`, `from` and `to`."""
        items = value if isinstance(value, list | tuple) else [value]
        texts = [text for item in items for text in re.split(r"[;\n]", _as_text(item))]
        windows = tuple(_parse_window(text) for text in texts if text.strip())
        if not windows:
            raise InvalidValueError(f"The schedule is empty. {_EXAMPLE}")
        return cls(windows)

    def __contains__(self, local: datetime) -> bool:
        return any(local in window for window in self.windows)

    def __str__(self) -> str:
        return "; ".join(map(str, self.windows))


def _as_text(item: object) -> str:
    if isinstance(item, str):
        return item
    if not isinstance(item, Mapping) or not set(item) <= {"days", "from", "to"}:
        raise InvalidValueError(f"{item!r} is not a time window. {_EXAMPLE}")
    days = item.get("days", "daily")
    if not days:
        raise InvalidValueError(f"The time window {item!r} has no days")
    days = ",".join(map(str, days)) if isinstance(days, list | tuple) else days
    return f"{days} {item.get('from', '00:00')}-{item.get('to', '24:00')}"


def _parse_window(text: str) -> Window:
    tidy = re.sub(r" ?[-\u2010-\u2015] ?", "-", " ".join(text.lower().split()))
    if not (found := _WINDOW.fullmatch(tidy)):
        raise InvalidValueError(f"{text.strip()!r} is not a time window. {_EXAMPLE}")
    start, end = 0, _DAY_MINUTES
    if found[2]:
        start, end = (int(found[at]) * 60 + int(found[at + 1]) for at in (2, 4))
    if start >= _DAY_MINUTES or end > _DAY_MINUTES:
        raise InvalidValueError(f"{text.strip()!r} has a time that is not on the clock")
    if start == end:
        raise InvalidValueError(f"{text.strip()!r} is empty. A whole day is 00:00-24:00")
    words = re.split(r"[ ,]+", found["days"] or "daily")
    return Window(frozenset(day for word in words for day in _parse_days(word)), start, end)


def _parse_days(word: str) -> list[int]:
    if word in _GROUPS:
        return list(_GROUPS[word])
    first, dash, last = word.partition("-")
    begin = _parse_day(first)
    length = (_parse_day(last) - begin) % 7 + 1 if dash else 1
    return [(begin + step) % 7 for step in range(length)]


def _parse_day(word: str) -> int:
    for number, name in enumerate(_DAYS):
        if len(word) >= 2 and name.startswith(word):
            return number
    raise InvalidValueError(f"{word!r} is not a day of the week. {_EXAMPLE}")
