"""What the engine needs to know about a family of readers."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TypeAlias

from ..errors import UnsupportedError
from .decoder import Decoder
from .messages import Frame, Operation, Request
from .settings import Block, Setting, Value
from .tag_memory import TagCommands

# A longer read delay makes the usual absence of 10 s too short for the checks that it needs.
_LONGEST_READ_DELAY = 3
_USUAL_READ_DELAY = 1
_LONGEST_SETTLING = 10
_BRISK_REPEAT = 1
_FOREIGN_OUTPUTS = ("wiegand", "syris", "can", "keyboard")

ASSUMED_READ_CYCLE = 0.3
"""The seconds between two scans of one antenna, for a streaming reader that does not tell them."""


class Problem(StrEnum):
    """What keeps a connected reader from its purpose. Most are settings."""

    TAGS_GO_ELSEWHERE = "tags_go_elsewhere"
    OPENS_FOR_ANY_TAG = "opens_for_any_tag"
    LONG_READ_DELAY = "long_read_delay"
    SLOW_REPEATS = "slow_repeats"
    RELAY_REFUSED = "relay_refused"
    SENDS_MEMORY = "sends_memory"
    LONG_ROUNDS = "long_rounds"
    SETTINGS_LOST = "settings_lost"
    NO_TID_CHECK = "no_tid_check"
    NO_ANSWER = "no_answer"
    NO_ANTENNA = "no_antenna"
    ANTENNA_LOST = "antenna_lost"

    @property
    def is_in_hardware(self) -> bool:
        """Whether no setting mends it, so that the owner has to see to a wire."""
        return self in (Problem.NO_ANSWER, Problem.NO_ANTENNA, Problem.ANTENNA_LOST)

    @property
    def hides_tags(self) -> bool:
        """Whether a car that drives up does not arrive until it is mended."""
        return self in (
            Problem.TAGS_GO_ELSEWHERE,
            Problem.SENDS_MEMORY,
            Problem.NO_ANSWER,
            Problem.NO_ANTENNA,
        )


@dataclass(frozen=True, kw_only=True)
class Info:
    """What a reader says about itself."""

    model: str | None = None
    version: str | None = None
    address: int | None = None


@dataclass(frozen=True, kw_only=True)
class Behaviour:
    """How tags reach the host, given the reader's present settings."""

    polls: tuple[Request, ...] = ()
    """What to ask in each round: nothing if it pushes tags, or a poll for each antenna's `Turn`."""
    repeat: float = 0
    """The seconds between two reports of a tag that stays in range."""
    output: str | None = None
    """Where pushed tags go."""
    triggered: bool = False
    """It reads only while its trigger input is active."""
    cached: bool = False
    """It answers a poll with the last tag that it read, which may have left."""
    blind_time: float = 0
    """The seconds for which any command suspends its reading."""
    extra_is_tid: bool = False
    """The memory that comes with each read is the TID, from its first byte."""
    sends_memory: bool = False
    """It reports words of a tag's memory where the ID should be, so its reads are worthless."""

    @property
    def reaches_host(self) -> bool:
        """False if tags are pushed to an output that no host can be listening on."""
        elsewhere = self.output is not None and self.output.startswith(_FOREIGN_OUTPUTS)
        return bool(self.polls) or not elsewhere

    @property
    def settling(self) -> float:
        """The seconds from connecting until every parked tag has been reported."""
        # A repeat comes somewhat after its interval is up.
        return self.repeat + min(self.repeat / 2, 1) + self.blind_time

    def reveals_tags(self, before: "Behaviour | None") -> bool:
        """Whether the change from `before` can bring up tags that did not just arrive."""
        return (
            before is None
            or self.output != before.output
            or (self.reaches_host and not before.reaches_host)
            or self.cached != before.cached
            or (before.sends_memory and not self.sends_memory)
            or (before.triggered and not self.triggered)
        )


def behaviour_problems(
    behaviour: Callable[[Mapping[Block, bytes]], Behaviour],
    blocks: Mapping[Block, bytes],
    host_output: str | None = None,
) -> dict[Problem, dict[str, Value]]:
    """Report what keeps tags from reaching the host, or from reaching it in time."""
    try:
        found = behaviour(blocks)
    except KeyError:
        return {}
    problems: dict[Problem, dict[str, Value]] = {}
    if not found.reaches_host:
        # Where the host's port is unknown, polling works on any.
        mend: dict[str, Value] = {"output": host_output} if host_output else {"mode": "poll"}
        problems[Problem.TAGS_GO_ELSEWHERE] = mend
    if found.sends_memory:
        problems[Problem.SENDS_MEMORY] = {"id_source": "epc"}
    if found.blind_time > _LONGEST_READ_DELAY:
        problems[Problem.LONG_READ_DELAY] = {"read_delay": _USUAL_READ_DELAY}
        found = replace(found, blind_time=_USUAL_READ_DELAY)  # The repeats are not to blame for it.
    if found.settling > _LONGEST_SETTLING:
        # No reader's read interval reaches 3 s, so it is always the filter that takes so long.
        problems[Problem.SLOW_REPEATS] = {"same_id_interval": _BRISK_REPEAT}
    return problems


def require_polling(
    behaviour: Callable[[Mapping[Block, bytes]], Behaviour],
    blocks: Mapping[Block, bytes],
    what: str,
) -> Behaviour:
    """Return a polled reader's behaviour, or say that no other one can do this."""
    with suppress(KeyError):
        if (found := behaviour(blocks)).polls:
            return found
    raise UnsupportedError(f"This reader can {what} only while its mode is poll")


