"""What is known of a reader's settings and wiring, and what follows from them."""

import logging
import math
from collections.abc import Container, Mapping
from contextlib import suppress
from typing import NamedTuple

from ..protocol.dialect import Behaviour, Dialect, Problem
from ..protocol.settings import POWER, REGION, Block, Moves, Number, Setting, Value

_LOGGER = logging.getLogger(__name__)

_CONSEQUENCES = {
    Problem.TAGS_GO_ELSEWHERE: "sends its tags to Wiegand or another output, so none will arrive",
    Problem.OPENS_FOR_ANY_TAG: "switches its relay for any tag by itself, enrolled or not",
    Problem.LONG_READ_DELAY: "reads no tag for a long time after each command, so cars must wait",
    Problem.SLOW_REPEATS: "repeats a tag so rarely that the gate stays shut for long after a start",
    Problem.RELAY_REFUSED: "refuses to switch its relay while it streams, so that opens no gate",
    Problem.SENDS_MEMORY: "sends part of a tag's memory in place of its ID, so no tag will arrive",
    Problem.LONG_ROUNDS: "looks for tags for so long, hearing no command, that cars must wait",
    Problem.NO_TID_CHECK: "reads no TID in its present mode, so tags with a pinned one are refused",
    Problem.NO_ANSWER: (
        "sends tags but answers no command, so a lone car never arrives. Check the wire to its RX"
    ),
    Problem.NO_ANTENNA: "has no antenna that works, so no tag will arrive. Check the cable",
    Problem.ANTENNA_LOST: "has lost antenna {antennas}, so no tag arrives there. Check the cable",
}

# Beside the power, these decide which places a reader reaches.
_REACH = {
    *("antennas", "all_antennas", "antenna_mode", "modulation"),
    *(REGION, "channel", "fixed_channel", "frequency", "hopping"),
    *("hop_channels", "hop_frequencies"),
}


class _Radio(NamedTuple):
    """What decides how far a reader reaches, as far as it is known."""

    powers: tuple[float, ...] = ()
    region: Value | None = None

    def may_outreach(self, before: "_Radio") -> bool:
        # An antenna is built for one band, and reaches much further in that one.
        if before.region not in (None, self.region):
            return True
        if self.powers == before.powers or not (self.powers and before.powers):
            return False
        return max(self.powers) > min(before.powers)


class ReaderState:
    """The blocks that one reader has reported, and what else it has shown."""

    def __init__(self, device: str, dialect: Dialect) -> None:
        self._dialect = dialect
        self.blocks: dict[Block, bytes] = {}
        self.behaviour: Behaviour | None = None
        self.problems: dict[Problem, dict[str, Value]] = {}
        """Each with the settings that mend it, if any do."""
        self.trigger_input: bool | None = None
        self.turns: frozenset[int] = frozenset()
        """The antennas that are polled one by one."""
        self.heard_antennas: set[int] = set()
        """Those that have ever listened."""
        self.silent_antennas: set[int] = set()
        """Those that have failed to for many turns, up to now."""
        self.is_mute = False
        """It has pushed tags while it answered no probe, and has answered none since."""
        self._device = device
        self._reviewed_radio = _Radio()

    @property
    def dialect(self) -> Dialect:
        """The dialect, as this reader's model speaks it."""
        return self._dialect.variant(self.blocks) if self._dialect.variant else self._dialect

    @property
    def blind_time(self) -> float:
        """The seconds for which any command suspends reading, as far as is known."""
        return self.behaviour.blind_time if self.behaviour else 0

    @property
    def lost_antennas(self) -> list[int]:
        """Those that have stopped working while another one still does."""
        lost = self.turns & self.silent_antennas & self.heard_antennas
        return [] if self.is_deaf else sorted(lost)

    @property
    def is_deaf(self) -> bool:
        """Whether it is polled, and none of its antennas listens."""
        return bool(self.turns) and self.turns <= self.silent_antennas

    @property
    def fragile_blocks(self) -> list[Block]:
        """Those that a power cut would change."""
        return [
            each.block
            for each in self.dialect.settings
            if each.resets_to is not None
            and each.block in self.blocks
            and each.decode(self.blocks[each.block]) != each.resets_to
        ]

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
            return float(value) > min(self._radio.powers, default=-math.inf)
        if setting.key in _REACH:
            return value != self.values().get(setting.key)
        try:
            written = setting.encode(self.blocks[setting.block], value)
            after = self.dialect.behaviour({**self.blocks, setting.block: written})
        except KeyError:
            return False
        return after.reveals_tags(self.behaviour)

    def review(self, *, checks_tids: bool) -> bool:
        """Work out behaviour and problems anew. Return whether parked tags may now come up."""
        before, radio_before = self.behaviour, self._reviewed_radio
        self._reviewed_radio = self._radio
        reveals_tags = self._reviewed_radio.may_outreach(radio_before)
        with suppress(KeyError):
            self.behaviour = found = self.dialect.behaviour(self.blocks)
            self.turns = frozenset(poll.turn.antenna for poll in found.polls if poll.turn)
            reveals_tags = reveals_tags or found.reveals_tags(before)
        problems = self._find_problems(checks_tids)
        for problem in problems.keys() - self.problems.keys():
            self._warn(problem, problems[problem])
        self.problems = problems
        return reveals_tags

    @property
    def _radio(self) -> _Radio:
        values = self.values()
        if POWER in values and isinstance(power := self.dialect.setting(POWER), Number):
            return _Radio(power.decode_each(self.blocks[power.block]), values.get(REGION))
        return _Radio(region=values.get(REGION))

    def _find_problems(self, checks_tids: bool) -> dict[Problem, dict[str, Value]]:
        problems, commands = self.dialect.problems(self.blocks), self.dialect.tag_commands
        pushes = self.behaviour is not None and not self.behaviour.polls
        if checks_tids and pushes and commands and commands.only_if_polled:
            problems[Problem.NO_TID_CHECK] = {"mode": "poll"}
        in_hardware = {
            Problem.NO_ANSWER: self.is_mute,
            Problem.NO_ANTENNA: self.is_deaf,
            Problem.ANTENNA_LOST: self.lost_antennas,
        }
        return problems | {problem: {} for problem, is_there in in_hardware.items() if is_there}

    def _warn(self, problem: Problem, mend: Mapping[str, Value]) -> None:
        text = _CONSEQUENCES[problem].format(antennas=" and ".join(map(str, self.lost_antennas)))
        if mend:
            text += ". To mend it, set " + " ".join(f"{key}={each}" for key, each in mend.items())
        _LOGGER.warning("The reader at %s %s", self._device, text)
