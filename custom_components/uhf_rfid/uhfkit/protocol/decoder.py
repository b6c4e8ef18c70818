"""Finding frames in a stream that has no escaping and only an 8-bit checksum.

Any byte that can begin a frame is a candidate. A candidate that fails costs one byte, never the
length that it claimed. That leaves three cases where one frame seems to overlap another:

- A tag frame ends inside a candidate. The candidate was noise or a cut frame, and is dropped at
  once, so a false header never holds up a tag.
- Another kind of frame lies inside an unfinished candidate. It may be part of a tag's ID, so it
  waits until the candidate is decided, or until `flush` says that the line went quiet.
- One cut frame in 256 passes its checksum with bytes of the next, and so does any rotation of a
  frame that repeats. So when a frame is followed by anything but another frame, the search for tag
  frames restarts inside it.

Every decision depends on the bytes alone, so any split of a stream gives the same frames.
"""

import re
from abc import ABC, abstractmethod
from typing import ClassVar

from .messages import Frame

# A shorter one fits inside the usual 12-byte ID, so it proves nothing about its surroundings.
_SHORTEST_CONVINCING_TAG_FRAME = 13
_KEPT_SKIPPED = 256


class Decoder(ABC):
    """Turns the bytes of one link into frames. It holds at most two frames' worth of bytes."""

    HEADS: ClassVar[bytes]
    """The bytes with which a frame can begin."""

    TAG_START: ClassVar[re.Pattern[bytes]]
    """Matches at least wherever a complete tag frame begins."""

    def __init__(self) -> None:
        self._any_head = re.compile(b"[%b]" % re.escape(self.HEADS))
        self._buffer = b""
        self._position = 0
        self._last_start: int | None = None
        self._decoded_to = self._skipped_to = 0
        self.skipped = b""
        """The latest bytes that made no frame. Whoever uses them may clear this."""

    @abstractmethod
    def measure(self, buffer: bytes, start: int) -> int:
        """Return the size of the candidate at `start`, or 0 if it is none.

        While too few bytes are there to tell, return any size that reaches past the buffer.
        """

    @abstractmethod
    def parse(self, raw: bytes) -> Frame | None:
        """Return the frame that a complete candidate holds, if it is intact."""

    @property
    def pending(self) -> int:
        """How many bytes wait for a decision."""
        return len(self._buffer) - self._position

    @property
    def undecided(self) -> bytes:
        """The bytes that `pending` counts."""
        return self._buffer[self._position :]

    def feed(self, data: bytes) -> list[Frame]:
        """Take the next bytes, and return the frames that they complete."""
        self._buffer += data
        return self._scan(quiet=False)

    def flush(self) -> list[Frame]:
        """Return the frames that wait behind a false header. Call it when the line is quiet.

        An unfinished frame with nothing behind it is kept, because its end may still come.
        """
        return self._scan(quiet=True)

    def _scan(self, *, quiet: bool) -> list[Frame]:
        buffer, position = self._buffer, self._position
        frames: list[Frame] = []
        undecided = size = len(buffer)
        heads, measure, accept = self.HEADS, self.measure, self._accept
        while position < size:
            start = position
            end = start + measure(buffer, start) if buffer[start] in heads else start
            if end > size and not self._holds_tag_frame(start + 1, size):
                undecided = min(undecided, start)
                if not quiet:
                    break
            elif end <= size and (frame := accept(start, end)):
                frames.append(frame)
                self._last_start, self._decoded_to = start, end
                position, undecided = end, size
                continue
            if self._last_start is not None:
                start, self._last_start = self._last_start, None
            found = self._any_head.search(buffer, start + 1)
            position = found.start() if found else size
            if position > self._skipped_to:
                passed = buffer[max(start, self._decoded_to, self._skipped_to) : position]
                self.skipped = (self.skipped + passed)[-_KEPT_SKIPPED:]
                self._skipped_to = position
        self._keep_from(undecided)
        return frames

    def _accept(self, start: int, end: int) -> Frame | None:
        if end <= start or end <= self._decoded_to:
            return None
        frame = self.parse(self._buffer[start:end])
        if frame is None or (start < self._decoded_to and not frame.reads):
            return None
        # Of two frames that end on the same byte, a tag frame is the likelier.
        limit = end - 1 if frame.reads else end
        # Hardly any frame has a candidate inside, so the search comes before the call.
        found = self.TAG_START.search(self._buffer, start + 1, limit)
        return None if found and self._holds_tag_frame(found.start(), limit) else frame

    def _holds_tag_frame(self, position: int, limit: int) -> bool:
        buffer = self._buffer
        while found := self.TAG_START.search(buffer, position, limit):
            start = found.start()
            end = start + self.measure(buffer, start)
            if start + _SHORTEST_CONVINCING_TAG_FRAME <= end <= limit and end > self._decoded_to:
                frame = self.parse(buffer[start:end])
                if frame and frame.reads:
                    return True
            position = start + 1
        return False

    def _keep_from(self, position: int) -> None:
        cut = position if self._last_start is None else self._last_start
        self._buffer = self._buffer[cut:]
        self._position = position - cut
        self._decoded_to = max(0, self._decoded_to - cut)
        if self._skipped_to:
            self._skipped_to = max(0, self._skipped_to - cut)
        if self._last_start is not None:
            self._last_start = 0
