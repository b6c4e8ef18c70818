"""A conversation with one reader on one link: one request at a time, tags whenever they come.

Silence alone says nothing, since a reader with no tag in range sends nothing. A request that
goes unanswered does: from the last frame before it to the first frame after it, the host may have
been deaf. That stretch is reported as a gap.
"""

import asyncio
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from typing import TypeVar

from .errors import LinkError, NoReplyError
from .link import Link
from .protocol.dialect import Dialect
from .protocol.messages import Frame, Operation, Request, TagRead

T = TypeVar("T")

MAX_SILENCE = 5.0
"""The longest that a reader is left unheard before it is asked for a sign of life."""

TIMER_SLACK = 0.001
"""A timer may fire this much early, and what it waited for must then count as due."""

# Nobody asked in time, so this process itself was held up.
_STALLED_AFTER = MAX_SILENCE + 2
# Longer than a USB adapter's latency, and short beside any reply time-out.
_QUIET_AFTER = 0.05
# Bytes this old could announce a car that has left.
_STALE_AFTER = 3.0


@dataclass(slots=True)
class _Exchange:
    request: Request
    reply: asyncio.Future[Frame | None]
    timer: asyncio.TimerHandle
    sent_at: float


class Session:
    """Runs operations against a reader whose dialect is known."""

    def __init__(
        self,
        link: Link,
        dialect: Dialect,
        address: int | None,
        *,
        on_read: Callable[[TagRead], None],
        on_gap: Callable[[float], None],
        on_activity: Callable[[], None],
    ) -> None:
        self.link = link
        self._dialect = dialect
        self._address = address
        self._on_read = on_read
        self._on_gap = on_gap
        self._on_activity = on_activity
        self._loop = asyncio.get_running_loop()
        self.heard_at = self._bytes_at = self._loop.time()
        self.in_doubt = False
        """A request went unanswered, and nothing has been heard since."""
        self._decoder = dialect.decoder()
        self._exchange: _Exchange | None = None
        self._quiet_timer: asyncio.TimerHandle | None = None
        self._subscriptions = [
            link.received.subscribe(self._receive),
            link.lost.subscribe(self._end),
        ]

    async def run(self, operation: Operation[T]) -> T:
        """Carry out an operation. Another one's requests may go between its own."""
        with closing(operation):
            try:
                request = next(operation)
                while True:
                    request = operation.send(await self.request(request))
            except StopIteration as finished:
                result: T = finished.value
                return result

    async def request(self, request: Request) -> Frame:
        """Return the answer to a request, or raise `NoReplyError` or `LinkError`."""
        for _ in range(request.attempts):
            await self.link.turn.acquire()
            # Shielded, so that a caller who gives up leaves the line free for the reply.
            if reply := await asyncio.shield(self._send(request)):
                return reply
            if self.link.error:
                raise LinkError(str(self.link.error))
        raise NoReplyError(f"The reader at {self.link.device} did not answer")

    def _send(self, request: Request) -> asyncio.Future[Frame | None]:
        try:
            self.link.write(self._dialect.encode(request, self._address))
        except BaseException:
            self.link.turn.release()
            raise
        timer = self._loop.call_later(self._dialect.timeout, self._time_out)
        self._exchange = _Exchange(request, self._loop.create_future(), timer, self._loop.time())
        return self._exchange.reply

    def _finish(self, reply: Frame | None) -> None:
        if exchange := self._exchange:
            self._exchange = None
            exchange.timer.cancel()
            self.link.turn.release()
            exchange.reply.set_result(reply)

    def _time_out(self) -> None:
        if self._exchange and self.heard_at <= self._exchange.sent_at:
            self.in_doubt = True
            self._on_activity()
        self._finish(None)

    def _receive(self, data: bytes) -> None:
        now = self._loop.time()
        if self._decoder.pending and now - self._bytes_at > _STALE_AFTER:
            self._decoder = self._dialect.decoder()
        self._bytes_at = now
        self._dispatch(self._decoder.feed(data))
        if self._decoder.pending and self._quiet_timer is None:
            self._quiet_timer = self._loop.call_later(_QUIET_AFTER, self._flush_if_quiet)

    def _flush_if_quiet(self) -> None:
        self._quiet_timer = None
        if (remaining := self._bytes_at + _QUIET_AFTER - self._loop.time()) > TIMER_SLACK:
            self._quiet_timer = self._loop.call_later(remaining, self._flush_if_quiet)
        else:
            self._dispatch(self._decoder.flush())

    def _dispatch(self, frames: list[Frame]) -> None:
        frames = [
            each for each in frames if not each.is_command and each.may_be_from(self._address)
        ]
        if not frames:
            return
        now = self._loop.time()
        silence, self.heard_at = now - self.heard_at, now
        backlog = False
        if self.in_doubt or silence > _STALLED_AFTER:
            self.in_doubt = False
            self._on_gap(silence)
            # What a stalled link held back comes in one burst. A tag that is still there repeats.
            backlog = silence > _STALE_AFTER
        for frame in frames:
            if self._exchange and self._exchange.request.answered_by(frame):
                self._finish(frame)
            if not backlog:
                for read in frame.reads:
                    self._on_read(read)
        self._on_activity()

    def _end(self, _error: LinkError) -> None:
        for unsubscribe in self._subscriptions:
            unsubscribe()
        if self._quiet_timer:
            self._quiet_timer.cancel()
        self._finish(None)
        self._on_activity()
