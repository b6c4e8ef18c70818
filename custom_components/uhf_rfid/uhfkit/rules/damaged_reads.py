"""Which tags a reader's damaged bytes show to be there. Such bytes never open anything.

Half of an ID is enough, since one fault seldom hits both halves.
"""

from collections import deque
from collections.abc import Iterable

_SHORTEST_FRAGMENT = 8
_KEPT = 128


def shows(garbled: str, tag_id: str, followed: Iterable[str]) -> bool:
    """Whether this hex holds a half of the ID that is neither noise nor a followed tag's too."""
    middle = len(tag_id) // 2
    halves = {
        half
        for half in (tag_id[:middle], tag_id[middle:])
        if half in garbled and len(half.strip("0F")) >= _SHORTEST_FRAGMENT
    }
    # The IDs of a batch begin alike.
    for other in followed if halves else ():
        halves = {half for half in halves if other == tag_id or half not in other}
    return bool(halves)


class DamagedReads:
    """The latest damaged bytes, by the listening clock."""

    def __init__(self) -> None:
        self._kept: deque[tuple[float, bool, str]] = deque(maxlen=_KEPT)

    def __len__(self) -> int:
        return len(self._kept)

    def add(self, garbled: str, listened: float, *, settling: bool) -> None:
        """Keep bytes, with whether the reader was settling."""
        self._kept.append((listened, settling, garbled))

    def show_parked(
        self, tag_id: str, listened: float, gap: float, followed: Iterable[str]
    ) -> bool:
        """Whether a tag has shown since the reader was settling, never missing for `gap`."""
        for time, settling, garbled in reversed(self._kept):
            if listened - time >= gap:
                break
            if shows(garbled, tag_id, followed):
                if settling:
                    return True
                listened = time
        return False
