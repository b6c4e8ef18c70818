"""Histories of what a simulated reader heard and did."""

from collections import deque
from typing import TypeVar

RECORD_LIMIT = 10_000  # People leave the simulator running for days.

_T = TypeVar("_T")


def new_record() -> deque[_T]:
    """Return an empty history that forgets its oldest entries."""
    return deque(maxlen=RECORD_LIMIT)
