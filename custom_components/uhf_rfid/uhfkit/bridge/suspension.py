"""The switch that suspends automatic opening at one reader, and outlasts a restart."""

import asyncio
import logging
from contextlib import suppress
from pathlib import Path

from ..errors import RefusedError
from ..station.station import Station
from ..store.database import StorageError
from .health import Health, Part
from .storage.data_dir import SuspensionMark

_LOGGER = logging.getLogger(__name__)

_RETRY = 2.0


class Suspension:
    """A change holds at once. Until it is on disk too, it is a problem that the owner sees."""

    def __init__(self, station: Station, data_dir: Path, health: Health) -> None:
        self._station = station
        self._mark = SuspensionMark(data_dir, station.name)
        self._health = health
        self._saving = asyncio.Lock()
        self._unsaved = asyncio.Event()
        station.suspended = self._mark.read()
        if station.suspended:
            _LOGGER.warning("Automatic opening is suspended at %s", station.name)

    async def set(self, suspended: bool) -> None:
        """Suspend or resume. Raise `StorageError` if a restart would undo it."""
        if self._station.held and not suspended:
            raise RefusedError(
                f"{self._station.name} stays suspended while its reader seems to have traded "
                "places with another. Put that right, or send confirm_readers"
            )
        self._station.suspended = suspended
        await self._save()

    async def keep_saving(self) -> None:
        """Try a failed write again, until cancelled."""
        while await self._unsaved.wait():
            await asyncio.sleep(_RETRY)
            with suppress(StorageError):
                await self._save()

    async def _save(self) -> None:
        subject = f"the suspension at {self._station.name}"
        async with self._saving:
            try:
                await asyncio.to_thread(self._mark.write, self._station.suspended)
            except OSError as error:
                self._unsaved.set()
                problem = f"The change to {subject} holds only until a restart: {error}"
                self._health.report(Part.STORAGE, subject, problem)
                raise StorageError(problem) from error
            self._unsaved.clear()
            self._health.report(Part.STORAGE, subject, None)
