"""`uhfkit log`: the bridge's access log, for a person to read."""

import json
import math
from argparse import ArgumentTypeError
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import islice
from typing import Any, TypeAlias, Unpack

from ...bridge.storage.database import Database
from ...errors import InvalidValueError
from ...rules.access import Reason
from ...rules.spelling.languages import fold
from ...text import printable
from ..output import AS_JSON, print_json, print_lines, print_remarks
from ..parsing import argument, command, flag, whole
from .place import PLACE, Place, find_data

_Entry: TypeAlias = dict[str, Any]

_ROWS_AT_ONCE = 1000
_DAYS_AGO = {"today": 0, "yesterday": 1}
_VERDICTS = {"let-in": "granted", "refused": "denied"}
_COMING_AND_GOING = {"arrived": "Arrived", "departed": "Left"}
REASONS = {
    Reason.UNKNOWN: "it is not enrolled",
    Reason.DISABLED: "its access is off",
    Reason.WRONG_READER: "it is not let in at this reader",
    Reason.NOT_YET_VALID: "it is not valid yet",
    Reason.EXPIRED: "it has expired",
    Reason.OUTSIDE_SCHEDULE: "it came outside its schedule",
    Reason.USED_UP: "it has no uses left",
    Reason.TID_MISMATCH: "its chip could not be read, or is not the enrolled one",
    Reason.UNCONFIRMED: "the confirming sensor was off",
    Reason.SUSPENDED: "automatic opening was suspended",
    Reason.NOT_SAVED: "its use could not be saved",
    Reason.WRONG_CLOCK: "the clock had been set back",
    Reason.STARTING: "the program was still starting",
    Reason.GATE_UNAVAILABLE: "the gate could not be opened",
    Reason.AIMING: "a reader was being aimed",
}


def _moment(typed: str) -> str:
    """Check it now. What it means depends on the bridge's time zone, which is read later."""
    try:
        _timestamp(typed, None)
    except (ValueError, OverflowError, OSError):
        raise ArgumentTypeError(
            f"{typed!r} is not like today, yesterday, 2027-03-31 or '2027-03-31 18:00'"
        ) from None
    return typed


def _timestamp(typed: str, zone: tzinfo | None, *, end_of_day: bool = False) -> float:
    if (word := typed.strip().lower()) in _DAYS_AGO:
        word = str(datetime.now(zone).date() - timedelta(_DAYS_AGO[word]))
    if ":" in word:
        moment = datetime.fromisoformat(word.upper())
    else:
        moment = datetime.combine(date.fromisoformat(word), time.max if end_of_day else time.min)
    return moment.replace(tzinfo=moment.tzinfo or zone).timestamp()


def _newest_first(database: Database) -> Iterator[_Entry]:
    """Read a little at a time, since the bridge cannot count a guest's use meanwhile."""
    query = "SELECT number, entry FROM log WHERE number < ? ORDER BY number DESC LIMIT ?"
    number = math.inf
    while True:
        with database.reading() as connection:
            rows = connection.execute(query, (number, _ROWS_AT_ONCE)).fetchall()
        if not rows:
            return
        for number, entry in rows:
            yield {"number": number, **json.loads(entry)}


def _is_of(entry: _Entry, tag: str) -> bool:
    digits = "".join(filter(str.isalnum, tag.upper())).removeprefix("0X")
    # Fewer digits are in most IDs, and would bury a name such as Ed.
    in_id = len(digits) >= 4 and digits in entry.get("id", "")
    return in_id or fold(tag) in fold(entry.get("name") or "")


def _what_happened(entry: _Entry) -> str:
    match entry["type"]:
        case "granted":
            return "Let in"
        case "denied":
            return f"Refused: {REASONS.get(entry['reason'], entry['reason'])}"
        case "crowd":
            return f"{entry['count']} more came, too many to list"
    return _COMING_AND_GOING.get(entry["type"], str(entry["type"]))


def _lines(entries: list[_Entry], zone: tzinfo | None) -> list[str]:
    rows = [
        (
            f"{datetime.fromisoformat(each['time']).astimezone(zone):%Y-%m-%d %H:%M:%S}",
            printable(each["reader"]),
            printable(each.get("name") or each.get("id") or "Unknown tags"),
            _what_happened(each),
        )
        for each in entries
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


@command(
    argument("--tag", "Only this tag: part of its name, or 4 or more digits of its ID."),
    argument("--reader", "Only at this reader.", metavar="NAME"),
    argument("--verdict", "Only those that were.", choices=list(_VERDICTS)),
    argument("--since", "From this day or time on.", metavar="WHEN", type=_moment),
    argument("--until", "Up to this time, or the end of this day.", metavar="WHEN", type=_moment),
    flag("--no-strangers", "Leave out tags that were not enrolled."),
    flag("--all", "Also show each arrival and departure.", dest="everything"),
    argument("--limit", "How many, at most.", metavar="N", type=whole(1, 10_000_000), default=50),
    AS_JSON,
    *PLACE,
    epilog="WHEN is today, yesterday, 2027-03-31 or '2027-03-31 18:00', in the bridge's time.",
)
def log(
    *,
    tag: str | None,
    reader: str | None,
    verdict: str | None,
    since: str | None,
    until: str | None,
    no_strangers: bool,
    everything: bool,
    limit: int,
    as_json: bool,
    **place: Unpack[Place],
) -> None:
    """Show who was let in, and who was refused and why. The latest comes last."""
    database, config = find_data(place)
    if database.is_missing():
        raise InvalidValueError(f"There is no log in {config.data_dir}. No bridge has run on it")
    zone = config.timezone
    first = _timestamp(since, zone) if since else -math.inf
    last = _timestamp(until, zone, end_of_day=True) if until else math.inf

    def fits(entry: _Entry) -> bool:
        return (
            (everything or entry["type"] not in _COMING_AND_GOING)
            and (not verdict or entry["type"] == _VERDICTS[verdict])
            and (not reader or entry["reader"].casefold() == reader.casefold())
            and (not no_strangers or entry.get("name") is not None)
            and (not tag or _is_of(entry, tag))
            and first <= datetime.fromisoformat(entry["time"]).timestamp() <= last
        )

    found = list(islice(filter(fits, _newest_first(database)), limit + 1))
    entries = found[:limit][::-1]
    if len(found) > limit:
        print_remarks(f"These are the latest {limit}. For older ones, raise --limit")
    if as_json:
        print_json(entries)
    else:
        print_lines(*_lines(entries, zone) or ["Nothing was found in the log"])
