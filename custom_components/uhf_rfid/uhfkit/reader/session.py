"""A conversation with one reader on one link: one request at a time, tags whenever they come.

Silence alone says nothing, since a reader with no tag in range sends nothing. A request that
goes unanswered does: from the last frame before it to the first frame after it, the host may have
been deaf. That stretch is reported as a gap.
"""

import asyncio
import math
from collections import Counter
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import TypeVar

from ..errors import LinkError, NoReplyError
from ..link.bus import Seat
from ..link.traffic import Traffic
from ..protocol.messages import Frame, Operation, Request, TagRead
from ..signals import Signal
from .state import ReaderState

T = TypeVar("T")

TIMER_SLACK = 0.001
"""A timer may fire this much early, and what it waited for must then count as due."""

USUAL_SILENCE = 5.0
"""How long a reader goes unheard before it is asked for a sign of life, unless that blinds it."""

# Beyond the expected silence nobody has asked in time, so this process itself was held up.
_STALL_MARGIN = 2.0
# Longer than a USB adapter's latency, and short beside any reply time-out.
_QUIET_AFTER = 0.05
# Bytes this old could announce a car that has left.
_STALE_AFTER = 3.0
_LIVE_REPEATS = 3
# One request and a check for life. Until the link is dropped, an "on" in it may yet arrive.
_MOST_UNANSWERED = 4


@dataclass(slots=True)
class _Exchange:
    request: Request
    reply: asyncio.Future[Frame | None]
    optional: bool
    repeats: Callable[[], bool] | None
    timer: asyncio.TimerHandle = field(init=False)
    collected: list[TagRead] = field(default_factory=list)


def _is_heaped(frames: list[Frame]) -> bool:
    """Whether a tag is in one burst more often than a reader would send it at once."""
    counts = Counter(read.id for frame in frames for read in frame.reads)
    return max(counts.values(), default=0) > _LIVE_REPEATS


