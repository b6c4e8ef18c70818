"""Finding command frames in a stream of bytes.

A command has a length byte at a fixed place and ends in a check. In most dialects it begins with
a start byte, and its last byte makes the whole frame sum to zero.
"""

from collections.abc import Callable
from dataclasses import dataclass

# Seconds of silence after which an unfinished frame is given up. Otherwise a start byte in line
# noise would swallow the commands that follow it.
FRAME_TIMEOUT = 0.1


def with_checksum(data: bytes) -> bytes:
    """Append the byte that makes `data` sum to zero."""
    return data + bytes([-sum(data) & 0xFF])


def mcrf4xx(data: bytes) -> int:
    """Return the 16-bit CRC of Chafon's readers."""
    crc = 0xFFFF
    for byte in data:
        crc = crc >> 8 ^ _CRC_STEPS[(crc ^ byte) & 0xFF]
    return crc


def _crc_step(crc: int) -> int:
    for _ in range(8):
        crc = crc >> 1 ^ (0x8408 if crc & 1 else 0)
    return crc


_CRC_STEPS = [_crc_step(byte) for byte in range(256)]


@dataclass(frozen=True, slots=True)
class Framing:
    """The shape of a dialect's commands."""

    start: int | tuple[int, ...] | None
    """Several if there are several framings, and None if any byte begins a frame."""
    length_at: int
    uncounted: int
    """How many of a frame's bytes its length byte leaves out."""
    shortest: int
    is_intact: Callable[[bytes], bool] = lambda frame: frame == with_checksum(frame[:-1])
    gap: float = FRAME_TIMEOUT
    slides: bool = True
    """Whether the reader looks for a good frame inside a bad one."""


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
        if now - self._heard_at > self._framing.gap:
            self.clear()
        self._heard_at = now
        self._buffer += data
        frames = []
        while frame := self._candidate():
            intact = False
            if len(frame) >= self._framing.shortest:
                intact = self._framing.is_intact(frame)
                frames.append((frame, intact))
            del self._buffer[: 1 if self._framing.slides and not intact else len(frame)]
        return frames

    def _candidate(self) -> bytes | None:
        """Skip to the next start byte, and return the frame there if all of it has come."""
        framing, buffer = self._framing, self._buffer
        starts = (framing.start,) if isinstance(framing.start, int) else framing.start
        while buffer and starts and buffer[0] not in starts:
            del buffer[0]
        if len(buffer) <= framing.length_at:
            return None
        size = buffer[framing.length_at] + framing.uncounted
        return bytes(buffer[:size]) if len(buffer) >= size else None
