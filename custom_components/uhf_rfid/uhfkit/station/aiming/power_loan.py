"""Borrowing a reader's power setting, and giving it back whatever happens.

What is owed is on disk before the first write. It is owed until the reader confirms it, across
outages and restarts, or until somebody else sets a power, which then stays. While the reader has
more power than its owner chose, it may read the street, so its tags open nothing.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TypedDict

from ...errors import UhfError
from ...protocol.settings import POWER
from ...signals import Signal
from ..station import Station

_LOGGER = logging.getLogger(__name__)

_FIRST_RETRY = 5.0
_SLOWEST_RETRY = 3600.0  # Each try may make the reader settle, which keeps the gate shut.
_LAST_CHANCE = 2.0


class OwedPower(TypedDict):
    """The owner's power. On a reader of another dialect the number would mean something else."""

    dialect: str
    power: float


class PowerNotSavedError(UhfError):
    """The power was left alone, because a restart could have lost it."""

    code = "power_not_saved"


class OverruledError(UhfError):
    """Somebody else set the power, or the reader forgot it."""

    code = "overruled"

    def __init__(self) -> None:
        super().__init__("The power was changed while the guide was measuring")


class PowerLoan:
    """One reader's. `save` stores what is `owed`, and returns True once that is on disk."""

    def __init__(
        self, owed: OwedPower | None, save: Callable[[OwedPower | None], Awaitable[bool]]
    ) -> None:
        self.owed = owed
        self.overdue = False
        """Giving it back has failed so far, which the owner has to be told."""
        self.changed: Signal[[]] = Signal()
        """`overdue` changed."""
        self.overruled: Signal[[]] = Signal()
        """Somebody else has set the power."""
        self._save = save
        self._station: Station | None = None
        self._writer: asyncio.Task[object] | None = None
        self._returning: asyncio.Task[None] | None = None
        self._saving: asyncio.Future[bool] | None = None
        self._link_changed = asyncio.Event()
        self._subscriptions: list[Callable[[], None]] = []

    def follow(self, station: Station) -> None:
        """Use this station until `release`, and give back what an earlier one left owing."""
        link = None

        def on_changed() -> None:
            nonlocal link
            before, link = link, (station.reader.online, bool(station.reader.error), station.held)
            if link != before:
                self._link_changed.set()

        def reaches_too_far() -> bool:
            power = station.reader.settings.get(POWER) if self.owed else None
            return bool(self.owed and isinstance(power, int | float) and power > self.owed["power"])

        self._station = station
        station.reaches_too_far = reaches_too_far
        self._subscriptions = [
            station.changed.subscribe(on_changed),
            station.reader.written.subscribe(self._on_written),
        ]
        on_changed()
        self.give_back()

    async def release(self) -> None:
        """Let go of a station that is about to stop, after a last try of up to 2 s."""
        if self._returning and self._station and self._station.reader.online:
            await asyncio.wait([self._returning], timeout=_LAST_CHANCE)
        self._stop_returning()
        for unsubscribe in self._subscriptions:
            unsubscribe()
        self._station = None
        self._set_overdue(self.owed is not None)
        if self._saving:
            await self._saving

    async def borrow(self, owners: OwedPower) -> None:
        """Note the power to give back, or raise if that cannot be made to last."""
        self._stop_returning()
        self.owed = owners
        if not await self._store():
            raise PowerNotSavedError("The power could not be noted on disk, so it was not changed")

    async def try_out(self, station: Station, power: float) -> None:
        """Write a power that does not count as the owner's."""
        self._writer = asyncio.current_task()
        await station.reader.try_out(POWER, power)

    def give_back(self) -> None:
        """Restore the owner's power in the background, now or as soon as the reader allows."""
        if self.owed and self._station and not self._returning:
            returning = self._keep_returning(self._station, self.owed)
            self._returning = asyncio.create_task(returning, name="restore the power")

    async def _keep_returning(self, station: Station, owed: OwedPower) -> None:
        delay = _FIRST_RETRY
        while not await self._try_returning(station, owed):
            with suppress(TimeoutError):
                await asyncio.wait_for(self._link_changed.wait(), delay)
            delay = min(2 * delay, _SLOWEST_RETRY)
        self._returning = None
        self._settle()

    async def _try_returning(self, station: Station, owed: OwedPower) -> bool:
        self._link_changed.clear()
        reader = station.reader
        if station.held or not reader.online:  # One that is held may be another station's reader.
            self._set_overdue(self.overdue or station.held or reader.error is not None)
            return False
        try:
            if reader.require_dialect().name == owed["dialect"]:
                self._writer = asyncio.current_task()
                await reader.set(POWER, owed["power"])
        except UhfError as error:
            level = logging.DEBUG if self.overdue else logging.WARNING
            _LOGGER.log(level, "The power of %s is not restored yet: %s", reader.device, error)
            self._set_overdue(True)
            return False
        return True

    def _on_written(self, key: str) -> None:
        if key == POWER and self.owed and asyncio.current_task() is not self._writer:
            self._stop_returning()
            self._settle()
            self.overruled.emit()

    def _settle(self) -> None:
        self.owed = None
        self._store()
        self._set_overdue(False)

    def _store(self) -> Awaitable[bool]:
        """Save after the saves that are under way, and also if the caller gives up."""

        async def save_after(earlier: Awaitable[bool] | None) -> bool:
            if earlier:
                await earlier
            return await self._save(self.owed)

        self._saving = asyncio.create_task(save_after(self._saving), name="note the power")
        return asyncio.shield(self._saving)

    def _stop_returning(self) -> None:
        if self._returning:
            self._returning.cancel()
            self._returning = None

    def _set_overdue(self, overdue: bool) -> None:
        if overdue != self.overdue:
            self.overdue = overdue
            self.changed.emit()
