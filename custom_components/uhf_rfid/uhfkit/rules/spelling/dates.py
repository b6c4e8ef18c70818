"""Dates as spreadsheets and people spell them.

Each is judged alone. Other rows of a file say nothing about its order: a spreadsheet converts the
dates that it understands and leaves the rest, so one column can hold both orders.
"""

import re
from contextlib import suppress
from datetime import MAXYEAR, date, datetime, time, timedelta

from ...errors import InvalidValueError
from .doubts import Doubt, DoubtCode, DoubtError, Gravity
from .languages import LANGUAGES, fold, words

_MONTHS = {
    name: number
    for language in LANGUAGES.values()
    for number, forms in enumerate(language.months, 1)
    for name in words(forms)
}
# As in `31 de marzo de 2027` and `31.03.2027 um 18:30`.
_FILLER = re.compile(r" (?:de|um|om)(?= )")
_O_CLOCK = re.compile(r"( \d\d?)([:.]\d\d)? ?(?:uhr|uur)$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(
    r"(?:,? (?:at )?|t)(?P<hour>\d\d?)(?=[:.h]\d\d|[ ]?[ap]\.?m)"
    r"(?:[:.h](?P<rest>\d\d(?::\d\d(?:\.\d+)?)?))?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_PART = r"(\d{1,4}|[a-z]{3,12})(?:st|nd|rd|th|er)?"
_THREE_PARTS = re.compile(rf"{_PART}[ ,./-]+{_PART}[ ,./-]+{_PART}\.?")
_COMPACT = re.compile(r"(20\d\d)(\d\d)(\d\d)")
_DOTTED = re.compile(r"\d\d?\. ?\d\d?\. ?\d+\.?")

_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
# What follows the day in the spellings that `fromisoformat` takes, but misreads.
_ZONE_ALONE = re.compile(r" ?(Z|\+(0\d|1[0-4])(:?\d\d)?)")
_ZONE_OR_TIME = re.compile(r"-(0\d|1[0-2])(:?\d\d)?")
_DOTTED_TIME = re.compile(r"^(.\d\d)[.,]([0-5]\d)(?![\d.])")
_FRACTION_OF_HOUR = re.compile(r".\d\d[.,]\d")
_FROM_AND_TO = re.compile(r" \d\d?([:.]\d\d)? ?-\d\d(:\d\d)?$")

_YEARS = range(1970, MAXYEAR + 1)
_MAX_LENGTH = 80
_EXAMPLE = "Write it like 2027-03-31 or 2027-03-31 18:00"


def read_date(field: str, value: object) -> tuple[date, list[Doubt]]:
    """Return the date, or the date and time, of `valid_from` or `valid_until`, and any doubt."""
    moment, doubts = value, list[Doubt]()
    if isinstance(value, str):
        text = value.strip()
        iso = _as_iso(text, is_end=field == "valid_until")
        moment = iso or _as_people_write(text)
        if isinstance(moment, datetime):
            doubts = _doubts(field, text, moment, is_iso=iso is not None)
    if not isinstance(moment, date) or moment.year not in _YEARS:
        raise InvalidValueError(f"{value!r} is not a date. {_EXAMPLE}")
    if moment.year == MAXYEAR and isinstance(moment, datetime):
        # That year stands for "never", and a change of zone would take its time off the calendar.
        moment = moment.date()
    return moment, doubts


def _as_iso(text: str, *, is_end: bool) -> date | None:
    day, rest = text[:10], text[10:]
    if not _ISO_DAY.fullmatch(day):
        return None
    with suppress(ValueError):
        if not rest:
            return date.fromisoformat(day)
        if zone := _ZONE_ALONE.fullmatch(rest):
            # That whole day, in that zone.
            begins = datetime.fromisoformat(f"{day}T00:00{zone[1]}")
            return begins + timedelta(is_end and begins.year < MAXYEAR)
        return datetime.fromisoformat(day + _DOTTED_TIME.sub(r"\1:\2", rest))
    return None


def _doubts(field: str, text: str, moment: datetime, *, is_iso: bool) -> list[Doubt]:
    rest = _DOTTED_TIME.sub(r"\1:\2", text[10:]) if is_iso else ""
    midnight = datetime.combine(moment, time())
    first, last = moment.replace(tzinfo=None), midnight - (moment.utcoffset() or timedelta())
    if _ZONE_OR_TIME.fullmatch(rest) or _FRACTION_OF_HOUR.match(rest):
        gravity, clear = Gravity.MISTAKEN, (f"{moment:%Y-%m-%d}", f"{moment:%Y-%m-%d %H:%M}")
    elif _FROM_AND_TO.search(text) and first < last:
        # `08:00-17:00` is read as 08:00 in a zone that is 17 hours behind UTC.
        gravity = Gravity.AMBIGUOUS if is_iso else Gravity.MEANINGLESS
        clear = (f"{last if field == 'valid_until' else first:%Y-%m-%d %H:%M}", moment.isoformat())
    else:
        return []
    doubt = Doubt(DoubtCode.AMBIGUOUS_TIME, gravity, field, text, moment.isoformat(), clear)
    if gravity is Gravity.MEANINGLESS:
        raise DoubtError(doubt)
    return [doubt]


def _as_people_write(typed: str) -> date | None:
    if len(text := _WEEKDAY.sub("", fold(typed))) > _MAX_LENGTH:
        return None
    text = _O_CLOCK.sub(lambda found: found[1] + (found[2] or ":00"), _FILLER.sub("", text))
    # The end of `31. 03.27` only looks like a time.
    clock = None if (days := _readings(text)) else _TIME.search(text)
    if not (days := _readings(text[: clock.start()]) if clock else days):
        return None
    if len(days) > 1:
        raise InvalidValueError(
            f"{typed!r} is not a date with one meaning. "
            "It is ambiguous: the day or the month could come first. "
            f"Write {' or '.join(map(str, sorted(days)))}"
        )
    return datetime.combine(min(days), _time(clock)) if clock else min(days)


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
    days = []
    for year, month, day in orders:
        with suppress(ValueError):
            days.append(date(_year(year), _month(month), int(day)))
    # Wherever dates are written with dots, the day comes first.
    return set(days[:1] if _DOTTED.fullmatch(text) else days)


def _year(text: str) -> int:
    if len(text) not in (2, 4):
        raise ValueError(text)
    return int(text) + (2000 if len(text) == 2 else 0)


def _month(text: str) -> int:
    named = {number for name, number in _MONTHS.items() if name.startswith(text)}
    return min(named) if len(named) == 1 else int(text)


def _time(clock: re.Match[str]) -> time:
    hour, zone = int(clock["hour"]), clock["zone"] or ""
    if clock["half"] and 1 <= hour <= 12:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    try:
        rest = clock["rest"] or "00"
        return time.fromisoformat(f"{hour:02}:{rest}{'Z' if zone.isalpha() else zone}")
    except ValueError:
        raise InvalidValueError(f"Its time is not on the clock. {_EXAMPLE}") from None
