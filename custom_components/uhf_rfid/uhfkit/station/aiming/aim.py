"""Aiming one reader: who does it, for how long, and how far the guide has got.

Tags open nothing meanwhile, so aiming is a lease. It runs out unless whoever watches renews it.

The guide borrows the power only while it measures. Between its two places the reader is therefore
as its owner left it, and aiming may end and begin again: the first place is remembered.
"""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeVar

from ...errors import InvalidValueError, LinkError, UhfError, UnsupportedError
from ...protocol.settings import POWER, Number
from ...rules.aiming.guide import (
    MOST_FAR_TRIES,
    MOST_NEAR_TRIES,
    Advice,
    Near,
    NoAdvice,
    Search,
    search_far,
    search_near,
)
from ...rules.aiming.levels import GAIN_LIMITS, levels
from ...rules.aiming.meter import Meter, Reading
from ..station import Station
from .power_loan import OverruledError, OwedPower, PowerLoan
from .survey import Survey, obstacle

T = TypeVar("T")

LEASE = 15.0
LONGEST_AIMING = 30 * 60.0
GUIDE_KEPT_FOR = 60 * 60.0
MOST_WRITES = MOST_NEAR_TRIES + 1 + MOST_FAR_TRIES + 1 + 1
"""Of the power in one run of the guide: each place with its restoring, and the result."""


class AimedByAnotherError(UhfError):
    """Somebody else is aiming this reader."""

    code = "aimed_by_another"


class NotAimingError(UhfError):
    """Aiming has ended, or never began."""

    code = "not_aiming"


class Ending(StrEnum):
    """Why aiming ended."""

    LEFT = "left"
    TIME_UP = "time_up"
    REPLACED = "replaced"
    APPLIED = "applied"


@dataclass
class Guide:
    """What has been measured."""

    tag_id: str
    levels: list[float]
    region: object
    found: Near | Advice | NoAdvice
    expires: float


@dataclass
class _Lease:
    holder: object
    meter: Meter
    unsubscribe: Callable[[], None]
    time_up_at: float
    timer: asyncio.TimerHandle | None = None


