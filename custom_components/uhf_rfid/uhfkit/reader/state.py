"""What is known of a reader's settings, and what follows from them."""

import logging
from collections.abc import Container
from contextlib import suppress

from ..protocol.dialect import Behaviour, Dialect, Problem
from ..protocol.settings import POWER, Block, Moves, Setting, Value

_LOGGER = logging.getLogger(__name__)

_CONSEQUENCES = {
    Problem.TAGS_GO_ELSEWHERE: "sends its tags to Wiegand or another output, so none will arrive",
    Problem.OPENS_FOR_ANY_TAG: "switches its relay for any tag by itself, enrolled or not",
    Problem.LONG_READ_DELAY: "reads no tag for a long time after each command, so cars must wait",
    Problem.SLOW_REPEATS: "repeats a tag so rarely that the gate stays shut for long after a start",
    Problem.RELAY_REFUSED: "refuses to switch its relay while it streams, so that opens no gate",
    Problem.SENDS_MEMORY: "sends part of a tag's memory in place of its ID, so no tag will arrive",
    Problem.LONG_ROUNDS: "looks for tags for so long, hearing no command, that cars must wait",
}


class ReaderState:
    """The blocks that one reader has reported."""

    def __init__(self, device: str, dialect: Dialect) -> None:
        self._dialect = dialect
        self.blocks: dict[Block, bytes] = {}
        self.behaviour: Behaviour | None = None
        self.problems: dict[Problem, dict[str, Value]] = {}
        self.trigger_input: bool | None = None
        self.takes_turns = False
        """Whether its antennas are polled one by one."""
        self._device = device
        self._reviewed_power: float | None = None

    @property
    def dialect(self) -> Dialect:
        """The dialect, as this reader's model speaks it."""
        return self._dialect.variant(self.blocks) if self._dialect.variant else self._dialect

    @property
    def blind_time(self) -> float:
        """The seconds for which any command suspends reading, as far as is known."""
        return self.behaviour.blind_time if self.behaviour else 0

    @property
    def power(self) -> float | None:
        """How strongly it transmits, if that is known."""
        for setting in self.dialect.settings:
            if setting.key == POWER and setting.is_in(data := self.blocks.get(setting.block, b"")):
                return float(setting.decode(data))
        return None

    def values(self, *, secret: bool = False) -> dict[str, Value]:
        """Return the settings that are known, and the passwords only if asked for."""
        return {
            setting.key: setting.decode(data)
            for setting in self.dialect.settings
            if (data := self.blocks.get(setting.block)) is not None
            and setting.is_in(data)
            and (secret or not setting.secret)
        }

    def marks(self, fresh: Container[Block]) -> dict[str, Value]:
        """Return what may tell this reader from another, and is known before any tag is decided.

        `fresh` are the blocks that were read on this connection. The others may be another's.
        """
        dialect = self.dialect
        early = (*dialect.vital_blocks, *dialect.other_blocks)
        marks = {
            key: value
            for key, value in self.values().items()
            if (setting := dialect.setting(key)).block in fresh
            and (setting.block in early or setting.moves is Moves.ADDRESS)
        }
        block = dialect.serial_number
        if block and block in fresh and self.blocks[block]:
            marks["serial_number"] = self.blocks[block].hex().upper()
        return marks

    def assume_baud(self, baud: int | None) -> None:
        """Let the link's rate stand in where the reader cannot be asked for its own."""
        for setting in self.dialect.settings:
            if setting.moves is Moves.BAUD and setting.block.read is None and baud:
                with suppress(KeyError):
                    self.blocks[setting.block] = setting.encode(bytes(setting.end), str(baud))

    def would_reveal_tags(self, setting: Setting, value: Value) -> bool:
        """Whether this change can bring up tags that did not just arrive."""
        if setting.key == POWER:
            return self.power is None or float(value) > self.power
        try:
            written = setting.encode(self.blocks[setting.block], value)
            after = self.dialect.behaviour({**self.blocks, setting.block: written})
        except KeyError:
            return False
        return after.reveals_tags(self.behaviour)

    def review(self) -> bool:
        """Work out behaviour and problems anew. Return whether parked tags may now come up."""
        problems = self.dialect.problems(self.blocks)
        for problem in problems.keys() - self.problems.keys():
            fix = " ".join(f"{key}={value}" for key, value in problems[problem].items())
            _LOGGER.warning(
                "The reader at %s %s. To mend it, set %s", self._device, _CONSEQUENCES[problem], fix
            )
        self.problems = problems
        power_before, self._reviewed_power = self._reviewed_power, self.power
        reaches_further = power_before is not None and (self.power or 0) > power_before
        try:
            before, self.behaviour = self.behaviour, self.dialect.behaviour(self.blocks)
        except KeyError:
            return reaches_further
        self.takes_turns = any(poll.turn for poll in self.behaviour.polls)
        return reaches_further or self.behaviour.reveals_tags(before)
