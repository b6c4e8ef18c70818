"""Finding command frames in a stream of bytes.

In every dialect a command has a start byte, a length byte at a fixed place, and a last byte that
makes the whole frame sum to zero.
"""

from dataclasses import dataclass

# Seconds of silence after which an unfinished frame is given up. Otherwise a start byte in line
# noise would swallow the commands that follow it.
FRAME_TIMEOUT = 0.1


def with_checksum(data: bytes) -> bytes:
    """Append the byte that makes `data` sum to zero."""
    return data + bytes([-sum(data) & 0xFF])


@dataclass(frozen=True, slots=True)
class Framing:
    """The shape of a dialect's commands."""

    start: int
    length_at: int
    uncounted: int
    """How many of a frame's bytes its length byte leaves out."""
    shortest: int


class Framer:
    """Cuts frames out of a stream, however it is split into chunks."""

    def __init__(self, framing: Framing) -> None:
        self._framing = framing
        self._buffer = bytearray()
        self._heard_at = 0.0

    def clear(self) -> None:
        """Forget an unfinished frame."""
        self._buffer.clear()

    def feed(self, data: bytes, now: float) -> list[tuple[bytes, bool]]:
        """Return the frames that `data` completes, each with whether its checksum is right."""
        if now - self._heard_at > FRAME_TIMEOUT:
            self.clear()
        self._heard_at = now
        self._buffer += data
        frames = []
        while frame := self._candidate():
            intact = False
            if len(frame) >= self._framing.shortest:
                intact = frame == with_checksum(frame[:-1])
                frames.append((frame, intact))
            # A good frame may begin inside a bad one.
            del self._buffer[: len(frame) if intact else 1]
        return frames

    def _candidate(self) -> bytes | None:
        """Skip to the next start byte, and return the frame there if all of it has come."""
        framing, buffer = self._framing, self._buffer
        start = buffer.find(framing.start)
        del buffer[: start if start >= 0 else len(buffer)]
        if len(buffer) <= framing.length_at:
            return None
        size = buffer[framing.length_at] + framing.uncounted
        return bytes(buffer[:size]) if len(buffer) >= size else None
