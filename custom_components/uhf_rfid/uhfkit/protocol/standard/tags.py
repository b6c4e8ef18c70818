"""The commands of `standard` readers that reach a tag.

Code 22 names its tag, but later firmware may lack it. Code 12 goes to whichever tag answers, so
each use of it is framed by asking that tag for its EPC.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from ...errors import NoTagError, NotAloneError, RefusedError, UnsupportedError
from ..arguments import checked_epc, require_confirmation, sized, unsigned, words
from ..framing_7c import GET
from ..messages import Operation, TagRead
from ..settings import Block
from ..tag_memory import EPC_WORD, PC_WORD, Bank, TagCommands, Target, refuse_password
from . import commands, parameters
from .frames import IDENTIFY_6B, IDENTIFY_GEN2, IDENTIFY_MANY, OK

_MEMORY_6B = 0x02
_MEMORY = 0x12
_MEMORY_BY_EPC = 0x22
_ENCRYPT = 0x30

_MAX_WORDS = 16
_MOST_WORDS_IN_A_FRAME = 94  # Behind the longest EPC.
_MOST_BYTES_6B = 253
_USUAL_EPC_SIZE = 12


@dataclass(frozen=True)
class Memory:
    """Bytes from a tag."""

    antenna: int
    data: bytes


def _identify(code: int) -> Operation[list[TagRead]]:
    reply = yield replace(commands.poll(code), attempts=3)
    return list(reply.reads)


def _failure(what: str) -> NoTagError:
    # There is only one status for every failure.
    return NoTagError(f"The reader could not {what}: it is out of range, or does not allow it")


def _read(code: int, where: bytes, size: int) -> Operation[Memory]:
    reply = yield commands.query(code, GET, where)
    if reply.status != OK:
        raise _failure("read the tag")
    if len(reply.data) != 1 + size:
        raise RefusedError(f"The reader returned {len(reply.data) - 1} bytes, not {size}")
    return Memory(reply.data[0] or 1, reply.data[1:])


def _change(code: int, data: bytes, what: str = "write to the tag") -> Operation[None]:
    reply = yield commands.order(code, data, attempts=1)
    if reply.status != OK:
        raise _failure(what)


def _locate(epc: bytes | None, bank: Bank, address: int, count: int) -> tuple[int, bytes]:
    size = unsigned("number of words", count, minimum=1, maximum=_MOST_WORDS_IN_A_FRAME)
    where = bytes([bank.code]) + unsigned("address", address) + size
    if epc is None:
        return _MEMORY, where
    return _MEMORY_BY_EPC, bytes([len(checked_epc(epc))]) + epc + where


def identify() -> Operation[TagRead | None]:
    """Return one Gen2 tag, if any is in range."""
    return next(iter((yield from _identify(IDENTIFY_GEN2))), None)


def identify_many() -> Operation[list[TagRead]]:
    """Return the Gen2 tags in range."""
    return _identify(IDENTIFY_MANY)


def identify_6b() -> Operation[TagRead | None]:
    """Return one ISO 18000-6B tag, if any is in range."""
    return next(iter((yield from _identify(IDENTIFY_6B))), None)


def read(bank: Bank, address: int, count: int, *, epc: bytes | None = None) -> Operation[Memory]:
    """Read words from a Gen2 tag whose EPC begins with `epc`, or else from any."""
    return _read(*_locate(epc, bank, address, count), 2 * count)


def write(bank: Bank, address: int, data: bytes, *, epc: bytes | None = None) -> Operation[None]:
    """Write words to a Gen2 tag whose EPC begins with `epc`, or else to any."""
    code, where = _locate(epc, bank, address, words(data, _MOST_WORDS_IN_A_FRAME))
    return _change(code, where + data)


def read_6b(address: int, count: int) -> Operation[Memory]:
    """Read bytes from an ISO 18000-6B tag."""
    size = unsigned("number of bytes", count, minimum=1, maximum=_MOST_BYTES_6B)
    return _read(_MEMORY_6B, unsigned("address", address) + size, count)


def write_6b(address: int, data: bytes) -> Operation[None]:
    """Write bytes to an ISO 18000-6B tag."""
    size = bytes([len(sized("data", data, 1, _MOST_BYTES_6B))])
    return _change(_MEMORY_6B, unsigned("address", address) + size + data)


def encrypt(*, confirm: bool = False) -> Operation[None]:
    """Encrypt whichever tag is in range with the reader's password."""
    require_confirmation(confirm, "Encrypting a tag")
    return _change(_ENCRYPT, b"", "encrypt the tag")


