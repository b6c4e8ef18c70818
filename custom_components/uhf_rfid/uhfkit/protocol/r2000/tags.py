"""The commands of `r2000` readers that reach a tag.

Each goes out on the one antenna that was last selected. A read goes to the tag that was last
matched, and its reply names the tag that answered.
"""

from dataclasses import replace
from functools import partial

from ...errors import NoTagError, RefusedError
from ..arguments import checked_epc, checked_password, unsigned
from ..messages import Frame, Operation, Request, TagRead, Turn
from ..tag_memory import Bank, TagCommands, Target
from .commands import NO_ANTENNA, NO_TAG, command, optional, refusal, request
from .frames import INVENTORY, MATCH, READ, SELECT_ANTENNA, SUCCESS, epc_size

MOST_ANTENNAS = 8

_ONE_ROUND = b"\x01"
_END_SIZES = (5, 7)
_MATCH_EPC = 0
_MATCH_NONE = b"\x01"
_MAX_WORDS = 32
# The reply to a read is `count (2)  size  PC (2)  EPC  CRC (2)  words  size  antenna  tries`.
_PC_START = 3
_EPC_START = 5
_CRC_SIZE = 2
_TRAILER_SIZE = 3


def _select(antenna: int) -> Request:
    return optional(SELECT_ANTENNA, bytes([antenna - 1]))


def _ends_round(frame: Frame) -> bool:
    return frame.code == INVENTORY and len(frame.data) in (1, *_END_SIZES)


def _listener(answer: Frame) -> int | None:
    is_end = len(answer.data) in _END_SIZES and answer.data[0] < MOST_ANTENNAS
    return answer.data[0] + 1 if is_end else None


_ROUND = Request(INVENTORY, _ends_round, data=_ONE_ROUND, collects=lambda frame: bool(frame.reads))
POLLS = tuple(
    replace(_ROUND, attempts=1, turn=Turn(antenna, _listener, _select(antenna)))
    for antenna in range(1, MOST_ANTENNAS + 1)
)


def _lacks(antenna: int) -> Operation[bool]:
    """Select an antenna, and return whether the reader says that it has no such port."""
    selected = yield _select(antenna)
    return antenna > 1 and selected.status not in (0, SUCCESS)


def inventory(antennas: int = 1) -> Operation[list[TagRead]]:
    """Return the tags of one round on each of so many antennas."""
    answers = []
    for antenna in range(1, antennas + 1):
        if (yield from _lacks(antenna)):
            break
        answers.append((yield _ROUND))
    if all(answer.status and not answer.reads for answer in answers):
        raise refusal(answers[0], "list its tags")
    return [read for answer in answers for read in answer.reads]


def match(epc: bytes) -> Operation[None]:
    """Confine the next reads to the tag with this EPC."""
    data = bytes([_MATCH_EPC, len(checked_epc(epc))]) + epc
    return command(request(MATCH, data), "select the tag")


def clear_match() -> Operation[None]:
    """Undo `match`."""
    return command(request(MATCH, _MATCH_NONE), "clear its tag filter")


def read(
    target: Target, bank: Bank, address: int, count: int, antennas: int = 1
) -> Operation[bytes]:
    """Match a tag and read words from it, on the first of so many antennas that reaches it."""
    where = bytes([bank.code]) + unsigned("address", address)
    where += unsigned("number of words", count, minimum=1, maximum=_MAX_WORDS)
    # Older firmware has no place for a password.
    where += checked_password(target.password) if any(target.password) else b""
    yield from match(target.epc)
    for antenna in range(1, antennas + 1):
        if (yield from _lacks(antenna)):
            break
        reply = yield request(READ, where)
        if reply.status not in (NO_TAG, NO_ANTENNA):
            return _words_in(reply, target.epc, count)
    raise NoTagError("The tag is not in range, or did not answer")


def _words_in(reply: Frame, meant: bytes, count: int) -> bytes:
    data = reply.data
    if len(data) <= _EPC_START:
        raise refusal(reply, "read the tag")
    end = _EPC_START + epc_size(data[_PC_START])
    words = data[end + _CRC_SIZE : -_TRAILER_SIZE]
    if len(words) != 2 * count:
        raise RefusedError(f"The reader did not return the {count} words that were asked for")
    if (epc := data[_EPC_START:end]) != meant:
        raise NoTagError(f"Tag {epc.hex().upper()} answered instead of the one that was meant")
    return words


def tag_commands(antennas: int) -> TagCommands:
    """Return the commands of a reader that may use so many antennas."""
    return TagCommands(
        inventory=lambda _: inventory(antennas),
        filtered=True,
        max_words=_MAX_WORDS,
        read=partial(read, antennas=antennas),
        resume=lambda _: clear_match(),
    )
