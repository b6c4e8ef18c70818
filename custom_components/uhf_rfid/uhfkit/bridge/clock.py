"""The clock guard, run against this computer's clock and kept in `data_dir`."""

import asyncio
import time
from collections.abc import Mapping
from datetime import datetime

from ..errors import RefusedError
from ..network_time import network_time
from ..rules.clock import CHECK_INTERVAL, ClockGuard
from ..rules.tags import Tag
from ..store.database import StorageError
from .config.schema import Config
from .health import Health, Part
from .storage.data_dir import ClockFile

_LEEWAY = 300.0  # Enough for a time that is read off a watch and typed.


class Clock:
    """Says whether dates and schedules can be checked, and shows a problem while they cannot."""

    def __init__(self, config: Config, tags: Mapping[str, Tag], health: Health) -> None:
        self._zone = config.timezone
        self._tags = tags
        self._health = health
        self._file = ClockFile(config.data_dir)
        self._guard = ClockGuard(self._file.read(), time.time, time.monotonic, network_time)
        self._was_wrong = False
        self._storing = asyncio.Lock()
        self.is_wrong()

    def is_wrong(self) -> bool:
        """Whether the clock is behind a time that the bridge has already seen."""
        if (wrong := self._guard.is_wrong()) != self._was_wrong:
            self._was_wrong = wrong
            self._health.report(Part.CLOCK, "the clock", self._explanation() if wrong else None)
        return wrong

    async def confirm(self, true_time: datetime) -> None:
        """Believe the clock from now on, if it agrees with another one."""
        if not true_time.tzinfo:
            true_time = true_time.replace(tzinfo=self._zone)
        if abs(true_time.timestamp() - time.time()) > _LEEWAY:
            raise RefusedError(
                f"The bridge's clock shows {self._in_words(time.time())}, which is not that time. "
                "Set the clock of its computer"
            )
        self._guard.accept()
        self.is_wrong()
        if problem := await self.store():
            raise StorageError(problem)

    async def keep_watching(self) -> None:
        """Look at the clock also while no tag comes, until cancelled."""
        while True:
            self.is_wrong()
            if self._guard.needs_storing(self._tags.values(), self._zone):
                await asyncio.shield(self.store())
            await asyncio.sleep(CHECK_INTERVAL)

    async def store(self) -> str | None:
        """Write down the latest time seen. If that fails, report and return why."""
        async with self._storing:
            latest, problem = self._guard.latest, None
            try:
                await asyncio.to_thread(self._file.write, latest)
                self._guard.stored = latest
            except StorageError as error:
                problem = str(error)
            self._health.report(Part.STORAGE, "saving the time", problem)
            return problem

    def _explanation(self) -> str:
        return (
            f"The clock went back from {self._in_words(self._guard.latest)} to "
            f"{self._in_words(time.time())}, so tags with dates or a schedule are denied. "
            "Set the clock. If it is right, press Confirm the clock in Home Assistant, or send the "
            f"request confirm_clock, or stop the bridge and delete {self._file.path}"
        )

    def _in_words(self, timestamp: float) -> str:
        return f"{datetime.fromtimestamp(timestamp, self._zone):%Y-%m-%d %H:%M}"
