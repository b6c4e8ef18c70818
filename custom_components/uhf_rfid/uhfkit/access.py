"""Who may enter."""

from dataclasses import dataclass
from enum import StrEnum

from .ids import parse_tag_id


class Reason(StrEnum):
    """Why a tag was denied."""

    UNKNOWN = "unknown"


@dataclass(frozen=True, slots=True)
class Tag:
    """An enrolled tag. Its ID may be given in any usual spelling."""

    id: str
    name: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "id", parse_tag_id(self.id))
        # A tag that has no name goes by its ID.
        object.__setattr__(self, "name", self.name.strip() or self.id)


def reason_to_deny(tag: Tag | None) -> Reason | None:
    """Return why a tag may not enter, or None if it may."""
    return Reason.UNKNOWN if tag is None else None
