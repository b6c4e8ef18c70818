"""Finding the power at which a tag is read in one place, and not in another.

A parked tag is read from some power upwards. `search_near` finds that level where the gate should
open, and `search_far` where it must not. Each yields the powers to try, and is sent a `Sample` of
each, or None if the reader refused that power.

    Two margins above near's level                     Advice
    -------------------------------------------------  -----------------------------------------
    far is silent                                      half way to far's highest silent level
    far is read, two signal margins weaker than near   this power, and a `min_rssi` between them
    far is read as well as near, or gives no signal    none: `too_alike`
    near is unsteady, or there is no such power        none: `too_weak`
"""

import math
from collections.abc import Generator, Sequence
from enum import StrEnum
from typing import NamedTuple, TypeAlias, TypeVar

from ..options import LIMITS

T = TypeVar("T")

MARGIN = 2
"""In levels, to either side. Rain, or parking a little differently, changes that much."""
SIGNAL_MARGIN = 3
"""In dB, to either side."""
MOST_NEAR_TRIES = 6
MOST_FAR_TRIES = 5

_RSSI = LIMITS["min_rssi"]
_AMPLE_MARGIN = 6  # It doubles the range. More would only reach places that nobody has measured.


class Sample(NamedTuple):
    """How the tag was read at one power. The signals are None unless every read had one."""

    heard: bool
    steady: bool
    usual_signal: float | None = None
    strongest_signal: float | None = None


class Near(NamedTuple):
    """What was found where the gate should open."""

    level: int
    """The index of the lowest power at which the tag is read steadily."""
    compared_at: int
    """That of the power at which the two places are compared."""
    signal: float | None
    """Its usual signal at that power."""


class Advice(NamedTuple):
    """What to set."""

    power: float
    min_rssi: float | None


class NoAdvice(StrEnum):
    """Why no power will do."""

    TOO_WEAK = "too_weak"
    TOO_ALIKE = "too_alike"


Search: TypeAlias = Generator[float, Sample | None, T | NoAdvice]


def search_near(levels: Sequence[float], owners_power: float) -> Search[Near]:
    """Measure the place where the gate should open."""
    low, high, lowest_steady = 0, len(levels), None
    while low < high:
        middle = (low + high) // 2
        sample = yield levels[middle]
        if sample and sample.steady:
            high = lowest_steady = middle
        elif sample is None and levels[middle] > owners_power:
            high = middle  # Some models take only part of their dialect's range.
        else:
            low = middle + 1
    if lowest_steady is None or lowest_steady + MARGIN >= len(levels):
        return NoAdvice.TOO_WEAK
    compared_at = min(lowest_steady + 2 * MARGIN, len(levels) - 1)
    sample = yield levels[compared_at]
    if sample and sample.steady:
        return Near(lowest_steady, compared_at, sample.usual_signal)
    return NoAdvice.TOO_WEAK


def search_far(levels: Sequence[float], near: Near, min_rssi: float | None) -> Search[Advice]:
    """Measure the place where it must not. `min_rssi` is the one in force."""
    sample = yield levels[near.compared_at]
    if sample and sample.heard:
        return _by_signal(levels[near.compared_at], near, sample)
    if sample is None or near.compared_at < near.level + 2 * MARGIN:
        return NoAdvice.TOO_WEAK  # There is no higher power with which to show a margin.
    silent, heard = near.compared_at, min(len(levels), near.level + 2 * _AMPLE_MARGIN + 1)
    while heard - silent > 1:
        middle = (silent + heard) // 2
        sample = yield levels[middle]
        silent, heard = (middle, heard) if sample and not sample.heard else (silent, middle)
    level = (near.level + silent) // 2
    if min_rssi is not None and near.signal is not None:
        # The owner's own limit may be there for a third place, so it only gives way to the car.
        signal = near.signal - max(0, near.compared_at - level)
        min_rssi = max(_RSSI.minimum, min(min_rssi, math.floor(signal - SIGNAL_MARGIN)))
    return Advice(levels[level], min_rssi)


def _by_signal(power: float, near: Near, far: Sample) -> Advice | NoAdvice:
    if near.signal is None or far.strongest_signal is None:
        return NoAdvice.TOO_ALIKE
    lowest = max(_RSSI.minimum, math.ceil(far.strongest_signal + SIGNAL_MARGIN))
    highest = min(_RSSI.maximum, math.floor(near.signal - SIGNAL_MARGIN))
    return Advice(power, (lowest + highest) // 2) if lowest <= highest else NoAdvice.TOO_ALIKE
