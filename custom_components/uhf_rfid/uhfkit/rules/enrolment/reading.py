"""From what somebody typed to a tag."""

from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from types import MappingProxyType
from typing import Any

from ...errors import InvalidValueError
from ..spelling.doubts import Doubt, Source, judge
from ..spelling.tag_ids import KnownIds, shared_by_many
from ..tags import Tag, check_keys, read_field

MAX_TAGS = 100_000
"""No more can be enrolled, so that an export can always be imported again."""

_WHOLE_ID_DIGITS = 16


def read_tag(
    fields: Mapping[str, Any],
    source: Source,
    enrolled: Mapping[str, Tag] = MappingProxyType({}),
    seen: Iterable[str] = (),
    was_read: Callable[[str], bool] | None = None,
) -> tuple[Tag, list[Doubt]]:
    """Return the tag that has these typed fields, and the doubts that its owner must be shown.

    An enrolled tag keeps the fields that are not given. `seen` and `was_read` are as in `check_id`.
    A doubt that is too grave for the source raises `DoubtError`.
    """
    check_keys(fields)
    tag_id, doubts = _known(enrolled, seen, was_read).read(fields["id"])
    judge(doubts, source)
    values = {}
    for key, typed in fields.items():
        values[key], about_it = read_field(key, typed)
        doubts += judge(about_it, source)
    if tag_id not in enrolled and source is not Source.FILE:
        check_room(len(enrolled) + 1)
    tag = enrolled[tag_id].changed(values) if tag_id in enrolled else Tag(**values)
    return tag, doubts + shared_by_many(tag.id, tag.tid)


def check_id(
    typed: str,
    enrolled: Mapping[str, Tag],
    seen: Iterable[str],
    was_read: Callable[[str], bool] | None = None,
) -> str:
    """Return a typed ID, or raise `DoubtError` if no tag is likely ever to send it.

    The error offers the tag that fits it, if that is exactly one of those that are enrolled or were
    `seen` lately. An ID passes if it is one of those, has `0x` in front, or `was_read` at any time.
    """
    tag_id, doubts = _known(enrolled, seen, was_read).read(typed)
    judge(doubts, Source.DIALOG)
    return tag_id


def check_room(count: int) -> None:
    """Raise `InvalidValueError` if so many tags cannot be enrolled."""
    if count > MAX_TAGS:
        raise InvalidValueError(f"At most {MAX_TAGS:,} tags can be enrolled. Remove some first")


def _known(
    enrolled: Mapping[str, Tag], seen: Iterable[str], was_read: Callable[[str], bool] | None
) -> KnownIds:
    # Revoking a tag by its printed number must point to that tag, and not enrol a second one.
    # But a short ID may itself be a printed number that was once enrolled by mistake.
    whole = (each for each in enrolled if len(each) >= _WHOLE_ID_DIGITS)
    return KnownIds(enrolled, chain(seen, whole), was_read)
