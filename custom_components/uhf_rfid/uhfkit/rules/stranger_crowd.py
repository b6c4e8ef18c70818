"""Keeping a flood of strangers out of the records. No I/O and no clock: the time is handed in."""

from collections import deque

FLOOD_RATE = 10
"""More strangers than this in a second are a flood."""

_SUMMARY_INTERVAL = 30.0


class Crowd:
    """Decides which strangers are announced one by one, and counts the others."""

    def __init__(self) -> None:
        self._arrivals: deque[float] = deque(maxlen=FLOOD_RATE + 1)
        self._flooded_at: float | None = None
        self._counting_since = 0.0
        self._unannounced = 0

    @property
    def flooding(self) -> bool:
        """Whether strangers are being counted instead of announced."""
        return self._flooded_at is not None

    def admits(self, now: float) -> bool:
        """Note a stranger, and return whether to announce it."""
        self._arrivals.append(now)
        if len(self._arrivals) > FLOOD_RATE and now - self._arrivals[0] < 1:
            if not self.flooding:
                self._counting_since = now
            self._flooded_at = now
        self._unannounced += self.flooding
        return not self.flooding

    def summary(self, now: float) -> int:
        """Return how many went unannounced, when a flood has ended or has long gone on. Else 0."""
        if self._flooded_at is not None and now - self._flooded_at >= 1:
            self._flooded_at = None
        elif now - self._counting_since < _SUMMARY_INTERVAL:
            return 0
        count, self._unannounced, self._counting_since = self._unannounced, 0, now
        return count
