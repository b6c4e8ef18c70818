"""What a payload says: yes, no, or nothing that can be relied on.

A payload that is merely not "closed" must not pass for "open". It would vouch for a stuck contact,
and a misspelt value would keep the gate shut in silence. So where the opposite of a value is well
known, only that counts. ON is not taken for true either, since devices differ in which way round
they mean it.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

NOT_KNOWN = frozenset({"", "unavailable", "unknown", "offline", "none", "null"})

_CLOSED = ("closed", "close")
_NOT_CLOSED = ("open", "opened", "opening", "closing", "stopped")
_PAIRS = (("on", "off"), ("true", "false"), ("yes", "no"), ("high", "low"), ("active", "inactive"))
_OPPOSITES = {
    **dict.fromkeys(_CLOSED, _NOT_CLOSED),
    "open": _CLOSED,
    **{one: (other,) for one, other in _PAIRS},
    **{other: (one,) for one, other in _PAIRS},
}


def as_word(value: object) -> str:
    """Return a value in the form in which it is compared, so that ON is on and 1.0 is 1."""
    word = str(value).strip().casefold()
    return word if (number := _as_number(word)) is None else repr(number).removesuffix(".0")


def _as_number(word: str) -> float | None:
    try:
        return number if math.isfinite(number := float(word)) else None
    except ValueError:
        return None


@dataclass(frozen=True)
class Meaning:
    """The words for yes, and those for no. With none for no, any other of the same kind is."""

    yes: tuple[str, ...]
    no: tuple[str, ...] = ()

    @classmethod
    def of(cls, yes: Iterable[str], no: Iterable[str] = ()) -> Self:
        """Take the values from the file, and fill in well-known opposites."""
        yes, no = tuple(yes), tuple(no)
        if not no and all(each in _OPPOSITES for each in yes):
            opposites = (opposite for each in yes for opposite in _OPPOSITES[each])
            no = tuple(each for each in dict.fromkeys(opposites) if each not in yes)
        return cls(yes, no)

    def read(self, word: str) -> bool | None:
        """Return what a word says, or None if it is not understood."""
        if word in self.yes:
            return True
        if self.no:
            return False if word in self.no else None
        if self._is_numeric:
            return None if _as_number(word) is None else False
        is_plain = word.isprintable() and not word.startswith(("{", "["))
        return False if is_plain and word not in (*NOT_KNOWN, *_CLOSED) else None

    @property
    def yes_in_words(self) -> str:
        """What counts as yes."""
        return " or ".join(map(repr, self.yes))

    @property
    def no_in_words(self) -> str:
        """What counts as no."""
        others = "any other number" if self._is_numeric else "any other word"
        return " or ".join(map(repr, self.no)) or others

    @property
    def _is_numeric(self) -> bool:
        return all(_as_number(each) is not None for each in self.yes)
