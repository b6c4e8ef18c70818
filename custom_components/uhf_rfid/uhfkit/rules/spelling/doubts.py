"""What may have been misunderstood, and what is done about it.

    The spelling                      Dialog, CSV   Action, request   YAML file
    is clear, but risky               warns         warns             warns
    is documented, but ambiguous      refuses       warns             warns
    was once taken, but is a mistake  refuses       refuses           warns
    never had a meaning               refuses       refuses           refuses

A person at a dialog can correct it at once. An automation cannot, so it keeps the meaning that it
had. A YAML file must go on starting the bridge, or one tag would lock everybody out.
"""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from typing import Any

from ...errors import InvalidValueError

_LOGGER = logging.getLogger(__name__)

_MAX_TYPED = 130


class Gravity(IntEnum):
    """The rows of the table above."""

    RISKY = 0
    AMBIGUOUS = 1
    MISTAKEN = 2
    MEANINGLESS = 3


class Source(IntEnum):
    """The columns of the table above. Each has the value of the least gravity that it refuses."""

    DIALOG = Gravity.AMBIGUOUS
    REQUEST = Gravity.MISTAKEN
    FILE = Gravity.MEANINGLESS


class DoubtCode(StrEnum):
    """The kinds of doubt. The values are stable, so that a face can translate them."""

    AMBIGUOUS_HOURS = "ambiguous_hours"
    MISSING_DAYS = "missing_days"
    MISSING_TIMES = "missing_times"
    AMBIGUOUS_DAY = "ambiguous_day"
    EMPTY_SCHEDULE = "empty_schedule"
    AMBIGUOUS_TIME = "ambiguous_time"
    PRINTED_NUMBER = "printed_number"
    WRAPPED_ID = "wrapped_id"
    SHORT_ID = "short_id"
    FACTORY_ID = "factory_id"
    SHARED_TID = "shared_tid"


_CAUSES = {
    DoubtCode.AMBIGUOUS_HOURS: "is ambiguous: an hour could be before or after noon",
    DoubtCode.MISSING_DAYS: "is ambiguous: some of its times have no days",
    DoubtCode.MISSING_TIMES: "is ambiguous: some of its days have no times",
    DoubtCode.AMBIGUOUS_DAY: "is ambiguous: its words could mean different days",
    DoubtCode.EMPTY_SCHEDULE: "has neither days nor times",
    DoubtCode.AMBIGUOUS_TIME: "is ambiguous: its time can be read in more than one way",
    DoubtCode.PRINTED_NUMBER: "looks like a number printed on a tag, which is not the tag's ID",
    DoubtCode.WRAPPED_ID: "looks like an ID with its PC word or CRC, which are no part of it",
    DoubtCode.SHORT_ID: "looks like a known tag's ID with some digits missing",
    DoubtCode.FACTORY_ID: (
        "is a factory ID, so every blank tag of that make would open the gate. "
        "Write an ID of its own to the tag, or pin its TID"
    ),
    DoubtCode.SHARED_TID: (
        "names only the chip's model, so every chip of that model has it. "
        "Pin the whole TID, which mostly has 24 digits"
    ),
}


@dataclass(frozen=True, slots=True)
class Doubt:
    """One field of a tag that may not do what was meant."""

    code: DoubtCode
    gravity: Gravity
    field: str
    typed: str
    read_as: str = ""
    """The meaning that it has where it is not refused."""
    clear: tuple[str, ...] = ()
    """A spelling with one meaning for each thing that may have been meant."""
    offer: str | None = None
    """For an ID, the only known tag that fits it."""

    def explain(self, *, refused: bool) -> str:
        """Return it in English, with what to do."""
        typed = self.typed if len(self.typed) <= _MAX_TYPED else f"{self.typed[:_MAX_TYPED]}..."
        sentences = [f"{self.field}: {typed!r} {_CAUSES[self.code]}"]
        if self.read_as and not refused:
            sentences.append(f"It was read as {self.read_as!r}")
        if self.clear:
            sentences.append(f"Write {' or '.join(map(repr, self.clear))}")
        if self.offer:
            sentences.append(f"Did you mean the tag {self.offer}? Then use that ID")
        elif self.field == "id" and self.gravity > Gravity.RISKY:
            sentences.append("Show the tag to the reader, and use the ID that it reads")
        if self.field == "id" and self.read_as:
            sentences.append(f"If this really is its whole ID, write 0x{self.read_as}")
        return ". ".join(sentences)

    def __str__(self) -> str:
        return self.explain(refused=False)

    @property
    def placeholders(self) -> dict[str, str]:
        """The texts that a translation of its code can quote."""
        return {
            "field": self.field,
            "typed": self.typed,
            "read_as": self.read_as,
            "clear": " / ".join(self.clear),
            "offer": self.offer or "",
        }

    def as_dict(self) -> dict[str, Any]:
        """Return the form that suits JSON."""
        exact = {"clear": list(self.clear), "offer": self.offer, "message": str(self)}
        return {"code": self.code.value, **self.placeholders, **exact}


class DoubtError(InvalidValueError):
    """A field was refused, because it may have been meant another way."""

    def __init__(self, doubt: Doubt) -> None:
        self.doubt = doubt
        super().__init__(doubt.explain(refused=True))


def judge(doubts: Iterable[Doubt], source: Source) -> list[Doubt]:
    """Return the doubts to warn of, or raise `DoubtError` for one that this source refuses."""
    warnings = list(doubts)
    for doubt in warnings:
        if doubt.gravity >= source:
            raise DoubtError(doubt)
    return warnings


def log_doubts(doubts: Iterable[Doubt]) -> None:
    """Judge what a program gave to the library. It gets no response, so the log has to tell."""
    for doubt in judge(doubts, Source.REQUEST):
        _LOGGER.warning("%s", doubt)
