"""An enrolled tag with its rules, and the plain form in which every face takes and stores it."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import KW_ONLY, dataclass, fields
from datetime import MAXYEAR, UTC, date, datetime, time, timedelta, tzinfo
from difflib import get_close_matches
from typing import Any, Self

from ..errors import InvalidValueError
from ..ids import parse_tag_id
from .schedule import Schedule
from .spelling.dates import read_date
from .spelling.doubts import Doubt, DoubtError, log_doubts
from .spelling.languages import YES_OR_NO, fold
from .spelling.schedules import read_schedule

SCHEDULE_DOMAINS = ("schedule", "calendar", "binary_sensor", "switch", "input_boolean")

_ENTITY_ID = re.compile(rf"({'|'.join(SCHEDULE_DOMAINS)})\.[a-z0-9_]+")
_MAX_NAME = 200
MAX_USES = 1_000_000
_TID_DIGITS = range(8, 65, 4)


@dataclass(frozen=True, slots=True)
class Tag:
    """An enrolled tag. A rule that is None does not restrict it.

    Each field may also be given in its plain form, as a person would type it. One that cannot be
    understood raises `InvalidValueError`, and an ambiguous one is logged with how it was read.
    """

    id: str
    name: str = ""
    _: KW_ONLY
    enabled: bool = True
    readers: tuple[str, ...] | None = None
    """The keys of the stations that let it in."""
    valid_from: date | None = None
    valid_until: date | None = None
    """A date includes that whole local day. A time without a zone is local."""
    schedule: Schedule | str | None = None
    """Time windows, or the ID of a Home Assistant entity that must be on."""
    uses: int | None = None
    """How many more times it is let in."""
    tid: str | None = None

    def __post_init__(self) -> None:
        for key in FIELDS:
            value, doubts = read_field(key, getattr(self, key))
            if doubts:
                log_doubts(doubts)
            object.__setattr__(self, key, value)
        # A tag that has no name goes by its ID.
        object.__setattr__(self, "name", self.name or self.id)
        if self.valid_from and self.valid_until and self.begins(None) >= self.ends(None):
            raise InvalidValueError("valid_until must be later than valid_from")

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Return the tag that has this plain form."""
        check_keys(data)
        return cls(**data)

    def as_dict(self) -> dict[str, Any]:
        """Return the plain form, which suits JSON. Rules that do not restrict are left out."""
        plain = {
            "id": self.id,
            "name": self.name,
            "enabled": None if self.enabled else False,
            "readers": None if self.readers is None else list(self.readers),
            "valid_from": self.valid_from and self.valid_from.isoformat(),
            "valid_until": self.valid_until and self.valid_until.isoformat(),
            "schedule": self.schedule and str(self.schedule),
            "uses": self.uses,
            "tid": self.tid,
        }
        return {key: value for key, value in plain.items() if value is not None}

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """Return it with these fields replaced. None lifts a rule, and the others stay."""
        return self.from_dict({**self.as_dict(), **changes})

    def begins(self, zone: tzinfo | None) -> float:
        """Return the timestamp from which it is valid. No zone means the system's."""
        return _timestamp(self.valid_from, zone, 0) if self.valid_from else float("-inf")

    def ends(self, zone: tzinfo | None) -> float:
        """Return the timestamp from which it has expired."""
        return _timestamp(self.valid_until, zone, 1) if self.valid_until else float("inf")


FIELDS = tuple(each.name for each in fields(Tag))


def check_keys(keys: Collection[str]) -> None:
    """Raise `InvalidValueError` unless these are fields of a tag, and the ID is among them."""
    for key in keys:
        if key not in FIELDS:
            # A misspelt rule would otherwise let the tag in at all times.
            close = get_close_matches(str(key), FIELDS, 1)
            hint = f"Did you mean {close[0]}?" if close else f"It has {', '.join(FIELDS)}"
            raise InvalidValueError(f"A tag has no field {key!r}. {hint}")
    if "id" not in keys:
        raise InvalidValueError("A tag needs an id")


def _timestamp(limit: date, zone: tzinfo | None, days_after_a_date: int) -> float:
    if limit.year == MAXYEAR:
        # The calendar has no day after 9999-12-31, and the system's clock ends before it.
        return datetime.combine(limit, time(), UTC).timestamp() + days_after_a_date * 24 * 3600
    if not isinstance(limit, datetime):
        limit = datetime.combine(limit + timedelta(days_after_a_date), time())
    return (limit if limit.tzinfo else limit.replace(tzinfo=zone)).timestamp()


def _name(value: object) -> str:
    if not isinstance(value, str | int) or len(name := str(value).strip()) > _MAX_NAME:
        raise InvalidValueError(f"It takes text of at most {_MAX_NAME} characters")
    if re.search(r"[\0\ud800-\udfff]", name):
        raise InvalidValueError("It contains a character that cannot be stored")
    return name


def _enabled(value: object) -> bool:
    if (word := fold(str(value))) not in YES_OR_NO:
        raise InvalidValueError(f"{value!r} is neither true nor false")
    return YES_OR_NO[word]


def _readers(value: object) -> tuple[str, ...]:
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, list | tuple) or not all(isinstance(each, str) for each in names):
        raise InvalidValueError(f"{value!r} is not a list of readers")
    return tuple(dict.fromkeys(names))


def _schedule(value: object) -> tuple[Schedule | str, list[Doubt]]:
    if isinstance(value, Schedule):
        return value, []
    if isinstance(value, str) and _ENTITY_ID.fullmatch(value.strip()):
        return value.strip(), []
    windows, doubts = read_schedule(value)
    return Schedule(windows), doubts


def _uses(value: object) -> int:
    found = re.fullmatch(r"([0-9]{1,7})(\.0+)?", str(value).strip())
    if not found or int(found[1]) > MAX_USES:
        raise InvalidValueError(f"{value!r} is not a whole number from 0 to {MAX_USES}")
    return int(found[1])


def _tid(value: str) -> str:
    if len(tid := parse_tag_id(value)) not in _TID_DIGITS:
        raise InvalidValueError("It takes 8 to 64 hex digits, in groups of 4. Most have 24")
    return tid


_PARSERS: dict[str, Callable[[Any], object]] = {
    "name": _name,
    "enabled": _enabled,
    "readers": _readers,
    "uses": _uses,
    "tid": _tid,
}
_WHEN_NONE = {"name": "", "enabled": True}


def read_field(key: str, value: Any) -> tuple[Any, list[Doubt]]:
    """Return one field of a tag from its plain form, and any doubts. The error names the field."""
    if key == "id":
        return parse_tag_id(value), []
    if value is None:
        return _WHEN_NONE.get(key), []
    try:
        if key == "schedule":
            return _schedule(value)
        if key in ("valid_from", "valid_until"):
            return read_date(key, value)
        return _PARSERS[key](value), []
    except DoubtError:
        raise
    except InvalidValueError as error:
        raise InvalidValueError(f"{key}: {error}") from None


def parse_field(key: str, value: Any) -> Any:
    """Return one field of a tag from its plain form, as it is read whatever the doubts."""
    return read_field(key, value)[0]
