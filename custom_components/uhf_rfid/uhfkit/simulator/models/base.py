"""What all readers have in common.

A model does two things. It answers command frames, from a table of `Command`s. And it scans: it
reads tags without being asked, and pushes them to the host. Both follow from the parameter bytes
that the model keeps just as the real reader does, so a host that writes a wrong byte gets the
wrong behaviour.
"""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Collection, Iterable, Mapping
from functools import partial
from itertools import takewhile
from typing import ClassVar, cast

from ...errors import InvalidValueError
from ..faults import Faults
from ..field import Field, SimulatedTag
from ..records import new_record
from ..relays import Relays
from ..tag_memory import TagError
from .commands import CommandTable, Effect, Frames, RefusalError, Request, require, select
from .framing import Framing
from .settings import Codec, Setting

DEFAULT_BAUD = 9600
ANY_EPC_SIZE = range(2, 63, 2)  # Bytes: 1 to 31 words.
MIN_CYCLE = 0.005  # Seconds. A stored read cycle of 0 must not spin the loop.

# Tags sent to these leave by other wires, or in another protocol: the host sees none of them.
FOREIGN_OUTPUTS = frozenset(
    {"can", "syris", "wiegand", "wiegand26", "wiegand34", "wiegand66", "wiegand98"}
)


