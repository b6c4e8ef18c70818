"""The tags of a scenario, the wall clock and the disk, and who may enter by its own books."""

import asyncio
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo
from random import Random
from typing import Any

from uhfkit import Surroundings, Tag

READER = "gate"

_START = datetime(2030, 6, 3, 12, tzinfo=UTC)
_DEADLINE = _START + timedelta(minutes=5)
_USES = 3
_DISK_WRITE = 0.05
_TID = "E28011052000001122334455"
_OTHER_TID = "E28011052000009988776655"

_RULES: dict[str, dict[str, Any]] = {
    "resident": {},
    "disabled": {"enabled": False},
    "elsewhere": {"readers": ["barn"]},
    "expiring": {"valid_until": _DEADLINE},
    "early": {"valid_from": _DEADLINE},
    "scheduled": {"schedule": "mon-fri 08:00-17:00"},
    "unavailable": {"schedule": "schedule.unavailable"},
    "guest": {"uses": _USES},
    "pinned": {"tid": _TID},
    "copied": {"tid": _OTHER_TID},
}
_KINDS = [*_RULES, "stranger", *["resident"] * 9]


@dataclass(frozen=True)
class Car:
    """A tag that comes and goes."""

    id: str
    kind: str
    tid: str = _TID


def new_id(random: Random) -> str:
    """Return an ID, which is often rich in the bytes that begin a frame."""
    alphabet = random.choice([range(256), b"\x00\x7c\xa0\xcc\xe0\xe4\xff" * 8 + bytes(range(256))])
    return bytes(random.choices(alphabet, k=12)).hex().upper()


class Household(Surroundings):
    """Outlives every station, as the files of a face do."""

    def __init__(self, random: Random, count: int, kinds: Sequence[str] = _KINDS) -> None:
        self.cars = [Car(new_id(random), random.choice(kinds)) for _ in range(count)]
        self.neighbours_car = Car(new_id(random), "resident")
        """It is enrolled, but only ever at another reader of the bus."""
        rules = _RULES | {"regular guest": {"uses": 1000}}
        self.tags = {
            car.id: Tag(car.id, **rules[car.kind])
            for car in (*self.cars, self.neighbours_car)
            if car.kind in rules
        }
        self.clock_error = timedelta()
        self.disk_is_full = False
        self.entries: Counter[str] = Counter()
        self._kinds = {car.id: car.kind for car in self.cars}
        self._on_disk = dict(self.tags)

    @property
    def zone(self) -> tzinfo:
        """The time zone."""
        return UTC

    def now(self) -> datetime:
        """Return what the wall clock shows."""
        return _START + timedelta(seconds=asyncio.get_running_loop().time()) + self.clock_error

    async def spend_use(self, tag_id: str) -> bool:
        """Take a use in memory, and then on the disk."""
        tags = self.tags
        tags[tag_id] = tag = replace(tags[tag_id], uses=(tags[tag_id].uses or 0) - 1)
        await asyncio.sleep(_DISK_WRITE)
        if self.disk_is_full or tags is not self.tags:
            return False
        self._on_disk[tag_id] = tag
        return True

    def reload(self) -> None:
        """Forget what is not on the disk."""
        self.tags = dict(self._on_disk)

    def may_enter(self, tag_id: str) -> bool | None:
        """Return the right verdict, or None if it hangs on a write or read that may fail."""
        now = self.now()
        verdicts = {
            "resident": True,
            "expiring": now < _DEADLINE,
            "early": now >= _DEADLINE,
            "scheduled": now.weekday() < 5 and 8 <= now.hour < 17,
            "guest": None if self.entries[tag_id] < _USES else False,
            "pinned": None,
        }
        return verdicts.get(self._kinds.get(tag_id, "stranger"), False)
