"""The way up from a reader: which reads are fresh enough to open a gate, and which only tell."""

import asyncio
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from ..protocol.messages import TagRead
from ..signals import Signal

_EARLY_READS = 256
_EARLY_READ_AGE = 2.0


class Reads:
    """Sorts one reader's reads. It outlasts connections."""

    def __init__(self) -> None:
        self.read: Signal[[TagRead]] = Signal()
        self.glimpsed: Signal[[TagRead]] = Signal()
        self.garbled: Signal[[bytes]] = Signal()
        self.listened: Signal[[]] = Signal()
        self.extra_is_tid = False
        self.are_memory = False
        """What looks like an ID is some memory, which many tags may have alike."""
        self._muted: list[TagRead] | None = None
        self._early: deque[tuple[float, TagRead]] | None = None

    def take(self, read: TagRead, *, fresh: bool) -> None:
        """Pass a read on. One that is not `fresh` may have been held up on the way."""
        if fresh and self._early is not None:
            self._early.append((asyncio.get_running_loop().time(), read))
        elif self.are_memory:
            return
        elif not fresh:
            self.glimpsed.emit(read)
        elif self._muted is not None:
            self._muted.append(read)
            self.glimpsed.emit(read)
        elif read.extra and self.extra_is_tid:
            self.read.emit(read._replace(tid=read.extra.hex().upper(), extra=b""))
        else:
            self.read.emit(read)

    def defer(self) -> None:
        """Keep reads back until the reader is online."""
        self._early = deque(maxlen=_EARLY_READS)

    def catch_up(self) -> None:
        """Pass on the reads that were kept back."""
        early, self._early, now = self._early, None, asyncio.get_running_loop().time()
        for read_at, read in early or ():
            self.take(read, fresh=now - read_at < _EARLY_READ_AGE)

    @contextmanager
    def muted(self) -> Iterator[list[TagRead]]:
        """Collect the reads of one block. Listeners only glimpse them."""
        reads: list[TagRead] = []
        self._muted = reads
        try:
            yield reads
        finally:
            self._muted = None
