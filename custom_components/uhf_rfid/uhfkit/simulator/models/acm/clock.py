"""The calendar clock that some `acm` readers have. It runs on through a power cut."""

import struct
from datetime import UTC, datetime, timedelta

from ..commands import RefusalError, require

TIME = struct.Struct(">H6B")  # Year, month, day, weekday, hour, minute, second: binary, not BCD.
YEARS = range(2000, 2100)
DAYS_PER_WEEK = 7

_UNSET = datetime(2008, 6, 3, 12, 0, 10, tzinfo=UTC)


class Clock:
    """Counts on from the last time that it was given. The weekday is a counter of its own."""

    def __init__(self) -> None:
        self._time = _UNSET
        self._weekday = _UNSET.isoweekday()
        self._set_at = 0.0

    def time(self, now: float) -> datetime:
        """Return what the clock shows."""
        return self._time + timedelta(seconds=now - self._set_at)

    def read(self, now: float) -> bytes:
        """Return the time as a reply has it."""
        time = self.time(now)
        weekday = self._weekday
        if days := (time.date() - self._time.date()).days:
            weekday = (weekday + days - 1) % DAYS_PER_WEEK + 1
        return TIME.pack(
            time.year, time.month, time.day, weekday, time.hour, time.minute, time.second
        )

    def set(self, data: bytes, now: float) -> None:
        """Take the time from a command, or refuse one that does not exist."""
        year, month, day, weekday, hour, minute, second = TIME.unpack(data)
        require(year in YEARS and weekday <= DAYS_PER_WEEK)
        try:
            self._time = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
        except ValueError as error:
            raise RefusalError from error
        self._weekday, self._set_at = weekday, now
