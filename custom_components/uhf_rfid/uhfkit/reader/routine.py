"""What is asked of a connected reader when nobody else asks: polls, signs of life, settings."""

import asyncio
import logging
import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from ..errors import CommandError, LinkError, NoReplyError
from ..protocol.dialect import Dialect
from ..protocol.settings import Block
from .listening import DEFAULT_POLL_INTERVAL, Outage
from .rounds import Rounds
from .session import TIMER_SLACK, Session
from .state import ReaderState

_LOGGER = logging.getLogger(__name__)

_REFRESH_INTERVAL = 30.0  # Another program may change settings.
_REFRESH_RETRY = 3.0
_TRIES_AT_LEISURE = 3
_POLL_LEEWAY = 0.5  # Enough for a brisk refresh, or for the turns of others on the bus.
_BLIND_TIMES_PER_REFRESH = 900


@dataclass(kw_only=True)
class Duties:
    """What the routine is to do. It outlasts a connection."""

    poll_interval: float = DEFAULT_POLL_INTERVAL
    hurried_interval: float = math.inf
    """Poll at least this often for now."""
    max_silence: float = math.inf
    """Ask for a sign of life at least this often, unless that blinds the reader."""
    proof_at: float = math.inf
    """Ask for a sign of life as soon as it would bring the listening clock to this."""
    check_in_at: float = -math.inf
    """Ask for one now, unless the reader has been heard since this time."""
    wanted: set[str] | None = None
    """The keys of the rarely used settings to read. None is all of them."""
    resume: bool = False
    """Reading may have been left paused."""
    checks_tids: bool = False
    """A tag with a pinned TID may come."""
    wake: asyncio.Event = field(default_factory=asyncio.Event)


