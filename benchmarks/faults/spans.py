"""Sets of stretches of time."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import islice

Span = tuple[float, float]


class Spans:
    """The union of some stretches."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self._spans: list[Span] = []
        for start, end in sorted(spans):
            if self._spans and start <= self._spans[-1][1]:
                earlier = self._spans.pop()
                self._spans.append((earlier[0], max(end, earlier[1])))
            else:
                self._spans.append((start, end))
        self._ends = [end for _, end in self._spans]

    def __iter__(self) -> Iterator[Span]:
        return iter(self._spans)

    def touches(self, start: float, end: float) -> bool:
        """Whether any lies in or at this stretch."""
        return next(self._from(start), (math.inf,))[0] <= end

    def free_between(self, start: float, end: float) -> Iterator[Span]:
        """Go through the parts of a stretch that none covers."""
        for first, last in self._from(start):
            if first >= end:
                break
            if first > start:
                yield start, first
            start = last
        if start < end:
            yield start, end

    def free_seconds(self, start: float, end: float) -> float:
        """Return how much of a stretch none covers."""
        return sum(last - first for first, last in self.free_between(start, end))

    def longest_free(self, start: float, end: float) -> float:
        """Return the length of the longest part of a stretch that none covers."""
        return max((last - first for first, last in self.free_between(start, end)), default=0)

    def after_free(self, start: float, seconds: float) -> float:
        """Return the time by which so many uncovered seconds have passed."""
        for first, last in self.free_between(start, math.inf):
            if last - first >= seconds:
                return first + seconds
            seconds -= last - first
        return math.inf

    def _from(self, time: float) -> Iterator[Span]:
        return islice(self._spans, bisect_left(self._ends, time), None)
