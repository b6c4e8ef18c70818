"""A conversation with one reader on one link: one request at a time, tags whenever they come.

It tells `Listening` of every command, frame and silence, and hands the tags to `Reads`.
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
from ..protocol.messages import EVERY_ANTENNA, NO_ANSWER, Frame, Operation, Request, TagRead
from ..signals import Signal
from .listening import STALL_MARGIN, USUAL_SILENCE, Listening
from .reads import Reads
from .state import ReaderState

T = TypeVar("T")

TIMER_SLACK = 0.001
"""A timer may fire this much early, and what it waited for must then count as due."""
STALE_AFTER = 3.0
"""Bytes this old could announce a car that has left."""

# Longer than a USB adapter's latency, and short beside any reply time-out.
_QUIET_AFTER = 0.05
_LIVE_REPEATS = 3
_OVERDUE = 0.5  # Readers answer within 0.16 s.
# One request and a check for life. Until the link is dropped, an "on" in it may yet arrive.
_MOST_UNANSWERED = 4


@dataclass(slots=True)
class _Exchange:
    request: Request
    reply: asyncio.Future[Frame | None]
    optional: bool
    repeats: Callable[[], bool] | None
    sent_at: float = field(init=False)
    timer: asyncio.TimerHandle = field(init=False)
    collected: list[TagRead] = field(default_factory=list)

    def is_met_by(self, frame: Frame) -> bool:
        collects = self.request.collects
        return self.request.answered_by(frame) or bool(collects and collects(frame))


def _is_heaped(frames: list[Frame]) -> bool:
    """Whether a tag is in one burst more often than a reader would send it at once."""
    counts = Counter(read.id for frame in frames for read in frame.reads)
    return max(counts.values(), default=0) > _LIVE_REPEATS


class Session:
    """Runs operations against a reader whose dialect is known."""

    def __init__(
        self, seat: Seat, state: ReaderState, traffic: Traffic, listening: Listening, reads: Reads
    ) -> None:
        self.seat = seat
        self.device = seat.link.device
        self.listening = listening
        self.ended: Signal[[]] = Signal()
        self.input_changed: Signal[[]] = Signal()
        self.error: LinkError | None = None
        self.next_address: int | None = None
        """An address that the reader is being given, and may already answer from."""
        self._link = seat.link
        self._state = state
        self._dialect = state.dialect
        self._traffic = traffic
        self._reads = reads
        self._loop = asyncio.get_running_loop()
        self._bytes_at = self._loop.time()
        listening.connected(self._bytes_at)
        self.tag_heard_at = -math.inf
        self._unanswered = 0
        self._unfinished = b""
        self._unechoed = b""  # The last request, until it has come back.
        self._echoes = False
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
        self.ended.emit()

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
            answer = self._loop.create_future()
            exchange = _Exchange(request, answer, optional or request.optional, repeats)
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
        if request.optional:
            return NO_ANSWER
        raise NoReplyError(f"The reader at {self.device} did not answer")

    def _send(self, exchange: _Exchange) -> None:
        self.check()
        request = exchange.request
        raw = self._dialect.encode(request, self.seat.address)
        self._link.write(raw)
        self._unechoed = raw
        self._traffic.counters["requests"] += 1
        self._traffic.frames.append(Frame(raw, request.code, request.action, is_command=True))
        exchange.timer = self._loop.call_later(self._timeout(request), self._time_out, exchange)
        self._exchange, exchange.sent_at = exchange, self._loop.time()
        self.listening.commanded(exchange.sent_at)

    def _timeout(self, request: Request) -> float:
        return request.timeout or self._dialect.timeout

    def _match(self, exchange: _Exchange, frame: Frame, now: float) -> None:
        """Take a frame that may answer the request, or be part of its round."""
        request = exchange.request
        if request.answered_by(frame):
            self.listening.commanded(now)
            self._finish(frame)
        elif request.collects and request.collects(frame):
            exchange.collected += frame.reads
            if request.ends_after is not None:
                # Frames that never stop must not keep the line.
                end = min(now + request.ends_after, exchange.sent_at + self._timeout(request))
                exchange.timer.cancel()
                exchange.timer = self._loop.call_at(end, self._finish, frame._replace(reads=()))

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
        self._note_silence(exchange)
        if self.listening.lacks_answer and self._unanswered >= _MOST_UNANSWERED:
            self.end(LinkError(f"The reader at {self.device} has stopped answering"))
        if exchange.repeats and not self.error and exchange.repeats():
            with suppress(LinkError):
                self._send(exchange)
                return
        self._finish(None)

    def _note_silence(self, exchange: _Exchange) -> None:
        if not exchange.optional and self.listening.heard_at <= exchange.sent_at:
            self._unanswered = self._unanswered + 1 if self.listening.lacks_answer else 1
            self.listening.unanswered(exchange.sent_at)

    def _receive(self, data: bytes) -> None:
        now = self._loop.time()
        if self._decoder.pending and now - self._bytes_at > STALE_AFTER:
            self._decoder = self._dialect.decoder()
        self._bytes_at = now
        if frames := self._decoder.feed(data):
            self._dispatch(frames)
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
            self._report_garbled(self._decoder.undecided)  # It is probably a cut frame.

    def _report_garbled(self, unfinished: bytes = b"") -> None:
        garbled = (self._decoder.skipped + unfinished).removeprefix(self._unfinished)
        self._decoder.skipped, self._unfinished = b"", unfinished
        if garbled:
            self._reads.garbled.emit(garbled)

    def _is_echo(self, frame: Frame) -> bool:
        """Whether this is the last request, handed back by an adapter.

        In some dialects an "off" is byte for byte its own acknowledgement. Whether the first of
        the two is an echo is then told from the requests before it.
        """
        if frame.raw != self._unechoed:
            if self._unechoed and self._exchange and self._exchange.request.answered_by(frame):
                self._echoes = False
            return False
        self._unechoed = b""
        self._echoes = self._echoes or frame.is_command
        return self._echoes

    def _is_ours(self, frame: Frame) -> bool:
        if self._is_echo(frame) or frame.is_command:
            return False
        moved = self.next_address is not None and frame.address == self.next_address
        return moved or frame.may_be_from(self.seat.address)

    def _dispatch(self, frames: list[Frame]) -> None:
        if self._decoder.skipped:
            self._report_garbled()
        if not (frames := [*filter(self._is_ours, frames)]):
            return
        # A read can have a request sent at once, which none of these frames can answer.
        now, awaited = self._loop.time(), self._exchange
        if awaited and now - awaited.sent_at >= _OVERDUE and not awaited.is_met_by(frames[0]):
            self._note_silence(awaited)  # The link works again, but it has lost the request.
        long_unheard = now - self.listening.heard_at > USUAL_SILENCE + STALL_MARGIN
        if outage := self.listening.heard(now):
            self._traffic.counters["gaps"] += 1
        # What a stalled link held back comes in one burst. A tag that is still there repeats.
        is_backlog = outage > STALE_AFTER or (long_unheard and _is_heaped(frames))
        self._follow_input(frames[-1])  # First, since a gate may go by it.
        for frame in frames:
            if awaited and awaited is self._exchange:
                self._match(awaited, frame, now)
            for read in frame.reads:
                self.tag_heard_at = now
                if turns := self._state.turns:
                    antenna = EVERY_ANTENNA if EVERY_ANTENNA in turns else read.antenna
                    self.listening.antenna_listened(antenna, now)
                self._reads.take(read, fresh=not is_backlog)
        self._traffic.frames += frames
        self._traffic.counters["frames_received"] += len(frames)
        self._reads.listened.emit()

    def _follow_input(self, frame: Frame) -> None:
        if self._dialect.trigger_input:
            active = self._dialect.trigger_input(frame, self._state.blocks)
            if active != self._state.trigger_input:
                self._state.trigger_input = active
                self.input_changed.emit()