class Routine:
    """Serves one session until it fails. It never writes a setting."""

    def __init__(
        self,
        session: Session,
        state: ReaderState,
        duties: Duties,
        on_change: Callable[[], None],
        *,
        guessed: bool,
    ) -> None:
        self.session = session
        self.operating = asyncio.Lock()
        """Held for a whole operation. Only relay commands go between its requests."""
        self.fresh: set[Block] = set()
        """The blocks that were read on this connection."""
        self._listening = session.listening
        self._listening.awaits_round = True
        self._rounds = Rounds(session, state)
        self._state = state
        self._duties = duties
        self._on_change = on_change
        # The dialect was told from a pushed tag alone, and `acm` and `acm2` push alike.
        self._guessed = guessed
        self._loop = asyncio.get_running_loop()
        self._misses: Counter[Block] = Counter()
        self._at_leisure: list[Block] = []
        self._listed_for: int | None = -1
        self._polled_at = self._resumed_at = -math.inf
        self._refreshed_at = -math.inf if guessed else self._loop.time()

    @property
    def answers(self) -> bool:
        """Whether the reader has confirmed its dialect by answering a safe probe."""
        return self._dialect.vital_blocks[0] in self.fresh

    async def run(self) -> None:
        """Do what is due, until the session ends with a `LinkError`."""
        session, duties = self.session, self._duties
        while True:
            duties.wake.clear()
            session.check()
            now = self._loop.time() + TIMER_SLACK
            behaviour = self._state.behaviour
            polls = behaviour.polls if behaviour and self.answers else ()
            if not polls:
                self._listening.awaits_round = False
                self._listening.end(Outage.POLL_LATE, self._loop.time())
            # A poll is a sign of life too. A check that is early proves too little.
            check_at = self._listening.next_check(math.inf if polls else duties.proof_at)
            check_at += 2 * TIMER_SLACK
            if not self._state.blind_time:
                check_at = min(check_at, self._listening.heard_at + duties.max_silence)
            interval = min(duties.poll_interval, duties.hurried_interval)
            poll_at = self._polled_at + interval if polls else math.inf
            resume_at = self._resumed_at + _REFRESH_RETRY if duties.resume else math.inf
            if self._listening.lacks_answer or self._listening.heard_at < duties.check_in_at:
                await self._check_life()
            elif now >= resume_at:
                async with self.operating:
                    await self.resume()
            elif now >= self._refresh_at:
                await self.refresh()
            elif now >= poll_at:
                await self._poll()
                await self._read_at_leisure()
            elif now >= check_at:
                await self._check_life()
            elif not await self._read_at_leisure():
                with suppress(TimeoutError):
                    async with asyncio.timeout_at(
                        min(poll_at, check_at, resume_at, self._refresh_at)
                    ):
                        await duties.wake.wait()

    async def refresh(self) -> None:
        """Read the blocks that tell how the reader behaves."""
        if await self._read_vital():
            for block in self._dialect.other_blocks:
                if not await self.read(block) and self._listening.lacks_answer:
                    await self._check_life()
            self.fresh -= {each.block for each in self._dialect.settings if not each.writable}
            self._listed_for = -1
        self._refreshed_at = self._loop.time()

    async def resume(self) -> None:
        """Undo a pause, if one may be in force. The caller holds `operating`."""
        self._resumed_at = self._loop.time()
        commands = self._dialect.tag_commands
        try:
            if self._duties.resume and commands and commands.resume:
                await self.session.run(commands.resume(self._state.blocks))
        except CommandError as error:
            _LOGGER.warning("%s is still paused: %s", self.session.device, error)
        else:
            self._duties.resume = False

    async def read(self, block: Block, *, optional: bool = False) -> bool:
        """Read a block into the state, and return whether that worked."""
        async with self.operating:
            asked_at = self._loop.time()
            try:
                if block.read:
                    data = await self.session.run(block.read(), optional=optional)
                    # One damaged reply in 256 passes its checksum.
                    if self._state.blocks.get(block, data) != data and self._rules_visits(block):
                        data = await self.session.run(block.read(), optional=optional)
                    # Firmware that has answered an optional request does not lack it.
                    if data or block not in self.fresh:
                        self.store(block, data)
            except CommandError as error:
                _LOGGER.debug("%s: %s", self.session.device, error)
                is_probe = block is self._dialect.vital_blocks[0] and not optional
                if is_probe and self._is_foreign(error, asked_at):
                    raise LinkError(f"Another reader answers at {self.session.device}") from error
                return False
        return True

    def store(self, block: Block, data: bytes) -> None:
        """Note what the reader has just reported."""
        self.fresh.add(block)
        if self._state.blocks.get(block) != data or self._state.is_mute:
            self._state.blocks[block], self._state.is_mute = data, False
            self._on_change()

    @property
    def _dialect(self) -> Dialect:
        return self._state.dialect  # The first block may show a model that has other ones.

    def _rules_visits(self, block: Block) -> bool:
        return block in self._dialect.vital_blocks or block in self._dialect.other_blocks

    def _is_foreign(self, error: CommandError, asked_at: float) -> bool:
        """Whether the way in which a probe failed shows a reader of another dialect."""
        if not isinstance(error, NoReplyError):
            return self.answers or self._guessed
        # Something talks, but what it says is neither the answer nor a tag.
        talks = not self._listening.lacks_answer
        return self.answers and talks and self.session.tag_heard_at < asked_at

    @property
    def _refresh_at(self) -> float:
        if self._state.behaviour is None or not self.answers:
            return self._refreshed_at + _REFRESH_RETRY
        blinded = _BLIND_TIMES_PER_REFRESH * self._state.blind_time
        return self._refreshed_at + max(_REFRESH_INTERVAL, blinded)

    async def _poll(self) -> None:
        self._polled_at, state = self._loop.time(), self._state
        # A power cut can be over between two polls, and leave it reaching a car that is parked.
        for block in state.fragile_blocks:
            if not await self.read(block) and self._listening.lacks_answer:
                return
        antenna_faults = state.is_deaf, state.lost_antennas
        async with self.operating:
            self._listening.end(Outage.POLL_LATE, self._loop.time())
            # A change of mode may have held the lock.
            await self._rounds.run(state.behaviour.polls if state.behaviour else ())
        self._listening.awaits_round = False
        due_at = max(self._polled_at + self._duties.poll_interval, self._loop.time())
        self._listening.begin(Outage.POLL_LATE, due_at + _POLL_LEEWAY)
        if antenna_faults != (state.is_deaf, state.lost_antennas):
            await self.refresh()  # It also refuses polls once another program has changed its mode.
            self._on_change()

    async def _read_vital(self) -> bool:
        """Ask with a safe probe first: after a silence, another reader may be listening."""
        for block in self._dialect.vital_blocks:
            if not await self.read(block):
                return False
        return True

    async def _check_life(self) -> None:
        heard_at = self._listening.heard_at
        await self._read_vital()
        if self._listening.lacks_answer and self._listening.heard_at == heard_at:
            raise LinkError(f"The reader at {self.session.device} has stopped answering")

    async def _read_at_leisure(self) -> bool:
        """Read one of the rarely used blocks, and return whether there was one left."""
        wanted = self._duties.wanted
        if self._listed_for != (count := None if wanted is None else len(wanted)):
            self._listed_for = count
            settings = (s for s in self._dialect.settings if wanted is None or s.key in wanted)
            self._at_leisure = list(dict.fromkeys(setting.block for setting in settings))
        while self._at_leisure and self.answers and not self._listening.lacks_answer:
            block = self._at_leisure.pop(0)
            if block not in self.fresh and self._misses[block] < _TRIES_AT_LEISURE:
                if not await self.read(block, optional=True):
                    self._misses[block] += 1
                return True
        return False
