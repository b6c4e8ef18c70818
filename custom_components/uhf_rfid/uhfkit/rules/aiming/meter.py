"""How strongly and how often each tag is read."""

from collections import OrderedDict, deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...protocol.messages import TagRead
from ..tags import Tag

MOST_FOLLOWED = 200
"""Of enrolled tags and of strangers each, so that a crowd pushes out no enrolled tag."""
MOST_ENROLLED_SHOWN = 20
MOST_STRANGERS_SHOWN = 5
KEPT_FOR = 60.0
"""The seconds for which a tag that is no longer read stays on the meter."""

_SHORTEST_WINDOW = 2.0
_REPEATS_PER_WINDOW = 4
_MOST_READS = 1000


class Reading(NamedTuple):
    """One tag on the meter."""

    id: str
    name: str | None
    rate: float
    """Reads a second."""
    signal: float | None
    """That of the latest read, for as long as the tag is being read."""


@dataclass(slots=True)
class _Trace:
    first_at: float
    signal: float | None = None
    times: deque[float] = field(default_factory=lambda: deque(maxlen=_MOST_READS))


class Meter:
    """The tags that one reader has read lately."""

    def __init__(self, tags: Mapping[str, Tag]) -> None:
        self._tags = tags
        # Both are in the order of their latest reads.
        self._enrolled: OrderedDict[str, _Trace] = OrderedDict()
        self._strangers: OrderedDict[str, _Trace] = OrderedDict()

    def take(self, read: TagRead, now: float) -> None:
        """Count a read."""
        known = self._enrolled.pop(read.id, None) or self._strangers.pop(read.id, None)
        traces = self._enrolled if read.id in self._tags else self._strangers
        trace = traces[read.id] = known or _Trace(now)
        trace.signal = read.rssi
        trace.times.append(now)
        if len(traces) > MOST_FOLLOWED:
            traces.popitem(last=False)

    def readings(self, now: float, repeat_interval: float) -> tuple[list[Reading], int]:
        """Return the tags to show, enrolled ones first, and how many more are being read."""
        window = max(_SHORTEST_WINDOW, _REPEATS_PER_WINDOW * repeat_interval)
        shown: list[Reading] = []
        more = 0
        for traces, most in (
            (self._enrolled, MOST_ENROLLED_SHOWN),
            (self._strangers, MOST_STRANGERS_SHOWN),
        ):
            # By when they came, so that no row jumps about while somebody watches it.
            kept = sorted(
                (trace.times[-1] <= now - window, trace.first_at, tag_id)
                for tag_id, trace in traces.items()
                if now - trace.times[-1] < max(KEPT_FOR, window)
            )
            more += sum(not is_silent for is_silent, _, _ in kept[most:])
            for _, tag_id in sorted(each[1:] for each in kept[:most]):
                shown.append(self._reading(tag_id, traces[tag_id], now, window))
        return shown, more

    def _reading(self, tag_id: str, trace: _Trace, now: float, window: float) -> Reading:
        count, tag = sum(time > now - window for time in trace.times), self._tags.get(tag_id)
        signal = trace.signal if count else None
        return Reading(tag_id, tag.name if tag else None, count / window, signal)
