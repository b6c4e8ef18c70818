"""Putting back the settings that the owner chose, and that a power cut has reset."""

import asyncio
import logging
from collections.abc import Callable

from ..errors import LinkError, NoReplyError, UhfError
from ..reader.reader import Reader

_LOGGER = logging.getLogger(__name__)

_TRIES = 3


class Restorer:
    """Serves one station. It writes nothing while `is_held`, as the reader may be another's."""

    def __init__(self, reader: Reader, is_held: Callable[[], bool]) -> None:
        self._reader = reader
        self._is_held = is_held
        self._task: asyncio.Task[None] | None = None

    def review(self) -> None:
        """Begin to put back what is owed, unless that is under way."""
        if self._is_due and (self._task is None or self._task.done()):
            self._task = asyncio.get_running_loop().create_task(self._restore(), name="restore")

    async def stop(self) -> None:
        """Give it up for now. Call it once the reader has stopped."""
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    @property
    def _is_due(self) -> bool:
        return bool(self._reader.kept.owed) and self._reader.online and not self._is_held()

    async def _restore(self) -> None:
        reader, silences = self._reader, 0
        while self._is_due:
            key, value = next(iter(reader.kept.owed.items()))
            try:
                await reader.set(key, value)
            except LinkError:
                return  # The next connection still owes it.
            except UhfError as error:
                silences += 1
                if not isinstance(error, NoReplyError) or silences >= _TRIES:
                    reader.kept.give_up(key)
            else:
                _LOGGER.info("The reader at %s has %s %s again", reader.device, key, value)
