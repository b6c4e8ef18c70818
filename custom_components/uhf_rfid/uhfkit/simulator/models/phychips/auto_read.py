"""The chip's own run of inventory rounds, which a host starts and which ends by itself."""

import math
import struct

from ...field import GEN2, Field, SimulatedTag
from ..commands import Request, require

ROUND_SECONDS = 0.02
TAG_TYPES = (0x00, 0x02)  # Both mean Gen2: the manual's table has one and its example the other.


class AutoRead:
    """One run. It ends at the first of its three limits, of which 0 is none."""

    REQUEST = struct.Struct(">BBBH")  # Tag type, then the limits: tags, seconds, rounds.

    def __init__(self, request: Request) -> None:
        tag_type, tags, seconds, rounds = self.REQUEST.unpack(request.data)
        require(tag_type in TAG_TYPES)
        self._max_tags: int = tags
        self._deadline: float = request.now + (seconds or math.inf)
        self._rounds_left: float = rounds or math.inf
        self._counted: set[str] = set()

    def run_round(self, field: Field) -> list[SimulatedTag]:
        """Return the tags that one more round finds."""
        self._rounds_left -= 1
        found = []
        for tag in field.poll(GEN2, len(field.tags)):
            if self._has_enough_tags():
                break
            found.append(tag)
            if self._max_tags:
                self._counted.add(tag.id)
        return found

    def is_complete(self, now: float) -> bool:
        """Tell whether a limit has been reached."""
        return self._has_enough_tags() or now >= self._deadline or not self._rounds_left

    def _has_enough_tags(self) -> bool:
        return 0 < self._max_tags <= len(self._counted)