class Model(ABC):
    """A reader's firmware. Its settings must include `mode` and `output`."""

    FRAMING: ClassVar[Framing]
    RELAY_COUNT: ClassVar[int]
    STREAMS: ClassVar[bool] = True
    """Whether it can push tags. All can be polled."""
    DEFAULT_PARAMETERS: ClassVar[bytes]
    ID_SIZES: ClassVar[Mapping[str, Collection[int]]]
    """For each kind of tag that the reader knows, the sizes of ID that its frames can carry."""

    def __init__(self, address: int, baud: int = DEFAULT_BAUD) -> None:
        self.baud = baud
        self.parameters = bytearray(self.DEFAULT_PARAMETERS)
        self.field = Field(self._reportable)
        self.relays = Relays(self.RELAY_COUNT)
        self.setting_commands: deque[int] = new_record()
        self.busy_until = -math.inf
        """The end of a command that takes time. Its reply waits, and other commands are lost."""
        self._pushed_at: dict[str, float] = {}  # Oldest first.
        self._commands = self._command_table()
        self._settings = self._setting_table()
        self._take_address(address)

    def check_tag(self, tag: SimulatedTag) -> None:
        """Raise unless this dialect can report the tag."""
        sizes = self._id_sizes(tag.kind)
        if not sizes:
            raise InvalidValueError(
                f"This reader reads no {tag.kind} tags. Choose from: {', '.join(self.ID_SIZES)}"
            )
        if len(tag.id_bytes) not in sizes:
            digits = [str(2 * size) for size in sizes]
            if len(digits) > 3:
                digits[2:-1] = ["..."]
            raise InvalidValueError(
                f"This reader cannot report {tag.id}, which has {len(tag.id)} digits. "
                f"Lengths that it can report for a {tag.kind} tag: {', '.join(digits)}"
            )

    def reboot(self, now: float) -> None:
        """Lose everything that does not survive a restart."""
        self._pushed_at.clear()
        self.busy_until = -math.inf
        self.relays.release_all(now)

    def power_cycle(self, now: float) -> None:
        """Restart after a power cut, which for most readers is no different."""
        self.reboot(now)

    def _id_sizes(self, kind: str) -> Collection[int]:
        return self.ID_SIZES.get(kind, ())

    def _reportable(self, tag: SimulatedTag) -> bool:
        """Tell whether an inventory finds this tag. A written ID may fit no frame."""
        return len(tag.id_bytes) in self._id_sizes(tag.kind)

    # Settings

    @property
    def settings(self) -> dict[str, object]:
        """The settings in effect."""
        return {
            key: setting.codec.decode(setting.load())
            for key, setting in self._settings.items()
            if setting.load
        }

    @property
    def dbm(self) -> float:
        """The power with which it transmits."""
        return cast(float, self._setting("power"))

    def configure(self, settings: Mapping[str, object]) -> None:
        """Store settings, but only once all of them have proved valid."""
        encoded = {}
        for key, value in settings.items():
            if key not in self._settings:
                raise InvalidValueError(
                    f"Unknown setting {key!r}. Choose from: {', '.join(self._settings)}"
                )
            encoded[key] = self._settings[key].codec.encode(key, value)
        for key, number in encoded.items():
            self._settings[key].store(number)

    def _setting(self, key: str) -> object:
        setting = self._settings[key]
        return setting.codec.decode(setting.load()) if setting.load else None

    def _parameter_setting(self, offset: int, codec: Codec) -> Setting:
        """Describe a setting that is just one of the parameter bytes."""
        return Setting(codec, partial(self._store, offset), partial(self._load, offset))

    def _load(self, offset: int) -> int:
        return self.parameters[offset]

    def _store(self, offset: int, value: int) -> None:
        self.parameters[offset] = value

    # Commands

    def answer(self, frame: bytes, now: float, faults: Faults) -> bytes:
        """Carry out a well-formed frame and return the reply, which may be empty."""
        parsed = self._parse(frame)
        if parsed is None:
            return b""
        request = Request(*parsed, now, faults)
        self._on_command(now)
        if request.code not in self._commands:
            return self._unknown(request)
        try:
            return self._carry_out(request)
        except RefusalError:
            return self._refusal(request)
        except TagError as error:
            return self._tag_failure(request, error)

    def _carry_out(self, request: Request) -> bytes:
        command, faults = select(self._commands[request.code], request), request.faults
        if command.effect is Effect.SETTING:
            self.setting_commands.append(request.code)
            require(not faults.refuse_writes)
        require(not (command.effect is Effect.RELAY and faults.refuse_relay))
        # Built beforehand: a change of address is acknowledged from the old one.
        acknowledgement = self._acknowledgement(request)
        if command.effect is Effect.SETTING and faults.ignore_writes:
            return acknowledgement
        result = command.run(request)
        if result is None:
            return acknowledgement
        return bytes(result if isinstance(result, Frames) else self._reply(request, result))

    def _on_command(self, now: float) -> None:  # noqa: B027 - optional
        """React to any command for this reader, known or not."""

    def _tag_failure(self, request: Request, error: TagError) -> bytes:
        """Return the reply to a command that a tag did not carry out."""
        return self._refusal(request)

    def answer_damaged(self, frame: bytes) -> bytes:
        """Return the reply to a frame with a wrong checksum. Most readers have none."""
        return b""

    def _reset(self, request: Request) -> None:
        self.reboot(request.now)

    # Scanning

    @property
    def scanning(self) -> bool:
        """Whether the reader reads tags without being asked."""
        return self._setting("mode") == "stream"

    @property
    def cycle(self) -> float:
        """The seconds from one scan to the next."""
        return max(self._stored_cycle(), MIN_CYCLE)

    @property
    def busy(self) -> bool:
        """Whether another cycle would do anything."""
        return self.scanning and bool(self.field.tags)

    def run_cycle(self, now: float) -> bytes:
        """Do what is due once in every cycle, and return what goes to the host."""
        return self.scan(self.field.tags.values(), now)

    def scan(self, tags: Iterable[SimulatedTag], now: float) -> bytes:
        """Read these tags if the reader is scanning, and return what it pushes to the host."""
        if not self.scanning:
            return b""
        kinds = self._scanned_kinds()
        read = [tag for tag in tags if tag.kind in kinds and self._reportable(tag)]
        self._on_read(read, now)
        if self._setting("mode") != "stream" or self._setting("output") in FOREIGN_OUTPUTS:
            return b""
        return self._push(self._without_repeats(read, now), now)

    def report(self, tags: Iterable[SimulatedTag]) -> bytes:
        """Return the frames in which the host gets these tags: pushed, if the reader can push."""
        return self._push(list(tags), 0)

    def _without_repeats(self, tags: list[SimulatedTag], now: float) -> list[SimulatedTag]:
        horizon = now - self._repeat_interval()
        for tag_id in list(takewhile(lambda key: self._pushed_at[key] <= horizon, self._pushed_at)):
            del self._pushed_at[tag_id]
        fresh = [tag for tag in tags if tag.id not in self._pushed_at]
        self._pushed_at.update((tag.id, now) for tag in fresh)
        return fresh

    def _on_read(self, tags: list[SimulatedTag], now: float) -> None:  # noqa: B027 - optional
        """React to tags that were read, whether or not the host gets to hear of them."""

    # What each dialect supplies

    @property
    @abstractmethod
    def address(self) -> int:
        """The address in effect."""

    @abstractmethod
    def _take_address(self, address: int) -> None:
        """Adopt the address that the simulator was given, or raise if it cannot be one."""

    @abstractmethod
    def _command_table(self) -> CommandTable:
        """Return the commands that the reader knows, by `Request.code`."""

    @abstractmethod
    def _setting_table(self) -> Mapping[str, Setting]:
        """Return what `configure` can change, by key."""

    @abstractmethod
    def _parse(self, frame: bytes) -> tuple[int, bytes] | None:
        """Return a frame's code and data, or None if it is meant for another reader."""

    @abstractmethod
    def _reply(self, request: Request, data: bytes) -> bytes:
        """Return the reply that carries this data."""

    @abstractmethod
    def _acknowledgement(self, request: Request) -> bytes:
        """Return the reply that says no more than "done"."""

    @abstractmethod
    def _refusal(self, request: Request) -> bytes:
        """Return the reply to a known command that is not carried out."""

    @abstractmethod
    def _unknown(self, request: Request) -> bytes:
        """Return the reply to a command that the reader does not know."""

    @abstractmethod
    def _stored_cycle(self) -> float:
        """Return the read cycle in seconds."""

    @abstractmethod
    def _repeat_interval(self) -> float:
        """Return the seconds for which a pushed ID is not pushed again."""

    @abstractmethod
    def _scanned_kinds(self) -> Collection[str]:
        """Return the kinds of tag that a scan finds."""

    @abstractmethod
    def _push(self, tags: list[SimulatedTag], now: float) -> bytes:
        """Return the frames that report these tags unasked: nothing, for no tags."""