def _no_such_function(what: str) -> UnsupportedError:
    return UnsupportedError(f"standard readers cannot {what}: their firmware has no such command")


def lock() -> Operation[None]:
    """Raise `UnsupportedError`: code 14 is only reserved."""
    raise _no_such_function("lock a tag")


def unlock() -> Operation[None]:
    """Raise `UnsupportedError`: code 15 is only reserved."""
    raise _no_such_function("unlock a tag")


def kill(*, confirm: bool = False) -> Operation[None]:
    """Raise `UnsupportedError`: code 16 is only reserved."""
    raise _no_such_function("kill a tag")


def lock_6b() -> Operation[None]:
    """Raise `UnsupportedError`: code 04 is only reserved."""
    raise _no_such_function("lock an ISO 18000-6B tag")


def unlock_6b() -> Operation[None]:
    """Raise `UnsupportedError`: code 05 is only reserved."""
    raise _no_such_function("unlock an ISO 18000-6B tag")


def kill_6b(*, confirm: bool = False) -> Operation[None]:
    """Raise `UnsupportedError`: code 06 is only reserved."""
    raise _no_such_function("kill an ISO 18000-6B tag")


def _require_whole_epc(epc: bytes) -> Operation[None]:
    """Raise if a short ID is only the start of the EPC that it finds, as the filter allows."""
    if len(epc) < _USUAL_EPC_SIZE:
        pc = yield from read(Bank.EPC, PC_WORD, 1, epc=epc)
        if (pc.data[0] >> 3) * 2 != len(epc):
            raise NoTagError(f"{epc.hex().upper()} is only the start of a tag's ID")


def _read_target(target: Target, bank: Bank, address: int, count: int) -> Operation[bytes]:
    refuse_password(target.password)
    reading = read(bank, address, count, epc=target.epc)
    yield from _require_whole_epc(target.epc)
    return (yield from reading).data


def _write_target(target: Target, bank: Bank, address: int, data: bytes) -> Operation[None]:
    refuse_password(target.password)
    writing = write(bank, address, data, epc=target.epc)
    yield from _require_whole_epc(target.epc)
    yield from writing


def _answering_tag(size: int) -> Operation[bytes]:
    """Return the EPC of whichever tag answers, or nothing if it is not of this size."""
    data = (yield from read(Bank.EPC, PC_WORD, 1 + size // 2)).data
    return data[2:] if (data[0] >> 3) * 2 == size else b""


def _require_answering(target: Target) -> Operation[None]:
    refuse_password(target.password)
    if (yield from _answering_tag(len(target.epc))) != target.epc:
        raise NotAloneError(
            f"Another tag answered instead of {target.epc.hex().upper()}. Take all other tags away"
        )


def _read_lone_tag(target: Target, bank: Bank, address: int, count: int) -> Operation[bytes]:
    reading = read(bank, address, count)
    yield from _require_answering(target)
    memory = yield from reading
    yield from _require_answering(target)
    return memory.data


def _write_lone_tag(target: Target, bank: Bank, address: int, data: bytes) -> Operation[None]:
    writing = write(bank, address, data)
    yield from _require_answering(target)
    yield from writing


def _reported_tags(_blocks: Mapping[Block, bytes]) -> Operation[list[TagRead]]:
    # A reader that is set to single tags may give no list.
    return (yield from identify_many()) or (yield from _identify(IDENTIFY_GEN2))


def _inventory(blocks: Mapping[Block, bytes]) -> Operation[list[TagRead]]:
    reads = yield from _reported_tags(blocks)
    if not reads or not parameters.is_passive(blocks):
        return reads
    # These come from a cache, so each has to show that it is still there.
    answering, present = b"", []
    with suppress(NoTagError):
        answering = yield from _answering_tag(_USUAL_EPC_SIZE)
    for each in reads:
        with suppress(NoTagError):
            if (epc := bytes.fromhex(each.id)) != answering:
                yield from read(Bank.EPC, EPC_WORD, 1, epc=epc)
            present.append(each)
    return present


TAG_COMMANDS = TagCommands(
    inventory=_inventory,
    filtered=True,
    max_words=_MAX_WORDS,
    read=_read_target,
    write=_write_target,
    fallback=TagCommands(
        # Without code 22 a cached tag cannot be shown to have left, so it counts as a rival.
        inventory=_reported_tags,
        filtered=False,
        max_words=_MAX_WORDS,
        read=_read_lone_tag,
        write=_write_lone_tag,
    ),
)
