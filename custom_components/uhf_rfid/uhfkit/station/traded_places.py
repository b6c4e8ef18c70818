"""Noticing readers that have traded places, as they do when two USB adapters trade names.

A reader is known by its marks: dialect, model and serial number, which never change, and version,
address and settings, which may. Each station's marks are remembered. When a station finds the
reader of another one on its device, it has *taken* that reader, and both are held: they deny every
tag. This is decided as the reader goes online, before its first tag. It ends in one of three ways:

- The station finds its own reader again. The trade was undone.
- The other station shows that it still has its own. The newcomer only looks like that one.
- The owner says that it is right as it is.

Any other change is a reader that was replaced, updated or set up anew, and is simply remembered.
Readers that are alike in every mark cannot be told apart.
"""

import asyncio
import logging
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any, TypeAlias

from ..protocol.settings import Value
from ..reader.reader import Reader
from ..signals import Signal
from ..text import printable
from .station import Station

_LOGGER = logging.getLogger(__name__)

Marks: TypeAlias = dict[str, Value]

_LASTING = ("dialect", "model", "serial_number")


@dataclass(frozen=True)
class Trade:
    """Why a station is held."""

    name: str
    other: str
    """The name of the station whose reader it has, or that has its reader."""
    other_key: str

    def __str__(self) -> str:
        return (
            f"The readers of {self.name} and {self.other} seem to have traded places, so a tag "
            "for one would open the other. Automatic opening is suspended at both. Give each its "
            "own device again, or confirm that they are right as they are"
        )


@dataclass
class _Known:
    """What is remembered of a station."""

    name: str
    marks: Marks
    taken: str | None = None
    """The key of the station whose reader it was last found to have."""


@dataclass
class _Followed:
    station: Station
    seen: Marks = field(default_factory=dict)
    """The marks of the reader that is online now."""
    online_since: float = 0
    asked: bool = False
    """Another station waits for a sign of life from this one."""


def _marks_of(reader: Reader) -> Marks:
    if not reader.online or reader.identity is None:
        return {}
    told = {key: value for key, value in asdict(reader.identity.info).items() if value is not None}
    return {"dialect": reader.identity.dialect.name, **told, **reader.marks}


def _is_another_unit(seen: Marks, known: Marks) -> bool:
    return any(seen[key] != known[key] for key in _LASTING if key in seen and key in known)


def _is_rather(seen: Marks, one: Marks, other: Marks) -> bool:
    """Whether a reader is the one and not the other, going by the marks in which they differ."""
    if _is_another_unit(seen, one):
        return False
    telling = [key for key in seen.keys() & one.keys() & other.keys() if one[key] != other[key]]
    return _is_another_unit(seen, other) or (
        bool(telling) and all(seen[key] == one[key] for key in telling)
    )


def _updated(known: Marks, seen: Marks) -> Marks:
    """Return what to remember. A mark that went unreported this time is not forgotten."""
    return dict(seen) if _is_another_unit(seen, known) else known | seen


def _is_whole(stored: object) -> bool:
    return (
        isinstance(stored, Mapping)
        and isinstance(stored.get("marks"), Mapping)
        and isinstance(stored.get("taken"), str | None)
    )


