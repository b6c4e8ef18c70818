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
_DAY_LIST = re.compile(r"(?:[a-z-]+(?:\.(?![a-z]))?|[ ,:&+])*+")


class Part(NamedTuple):
    """Days, hours or both."""

    days: frozenset[int] | None
    hours: Hours | None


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
        return [Part(trailing, None)]
    # Days after the times may share them or mean the whole day: `mon-fri 8-17, sat`.
    if trailing or not hours:
        raise InvalidValueError(f"{line!r} is not a time window. Days come first. {EXAMPLE}")
    parts: list[Part] = []
    for days, each in zip(leading, hours, strict=True):
        parts.append(Part(days or (parts[-1].days if parts else None), each))
    return parts


def _translate(line: str, language: Language) -> str:
    """Leave only names of days, the words in `_GROUPS`, times and dashes."""
    pattern, meanings = _vocabulary(language)
    text = pattern.sub(lambda found: meanings[found[0]], fold(line))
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


def _days(text: str, language: Language) -> frozenset[int] | None:
    days: set[int] = set()
    for word in re.findall(r"[a-z-]+", text):
        if word in _GROUPS:
            days.update(_GROUPS[word])
            continue
        first, dash, last = word.partition("-")
        begin = _day(first, language)
        length = (_day(last, language) - begin) % 7 + 1 if dash else 1
        days.update((begin + step) % 7 for step in range(length))
    return frozenset(days) or None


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
