"""Checks on the data of replies, which may be short or hold codes that have no name."""

from enum import IntEnum
from typing import TypeVar

from ..errors import RefusedError

E = TypeVar("E", bound=IntEnum)


def at_least(data: bytes, size: int, what: str) -> bytes:
    """Return an answer that is long enough."""
    if len(data) < size:
        raise RefusedError(f"The reader reported only {len(data)} bytes of its {what}")
    return data


def known(names: type[E], code: int) -> E | int:
    """Return the name of a code, or the code itself if it has none."""
    return names(code) if code in tuple(names) else code
