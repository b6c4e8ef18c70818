"""Running one of the guide's searches on a tag that stands still."""

import asyncio
from enum import StrEnum
from statistics import median
from typing import TypeVar

from ...errors import LinkError, NoReplyError, RefusedError
from ...protocol.messages import TagRead
from ...protocol.settings import POWER
from ...reader import Reader
from ...rules.aiming.guide import NoAdvice, Sample, Search
from ..station import Station
from .power_loan import OverruledError, PowerLoan

T = TypeVar("T")

_TURNS = 3  # A tag is read steadily if it is read in each of them.
_SHORTEST_TURN = 0.7
_LONGEST_TURN = 5.0
_REPEATS_PER_TURN = 1.4  # A repeat comes somewhat after its interval is up.
_LOOK_EVERY = 0.05
_PATIENCE = 30.0


class Obstacle(StrEnum):
    """Why silence would not show that a tag is out of range, or no power can be tried."""

    NO_POWER = "no_power"
    NO_TAGS = "no_tags"
    TRIGGERED = "triggered"
    PASSIVE = "passive"
    SLOW_REPEATS = "slow_repeats"


def obstacle(reader: Reader, power: object) -> Obstacle | None:
    """Return what keeps the guide from working with a reader that reports this power."""
    if (behaviour := reader.behaviour) is None or power is None:
        return Obstacle.NO_POWER
    found = {
        Obstacle.NO_TAGS: not behaviour.reaches_host,
        Obstacle.TRIGGERED: behaviour.triggered,
        Obstacle.PASSIVE: behaviour.cached,
        Obstacle.SLOW_REPEATS: reader.repeat_interval * _REPEATS_PER_TURN > _LONGEST_TURN,
    }
    return next((each for each, applies in found.items() if applies), None)


class Survey:
    """One measurement at one place."""

    def __init__(
        self, station: Station, loan: PowerLoan, tag_id: str, most_tries: int, *, is_near: bool
    ) -> None:
        self.most_tries = most_tries
        self.tries = 0
        self._station = station
        self._loan = loan
        self._tag_id = tag_id
        self._is_near = is_near
        self._loop = asyncio.get_running_loop()

    async def run(self, search: Search[T]) -> T | NoAdvice:
        """Try each power that the search asks for, and return what it finds."""
        first_power = self._station.reader.settings.get(POWER)
        sample, refusal, obeys = None, None, False
        while True:
            try:
                power = search.send(sample)
            except StopIteration as finished:
                if refusal and not obeys:
                    raise refusal from None
                found: T | NoAdvice = finished.value
                return found
            self.tries += 1
            try:
                await self._loan.try_out(self._station, power)
            except RefusedError as error:
                sample, refusal = None, error
            else:
                obeys = obeys or power != first_power
                sample = await self._sample(power)

    async def _sample(self, power: float) -> Sample:
        reader, turn = self._station.reader, self._turn
        signals: list[float | None] = []

        def take(read: TagRead) -> None:
            if read.id == self._tag_id:
                signals.append(read.rssi)

        unsubscribe, steady = reader.read.subscribe(take), True
        try:
            for _ in range(_TURNS):
                before = len(signals)
                await self._listen_for(turn)
                steady = steady and len(signals) > before
                if self._is_near and not steady:
                    break
        finally:
            unsubscribe()
        if reader.settings.get(POWER) != power:
            raise OverruledError
        known = [signal for signal in signals if signal is not None]
        if known and len(known) == len(signals):
            return Sample(True, steady, median(known), max(known))
        return Sample(bool(signals), steady)

    @property
    def _turn(self) -> float:
        """The seconds of listening in which a tag that is in range is reported."""
        reader = self._station.reader
        # Some readers name one tag for each poll.
        queue = self._station.present_count if reader.behaviour and reader.behaviour.polls else 1
        seconds = reader.repeat_interval * max(1, queue) * _REPEATS_PER_TURN
        return min(max(seconds, _SHORTEST_TURN), _LONGEST_TURN)

    async def _listen_for(self, seconds: float) -> None:
        """Wait on the listening clock, since a broken link is as silent as a tag out of range."""
        reader, listening, now = (
            self._station.reader,
            self._station.reader.listening,
            self._loop.time,
        )
        until, give_up_at = listening.hoped_for(now()) + seconds, now() + _PATIENCE
        # A command blinds some readers, and the tag's next report would be as good a sign of life.
        ask_at = until + (reader.repeat_interval if listening.blind_time else 0)
        # In many small waits, so that one stall of this program cannot pass for a whole turn.
        for _ in range(int(seconds / _LOOK_EVERY)):
            await asyncio.sleep(_LOOK_EVERY)
        while listening.seconds < until:
            if not reader.online:
                raise LinkError(f"The reader at {reader.device} is not connected")
            if now() > give_up_at:
                raise NoReplyError(f"The reader at {reader.device} is too busy to measure")
            if listening.hoped_for(now()) >= ask_at:
                reader.check_in()
            await asyncio.sleep(_LOOK_EVERY)
