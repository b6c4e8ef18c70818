"""The database on a thread of its own, so that the event loop never waits for the disk."""

import asyncio
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from typing import Generic, TypeVar

from ..signals import Signal
from .database import DatabaseFile, StorageError

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

_GATHER = 0.02  # Lets MQTT go first, and a visit's events share one transaction.
_RETRY = 2.0


class DatabaseThread:
    """Runs jobs one at a time, in the order given. An urgent one waits for only one other."""

    def __init__(self, database: DatabaseFile) -> None:
        self.database = database
        self.trouble: Signal[[StorageError | None]] = Signal()
        """Why the database could not be used, or None when something has been written again."""
        self.frozen = False
        """While this is set, nothing is written behind, so that the file can be copied."""
        self._thread = ThreadPoolExecutor(1, "storage")
        self._turn = asyncio.Lock()

    async def run(self, job: Callable[[], T], *, urgent: bool = False) -> T:
        """Return a job's result. A `StorageError` is signalled, and raised too."""
        try:
            async with nullcontext() if urgent else self._turn:
                return await asyncio.get_running_loop().run_in_executor(self._thread, job)
        except StorageError as error:
            self.trouble.emit(error)
            raise

    async def close(self) -> None:
        """Finish the jobs, close the file and end the thread."""
        await self.run(self.database.close)
        self._thread.shutdown()


class WriteBehind(ABC, Generic[K, T]):
    """Rows that nobody waits for. They are written in batches, and kept while that fails."""

    def __init__(self, database_thread: DatabaseThread) -> None:
        self.written: Signal[[]] = Signal()
        """What can be read has changed."""
        self._database_thread = database_thread
        self._unwritten: OrderedDict[K, T] = OrderedDict()
        self._wanted = asyncio.Event()
        self._gathering: asyncio.TimerHandle | None = None
        self._flushing = asyncio.Lock()

    @property
    def is_behind(self) -> bool:
        """Whether some rows are not on disk yet."""
        return bool(self._unwritten)

    async def keep_writing(self) -> None:
        """Write whatever comes, until cancelled."""
        while True:
            await self._wanted.wait()
            self._wanted.clear()
            if not await self.flush():
                await asyncio.sleep(_RETRY)
                self._wanted.set()

    async def flush(self) -> bool:
        """Write now, and return whether that worked."""
        # Shielded, or a batch that is on disk could stay in line and be written twice.
        return await asyncio.shield(self._flush())

    async def _flush(self) -> bool:
        async with self._flushing:
            if self._gathering:
                self._gathering.cancel()
                self._gathering = None
                self._wanted.set()  # In case this try fails.
            if not (batch := dict(self._unwritten)):
                return True
            if self._database_thread.frozen:
                return False
            with suppress(StorageError):
                await self._database_thread.run(lambda: self._write(batch))
                for key, row in batch.items():
                    if key in self._unwritten and self._unwritten[key] is row:
                        del self._unwritten[key]
                self._database_thread.trouble.emit(None)
                self.written.emit()
                return True
            return False

    def _write_soon(self, key: K, row: T) -> None:
        self._unwritten[key] = row
        if not self._gathering:
            # A timer, since waking the task just to sleep would hold up a message to the broker.
            self._gathering = asyncio.get_running_loop().call_later(_GATHER, self._wanted.set)

    @abstractmethod
    def _write(self, batch: dict[K, T]) -> None:
        """Write rows. This runs on the storage thread."""
