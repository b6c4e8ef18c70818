"""Finding enrolled tags by name, by ID, or by a number that is printed on them."""

import re
from bisect import bisect_left, insort
from typing import NamedTuple

from ...ids import printed_digits
from ..spelling.languages import fold
from ..spelling.tag_ids import padded

_FEWEST_DIGITS = 4  # Fewer are in the IDs of too many tags.
_MOST_WORDS = 8
_NOT_DIGITS = re.compile(r"\b0x|[\W_]")


class _Entry(NamedTuple):
    order: str
    id: str
    name: str
    numbers: str


class TagIndex:
    """The tags in the order of their names. It is kept up to date, so that a search is quick."""

    def __init__(self) -> None:
        self._sorted: list[_Entry] = []
        self._by_id: dict[str, _Entry] = {}

    def put(self, tag_id: str, name: str) -> None:
        """Add a tag, or rename it."""
        self.drop(tag_id)
        name = fold(name)
        order = re.sub(r"\d+", lambda number: number[0].zfill(8), name)  # Car 2 before Car 10.
        is_whole = re.fullmatch(r"[0-9A-F]+", tag_id)  # What was stored may be damaged.
        numbers = printed_digits(tag_id).lower() if is_whole else ""
        entry = self._by_id[tag_id] = _Entry(order, tag_id, name, numbers)
        insort(self._sorted, entry)

    def drop(self, tag_id: str) -> None:
        """Take a tag out, if it is there."""
        if entry := self._by_id.pop(tag_id, None):
            del self._sorted[bisect_left(self._sorted, entry)]

    def find(self, text: str) -> list[str]:
        """Return the tags whose name has every word, and then those that have it as a number."""
        text = fold(text)
        words = text.split()[:_MOST_WORDS]
        named = self._sorted
        for word in words:
            named = [each for each in named if word in each.name]
        found = [each.id for each in named]
        # A card may show two of its numbers side by side, and then the first will do.
        for spelling in (text, padded(text), *re.findall(r"^\d{10}(?= )", text)):
            digits = _NOT_DIGITS.sub("", spelling)
            if len(digits) >= _FEWEST_DIGITS and (
                numbered := [each.id for each in self._sorted if digits in each.numbers]
            ):
                return list(dict.fromkeys(found + numbered))
        return found
