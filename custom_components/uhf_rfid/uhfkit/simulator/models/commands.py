"""The rows of a model's dispatch table, and what passes in and out of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto

from ..faults import Faults


class RefusalError(Exception):
    """A known command that makes no sense as it was sent. It gets the dialect's failure reply."""


def require(condition: object) -> None:
    """Refuse the command unless this holds."""
    if not condition:
        raise RefusalError


class Frames(bytes):
    """Bytes that are ready for the wire, as opposed to the data of a reply."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Request:
    """A command frame without its framing, and the circumstances in which it came."""

    code: int
    data: bytes
    now: float
    faults: Faults


class Effect(Enum):
    """What a command changes, which decides the faults that apply to it."""

    OTHER = auto()
    SETTING = auto()
    RELAY = auto()


@dataclass(frozen=True, slots=True)
class Command:
    """A row of a model's dispatch table."""

    run: Callable[[Request], bytes | None]
    """Returns the reply's data, whole `Frames`, or None for the dialect's plain acknowledgement."""
    size: int | None = 0
    """The number of data bytes that it takes, or None for any."""
    effect: Effect = Effect.OTHER


CommandTable = Mapping[int, Command | tuple[Command, ...]]
"""By `Request.code`. Commands that share a code differ in their size."""


def constant(data: bytes) -> Command:
    """Describe a query whose answer never changes."""
    return Command(lambda _: data)


def select(row: Command | tuple[Command, ...], request: Request) -> Command:
    """Return the command that takes as many bytes as were sent."""
    for command in row if isinstance(row, tuple) else (row,):
        if command.size in (None, len(request.data)):
            return command
    raise RefusalError
