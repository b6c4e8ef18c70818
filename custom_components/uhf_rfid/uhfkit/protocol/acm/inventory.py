"""Finding the tags in range of an `acm` or `acm2` reader.

Identifying gives one tag. The rest are in a list that the reader keeps, and sends as a count
followed by that many pushes.
"""

from collections.abc import Callable
from contextlib import suppress

from ...errors import RefusedError
from ..framing_a0 import DATA_REPLY
from ..messages import Frame, Operation, Request, TagRead
from . import commands
from .frames import FILLER, IDENTIFY

REGET = 0xFF

_LIST_TIMEOUT = 3.0  # Some 150 tags at 9600 baud.


class _TagList:
    """Follows one answer. It ends with the last tag, which only counting can tell."""

    def __init__(self, code: int) -> None:
        self.reads: list[TagRead] = []
        self._code = code
        self._count: int | None = None
        self._last: Frame | None = None

    def is_complete(self, frame: Frame) -> bool:
        if frame is not self._last:
            self._last = frame
            if (count := self._count_in(frame)) is not None:
                self._count, self.reads = count, []
            elif self._count is not None:
                self.reads += frame.reads
        return len(self.reads) == self._count

    def _count_in(self, frame: Frame) -> int | None:
        if frame.data == FILLER and frame.code != commands.ACKNOWLEDGED:
            return frame.code
        if frame.code != self._code:
            return None
        return frame.data[0] if frame.raw[0] == DATA_REPLY and frame.data else 0


def fetch_list(code: int) -> Operation[list[TagRead]]:
    """Send a command that is answered by the list."""
    tags = _TagList(code)
    reply = yield Request(code, tags.is_complete, timeout=_LIST_TIMEOUT)
    if reply.status:
        raise commands.refusal(reply, "list its tags")
    return tags.reads


def reget() -> Operation[list[TagRead]]:
    """Fetch the reader's list, which may hold tags that have left."""
    return fetch_list(REGET)


def identify(card_type: bytes) -> Operation[TagRead | None]:
    """Return one tag that is in range now. `acm2` takes no card type."""
    reply = yield Request(
        IDENTIFY, lambda frame: frame.code == IDENTIFY, 0, card_type, commands.READ_ATTEMPTS
    )
    if reply.status in commands.ERRORS:
        raise commands.refusal(reply, "identify a tag")
    return reply.reads[0] if reply.reads else None


def take(identify_one: Callable[[], Operation[TagRead | None]]) -> Operation[list[TagRead]]:
    """Return the tags in range. The list counts only if it has just been started afresh."""
    fresh = False
    # A reader that is set to single tags may refuse both of the list's commands.
    with suppress(RefusedError):
        yield from commands.reidentify()
        fresh = True
    first = yield from identify_one()
    reads = [first] if first else []
    if fresh:
        with suppress(RefusedError):
            reads += yield from reget()
    return list({read.id: read for read in reads}.values())
