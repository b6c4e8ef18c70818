"""Reading, writing, locking and killing one named tag, and no other.

Where the reader cannot confine a command to its target, an inventory must first show the target
alone. Tags that have the same ID, as blank ones often do, cannot be told apart either way.
Firmware that lacks its dialect's filter shows this only by failing, and is then treated alike.
"""

import math
from contextlib import nullcontext, suppress

from ..errors import (
    InvalidValueError,
    NoReplyError,
    NoTagError,
    NotAloneError,
    NotConfirmedError,
    RefusedError,
    UnsupportedError,
)
from ..ids import parse_hex, parse_tag_id
from ..protocol.messages import TagRead
from ..protocol.settings import replace_bytes
from ..protocol.tag_memory import EPC_WORD, NO_PASSWORD, Area, Bank, LockMode, Target
from .reader import PausedReader, Reader

MAX_WORDS = 256

_ROUNDS = 6  # A round may find just one of several tags.
_FILTER_TRIES = 2
_USUAL_EPC_SIZE = 12
_EPC_START = 4  # In bytes, after the CRC and PC words.
_ACCESS_PASSWORD = slice(4, 8)
_TID_WORDS = (6, 4)


def _target(tag_id: str, password: str | None) -> Target:
    secret = NO_PASSWORD if password is None else parse_hex(password, "password")
    if len(secret) != len(NO_PASSWORD):
        raise InvalidValueError("A password has 8 hex digits")
    return Target(bytes.fromhex(parse_tag_id(tag_id)), secret)


def _check_range(start: int, words: int) -> None:
    if not 1 <= words <= MAX_WORDS or not 0 <= start <= 0xFFFF - words:
        raise InvalidValueError(f"Give a start from 0, and 1 to {MAX_WORDS} words of 4 hex digits")


async def _survey(paused: PausedReader) -> dict[str, TagRead]:
    return {read.id: read for _ in range(_ROUNDS) for read in await paused.inventory()}


async def _fall_back_if_needed(paused: PausedReader, target: Target) -> None:
    """Change to unfiltered commands if they reach the tag and the filtered ones do not."""
    commands = paused.commands
    if commands.fallback is None:
        return
    for _ in range(_FILTER_TRIES):
        with suppress(NoTagError, NoReplyError):
            await paused.run(commands.read(target, Bank.EPC, EPC_WORD, 1), optional=True)
            return
    try:
        await paused.run(commands.fallback.read(target, Bank.EPC, EPC_WORD, 1))
    except NotAloneError:
        raise NoTagError(
            f"The tag {target.epc.hex().upper()} did not answer. If it is in range, take all other "
            "tags away: some firmware cannot single one out"
        ) from None
    paused.commands = commands.fallback


async def _confine(paused: PausedReader, target: Target) -> None:
    tag_id = target.epc.hex().upper()
    seen = await _survey(paused)
    filtered = paused.commands.filtered
    # A filter compares only as many bytes as it is given.
    rivals = [each for each in seen if each != tag_id and (not filtered or each.startswith(tag_id))]
    if tag_id not in seen and (not filtered or len(target.epc) < _USUAL_EPC_SIZE):
        raise NoTagError(f"The tag {tag_id} is not in range")
    if rivals:
        raise NotAloneError(
            f"This reader cannot single out {tag_id} while {rivals[0]} is in range. "
            "Take all other tags away"
        )


async def _read(
    paused: PausedReader,
    target: Target,
    bank: Bank,
    start: int,
    words: int,
    *,
    optional: bool = False,
) -> bytes:
    step, data = paused.commands.max_words, b""
    for at in range(start, start + words, step):
        count = min(step, start + words - at)
        data += await paused.run(paused.commands.read(target, bank, at, count), optional=optional)
    return data


async def inventory(reader: Reader) -> list[TagRead]:
    """Return the tags in range now, the strongest first. They open nothing."""
    async with reader.paused() as paused:
        reads = (await _survey(paused)).values()
    return sorted(reads, key=lambda read: (math.inf if read.rssi is None else -read.rssi, read.id))


async def read_tag(
    reader: Reader, tag_id: str, bank: Bank, start: int, words: int, *, password: str | None = None
) -> str:
    """Return words of a tag's memory as hex."""
    target, bank = _target(tag_id, password), Bank(bank)
    _check_range(start, words)
    async with reader.paused() as paused:
        if paused.commands.fallback:
            # A car may be waiting for this, so the filter is doubted only once it has failed.
            with suppress(NoTagError, NoReplyError):
                return (
                    (await _read(paused, target, bank, start, words, optional=True)).hex().upper()
                )
            await _fall_back_if_needed(paused, target)
        if not paused.commands.filtered:
            await _confine(paused, target)
        return (await _read(paused, target, bank, start, words)).hex().upper()


