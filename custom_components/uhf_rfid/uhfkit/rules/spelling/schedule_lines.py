"""One line of a schedule, in one language: its days and its hours."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from ...errors import InvalidValueError
from .hours import HOURS, Hours, read_hours
from .languages import LANGUAGES, Language, fold, words

EXAMPLE = "Write it like mon-fri 08:00-17:00; sat 22:00-06:00"

_GROUPS = {"daily": range(7), "weekdays": range(5), "weekend": (5, 6)}
_DAY_LIST = re.compile(r"(?:[a-z-]+(?:\.(?![a-z]))?|[ ,:&+/])*+")
_TWELVE = re.compile(r"\b(?:12 ?)?(?:(?P<noon>noon|midday)|midnight)\b")


class Part(NamedTuple):
    """Days, hours or both."""

    days: frozenset[int] | None
    hours: Hours | None
    all_named: frozenset[int] | None = None
    """The days with the whole of a group that `days` is a part of, as in `daily mon-fri`."""


@lru_cache(maxsize=64)  # Thousands of stored tags share a few schedules.
def read_line(line: str, language: Language) -> Sequence[Part]:
    """Return the parts of a line such as `mon-fri 8-12, 13-17, sat 9-12`."""
    text = _translate(line, language)
    *before, after = HOURS.split(text)[:: HOURS.groups + 1]
    if not all(map(_DAY_LIST.fullmatch, [*before, after])) or "-" in (text[:1], text[-1:]):
        raise InvalidValueError(f"{line!r} is not a time window. {EXAMPLE}")
    try:
        hours = list(map(read_hours, HOURS.finditer(text)))
    except InvalidValueError as error:
        raise InvalidValueError(f"{line!r} {error}") from None
    leading, trailing = [_days(each, language) for each in before], _days(after, language)
    if trailing and not hours:
        return [trailing]
    # Days after the times may share them or mean the whole day: `mon-fri 8-17, sat`.
    if trailing or not hours:
        raise InvalidValueError(f"{line!r} is not a time window. Days come first. {EXAMPLE}")
    parts: list[Part] = []
    part = Part(None, None)
    for days, each in zip(leading, hours, strict=True):
        part = (days or part)._replace(hours=each)
        parts.append(part)
    return parts


def _translate(line: str, language: Language) -> str:
    """Leave only names of days, the words in `_GROUPS`, times and dashes."""
    pattern, meanings = _vocabulary(language)
    text = _TWELVE.sub(lambda found: "12pm" if found["noon"] else "12am", fold(line))
    text = pattern.sub(lambda found: meanings[found[0]], text)
    # "segunda-feira" has lost its second half by now.
    text = re.sub(r"-\t", " ", text)
    return re.sub(r"\.? ?[-\u2010-\u2015\u2212] ?", "-", " ".join(text.split()))


@cache
def _vocabulary(language: Language) -> tuple[re.Pattern[str], dict[str, str]]:
    meanings = dict.fromkeys(words(language.fillers), "\t") | dict.fromkeys(words(language.to), "-")
    for each in (LANGUAGES["en"], language):
        meanings |= {word: group for group in _GROUPS for word in words(getattr(each, group))}
    longest_first = "|".join(map(re.escape, sorted(meanings, key=len, reverse=True)))
    # In `8 am` and `8 a.m.` there is no German "am" and no Spanish "a".
    half = r"(?:(?<=\d )|(?<=\d))a\.?m\b"
    return re.compile(rf"(?<![a-z])(?!{half})(?:{longest_first})(?![a-z])"), meanings


def _days(text: str, language: Language) -> Part | None:
    days: set[int] = set()
    groups = []
    for word in re.findall(r"[a-z-]+", text):
        if word in _GROUPS:
            groups.append(frozenset(_GROUPS[word]))
            continue
        first, dash, last = word.partition("-")
        begin = _day(first, language)
        length = (_day(last, language) - begin) % 7 + 1 if dash else 1
        days.update((begin + step) % 7 for step in range(length))
    all_named = frozenset(days).union(*groups)
    # In `mon-fri daily` and `weekend sat`, the days say which part of the group is meant.
    for group in sorted(groups, key=len):
        if not (days and days <= group):
            days |= group
    return Part(frozenset(days), None, all_named) if days else None


def _day(word: str, language: Language) -> int:
    if len(fitting := _days_by_start(language).get(word, ())) != 1:
        raise InvalidValueError(f"{word!r} is not a day of the week. {EXAMPLE}")
    return min(fitting)


@cache
def _days_by_start(language: Language) -> dict[str, set[int]]:
    days: dict[str, set[int]] = {}
    for number, forms in enumerate(language.days):
        for form in words(forms):
            for length in range(2, len(form) + 1):
                days.setdefault(form[:length], set()).add(number)
    return days