class Aim:
    """It outlasts a reader's stations. A `holder` is whatever tells one watcher from another."""

    def __init__(self, station: Station, loan: PowerLoan) -> None:
        self.loan = loan
        self.ending: Ending | None = None
        self.survey: Survey | None = None
        """The measurement that is under way."""
        self._loop = asyncio.get_running_loop()
        self._lease: _Lease | None = None
        self._guide: Guide | None = None
        self._task: asyncio.Task[object] | None = None
        loan.overruled.subscribe(self._stop_measuring)
        self.follow(station)

    def follow(self, station: Station) -> None:
        """Go on with the station that replaces one that was released."""
        self._station, self._is_released = station, False
        self.loan.follow(station)

    async def release(self) -> None:
        """End aiming and restore the power, because the station is about to stop."""
        self._is_released = True
        self._end(Ending.REPLACED)
        await self.loan.release()

    @property
    def holder(self) -> object:
        """Who is aiming, if anybody."""
        return self._lease.holder if self._lease else None

    @property
    def guide(self) -> Guide | None:
        """What has been measured, unless that is out of date."""
        guide = self._guide
        return guide if guide and self._loop.time() < guide.expires else None

    @property
    def power_setting(self) -> Number | None:
        """What the reader's dialect says of its power."""
        dialect = self._station.reader.dialect
        numbers = (each for each in (dialect.settings if dialect else ()) if each.key == POWER)
        return next((each for each in numbers if isinstance(each, Number)), None)

    def start(self, holder: object) -> None:
        """Begin to aim. It lasts for `LEASE` seconds, unless it is renewed."""
        station = self._station
        if self._lease is None:
            if self._is_released or not station.reader.online:
                raise LinkError(f"The reader at {station.reader.device} is not connected")
            meter, now = Meter(station.tags), self._loop.time
            unsubscribe = station.reader.read.subscribe(lambda read: meter.take(read, now()))
            self._lease = _Lease(holder, meter, unsubscribe, now() + LONGEST_AIMING)
            self.ending, station.aimed = None, True
        elif self.holder is not holder:
            raise AimedByAnotherError(f"Somebody else is aiming {station.name}")
        self.renew(holder)

    def renew(self, holder: object) -> None:
        """Say that somebody still watches."""
        lease = self._lease_of(holder)
        if lease.timer:
            lease.timer.cancel()
        end = min((self._loop.time() + LEASE, Ending.LEFT), (lease.time_up_at, Ending.TIME_UP))
        lease.timer = self._loop.call_at(end[0], self._end, end[1])

    def stop(self, holder: object) -> None:
        """End aiming, if it is this holder's."""
        if self.holder is holder:
            self._end(Ending.LEFT)

    def readings(self) -> tuple[list[Reading], int]:
        """Return the tags on the meter, and how many more are being read."""
        if self._lease is None:
            return [], 0
        return self._lease.meter.readings(self._loop.time(), self._station.reader.repeat_interval)

    async def set_power(self, holder: object, power: float) -> None:
        """Change the power for good."""
        self._lease_of(holder)
        await self._station.reader.set(POWER, power)

    async def measure_near(self, holder: object, tag_id: str, gain: float) -> None:
        """Begin the guide, with the tag where the gate should open. `gain` is the antenna's."""
        GAIN_LIMITS.check("gain", gain)
        setting, owners = self._prepare(holder)
        self._guide, region = None, self._region
        powers = levels(setting, region, gain, owners["power"])
        survey = Survey(self._station, self.loan, tag_id, MOST_NEAR_TRIES, is_near=True)
        if found := await self._measure(survey, search_near(powers, owners["power"]), owners):
            self._guide = Guide(tag_id, powers, region, found, self._loop.time() + GUIDE_KEPT_FOR)

    async def measure_far(self, holder: object) -> None:
        """Go on with the guide, with the tag where the gate must not open."""
        _, owners = self._prepare(holder)
        guide, near = self._guide_at(Near)
        survey = Survey(self._station, self.loan, guide.tag_id, MOST_FAR_TRIES, is_near=False)
        search = search_far(guide.levels, near, self._station.options.min_rssi)
        if found := await self._measure(survey, search, owners):
            guide.found = found

    async def apply(self, holder: object, set_min_rssi: Callable[[float], object]) -> None:
        """Write the guide's result, and end aiming. Options are the caller's to change."""
        _, advice = self._guide_at(Advice)
        await self.set_power(holder, advice.power)
        self._guide = None
        self._end(Ending.APPLIED)
        if advice.min_rssi is not None and advice.min_rssi != self._station.options.min_rssi:
            set_min_rssi(advice.min_rssi)

    def abandon(self, holder: object) -> None:
        """Forget what the guide has measured, and stop it if it is measuring."""
        self._lease_of(holder)
        self._guide = None
        self._stop_measuring()

    @property
    def _region(self) -> object:
        return self._station.reader.settings.get("region")

    def _lease_of(self, holder: object) -> _Lease:
        if self._lease is None or self._lease.holder is not holder:
            raise NotAimingError("Aiming has ended. Start it again")
        return self._lease

    def _guide_at(self, step: type[T]) -> tuple[Guide, T]:
        if self._guide and self._guide.region != self._region:
            self._guide = None  # Its powers may be above the new limit.
        if (guide := self.guide) is None or not isinstance(guide.found, step):
            raise InvalidValueError("The guide has not got that far. Begin it again")
        return guide, guide.found

    def _prepare(self, holder: object) -> tuple[Number, OwedPower]:
        """Return the power setting and the owner's value of it, or raise why it cannot be tried."""
        self._lease_of(holder)
        reader = self._station.reader
        dialect, power = reader.require_dialect(), reader.settings.get(POWER)
        if self.survey:
            raise InvalidValueError("The guide is measuring already")
        if self._station.held:
            raise UnsupportedError("This reader seems to have traded places with another")
        if (found := obstacle(reader, power)) or not self.power_setting or power is None:
            raise UnsupportedError(f"The guide cannot measure with this reader: {found}")
        owners = self.loan.owed or OwedPower(dialect=dialect.name, power=float(power))
        return self.power_setting, owners

    async def _measure(
        self, survey: Survey, search: Search[T], owners: OwedPower
    ) -> T | NoAdvice | None:
        """Return what a search finds, or None if it is abandoned."""
        is_overruled = asyncio.Event()

        async def run() -> T | NoAdvice:
            await self.loan.borrow(owners)
            with self._station.reader.kept.trying_out(POWER):
                return await survey.run(search)

        unsubscribe = self.loan.overruled.subscribe(is_overruled.set)
        self.survey, self._task = survey, (task := asyncio.create_task(run(), name="aiming guide"))
        try:
            await asyncio.wait([task])
        finally:
            unsubscribe()
            is_abandoned = self.survey is not survey
            if not is_abandoned:
                self._stop_measuring()
        if is_overruled.is_set():
            raise OverruledError
        found = None if task.cancelled() else task.result()
        return None if is_abandoned else found

    def _stop_measuring(self) -> None:
        if self._task:
            self._task.cancel()
            self._task = self.survey = None
            self.loan.give_back()

    def _end(self, ending: Ending) -> None:
        if lease := self._lease:
            self._lease, self.ending = None, ending
            if lease.timer:
                lease.timer.cancel()
            lease.unsubscribe()
            self._stop_measuring()
            self._station.aimed = False