async def read_tid(reader: Reader, tag_id: str, words: int | None = None) -> str:
    """Return at least so many words of a chip's factory ID, or else as many as are usual."""
    commands = reader.require_dialect().tag_commands
    if commands and commands.read_tid and (words or 0) <= min(_TID_WORDS):
        async with reader.paused() as paused:
            return (await paused.run(commands.read_tid(_target(tag_id, None)))).hex().upper()
    if words is None:
        with suppress(RefusedError):  # Some chips have only the shorter one.
            return await read_tag(reader, tag_id, Bank.TID, 0, max(_TID_WORDS))
    return await read_tag(reader, tag_id, Bank.TID, 0, words or min(_TID_WORDS))


def _after_write(target: Target, bank: Bank, start: int, data: bytes) -> Target:
    """Return how to reach a tag once this is written, since it may be its ID or password."""
    if bank is Bank.RESERVED and target.password != NO_PASSWORD:
        passwords = replace_bytes(NO_PASSWORD + target.password, 2 * start, data)
        return target._replace(password=passwords[_ACCESS_PASSWORD])
    if bank is not Bank.EPC:
        return target
    pc = bytes([len(target.epc) // 2 << 3, 0])
    memory = replace_bytes(bytes(2) + pc + target.epc, 2 * start, data)
    return target._replace(epc=memory[_EPC_START : _EPC_START + (memory[2] >> 3) * 2])


async def write_tag(
    reader: Reader, tag_id: str, bank: Bank, start: int, data: str, *, password: str | None = None
) -> str:
    """Write hex to a tag's memory and read it back. Return the tag's ID, which may be new."""
    target, bank, content = _target(tag_id, password), Bank(bank), parse_hex(data, "data")
    if len(content) % 2:
        raise InvalidValueError("Tags are written in words of 4 hex digits")
    _check_range(start, len(content) // 2)
    if bank is Bank.EPC and start == 0:
        raise InvalidValueError("Word 0 of the EPC bank is the tag's own CRC. The ID begins at 2")
    dialect = reader.require_dialect()
    if dialect.tag_commands is None or dialect.tag_commands.write is None:
        raise UnsupportedError(f"Writing to a tag is not supported on {dialect.name} readers")
    async with reader.paused() as paused:
        await _fall_back_if_needed(paused, target)
        await _confine(paused, target)
        # A tag that is given an enrolled ID has not arrived.
        with reader.muted() if bank is Bank.EPC else nullcontext():
            try:
                target = await _write(paused, target, bank, start, content)
                await _verify(paused, target, bank, start, content)
            finally:
                if bank is Bank.EPC:
                    reader.forget()
    return target.epc.hex().upper()


async def _write(
    paused: PausedReader, target: Target, bank: Bank, start: int, data: bytes
) -> Target:
    step, write = 2 * paused.commands.max_words, paused.commands.write
    assert write
    for offset in range(0, len(data), step):
        at, part = start + offset // 2, data[offset : offset + step]
        with suppress(NoReplyError):  # Reading back tells whether it was written.
            await paused.run(write(target, bank, at, part))
        target = _after_write(target, bank, at, part)
    return target


async def _verify(
    paused: PausedReader, target: Target, bank: Bank, start: int, data: bytes
) -> None:
    try:
        found = await _read(paused, target, bank, start, len(data) // 2)
    except (RefusedError, NotAloneError) as error:
        raise RefusedError(f"The write could not be read back: {error}") from error
    if found != data:
        raise RefusedError("The tag does not hold what was written")


async def lock_tag(
    reader: Reader,
    tag_id: str,
    area: Area,
    mode: LockMode = LockMode.LOCK,
    *,
    password: str | None = None,
    confirm: bool = False,
) -> None:
    """Lock or unlock an area of a tag. What may be permanent needs `confirm`."""
    target, area, mode = _target(tag_id, password), Area(area), LockMode(mode)
    dialect = reader.require_dialect()
    if (commands := dialect.tag_commands) is None or commands.lock is None:
        raise UnsupportedError(f"This {dialect.name} reader cannot lock a tag")
    permanent = mode in (LockMode.PERMANENT_LOCK, LockMode.PERMANENT_UNLOCK)
    if (permanent or commands.lock_may_be_permanent) and not confirm:
        raise NotConfirmedError("This lock cannot be undone, so it needs confirmation")
    async with reader.paused() as paused:
        await _confine(paused, target)
        await paused.run(commands.lock(target, area, mode))


async def kill_tag(reader: Reader, tag_id: str, password: str, *, confirm: bool = False) -> None:
    """Silence a tag for ever, with its kill password."""
    target, dialect = _target(tag_id, password), reader.require_dialect()
    if (commands := dialect.tag_commands) is None or commands.kill is None:
        raise UnsupportedError(f"This {dialect.name} reader cannot kill a tag")
    if target.password == NO_PASSWORD:
        raise InvalidValueError(
            "A tag whose kill password is zero cannot be killed. Write one first"
        )
    if not confirm:
        raise NotConfirmedError("A killed tag never answers again, so this needs confirmation")
    async with reader.paused() as paused:
        await _confine(paused, target)
        await paused.run(commands.kill(target))
