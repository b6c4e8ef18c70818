"""The weekly times at which a tag may enter, such as `mon-fri 08:00-17:00; sat 22:00-06:00`."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

from .spelling.doubts import log_doubts
from .spelling.schedules import read_schedule
from .window import Window

__all__ = ["Schedule", "Window"]


@dataclass(frozen=True, slots=True)
class Schedule:
    """The times at which a tag may enter. Its text reads back with no doubt about its meaning."""

    windows: tuple[Window, ...]

    @classmethod
    def parse(cls, value: object) -> Self:
        """Take text, or a list of texts or of mappings with `days`, `from` and `to`.

        An ambiguous spelling is logged as a warning, with how it was read.
        """
        windows, doubts = read_schedule(value)
        log_doubts(doubts)
        return cls(windows)

    def __contains__(self, local: datetime) -> bool:
        return any(local in window for window in self.windows)

    def __str__(self) -> str:
        return "; ".join(map(str, self.windows))
