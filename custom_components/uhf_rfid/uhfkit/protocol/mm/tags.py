"""The commands of `mm` readers that reach a tag.

Memory commands go to the tag that was last matched, and their replies name the tag that answered.
A match that is left set may hide all other tags.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from ...errors import NoTagError, RefusedError
from ..arguments import checked_epc, checked_password, unsigned, words
from ..messages import Operation, Request, TagRead
from ..settings import Block, replace_bytes
from ..tag_memory import EPC_WORD, NO_PASSWORD, Bank, TagCommands, Target
from . import commands, parameters
from .frames import EPC_START, OK, epc_end

_READ = 0x21
_WRITE = 0x22
_MATCH = 0x2D

_MATCH_EPC = 0x02
_MATCH_NONE = b"\x00\x00"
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


def match(epc: bytes) -> Operation[None]:
    """Confine the next memory commands to the tag with this EPC."""
    return commands.command(
        _MATCH, bytes([_MATCH_EPC, len(checked_epc(epc))]) + epc, "select the tag"
    )


def clear_match() -> Operation[None]:
    """Undo `match`."""
    return commands.command(_MATCH, _MATCH_NONE, "clear its tag filter")


def read(bank: Bank, address: int, count: int, password: bytes = NO_PASSWORD) -> Operation[Memory]:
    """Read words from the matched tag, or else from any."""
    return _read(_locate(bank, address, count, password))


def write(bank: Bank, address: int, data: bytes, password: bytes = NO_PASSWORD) -> Operation[bytes]:
    """Write words to the matched tag, or else to any. Return its EPC, if the reply has it."""
    return _write(_locate(bank, address, words(data, _MOST_WORDS_IN_A_FRAME), password) + data)


def _locate(bank: Bank, address: int, count: int, password: bytes) -> bytes:
    size = unsigned("number of words", count, minimum=1, maximum=_MOST_WORDS_IN_A_FRAME)
    return checked_password(password) + bytes([bank.code]) + unsigned("address", address) + size


def _read(where: bytes) -> Operation[Memory]:
    reply = yield Request(_READ, lambda frame: frame.code == _READ, data=where)
    if reply.status != OK:
        raise commands.refusal(reply, "read the tag")
    end, count = epc_end(reply.data), where[-1]
    if not end or (len(reply.data) - end) // 2 != count:
        raise RefusedError(f"The reader did not return the {count} words that were asked for")
    return Memory(reply.data[EPC_START:end], reply.data[end : end + 2 * count])


def _write(data: bytes) -> Operation[bytes]:
    reply = yield Request(_WRITE, lambda frame: frame.code == _WRITE, data=data, attempts=1)
    if reply.status != OK:
        raise commands.refusal(reply, "write to the tag")
    return reply.data[EPC_START : epc_end(reply.data)]


def _read_target(target: Target, bank: Bank, address: int, count: int) -> Operation[bytes]:
    reading = read(bank, address, count, target.password)
    yield from match(target.epc)
    memory = yield from reading
    if memory.epc != target.epc:
        raise NoTagError(
            f"Tag {memory.epc.hex().upper()} answered instead of the one that was meant"
        )
    return memory.data


def _write_target(target: Target, bank: Bank, address: int, data: bytes) -> Operation[None]:
    writing = write(bank, address, data, target.password)
    # The reply to a write would show only afterwards that the reader ignores the match.
    yield from _read_target(target, Bank.EPC, EPC_WORD, 1)
    epc = yield from writing
    if not epc or epc == target.epc:
        return
    # A tag whose EPC was written may be named by its new one.
    start = 2 * EPC_WORD
    renamed = replace_bytes(bytes(start) + target.epc, 2 * address, data)[start:]
    if bank is not Bank.EPC or not (renamed.startswith(epc) or epc.startswith(renamed)):
        raise RefusedError(
            f"The reader wrote to tag {epc.hex().upper()}, which was not the one meant"
        )


def _inventory(blocks: Mapping[Block, bytes]) -> Operation[list[TagRead]]:
    with suppress(RefusedError):
        yield from clear_match()
    reads = yield from inventory()
    if parameters.mode(blocks) != "passive" or not reads:
        return reads
    # These come from a cache, so each has to show that it is still there.
    present = []
    for each in reads:
        with suppress(NoTagError):
            yield from _read_target(Target(bytes.fromhex(each.id)), Bank.EPC, EPC_WORD, 1)
            present.append(each)
    yield from clear_match()
    return present


def _pause(blocks: Mapping[Block, bytes]) -> Operation[None]:
    # In passive mode a pause would only freeze the cache.
    if parameters.mode(blocks) not in ("poll", "passive"):
        yield from commands.pause()


def _resume(blocks: Mapping[Block, bytes]) -> Operation[None]:
    refused = None
    try:
        yield from clear_match()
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
    pause=_pause,
    resume=_resume,
)
