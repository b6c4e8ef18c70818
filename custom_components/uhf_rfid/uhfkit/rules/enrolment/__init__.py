"""Saving a tag so that its owner knows what was saved. Every face does it through this.

`reading` makes a tag of typed fields, and says what is doubtful about them. `wording` puts its
rules into words for the answer, and `changes` compares it with the tag that it replaces.
`search` finds an enrolled tag again.
"""

from ..spelling.doubts import Doubt, DoubtCode, DoubtError, Source
from .changes import Change, ImportSummary
from .reading import MAX_TAGS, check_id, read_tag
from .search import TagIndex
from .wording import in_brief, in_words

__all__ = [
    "MAX_TAGS",
    "Change",
    "Doubt",
    "DoubtCode",
    "DoubtError",
    "ImportSummary",
    "Source",
    "TagIndex",
    "check_id",
    "in_brief",
    "in_words",
    "read_tag",
]
