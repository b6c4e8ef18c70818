"""Gen2 tag memory in the terms that all dialects share. Addresses and sizes count 16-bit words."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ..errors import InvalidValueError, UnsupportedError
from .arguments import require_confirmation
from .messages import Operation, TagRead
from .settings import Block

NO_PASSWORD = bytes(4)

# The EPC bank begins with a CRC.
PC_WORD = 1
EPC_WORD = 2


class Bank(StrEnum):
    """A tag's four banks of memory."""

    RESERVED = "reserved"
    EPC = "epc"
    TID = "tid"
    USER = "user"

    @property
    def code(self) -> int:
        """Its number in the Gen2 standard."""
        return list(Bank).index(self)


class Area(StrEnum):
    """What can be locked, in the order of the Gen2 lock payload."""

    KILL_PASSWORD = "kill_password"
    ACCESS_PASSWORD = "access_password"
    EPC = "epc"
    TID = "tid"
    USER = "user"


class LockMode(StrEnum):
    """What a lock command does to an area."""

    UNLOCK = "unlock"
    LOCK = "lock"
    PERMANENT_UNLOCK = "permanent_unlock"
    PERMANENT_LOCK = "permanent_lock"


# Each area has two bits, "locked" and "for good", in a mask and again in an action.
_ACTION_BITS = 10
_LOCKED = 0b10
_FOR_GOOD = 0b01
_ACTIONS = {
    LockMode.UNLOCK: 0,
    LockMode.LOCK: _LOCKED,
    LockMode.PERMANENT_UNLOCK: _FOR_GOOD,
    LockMode.PERMANENT_LOCK: _LOCKED | _FOR_GOOD,
}


def lock_payload(area: Area, mode: LockMode, confirm: bool) -> bytes:
    """Return the three bytes of a Gen2 lock. The permanent modes need confirmation."""
    action = _ACTIONS[mode]
    if action & _FOR_GOOD:
        require_confirmation(confirm, "A permanent lock or unlock")
    mask = _LOCKED | action
    shift = 2 * (len(Area) - 1 - list(Area).index(area))
    return ((mask << _ACTION_BITS | action) << shift).to_bytes(3)


def check_kill(password: bytes, confirm: bool) -> None:
    """Raise unless a kill is confirmed and can work."""
    require_confirmation(confirm, "Killing a tag")
    if not any(password):
        raise InvalidValueError("A tag cannot be killed with a kill password of zeros")


def refuse_password(password: bytes) -> None:
    """Raise `UnsupportedError` for a password, where a command has no place for one."""
    if any(password):
        raise UnsupportedError("This reader cannot send an access password with this command")


class Target(NamedTuple):
    """The tag that a command is meant for."""

    epc: bytes
    password: bytes = NO_PASSWORD
    """Its access password, or for a kill its kill password."""


@dataclass(frozen=True, kw_only=True)
class TagCommands:
    """How a dialect reaches tag memory. These do as told: the safeguards are a layer above.

    An argument that the dialect cannot send, such as a password or a lock mode, raises
    `UnsupportedError` before anything is sent. A tag that does not answer raises `NoTagError`.
    """

    inventory: Callable[[Mapping[Block, bytes]], Operation[list[TagRead]]]
    """One round. It may miss tags, so callers run several."""
    filtered: bool
    """Whether the reader itself confines each command below to its target."""
    max_words: int
    """The most that one read or write can carry."""
    read: Callable[[Target, Bank, int, int], Operation[bytes]]
    write: Callable[[Target, Bank, int, bytes], Operation[None]] | None = None
    lock: Callable[[Target, Area, LockMode], Operation[None]] | None = None
    lock_may_be_permanent: bool = False
    """There is no unlock command, so every lock needs confirmation."""
    kill: Callable[[Target], Operation[None]] | None = None
    read_tid: Callable[[Target], Operation[bytes]] | None = None
    """A filtered read of the TID's first bytes, for a dialect whose other reads are not."""
    only_if_polled: bool = False
    """The reader refuses all of these in any other mode."""
    pause: Callable[[Mapping[Block, bytes]], Operation[None]] | None = None
    resume: Callable[[Mapping[Block, bytes]], Operation[None]] | None = None
    """Undoes the pause and any filter. It is harmless at any time, also twice."""
    fallback: "TagCommands | None" = None
    """Unfiltered commands, for firmware that lacks these."""