class TradedPlaces:
    """Holds the stations whose readers have traded places. `stored` is an earlier `as_dict()`."""

    def __init__(self, stored: Mapping[str, Any] | None = None) -> None:
        self.changed: Signal[[]] = Signal()
        """`trades` changed, or `as_dict()` did and is to be stored."""
        self._followed: dict[str, _Followed] = {}
        self._known = {
            key: _Known(str(each.get("name", key)), dict(each["marks"]), each.get("taken"))
            for key, each in (stored or {}).items()
            if _is_whole(each)
        }
        self._stored = self.as_dict()
        self.trades: dict[str, Trade] = {}
        """The stations that are held, by key."""

    def as_dict(self) -> dict[str, Any]:
        """Return what to store for the next start, by key. It is JSON, and holds no password."""
        return {key: asdict(known) for key, known in self._known.items()}

    def follow(self, station: Station, key: str | None = None) -> Callable[[], None]:
        """Watch a station that is yet to start, and return the function that ends this.

        `key` must outlast a restart, and is by default the station's name.
        """
        key = key or station.name
        followed = self._followed[key] = _Followed(station)
        subscriptions = [
            station.reader.changed.subscribe(partial(self._on_reader_changed, key, followed)),
            station.reader.listened.subscribe(partial(self._on_heard, followed)),
        ]
        self._on_reader_changed(key, followed)
        self._review()

        def unfollow() -> None:
            for unsubscribe in subscriptions:
                unsubscribe()
            if self._followed.get(key) is followed:
                del self._followed[key]
                self._review()

        return unfollow

    def accept(self, key: str) -> None:
        """Take the owner's word that this station, and those it traded with, are right now."""
        partners, waiting = {}, [key]
        while waiting:
            if (each := waiting.pop()) not in partners and (others := self._partners(each)):
                partners[each] = self._known[others[0]].marks
                waiting += others
        for each, marks in partners.items():
            # One that is away is expected back with the reader that the other has lost.
            known = self._known[each]
            known.marks, known.taken = _updated(marks, self._seen(each)), None
        self._review()

    def forget(self, key: str) -> None:
        """Drop a station that its owner has removed. Until then, one that is away still counts."""
        self._known.pop(key, None)
        self._followed.pop(key, None)
        self._review()

    def _seen(self, key: str) -> Marks:
        return self._followed[key].seen if key in self._followed else {}

    def _partners(self, key: str) -> list[str]:
        """Return the station whose reader this one has taken, then those that have taken its."""
        taken = self._known[key].taken if key in self._known else None
        takers = [other for other, known in self._known.items() if known.taken == key]
        return [taken, *takers] if taken in self._known else takers

    def _on_reader_changed(self, key: str, followed: _Followed) -> None:
        before, seen = followed.seen, _marks_of(followed.station.reader)
        if seen == before:
            return
        followed.seen = seen
        if not before:
            followed.online_since = asyncio.get_running_loop().time()
        if known := self._known.get(key):
            # What changes on an unbroken link is a setting of the reader that is there.
            whose = self._known.get(known.taken or key, known)
            for mark in (seen.keys() & before.keys()).difference(_LASTING):
                if seen[mark] != before[mark]:
                    whose.marks[mark] = seen[mark]
        elif seen:
            self._known[key] = _Known(followed.station.name, dict(seen))
        self._review()

    def _on_heard(self, followed: _Followed) -> None:
        if followed.asked:
            followed.asked = False
            self._review()

    def _review(self) -> None:
        # One station that is cleared may clear another, which was waiting for its word.
        for _ in range(len(self._known)):
            self._compare_and_remember()
        before, self.trades = self.trades, {}
        for key, known in self._known.items():
            if other := self._suspect(key):
                self.trades[key] = Trade(known.name, self._known[other].name, other)
                if key not in before and known.taken:
                    _LOGGER.warning("%s", printable(str(self.trades[key])))
        for key, followed in self._followed.items():
            followed.station.held = key in self.trades
        if (stored := self.as_dict()) != self._stored or self.trades != before:
            self._stored = stored
            self.changed.emit()

    def _compare_and_remember(self) -> None:
        for key, known in self._known.items():
            known.taken = self._find_taken(key)
        for key, known in self._known.items():
            if followed := self._followed.get(key):
                known.name = followed.station.name
                if not self._suspect(key):
                    known.marks = _updated(known.marks, followed.seen)

    def _suspect(self, key: str) -> str | None:
        """Return the station because of which this one is held, if it is."""
        for other in self._partners(key):
            if other == self._known[key].taken or not self._has_own(key, other):
                return other
        return None

    def _has_own(self, key: str, other: str) -> bool:
        """Whether a station is online with its own reader rather than the other one's."""
        return _is_rather(self._seen(key), self._known[key].marks, self._known[other].marks)

    def _resembled(self, key: str) -> list[str]:
        """Return the stations whose reader this one seems to have."""
        seen, own = self._seen(key), self._known[key].marks
        return [other for other, known in self._known.items() if _is_rather(seen, known.marks, own)]

    def _find_taken(self, key: str) -> str | None:
        others, taken = self._resembled(key), self._known[key].taken
        # Neither an outage nor marks that have become alike undo a trade.
        if taken in self._known and not self._has_own(key, taken):
            others.append(taken)
        return next((other for other in others if not self._clears(other, key)), None)

    def _clears(self, key: str, other: str) -> bool:
        """Whether a station proves that the reader which the other one has found is not its own."""
        if not self._has_own(key, other) or self._resembled(key):
            return False
        # A link that has died goes on counting as online for a while.
        followed, finder = self._followed[key], self._followed.get(other)
        if finder and followed.station.reader.listening.heard_at < finder.online_since:
            followed.asked = True
            followed.station.reader.check_in()
            return False
        return True
