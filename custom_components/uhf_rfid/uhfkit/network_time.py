"""The time of day, if a time server vouches for it."""

import sys

# The kernel's error estimate starts here, and returns here when the clock is set by hand.
_UNSYNCHRONISED_MICROSECONDS = 16_000_000
# Positions in Linux's `struct timex`, each of whose first fields takes the room of a long.
_MAX_ERROR, _SECONDS, _ROOM = 3, 9, 64


def network_time() -> float | None:
    """Return the kernel's timestamp while NTP keeps it right. Only Linux tells. It never blocks."""
    if sys.platform != "linux":
        return None
    import ctypes  # Here, because it takes memory and is rarely needed.

    state = (ctypes.c_long * _ROOM)()  # All zeros ask, and change nothing.
    if ctypes.CDLL(None).adjtimex(state) < 0 or state[_MAX_ERROR] >= _UNSYNCHRONISED_MICROSECONDS:
        return None
    return float(state[_SECONDS])