class Session:
    """Runs operations against a reader whose dialect is known."""

    def __init__(self, seat: Seat, state: ReaderState, traffic: Traffic) -> None:
        self.seat = seat
        self.device = seat.link.device
        self.read: Signal[[TagRead]] = Signal()
        self.stale_read: Signal[[TagRead]] = Signal()
        """It may have been held up on the way."""
        self.garbled: Signal[[bytes]] = Signal()
        self.gap: Signal[[float]] = Signal()
        self.blinded: Signal[[float]] = Signal()
        self.activity: Signal[[]] = Signal()
        """A frame came, a doubt arose, or the session ended."""
        self.input_changed: Signal[[]] = Signal()
        self.error: LinkError | None = None
        self.in_doubt = False
        """A request went unanswered, and nothing has been heard since."""
        self.expected_silence = math.inf
        self.next_address: int | None = None
        """An address that the reader is being given, and may already answer from."""
        self._link = seat.link
        self._state = state
        self._dialect = state.dialect
        self._traffic = traffic
        self._loop = asyncio.get_running_loop()
        self.heard_at = self._bytes_at = self._loop.time()
        self._doubted_from = -math.inf
        self.sent_at = self.tag_heard_at = -math.inf
        self._unanswered = 0
        self._decoder = self._dialect.decoder()
        self._exchange: _Exchange | None = None
        self._quiet_timer: asyncio.TimerHandle | None = None
        self._subscriptions = [
            self._link.received.subscribe(self._receive),
            self._link.lost.subscribe(self.end),
        ]
        if self._link.error:
            self.end(self._link.error)

    def check(self) -> None:
        """Raise `LinkError` if the session has ended."""
        if self.error:
            raise LinkError(str(self.error))

    def end(self, error: LinkError) -> None:
        """Stop listening, and fail all requests from now on."""
        self.error = self.error or error
        for unsubscribe in self._subscriptions:
            unsubscribe()
        if self._quiet_timer:
            self._quiet_timer.cancel()
        self._finish(None)
        self.activity.emit()

    async def run(
        self,
        operation: Operation[T],
        *,
        optional: bool = False,
        repeats: Callable[[], bool] | None = None,
    ) -> T:
        """Carry out an operation. Another one's requests may go between its own.

        Firmware may lack an `optional` one, so it gets a single try and its silence means nothing.
        After a silence, `repeats` is asked whether to send the request again before any other.
        """
        with closing(operation):
            try:
                request = next(operation)
                while True:
                    reply = await self.request(request, optional=optional, repeats=repeats)
                    request = operation.send(reply)
            except StopIteration as finished:
                result: T = finished.value
                return result

    async def request(
        self, request: Request, *, optional: bool = False, repeats: Callable[[], bool] | None = None
    ) -> Frame:
        """Return the answer to a request, or raise `NoReplyError` or `LinkError`."""
        for _ in range(1 if optional else request.attempts):
            await self._link.turn.acquire()
            exchange = _Exchange(request, self._loop.create_future(), optional, repeats)
            try:
                self._send(exchange)
            except BaseException:
                self._link.turn.release()
                raise
            try:
                # Shielded, so that a caller who gives up leaves the line free for the reply.
                if reply := await asyncio.shield(exchange.reply):
                    return reply
            finally:
                exchange.repeats = None
            self.check()
        raise NoReplyError(f"The reader at {self.device} did not answer")

    def report_blindness(self) -> None:
        """Report the time for which the last command keeps the reader from reading."""
        if blind_time := self._state.blind_time:
            self.blinded.emit(blind_time)

    def _send(self, exchange: _Exchange) -> None:
        self.check()
        request = exchange.request
        raw = self._dialect.encode(request, self.seat.address)
        self._link.write(raw)
        self._traffic.counters["requests"] += 1
        self._traffic.frames.append(Frame(raw, request.code, request.action, is_command=True))
        timeout = request.timeout or self._dialect.timeout
        exchange.timer = self._loop.call_later(timeout, self._time_out, exchange)
        self._exchange, self.sent_at = exchange, self._loop.time()

    def _finish(self, reply: Frame | None) -> None:
        if exchange := self._exchange:
            self._exchange = None
            exchange.timer.cancel()
            self._link.turn.release()
            if reply and exchange.collected:
                reply = reply._replace(reads=(*exchange.collected, *reply.reads))
            exchange.reply.set_result(reply)

    def _time_out(self, exchange: _Exchange) -> None:
        self._traffic.counters["timeouts"] += 1
        if not exchange.optional and self.heard_at <= self.sent_at:
            if not self.in_doubt:
                self._doubted_from = self.sent_at - USUAL_SILENCE
                self._unanswered = 0
            self.in_doubt = True
            self._unanswered += 1
            if self._unanswered == _MOST_UNANSWERED:
                self.end(LinkError(f"The reader at {self.device} has stopped answering"))
            self.activity.emit()
        if exchange.repeats and not self.error and exchange.repeats():
            with suppress(LinkError):
                self._send(exchange)
                return
        self._finish(None)

    def _receive(self, data: bytes) -> None:
        now = self._loop.time()
        if self._decoder.pending and now - self._bytes_at > _STALE_AFTER:
            self._decoder = self._dialect.decoder()
        self._bytes_at = now
        if frames := self._decoder.feed(data):
            self._dispatch(frames)
            self._report_garbled()
        self._traffic.counters["bytes_received"] += len(data)
        is_unfinished = self._decoder.pending or self._decoder.skipped
        if is_unfinished and self._quiet_timer is None and not self.error:
            self._quiet_timer = self._loop.call_later(_QUIET_AFTER, self._flush_if_quiet)

    def _flush_if_quiet(self) -> None:
        self._quiet_timer = None
        if (remaining := self._bytes_at + _QUIET_AFTER - self._loop.time()) > TIMER_SLACK:
            self._quiet_timer = self._loop.call_later(remaining, self._flush_if_quiet)
        else:
            self._dispatch(self._decoder.flush())
            self._report_garbled()

    def _report_garbled(self) -> None:
        if skipped := self._decoder.skipped:
            self._decoder.skipped = b""
            self.garbled.emit(skipped)

    def _is_ours(self, frame: Frame) -> bool:
        if frame.is_command:
            return False
        moved = self.next_address is not None and frame.address == self.next_address
        return moved or frame.may_be_from(self.seat.address)

    def _dispatch(self, frames: list[Frame]) -> None:
        if not (frames := [*filter(self._is_ours, frames)]):
            return
        # What a stalled link held back comes in one burst. A tag that is still there repeats.
        long_unheard = self._loop.time() - self.heard_at > USUAL_SILENCE + _STALL_MARGIN
        is_backlog = self._end_silence() > _STALE_AFTER or (long_unheard and _is_heaped(frames))
        # A read can have a request sent at once, which none of these frames can answer.
        awaited = self._exchange
        for frame in frames:
            if (exchange := self._exchange) and exchange is awaited:
                if exchange.request.answered_by(frame):
                    self._finish(frame)
                elif exchange.request.collects and exchange.request.collects(frame):
                    exchange.collected += frame.reads
            for read in frame.reads:
                self.tag_heard_at = self.heard_at
                (self.stale_read if is_backlog else self.read).emit(read)
        self._follow_input(frames[-1])
        self._traffic.frames += frames
        self._traffic.counters["frames_received"] += len(frames)
        self.activity.emit()

    def _end_silence(self) -> float:
        """Note a sign of life, and return the length of the gap that it ends, if any."""
        now = self._loop.time()
        silence, self.heard_at = now - self.heard_at, now
        if not self.in_doubt and silence <= self.expected_silence + _STALL_MARGIN:
            return 0
        if self.in_doubt:
            # One lost request must not turn a long and normal silence into an outage.
            silence = min(silence, now - self._doubted_from)
        self.in_doubt = False
        self._traffic.counters["gaps"] += 1
        self.gap.emit(silence)
        return silence

    def _follow_input(self, frame: Frame) -> None:
        if self._dialect.trigger_input:
            active = self._dialect.trigger_input(frame, self._state.blocks)
            if active != self._state.trigger_input:
                self._state.trigger_input = active
                self.input_changed.emit()
