"""The commands of `mm` readers that reach a tag.

Memory commands go to the tag that was last matched, and their replies name the tag that answered.
A match that is left set may hide all other tags. Family I matches in another way, has another
reply, and can neither lock nor kill.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from ...errors import NoTagError, RefusedError
from ..arguments import checked_epc, checked_password, unsigned, words
from ..messages import Operation, Request, TagRead
from ..settings import Block, replace_bytes
from ..tag_memory import (
    EPC_WORD,
    NO_PASSWORD,
    Area,
    Bank,
    LockMode,
    TagCommands,
    Target,
    check_kill,
    lock_payload,
)
from . import commands, parameters, radio
from .frames import EPC_START, OK, epc_end

_READ = 0x21
_WRITE = 0x22
_LOCK = 0x26
_KILL = 0x28
_MATCH = 0x2D

_MATCH_EPC = 0x02
_MATCH_NONE = b"\x00\x00"
_FAMILY_I_MATCH_EPC = 0x00
_FAMILY_I_MATCH_NONE = b"\x01\x00"
_CRC_SIZE = 2
_MAX_WORDS = 32
_MOST_WORDS_IN_A_FRAME = 95  # Behind the longest EPC.


@dataclass(frozen=True)
class Memory:
    """Words from a tag."""

    epc: bytes
    data: bytes


def inventory() -> Operation[list[TagRead]]:
    """Return the tags of one round. In passive mode they may have left."""
    reply = yield replace(commands.POLL, attempts=3)
    if reply.status != OK and reply.data != commands.NO_TAG:
        raise commands.refusal(reply, "list its tags")
    return list(reply.reads)


def match(epc: bytes, *, family_i: bool = False) -> Operation[None]:
    """Confine the next memory commands to the tag with this EPC."""
    mode = _FAMILY_I_MATCH_EPC if family_i else _MATCH_EPC
    return commands.command(_MATCH, bytes([mode, len(checked_epc(epc))]) + epc, "select the tag")


def clear_match(*, family_i: bool = False) -> Operation[None]:
    """Undo `match`."""
    data = _FAMILY_I_MATCH_NONE if family_i else _MATCH_NONE
    return commands.command(_MATCH, data, "clear its tag filter")


def read(
    bank: Bank, address: int, count: int, password: bytes = NO_PASSWORD, *, family_i: bool = False
) -> Operation[Memory]:
    """Read words from the matched tag, or else from any."""
    return _read(_locate(bank, address, count, password), family_i)


def write(
    bank: Bank, address: int, data: bytes, password: bytes = NO_PASSWORD, *, family_i: bool = False
) -> Operation[bytes]:
    """Write words to the matched tag, or else to any. Return its EPC, if the reply has it."""
    where = _locate(bank, address, words(data, _MOST_WORDS_IN_A_FRAME), password)
    return _change(_WRITE, where + data, "write to the tag", family_i)


def lock(
    area: Area, mode: LockMode, password: bytes = NO_PASSWORD, *, confirm: bool = False
) -> Operation[bytes]:
    """Lock or unlock an area of the matched tag, or else of any. Return as `write` does."""
    data = checked_password(password) + lock_payload(area, mode, confirm)
    return _change(_LOCK, data, "lock the tag")


def kill(password: bytes, *, confirm: bool = False) -> Operation[bytes]:
    """Silence the matched tag for good, or else any. Return as `write` does."""
    check_kill(password, confirm)
    return _change(_KILL, checked_password(password) + b"\x00", "kill the tag")


def _locate(bank: Bank, address: int, count: int, password: bytes) -> bytes:
    size = unsigned("number of words", count, minimum=1, maximum=_MOST_WORDS_IN_A_FRAME)
    return checked_password(password) + bytes([bank.code]) + unsigned("address", address) + size


def _split(data: bytes, family_i: bool) -> Memory:
    """Return the EPC that a reply names, if any, and what follows it."""
    if family_i:  # Two bytes come before the PC, and the tag's CRC after the EPC.
        data = data[:1] + data[3:]
    end = epc_end(data)
    return Memory(data[EPC_START:end], data[end + (_CRC_SIZE if family_i else 0) :])


def _read(where: bytes, family_i: bool) -> Operation[Memory]:
    reply = yield Request(_READ, lambda frame: frame.code == _READ, data=where)
    if reply.status != OK:
        raise commands.refusal(reply, "read the tag")
    memory, count = _split(reply.data, family_i), where[-1]
    if not memory.epc or len(memory.data) // 2 != count:
        raise RefusedError(f"The reader did not return the {count} words that were asked for")
    return replace(memory, data=memory.data[: 2 * count])


def _change(code: int, data: bytes, what: str, family_i: bool = False) -> Operation[bytes]:
    reply = yield Request(code, lambda frame: frame.code == code, data=data, attempts=1)
    if reply.status != OK:
        raise commands.refusal(reply, what)
    # Only the reply to a read is known of family I, and a guess would blame the wrong tag.
    return b"" if family_i else _split(reply.data, family_i).epc


def _read_target(
    target: Target, bank: Bank, address: int, count: int, *, family_i: bool = False
) -> Operation[bytes]:
    reading = read(bank, address, count, target.password, family_i=family_i)
    yield from match(target.epc, family_i=family_i)
    memory = yield from reading
    if memory.epc != target.epc:
        raise NoTagError(
            f"Tag {memory.epc.hex().upper()} answered instead of the one that was meant"
        )
    return memory.data


def _single_out(target: Target, family_i: bool = False) -> Operation[bytes]:
    """Match a tag and see it answer. The reply to a change would show too late that another did."""
    return _read_target(target, Bank.EPC, EPC_WORD, 1, family_i=family_i)


def _wrong_tag(did: str, epc: bytes) -> RefusedError:
    return RefusedError(f"The reader {did} tag {epc.hex().upper()}, which was not the one meant")


def _write_target(
    target: Target, bank: Bank, address: int, data: bytes, *, family_i: bool = False
) -> Operation[None]:
    writing = write(bank, address, data, target.password, family_i=family_i)
    yield from _single_out(target, family_i)
    epc = yield from writing
    if not epc or epc == target.epc:
        return
    # A tag whose EPC was written may be named by its new one.
    start = 2 * EPC_WORD
    renamed = replace_bytes(bytes(start) + target.epc, 2 * address, data)[start:]
    if bank is not Bank.EPC or not (renamed.startswith(epc) or epc.startswith(renamed)):
        raise _wrong_tag("wrote to", epc)


def _lock_target(target: Target, area: Area, mode: LockMode) -> Operation[None]:
    locking = lock(area, mode, target.password, confirm=True)
    yield from _single_out(target)
    if (epc := (yield from locking)) not in (b"", target.epc):
        raise _wrong_tag("locked", epc)


def _kill_target(target: Target) -> Operation[None]:
    killing = kill(target.password, confirm=True)
    yield from _single_out(Target(target.epc))  # The kill password gives no access.
    if (epc := (yield from killing)) not in (b"", target.epc):
        raise _wrong_tag("killed", epc)


def _inventory(blocks: Mapping[Block, bytes]) -> Operation[list[TagRead]]:
    family_i = radio.is_family_i(blocks)
    with suppress(RefusedError):
        yield from clear_match(family_i=family_i)
    reads = yield from inventory()
    if parameters.mode(blocks) != "passive" or not reads:
        return reads
    # These come from a cache, so each has to show that it is still there.
    present = []
    for each in reads:
        with suppress(NoTagError):
            yield from _single_out(Target(bytes.fromhex(each.id)), family_i)
            present.append(each)
    yield from clear_match(family_i=family_i)
    return present


def _pause(blocks: Mapping[Block, bytes]) -> Operation[None]:
    # In passive mode a pause would only freeze the cache.
    if parameters.mode(blocks) not in ("poll", "passive"):
        yield from commands.pause()


def _resume(blocks: Mapping[Block, bytes]) -> Operation[None]:
    refused = None
    try:
        yield from clear_match(family_i=radio.is_family_i(blocks))
    except RefusedError as error:
        refused = error
    if parameters.mode(blocks) != "poll":
        yield from commands.resume()
    if refused:
        raise refused


TAG_COMMANDS = TagCommands(
    inventory=_inventory,
    filtered=True,
    max_words=_MAX_WORDS,
    read=_read_target,
    write=_write_target,
    lock=_lock_target,
    kill=_kill_target,
    pause=_pause,
    resume=_resume,
)
FAMILY_I_COMMANDS = replace(
    TAG_COMMANDS,
    read=partial(_read_target, family_i=True),
    write=partial(_write_target, family_i=True),
    lock=None,
    kill=None,
)
