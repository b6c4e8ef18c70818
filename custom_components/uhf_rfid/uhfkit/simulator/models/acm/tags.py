"""The parts of the tag memory commands that both revisions share. None can name its tag."""

from dataclasses import dataclass

from ...tag_memory import AREAS, PASSWORD_BYTES, WORD_BYTES, Bank, Lock
from ..commands import require

READ_BYTES = 3  # Bank, word address, word count.
WRITE_HEAD_BYTES = 1 + READ_BYTES  # The mode comes first.
KILL_BYTES = 1 + PASSWORD_BYTES  # A reserved byte comes first.
SINGLE_WORD = 0
BLOCK = 1
TID_BYTES = 8

# Areas are numbered in the reverse of Gen2's order, and the number after them means all.
_LOCK_TARGETS = (*((area,) for area in reversed(AREAS)), AREAS)


@dataclass(frozen=True, slots=True)
class Write:
    """A write to a Gen2 tag."""

    mode: int
    bank: int
    word: int
    count: int
    data: bytes


def parse_write(body: bytes) -> Write:
    """Take a write apart, or refuse it."""
    require(len(body) > WRITE_HEAD_BYTES)
    mode, bank, word, count = body[:WRITE_HEAD_BYTES]
    data = body[WRITE_HEAD_BYTES:]
    require(bank <= max(Bank) and len(data) == count * WORD_BYTES)
    require(mode == BLOCK or (mode == SINGLE_WORD and count == 1))
    return Write(mode, bank, word, count, data)


def lock_changes(target: int, action: Lock) -> dict[str, tuple[Lock, Lock]]:
    """Return the mask and action for each area of a lock or unlock, which is never permanent."""
    require(target < len(_LOCK_TARGETS))
    return dict.fromkeys(_LOCK_TARGETS[target], (Lock.LOCKED, action))
