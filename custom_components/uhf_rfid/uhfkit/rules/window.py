"""One weekly time window.

It goes by the wall clock, so it keeps its hours when daylight saving begins or ends. One that
crosses midnight belongs to the day on which it starts.
"""

from dataclasses import dataclass
from datetime import datetime

DAY_MINUTES = 24 * 60
EVERY_DAY = frozenset(range(7))
DAY_NAMES = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_WEEK_MINUTES = 7 * DAY_MINUTES
WHOLE_WEEK = (1 << _WEEK_MINUTES) - 1


@dataclass(frozen=True, slots=True)
class Window:
    """From `start` up to `end`, in minutes after midnight, on each of `days`. Monday is 0."""

    days: frozenset[int]
    start: int
    end: int

    def __contains__(self, local: datetime) -> bool:
        day, minute = local.weekday(), local.hour * 60 + local.minute
        if self.start < self.end:
            return day in self.days and self.start <= minute < self.end
        return (
            day in self.days
            if minute >= self.start
            else (minute < self.end and (day - 1) % 7 in self.days)
        )

    def runs(self) -> list[list[int]]:
        """Return its days in groups that follow one another."""
        runs: list[list[int]] = []
        for day in sorted(self.days):
            if day - 1 not in self.days:
                runs.append([])
            runs[-1].append(day)
        return runs

    def minutes(self) -> int:
        """Return a bit for each minute of the week that it includes. Bit 0 is Monday 00:00."""
        length = (self.end - self.start) % DAY_MINUTES or DAY_MINUTES
        bits = sum(((1 << length) - 1) << (day * DAY_MINUTES + self.start) for day in self.days)
        # Sunday night runs on into Monday.
        return (bits | bits >> _WEEK_MINUTES) & WHOLE_WEEK

    def __str__(self) -> str:
        days = ",".join(
            DAY_NAMES[run[0]] + (f"-{DAY_NAMES[run[-1]]}" if run[1:] else "") for run in self.runs()
        )
        return f"{days} {clock(self.start)}-{clock(self.end)}"


def clock(minutes: int) -> str:
    """Return minutes after midnight as a time of day, such as 08:00."""
    return "{:02}:{:02}".format(*divmod(minutes, 60))
