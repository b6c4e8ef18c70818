"""The database on a thread of its own, so that the event loop never waits for the disk."""

import asyncio
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Generic, TypeVar

from ..health import Health, Part
from .database import Database, StorageError

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

_GATHER = 0.02  # Lets MQTT go first, and a visit's events share one transaction.
_RETRY = 2.0


class DatabaseThread:
    """Runs jobs one at a time, in the order given. An urgent one waits for only one other."""

    def __init__(self, data_dir: Path, health: Health) -> None:
        self.database = Database(data_dir)
        self._health = health
        self._thread = ThreadPoolExecutor(1, "storage")
        self._turn = asyncio.Lock()

    async def run(self, job: Callable[[], T], *, urgent: bool = False) -> T:
        """Return a job's result. A `StorageError` is reported, and raised too."""
        try:
            async with nullcontext() if urgent else self._turn:
                return await asyncio.get_running_loop().run_in_executor(self._thread, job)
        except StorageError as error:
            self.report(str(error))
            raise

    def report(self, problem: str | None) -> None:
        """Show why the database could not be used, until something has been written again."""
        self._health.report(Part.STORAGE, str(self.database.path), problem)


class WriteBehind(ABC, Generic[K, T]):
    """Rows that nobody waits for. They are written in batches, and kept while that fails."""

    def __init__(self, database_thread: DatabaseThread) -> None:
        self._database_thread = database_thread
        self._unwritten: OrderedDict[K, T] = OrderedDict()
        self._wanted = asyncio.Event()
        self._gathering = False
        self._flushing = asyncio.Lock()

    async def keep_writing(self) -> None:
        """Write whatever comes, until cancelled."""
        while True:
            await self._wanted.wait()
            self._wanted.clear()
            self._gathering = False
            if not await asyncio.shield(self.flush()):
                await asyncio.sleep(_RETRY)
                self._wanted.set()

    async def flush(self) -> bool:
        """Write now, and return whether that worked."""
        async with self._flushing:
            if not (batch := dict(self._unwritten)):
                return True
            with suppress(StorageError):
                await self._database_thread.run(lambda: self._write(batch))
                for key, row in batch.items():
                    if key in self._unwritten and self._unwritten[key] is row:
                        del self._unwritten[key]
                self._database_thread.report(None)
                return True
            return False

    def _write_soon(self, key: K, row: T) -> None:
        self._unwritten[key] = row
        if not self._gathering:
            self._gathering = True
            # A timer, since waking the task just to sleep would hold up a message to the broker.
            asyncio.get_running_loop().call_later(_GATHER, self._wanted.set)

    @abstractmethod
    def _write(self, batch: dict[K, T]) -> None:
        """Write rows. This runs on the storage thread."""