BackupUpgrade: TypeAlias = Callable[[dict[str, object], Mapping[str, Value]], dict[str, str]]
"""Mends saved settings in place, given the reader's. Returns those that it took out, and why."""


@dataclass(frozen=True, kw_only=True)
class RelayTimer:
    """A reader's way to close a relay, and to release it by itself after some seconds."""

    close: Callable[[int, float], Operation[None]]
    """Tries once only, as `Dialect.switch_relay` does."""
    longest: float
    is_only_way: bool = False
    """The relay can be neither held nor released early, so `switch_relay` is never used."""


def _nothing() -> Operation[None]:
    yield from ()


def _no_relay(_number: int, _on: bool) -> Operation[None]:
    raise UnsupportedError("This reader has no relay")


@dataclass(frozen=True, kw_only=True, eq=False)
class Family:
    """A family of readers, as far as it takes to recognise one."""

    name: str
    bauds: tuple[int, ...]
    """The likeliest first."""
    tcp_ports: tuple[int, ...] = ()
    """Where its network models usually listen, the likeliest first."""

    decoder: Callable[[], Decoder]
    encode: Callable[[Request, int | None], bytes]

    probes: tuple[Request, ...]
    """Requests that are harmless to a reader of any dialect."""
    recognise: Callable[[Frame], Info | None]
    """Whether a frame gives this dialect away, and what else it tells."""
    quiet_before_probe: float = 0
    """The seconds of silence that it needs to forget the probes of other dialects."""
    misread_by: tuple[str, ...] = ()
    """The dialects that take its frames for commands of their own.

    It never shares a line with them. Its probes follow theirs, and the tags that they send in
    reply open nothing. These probes go to the broadcast address only, so neither does it share a
    line with a second reader of its own kind, which would answer at the same time.
    """

    def clashes_with(self, other: "Family") -> bool:
        """Whether readers of the two must be kept off each other's line."""
        if self.name == other.name:
            return bool(self.misread_by)
        return self.name in other.misread_by or other.name in self.misread_by


@dataclass(frozen=True, kw_only=True, eq=False)
class Dialect(Family):
    """A family of readers that is supported."""

    timeout: float
    """The seconds within which its manual promises a reply."""
    reports_rssi: bool = False
    framed_like: "Callable[[Frame], Dialect] | None" = None
    """Where the framing differs by model: the same dialect for the one that sent this frame."""

    vital_blocks: tuple[Block, ...]
    """Read whenever the line is silent. The first is read with one of the safe probes."""
    other_blocks: tuple[Block, ...] = ()
    """Read on connecting. The blocks of the remaining settings are read later, at leisure."""
    serial_number: Block | None = None
    """The one of those that holds what no other unit has. It is empty if the firmware lacks it."""
    behaviour: Callable[[Mapping[Block, bytes]], Behaviour]
    """Raises `KeyError` if a block that it needs has not been read."""
    settings: tuple[Setting, ...]
    problems: Callable[[Mapping[Block, bytes]], dict[Problem, dict[str, Value]]] = lambda _: {}
    """What is wrong, going by the blocks read so far, each with the settings that mend it."""
    trigger_input: Callable[[Frame, Mapping[Block, bytes]], bool | None] | None = None
    """The state of the input, if this reply tells it with these settings."""
    restart: Callable[[], Operation[None]] | None = None
    tag_commands: TagCommands | None = None

    relays: int = 0
    switch_relay: Callable[[int, bool], Operation[None]] = _no_relay
    """Tries once only: whether to repeat a relay command is the caller's decision."""
    relay_timer: RelayTimer | None = None
    with_relay_pin: "Callable[[int], Dialect] | None" = None
    """Where the relay's pin differs by model: the same dialect with the relay on another."""
    variant: "Callable[[Mapping[Block, bytes]], Dialect] | None" = None
    """Where commands differ by model: the same dialect for the one that these blocks are from."""
    upgrade_backup: BackupUpgrade | None = None
    """Where a setting has changed its meaning since the first backups were made."""

    def wired_to(self, relay_pin: int | None) -> "Dialect":
        """Return the dialect with its relay on this pin, if one is given and it has a choice."""
        if relay_pin is None or self.with_relay_pin is None:
            return self
        return self.with_relay_pin(relay_pin)

    def setting(self, key: str) -> Setting:
        """Return the setting with this key, or raise `UnsupportedError`."""
        for setting in self.settings:
            if setting.key == key:
                return setting
        keys = ", ".join(setting.key for setting in self.settings)
        raise UnsupportedError(f"{self.name} readers have no setting {key!r}. They have {keys}")

    def validate(self, changes: Mapping[str, object]) -> dict[str, Value]:
        """Return the settings that a person meant, or raise at the first that is not valid."""
        return {key: self.setting(key).validate(value) for key, value in changes.items()}

    def relay_command(self, number: int, on: bool, seconds: float | None = None) -> Operation[None]:
        """Return what switches a relay. A timer, if there is one, releases it after `seconds`."""
        self.check_relay(number)
        timer = self.relay_timer
        if timer and on and seconds is not None:
            return timer.close(number, min(seconds, timer.longest))
        if not (timer and timer.is_only_way):
            return self.switch_relay(number, on)
        if on:
            raise UnsupportedError("This reader's relay cannot stay on. It can only be pulsed")
        return _nothing()

    def check_relay(self, number: int) -> None:
        """Raise `UnsupportedError` unless there is a relay with this number."""
        if not 1 <= number <= self.relays:
            numbers = " and ".join(map(str, range(1, self.relays + 1)))
            others = f" {number}, only {numbers}" if numbers else ""
            if self.with_relay_pin and not numbers:
                others = " until you give the pin that it is wired to"
            raise UnsupportedError(f"{self.name} readers have no relay{others}")
