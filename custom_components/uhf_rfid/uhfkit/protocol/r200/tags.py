"""The commands of `r200` modules that reach a tag.

A read goes to the tag that was last selected, and its reply names the tag that answered.
"""

from dataclasses import replace

from ...errors import NoTagError, RefusedError
from ..arguments import checked_epc, checked_password, unsigned
from ..messages import Frame, Operation, Request, TagRead, Turn
from ..tag_memory import EPC_WORD, Bank, TagCommands, Target
from .commands import EMPTY_ROUND, ask, command, refusal, request
from .frames import ERROR, POLL as _POLL

_SELECT = 0x0C
_SELECT_MODE = 0x12
_STOP_POLLING = 0x28
_READ = 0x39

_NEVER_SELECT = b"\x01"
_EPC_BIT = 16 * EPC_WORD
_LONGEST_MASK = 30  # Bytes. One byte counts its bits.
_EPC_START = 3
_MAX_WORDS = 32
# At 9600 baud a tag takes 25 ms, and a USB adapter may hold it for 16 ms more.
_GAP_THAT_ENDS_A_ROUND = 0.1


def _listened(answer: Frame) -> bool:
    return answer.code != ERROR or answer.status == EMPTY_ROUND


POLL = Request(
    _POLL,
    lambda frame: frame.code == ERROR,
    attempts=1,
    collects=lambda frame: bool(frame.reads),
    ends_after=_GAP_THAT_ENDS_A_ROUND,
    turn=Turn(1, lambda answer: 1 if _listened(answer) else None),
)


def inventory() -> Operation[list[TagRead]]:
    """Return the tags of one round."""
    reply = yield replace(POLL, attempts=3)
    if not _listened(reply):
        raise refusal(reply, "list its tags")
    return list(reply.reads)


def stop_polling() -> Operation[None]:
    """End the run of polls that another program may have begun. Without one it does nothing."""
    yield replace(request(_STOP_POLLING), attempts=1, optional=True)


def select(epc: bytes) -> Operation[None]:
    """Confine the next reads to the tags whose EPC begins so. Polls still find every tag."""
    mask = checked_epc(epc)[:_LONGEST_MASK]
    data = bytes([Bank.EPC.code]) + _EPC_BIT.to_bytes(4) + bytes([8 * len(mask), 0]) + mask
    return command(request(_SELECT, data), "select the tag")


def clear_selection() -> Operation[None]:
    """Undo `select`."""
    return command(request(_SELECT_MODE, _NEVER_SELECT, also=_SELECT), "clear its tag filter")


def read(target: Target, bank: Bank, address: int, count: int) -> Operation[bytes]:
    """Select a tag and read words from it."""
    where = checked_password(target.password) + bytes([bank.code]) + unsigned("address", address, 2)
    size = unsigned("number of words", count, 2, minimum=1, maximum=_MAX_WORDS)
    yield from select(target.epc)
    # The first byte counts the PC and the EPC.
    data = yield from ask(request(_READ, where + size), "read the tag")
    end = 1 + data[0] if data else 0
    if end <= _EPC_START or len(data) - end != 2 * count:
        raise RefusedError(f"The reader did not return the {count} words that were asked for")
    if (epc := data[_EPC_START:end]) != target.epc:
        raise NoTagError(f"Tag {epc.hex().upper()} answered instead of the one that was meant")
    return data[end:]


TAG_COMMANDS = TagCommands(
    inventory=lambda _: inventory(),
    filtered=True,
    max_words=_MAX_WORDS,
    read=read,
    pause=lambda _: stop_polling(),
    resume=lambda _: clear_selection(),
)
