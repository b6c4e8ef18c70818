"""A tag's rules in words, so that its owner sees how they were understood."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime

from ..spelling.languages import LANGUAGES
from ..tags import Tag
from ..window import DAY_MINUTES, EVERY_DAY, Window, clock
from .phrases import PHRASES


def in_words(
    tag: Tag,
    language: str = "en",
    *,
    reader_names: Mapping[str, str] | None = None,
    now: datetime | None = None,
) -> str:
    """Return its rules as plain text. Those that are not set are told too: one may have been lost.

    A language that we lack is English. Given `now` in the local zone, it tells of an expired tag.
    In `reader_names`, an empty name stands for a reader that was deleted.
    """
    return _text(sentences(tag, language, reader_names, now).values())


def in_brief(
    tag: Tag, language: str = "en", *, reader_names: Mapping[str, str] | None = None
) -> str:
    """Return only the rules that are set, for a list. It leaves out whether access is on."""
    told = sentences(tag, language, reader_names)
    limits = [told[key] for key in told if key != "enabled" and getattr(tag, key) is not None]
    return _text(limits or [told["schedule"]])


def sentences(
    tag: Tag,
    language: str,
    reader_names: Mapping[str, str] | None = None,
    now: datetime | None = None,
) -> dict[str, str]:
    """Return what is said of each rule, by its field, with no full stop at the end."""
    language = _nearest(language)
    say = PHRASES[language]
    told = {"enabled": say.access_on if tag.enabled else say.access_off}

    names = [(reader_names or {}).get(key, key) or say.deleted_reader for key in tag.readers or ()]
    readers = say.all_readers if tag.readers is None else ", ".join(names) or say.no_reader
    told["readers"] = say.readers.format(readers)

    if tag.valid_from:
        told["valid_from"] = say.valid_from.format(_moment(tag.valid_from))
    if tag.valid_until:
        until = say.valid_until if isinstance(tag.valid_until, datetime) else say.valid_through
        told["valid_until"] = until.format(_moment(tag.valid_until))
    else:
        told["valid_until"] = say.no_end
    if now and now.timestamp() >= tag.ends(now.tzinfo):
        told["valid_until"] += f". {say.expired}"

    told["schedule"] = say.times.format(_times(tag, language))
    told["uses"] = say.uses.format(say.unlimited if tag.uses is None else tag.uses)
    if tag.tid:
        told["tid"] = say.tid.format(tag.tid)
    return told


def _text(told: Iterable[str]) -> str:
    return " ".join(f"{sentence}." for sentence in told)


def _nearest(language: str) -> str:
    """Return our language for a code such as `de-CH` or `pt`."""
    return next((ours for ours in PHRASES if ours[:2] == language.partition("-")[0].lower()), "en")


def _moment(limit: date) -> str:
    if not isinstance(limit, datetime):
        return limit.isoformat()
    # A zone is named like UTC+02:00.
    return f"{limit:%Y-%m-%d %H:%M}{f':{limit:%S}' if limit.second else ''} {limit:%Z}".rstrip()


def _times(tag: Tag, language: str) -> str:
    if tag.schedule is None:
        return PHRASES[language].always
    if isinstance(tag.schedule, str):
        return PHRASES[language].while_on.format(tag.schedule)
    return "; ".join(_window(window, language) for window in tag.schedule.windows)


def _window(window: Window, language: str) -> str:
    say = PHRASES[language]
    names = [forms.partition(",")[0] for forms in LANGUAGES[language].days]
    runs = (
        say.day_range.format(names[run[0]], names[run[-1]])
        if len(run) > 2
        else ", ".join(names[day] for day in run)
        for run in window.runs()
    )
    days = say.daily if window.days == EVERY_DAY else ", ".join(runs)
    end = window.end or DAY_MINUTES
    if (window.start, end) == (0, DAY_MINUTES):
        return say.all_day.format(days)
    hours = say.hours if window.start < end else say.overnight
    return hours.format(days, clock(window.start), clock(end))
