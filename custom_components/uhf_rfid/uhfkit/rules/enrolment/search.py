"""Finding enrolled tags by name, by ID, or by a number that is printed on them."""

import re
from bisect import bisect_left, insort
from typing import NamedTuple

from ...ids import wiegand26, wiegand34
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


def _numbers(tag_id: str) -> str:
    """Return its ID, and each number that may be printed on it, with nothing but their digits."""
    if not re.fullmatch(r"[0-9A-F]+", tag_id):
        return ""  # What was stored is damaged.
    short, three_bytes = wiegand26(tag_id).replace(",", ""), f"{int(tag_id[-6:], 16):010}"
    return f"{tag_id.lower()} {short} {three_bytes} {wiegand34(tag_id)}"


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
        entry = self._by_id[tag_id] = _Entry(order, tag_id, name, _numbers(tag_id))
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
