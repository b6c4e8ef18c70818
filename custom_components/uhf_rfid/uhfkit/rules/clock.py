"""Noticing that the clock was set back, as on a computer without a battery after a power cut.

Time does not run backwards, so a clock that is behind the latest time seen is wrong. It does not
become right by running on, because the true time runs on too. It has to be set.

Or else the latest time seen was the wrong one. The clock alone cannot tell the two cases apart, and
neither can waiting. It takes a witness: a time server, or the owner.
"""

from collections.abc import Callable, Iterable
from datetime import tzinfo

from .tags import Tag

CHECK_INTERVAL = 10.0
"""The seconds after which the guard's owner should call `is_wrong` and `needs_storing` again."""

_TOLERANCE = 60.0  # Clocks drift, and are corrected in small steps.
_STORE_INTERVAL = 3600.0  # Each write wears an SD card.


class ClockGuard:
    """Its owner stores `latest` when asked to, and hands it back at the next start.

    `now` gives the time of day as a timestamp, and `uptime` seconds that nobody can set.
    `network_time` gives the time of day only while a time server vouches for it.
    """

    def __init__(
        self,
        stored: float | None,
        now: Callable[[], float],
        uptime: Callable[[], float],
        network_time: Callable[[], float | None],
    ) -> None:
        self.stored = stored
        """The owner sets it to the value of `latest` that it has written."""
        self.latest = now() if stored is None else stored
        """The true time is at least this, if the clock was never ahead."""
        self._now = now
        self._uptime = uptime
        self._network_time = network_time
        self._looked_at = uptime()

    def is_wrong(self) -> bool:
        """Look at the clock, and return whether it is behind a time that it has shown before."""
        now, uptime = self._now(), self._uptime()
        expected, self._looked_at = self.latest + uptime - self._looked_at, uptime
        if now < expected - _TOLERANCE and (vouched := self._network_time()) is not None:
            self.latest = expected = vouched
        wrong = now < expected - _TOLERANCE
        self.latest = expected if wrong else max(self.latest, now)
        return wrong

    def accept(self) -> None:
        """Take the owner's word that the clock is right, and was ahead before."""
        self.latest, self._looked_at = self._now(), self._uptime()

    def needs_storing(self, tags: Iterable[Tag], zone: tzinfo | None) -> bool:
        """Whether `latest` is worth a write: once an hour, and as soon as a tag has expired."""
        stored, latest = self.stored, self.latest
        if stored is None or not stored <= latest < stored + _STORE_INTERVAL:
            return True
        return any(stored < tag.ends(zone) <= latest for tag in tags if tag.valid_until)
