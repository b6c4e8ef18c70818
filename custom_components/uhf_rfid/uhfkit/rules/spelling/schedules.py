"""A whole schedule: from text, a list or mappings to its windows.

Days without times mean the whole day, and times without days mean every day. Beside other windows
either may be a slip that lets a tag in for far longer, so it is doubted. The text that we store
always has both.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from ...errors import InvalidValueError
from ..window import DAY_MINUTES, EVERY_DAY, Window
from .doubts import Doubt, DoubtCode, DoubtError, Gravity
from .hours import Hours
from .languages import LANGUAGES, Language
from .schedule_lines import EXAMPLE, Part, read_line

_WHOLE_DAY = Hours(0, DAY_MINUTES)
# Programs rely on what English days and times with minutes mean, even where that is ambiguous.
_DOCUMENTED_LINE = re.compile(
    r"(?:[\s,\-\u2010-\u2015]|(?:mo|tu|we|th|fr|sa|su|daily)[a-z]*+|\d\d?:\d\d(?::00)?)*+",
    re.IGNORECASE,
)


class _Line(NamedTuple):
    text: str
    after: str
    """What parts it from the line before: ";", a line break, or "," for the items of a list."""


def read_schedule(value: object) -> tuple[tuple[Window, ...], list[Doubt]]:
    """Return the windows of a schedule, and the doubts about them."""
    items = value if isinstance(value, list | tuple) else [value]
    lines = [line for item in items for line in _lines(item)]
    typed = value if isinstance(value, str) else str(value)
    if any(isinstance(item, Mapping) and not _as_text(item).strip() for item in items):
        always = (Window(EVERY_DAY, 0, DAY_MINUTES),)
        read_as, clear = _spell(always), ("mon-fri 08:00-17:00", "daily")
        return always, [
            Doubt(DoubtCode.EMPTY_SCHEDULE, Gravity.MISTAKEN, "schedule", typed, read_as, clear)
        ]
    if not lines:
        raise InvalidValueError(f"The schedule is empty. {EXAMPLE}")

    parts, is_english = _in_any_language(lines, typed)
    meant, codes = _other_reading(parts)
    documented = is_english and all(_DOCUMENTED_LINE.fullmatch(line.text) for line in lines)
    if documented:
        # `mon-fri daily 08:00-17:00` has always been every day.
        parts = [part._replace(days=part.all_named or part.days) for part in parts]
        codes.append(DoubtCode.AMBIGUOUS_DAY)
    windows = _windows(parts)
    if not codes or (other := _windows(meant)) == windows:
        return windows, []
    gravity = Gravity.AMBIGUOUS if documented else Gravity.MEANINGLESS
    read_as = _spell(windows)
    doubt = Doubt(codes[0], gravity, "schedule", typed, read_as, (_spell(other), read_as))
    if not documented:
        raise DoubtError(doubt)
    return windows, [doubt]


def _lines(item: object) -> Iterator[_Line]:
    after = ","
    for piece in re.split(r"([;\n])", _as_text(item)):
        if piece in (";", "\n"):
            after = after or piece
        elif piece.strip():
            yield _Line(piece.strip(), after)
            after = ""


def _as_text(item: object) -> str:
    if isinstance(item, str):
        return item
    if not isinstance(item, Mapping) or not set(item) <= {"days", "from", "to"}:
        raise InvalidValueError(f"{item!r} is not a time window. {EXAMPLE}")
    if "days" in item and not item["days"]:
        raise InvalidValueError(f"The time window {item!r} has no days")
    days = item.get("days", "")
    days = ",".join(map(str, days)) if isinstance(days, list | tuple) else str(days)
    if set(item) <= {"days"} and not days.strip():
        return ""
    return f"{days} {item.get('from', '00:00')}-{item.get('to', '24:00')}"


def _in_any_language(lines: list[_Line], typed: str) -> tuple[list[Part], bool]:
    """Return the parts, and whether they were in English."""
    english, *others = LANGUAGES.values()
    try:
        return _parts(lines, english), True
    except InvalidValueError:
        readings = {}
        for language in others:
            with suppress(InvalidValueError):
                parts = _parts(lines, language)
                readings[_spell(_windows(parts))] = (parts, False)
        if not readings:
            raise
    if len(readings) > 1:
        code, clear = DoubtCode.AMBIGUOUS_DAY, tuple(readings)
        raise DoubtError(Doubt(code, Gravity.MEANINGLESS, "schedule", typed, clear=clear))
    return readings.popitem()[1]


def _parts(lines: list[_Line], language: Language) -> list[Part]:
    """Return the parts. Days on a line of their own are a heading for the times below them."""
    parts: list[Part] = []
    afters: list[str] = []
    heading: frozenset[int] = frozenset()
    for line in lines:
        found, after = read_line(line.text, language), line.after
        has_days = any(part.days for part in found)
        if has_days or after != "\n":
            heading = frozenset()
        while not has_days and after == "\n" and not parts[-1].hours:
            heading = _together(heading, parts.pop().days)
            after = afters.pop()
        parts += [part._replace(days=part.days or heading or None) for part in found]
        afters += [after, *[";"] * (len(found) - 1)]
    return parts


def _other_reading(parts: list[Part]) -> tuple[list[Part], list[DoubtCode]]:
    """Return what else the parts may mean, and why."""
    meant: list[Part] = []
    codes = []
    last_days = next((part.days for part in parts if part.days), None)
    for part in parts:
        days, hours = part.days or last_days, part.hours
        if days and not part.days:
            codes.append(DoubtCode.MISSING_DAYS)
        if hours and hours.other:
            codes.append(DoubtCode.AMBIGUOUS_HOURS)
            hours = Hours(*hours.other)
        # Days without times may share those that follow: `mon; wed 08:00-12:00`.
        while hours and hours != _WHOLE_DAY and meant and not meant[-1].hours:
            codes.append(DoubtCode.MISSING_TIMES)
            days = _together(days, meant.pop().days)
        # In `08:00-17:00; mon-fri`, the times before the days have already taken them.
        if hours or not codes or meant[-1].days != days:
            meant.append(Part(days, hours))
        last_days = days
    # Those at the end may share the last times: `sat 08:00-12:00; sun`.
    if not meant[-1].hours and (timed := [at for at, part in enumerate(meant) if part.hours]):
        codes.append(DoubtCode.MISSING_TIMES)
        last = timed[-1]
        meant[last:] = [Part(part.days, meant[last].hours) for part in meant[last:]]
    return meant, codes


def _together(*named: frozenset[int] | None) -> frozenset[int]:
    """Return the days that share their times. `daily` adds none to those that are named."""
    some = [days for days in named if days and days != EVERY_DAY]
    return frozenset().union(*some) or EVERY_DAY


def _windows(parts: Iterable[Part]) -> tuple[Window, ...]:
    return tuple(Window(days or EVERY_DAY, *(hours or _WHOLE_DAY)[:2]) for days, hours, _ in parts)


def _spell(windows: Iterable[Window]) -> str:
    return "; ".join(map(str, windows)).replace("mon-sun", "daily")
