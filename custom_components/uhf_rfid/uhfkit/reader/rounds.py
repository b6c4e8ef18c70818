"""Asking a reader for its tags: one round of polls, with its antennas in turn.

A reader does not say which of its ports have an antenna, so a dialect lists a poll for every port
that there may be. One that turns out not to listen is tried ever more rarely. `Listening` is told
of each antenna that did listen, and sees to it that no tag departs for want of its antenna's turn.
"""

import asyncio
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from ..errors import NoReplyError
from ..protocol.messages import Request, Turn
from .session import Session
from .state import ReaderState

_SHORTEST_REST = 0.1
_LONGEST_REST = 15.0
_TIME_FOR_EMPTY_PORTS = 0.25  # In each round. A reader may answer for those only with silence.


@dataclass
class _Port:
    asked_at: float = -math.inf
    rest: float = 0
    """The seconds between two tries. It is 0 unless the last one found no antenna."""


class Rounds:
    """Polls the reader of one session."""

    def __init__(self, session: Session, state: ReaderState) -> None:
        self._session = session
        self._state = state
        self._listening = session.listening
        self._loop = asyncio.get_running_loop()
        self._ports: dict[int, _Port] = {}

    async def run(self, polls: Sequence[Request]) -> None:
        """Send each poll that is due. The tags in the answers go their usual way."""
        for poll in polls:
            if poll.turn is None:
                with suppress(NoReplyError):
                    await self._session.request(poll)
        turns = [(poll, poll.turn) for poll in polls if poll.turn]
        # A round that was cut short goes on with the antenna that has waited longest.
        turns.sort(key=lambda each: self._port(each[1]).asked_at)
        in_use = set(self._listening.antennas)
        with suppress(NoReplyError):
            for poll, turn in turns:
                if turn.antenna in in_use:
                    await self._take_turn(poll, turn)
            began = self._loop.time()
            for poll, turn in turns:
                if turn.antenna not in in_use and self._is_worth_a_try(self._port(turn), began):
                    await self._take_turn(poll, turn)

    def _port(self, turn: Turn) -> _Port:
        return self._ports.setdefault(turn.antenna, _Port())

    def _is_worth_a_try(self, port: _Port, tries_began: float) -> bool:
        if not port.rest or not self._listening.antennas:
            return True
        return port.asked_at + port.rest <= self._loop.time() < tries_began + _TIME_FOR_EMPTY_PORTS

    async def _take_turn(self, poll: Request, turn: Turn) -> None:
        port = self._port(turn)
        port.asked_at = self._loop.time()
        if turn.select:
            # The poll follows whatever comes of it: a reader with one port may not know it.
            await self._session.request(turn.select)
        if listener := turn.listener(await self._session.request(poll)):
            self._listening.antenna_listened(listener, self._loop.time())
        if listener == turn.antenna:
            port.rest = 0
            self._state.heard_antennas.add(turn.antenna)
            self._state.silent_antennas.discard(turn.antenna)
        else:
            port.rest = min(2 * port.rest or _SHORTEST_REST, _LONGEST_REST)
            if port.rest == _LONGEST_REST:
                self._state.silent_antennas.add(turn.antenna)
