"""The commands of `phychips` readers that reach a tag. Each names its tag by the EPC."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from ...errors import NoTagError
from ..arguments import checked_epc, checked_password, unsigned, words
from ..messages import Frame, Operation, Request, TagRead
from ..replies import at_least
from ..settings import Block
from ..tag_memory import (
    EPC_WORD,
    Area,
    Bank,
    LockMode,
    TagCommands,
    Target,
    check_kill,
    lock_payload,
)
from . import commands
from .errors import FAILURE, NO_TAG, ReadFailedError, TagAccessError, refusal
from .exchanges import AUTO_READ, chip, chip_set

T = TypeVar("T")

_READ = 0x29
_START_AUTO_READ = 0x36
_STOP_AUTO_READ = 0x37
_WRITE = 0x46
_BLOCK_WRITE = 0x47
_BLOCK_ERASE = 0x48
_KILL = 0x65
_LOCK = 0x82

_GEN2 = 0x02
_MAX_WORDS = 32
_MOST_WORDS_IN_A_FRAME = 91  # Behind the longest EPC.
_INVENTORY_SECONDS = 1
_INVENTORY_TIMEOUT = _INVENTORY_SECONDS + 1.0


def identify() -> Operation[TagRead | None]:
    """Return one tag, if any is in range."""
    reply = yield replace(commands.POLL, attempts=3)
    if reply.code == FAILURE and reply.data != NO_TAG:
        raise refusal(reply, "identify a tag")
    return reply.reads[0] if reply.reads else None


def _limits(rounds: int, max_tags: int, seconds: int, tag_type: int) -> bytes:
    data = unsigned("tag type", tag_type, maximum=_GEN2) + unsigned("number of tags", max_tags)
    return data + unsigned("time", seconds) + unsigned("number of rounds", rounds, 2)


def start_auto_read(
    rounds: int, *, max_tags: int = 0, seconds: int = 0, tag_type: int = _GEN2
) -> Operation[None]:
    """Have the reader push tags until it reaches a limit. A limit of 0 is none."""
    data = _limits(rounds, max_tags, seconds, tag_type)
    return chip_set(_START_AUTO_READ, data, "start reading", attempts=1)


def stop_auto_read() -> Operation[None]:
    """End what `start_auto_read` began."""
    return chip_set(_STOP_AUTO_READ, b"", "stop reading")


def read(target: Target, bank: Bank, address: int, count: int) -> Operation[bytes]:
    """Read words."""
    where = _locate(target, bank, address, count)
    data = yield from chip(_READ, where, "read the tag", needs_tag=True)
    return at_least(data, 2 * count, "tag's memory")[: 2 * count]


def write(target: Target, bank: Bank, address: int, data: bytes) -> Operation[None]:
    """Write words, one at a time."""
    where = _locate(target, bank, address, words(data, _MOST_WORDS_IN_A_FRAME))
    return _change(_WRITE, where + data, "write to the tag")


def block_write(target: Target, bank: Bank, address: int, data: bytes) -> Operation[None]:
    """Write words as a block, which not all tags take."""
    where = _locate(target, bank, address, words(data, _MOST_WORDS_IN_A_FRAME))
    return _change(_BLOCK_WRITE, where + data, "write to the tag")


def block_erase(target: Target, bank: Bank, address: int, count: int) -> Operation[None]:
    """Erase words, which not all tags allow."""
    return _change(_BLOCK_ERASE, _locate(target, bank, address, count), "erase the tag's memory")


def lock(target: Target, area: Area, mode: LockMode, *, confirm: bool = False) -> Operation[None]:
    """Lock or unlock an area. The permanent modes need confirmation."""
    payload = lock_payload(area, mode, confirm)
    return _change(_LOCK, _name(target) + payload, "lock the tag")


def kill(
    target: Target, *, confirm: bool = False, recommission: int | None = None
) -> Operation[None]:
    """Silence a tag for good. The manual has a byte for recommissioning, but readers take none."""
    check_kill(target.password, confirm)
    tail = (
        b"" if recommission is None else unsigned("recommissioning bits", recommission, maximum=7)
    )
    return _change(_KILL, _name(target) + tail, "kill the tag")


def _name(target: Target) -> bytes:
    return checked_password(target.password) + len(checked_epc(target.epc)).to_bytes(2) + target.epc


def _locate(target: Target, bank: Bank, address: int, count: int) -> bytes:
    size = unsigned("number of words", count, 2, minimum=1, maximum=_MOST_WORDS_IN_A_FRAME)
    return _name(target) + bytes([bank.code]) + unsigned("address", address, 2) + size


def _change(code: int, data: bytes, what: str) -> Operation[None]:
    return chip_set(code, data, what, attempts=1, needs_tag=True)


def _telling_absence(target: Target, operation: Operation[T]) -> Operation[T]:
    """Run an operation. Its error is the same for an absent tag, so after one, look for the tag."""
    try:
        return (yield from operation)
    except TagAccessError:
        try:
            yield from read(Target(target.epc), Bank.EPC, EPC_WORD, 1)
        except ReadFailedError:
            raise NoTagError(f"Tag {target.epc.hex().upper()} did not answer") from None
        raise


def _ends_auto_read(frame: Frame) -> bool:
    return frame.code == FAILURE or (frame.code, frame.status) == (_START_AUTO_READ, AUTO_READ)


def _inventory(_blocks: Mapping[Block, bytes]) -> Operation[list[TagRead]]:
    # It ends by itself, so there is nothing to undo if the caller gives up.
    reply = yield Request(
        _START_AUTO_READ,
        _ends_auto_read,
        data=_limits(1, 0, _INVENTORY_SECONDS, _GEN2),
        collects=lambda frame: bool(frame.reads),
        timeout=_INVENTORY_TIMEOUT,
    )
    if reply.code != FAILURE or reply.reads:
        return list(reply.reads)
    tag = yield from identify()
    return [tag] if tag else []


TAG_COMMANDS = TagCommands(
    inventory=_inventory,
    filtered=True,
    max_words=_MAX_WORDS,
    read=lambda target, *where: _telling_absence(target, read(target, *where)),
    write=lambda target, *where: _telling_absence(target, write(target, *where)),
    lock=lambda target, area, mode: _telling_absence(
        target, lock(target, area, mode, confirm=True)
    ),
    kill=lambda target: _telling_absence(target, kill(target, confirm=True)),
)
