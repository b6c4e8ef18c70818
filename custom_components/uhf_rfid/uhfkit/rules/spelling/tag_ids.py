"""Typed IDs that are valid hex, but that no tag will ever send, or that many tags share.

Any hex could be an ID, so the owner has the last word: one with `0x` in front is taken as it
stands, and so is one that is enrolled or that a reader has really read.
"""

import re
from binascii import crc_hqx
from collections import defaultdict
from collections.abc import Callable, Container, Iterable
from functools import cached_property

from ...errors import InvalidValueError
from ...ids import parse_tag_id
from .doubts import Doubt, DoubtCode, DoubtError, Gravity

_USUAL_DIGITS = 24
_WORD = 4  # Hex digits.
_FEW_DIGITS = 4
_FEWEST_TO_RECOGNISE = 8
_SHORT_TID_DIGITS = 8

# No EPC of the usual sizes has under 16 digits, or a comma. A card may show two of its numbers.
_PRINTED = re.compile(
    r"\W*+(?:\d\W*+){1,15}|(?=.*[,./])\d[\d\s,./\-]{15,30}|\d{10}\s+\d{3}[\s\-]?\d{5}"
)
_ONE_NUMBER = re.compile(r"\d{1,5}\s*[,.\-]\s*\d{1,5}\b|\d+")
_USUAL_PC = re.compile(r"3[0-7]00")
# The IDs that chips of Impinj and NXP leave the factory with, and those of erased memory.
_FACTORY_ID = re.compile(
    r"300833B2DDD9(014|048|06C)0(0000|3505)0000|3005FB63AC1F3(681EC880468|841EC880467)"
    r"|E2[0-9A-F]{6}0{16}|0+|F{8,}"
)


class KnownIds:
    """The IDs that are known to be real, for checking typed ones against.

    One of those that are `seen` is offered in place of a mistaken ID. `was_read` says whether a
    reader has ever read an ID, and is asked only about doubtful ones.
    """

    def __init__(
        self,
        enrolled: Container[str] = (),
        seen: Iterable[str] = (),
        was_read: Callable[[str], bool] | None = None,
    ) -> None:
        self._enrolled = enrolled
        self._seen = set(seen)
        self._was_read = was_read

    def read(self, typed: str) -> tuple[str, list[Doubt]]:
        """Return the ID and any doubt about it. If it is no hex, raise `InvalidValueError`."""
        try:
            tag_id = parse_tag_id(typed)
        except InvalidValueError:
            if isinstance(typed, str) and (doubt := self._doubt(typed, "")):
                raise DoubtError(doubt) from None
            raise
        if tag_id in self._enrolled or tag_id in self._seen:
            return tag_id, []
        doubt = self._doubt(typed, tag_id)
        if doubt is None or (self._was_read and self._was_read(tag_id)):
            return tag_id, []
        return tag_id, [doubt]

    def _doubt(self, typed: str, tag_id: str) -> Doubt | None:
        text = typed.strip().upper()
        if text.startswith("0X"):
            return None
        if not (found := self._mistake(text, tag_id or re.sub(r"[\s:\-]", "", text))):
            return None
        code, fitting = found
        gravity = Gravity.MISTAKEN if tag_id else Gravity.MEANINGLESS
        offer = min(fitting) if len(fitting) == 1 else None
        return Doubt(code, gravity, "id", typed, tag_id, offer=offer)

    def _mistake(self, text: str, digits: str) -> tuple[DoubtCode, set[str]] | None:
        """Return what is wrong with an ID, and the tags that may have been meant."""
        if _PRINTED.fullmatch(text):
            return DoubtCode.PRINTED_NUMBER, self._printed_on(text)
        inner = {digits[_WORD:-_WORD], digits[_WORD:], digits[:-_WORD], digits[2 * _WORD :]}
        fitting = {each for each in inner & self._seen if len(each) >= _FEWEST_TO_RECOGNISE}
        if fitting or _is_wrapped(digits):
            return DoubtCode.WRAPPED_ID, fitting
        if fitting := self._a_little_longer(digits):
            return DoubtCode.SHORT_ID, fitting
        return None

    def _printed_on(self, text: str) -> set[str]:
        def having(number: str) -> set[str]:
            return self._by_number.get(re.sub(r"\D", "", number).lstrip("0"), set())

        if fitting := having(text) or having(padded(text)):
            return fitting
        return set.intersection(*(having(padded(each)) for each in _ONE_NUMBER.findall(text)))

    def _a_little_longer(self, digits: str) -> set[str]:
        # Other programs show only the three or four bytes that go out as Wiegand.
        fitting = (
            set(self._by_number.get(digits.lstrip("0"), ())) if len(digits) in (6, 8) else set()
        )
        if len(digits) >= _FEWEST_TO_RECOGNISE:
            for length in range(len(digits) + 1, len(digits) + _FEW_DIGITS + 1):
                fitting |= {each for each in self._by_length[length] if _lacks_some(digits, each)}
        return fitting

    @cached_property
    def _by_length(self) -> dict[int, list[str]]:
        by_length = defaultdict(list)
        for tag_id in self._seen:
            by_length[len(tag_id)].append(tag_id)
        return by_length

    @cached_property
    def _by_number(self) -> dict[str, set[str]]:
        """The seen tags by each number that may be printed on them, without its leading zeros."""
        by_number = defaultdict(set)
        for tag_id in self._seen:
            for tail in (tag_id[-6:], tag_id[-8:]):
                number = int(tail, 16)
                facility, card = divmod(number, 0x10000)
                for each in (tail, str(number), f"{facility}{card:05}", str(card)):
                    by_number[each.lstrip("0")].add(tag_id)
        return by_number


def padded(number: str) -> str:
    """Return a facility code and a card number, such as `37,150`, with the card's five digits."""
    return re.sub(r"(?<=\d)\D+(\d{1,4})$", lambda card: card[1].zfill(5), number)


def _lacks_some(digits: str, whole: str) -> bool:
    rest = iter(whole)
    return all(digit in rest for digit in digits)


def _is_wrapped(digits: str) -> bool:
    """Return whether it is an EPC with its PC word, which gives the length, and maybe its CRC."""
    if len(digits) == _USUAL_DIGITS or not re.fullmatch(r"(?:[0-9A-F]{4}){4,}", digits):
        return False
    if _USUAL_PC.match(digits) and len(digits) - _USUAL_DIGITS in (_WORD, 2 * _WORD):
        return True
    # A tag sends its CRC last, and keeps it first in its memory.
    for body, crc in ((digits[:-_WORD], digits[-_WORD:]), (digits[_WORD:], digits[:_WORD])):
        has_length = (int(body[:_WORD], 16) >> 11) + 1 == len(body) // _WORD
        if has_length and crc_hqx(bytes.fromhex(body), 0xFFFF) ^ 0xFFFF == int(crc, 16):
            return True
    return False


def shared_by_many(tag_id: str, tid: str | None) -> list[Doubt]:
    """Return a warning for each of the two that does not tell a tag from others of its make."""
    doubts = []
    if tid and len(tid) <= _SHORT_TID_DIGITS:
        doubts.append(Doubt(DoubtCode.SHARED_TID, Gravity.RISKY, "tid", tid))
    if _FACTORY_ID.fullmatch(tag_id) and (doubts or not tid):
        doubts.insert(0, Doubt(DoubtCode.FACTORY_ID, Gravity.RISKY, "id", tag_id))
    return doubts
