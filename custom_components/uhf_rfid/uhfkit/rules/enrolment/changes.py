"""What saving a tag changes, and whether that lets it in more than before.

An old export, or a row that was cut short, can bring back a tag that was revoked, expired or spent.
Nothing about such a file is wrong, so its owner has to be told what it does.
"""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from operator import or_
from typing import Any

from ...text import printable
from ..schedule import Schedule
from ..tags import FIELDS, Tag
from ..window import WHOLE_WEEK
from .wording import in_words

# What a field means when it is not set.
_UNSET = {
    "readers": "all",
    "valid_from": "no start",
    "valid_until": "no end",
    "schedule": "at all times",
    "uses": "unlimited",
    "tid": "not checked",
}


def _minutes(schedule: Schedule | str | None) -> int:
    """Return the minutes in which it can let a tag in. An entity can be on in any."""
    if not isinstance(schedule, Schedule):
        return WHOLE_WEEK
    return reduce(or_, (window.minutes() for window in schedule.windows), 0)


# For a rule that was set and has changed: whether the new tag gets past it where the old did not.
_WIDENS: dict[str, Callable[[Any, Any], bool]] = {
    "enabled": lambda old, new: new.enabled,
    "readers": lambda old, new: new.readers is None or not set(new.readers) <= set(old.readers),
    "valid_from": lambda old, new: new.begins(None) < old.begins(None),
    "valid_until": lambda old, new: new.ends(None) > old.ends(None),
    "schedule": lambda old, new: (
        isinstance(old.schedule, str) or bool(_minutes(new.schedule) & ~_minutes(old.schedule))
    ),
    "uses": lambda old, new: new.uses is None or new.uses > old.uses,
    "tid": lambda old, new: not (new.tid or "").startswith(old.tid),
}


class Change:
    """A tag and the one that it replaces, which is None for a new tag.

    `language` and `reader_names` are as in `in_words`.
    """

    def __init__(
        self,
        old: Tag | None,
        new: Tag,
        *,
        language: str = "en",
        reader_names: Mapping[str, str] | None = None,
    ) -> None:
        self.old, self.new = old, new
        self.rules = in_words(new, language, reader_names=reader_names)
        before, after = (_plain(tag, reader_names or {}) for tag in (old or Tag(new.id), new))
        self.fields: dict[str, tuple[Any, Any]] = {
            key: (before.get(key), after.get(key))
            for key in FIELDS
            if before.get(key) != after.get(key)
        }
        """The old and the new plain form of each field that differs. None is no restriction."""
        is_shut_out = not new.enabled or new.readers == () or new.uses == 0
        self.widened = tuple(
            key
            for key, widens in _WIDENS.items()
            if old
            and not is_shut_out
            and getattr(old, key) not in (None, getattr(new, key))
            and widens(old, new)
        )
        """The rules that now let an enrolled tag in where they did not."""

    @property
    def widens(self) -> bool:
        """Whether a tag that was enrolled is now let in where it was not."""
        return bool(self.widened)

    def as_dict(self) -> dict[str, Any]:
        """Return the form that suits JSON."""
        return {
            "id": self.new.id,
            "name": self.new.name,
            "rules": self.rules,
            "added": self.old is None,
            "widens": self.widens,
            "widened": list(self.widened),
            "fields": {key: {"old": old, "new": new} for key, (old, new) in self.fields.items()},
        }

    def differences(self) -> list[str]:
        """Return a line for each field of an enrolled tag that differs, as in "uses: 0 -> 3"."""
        return [
            f"{key}: {_shown(key, old)} -> {_shown(key, new)}"
            + ("  (widens access)" if key in self.widened else "")
            for key, (old, new) in (self.fields if self.old else {}).items()
        ]

    def __str__(self) -> str:
        """Return a line for the tag, and indented ones for what differs and for its new rules."""
        title = f"{'changed' if self.old else 'added':8}{self.new.id}  {self.new.name}"
        return "\n    ".join(map(printable, (title, *self.differences(), self.rules)))


class ImportSummary:
    """What saving these tags does to those that are enrolled."""

    def __init__(
        self,
        tags: Iterable[Tag],
        enrolled: Mapping[str, Tag],
        *,
        language: str = "en",
        reader_names: Mapping[str, str] | None = None,
    ) -> None:
        self.added: list[Change] = []
        self.changed: list[Change] = []
        self.unchanged: list[Tag] = []
        self.to_save: list[Tag] = []
        for tag in tags:
            if (old := enrolled.get(tag.id)) == tag:
                self.unchanged.append(tag)
                continue
            self.to_save.append(tag)
            change = Change(old, tag, language=language, reader_names=reader_names)
            (self.changed if old else self.added).append(change)

    @property
    def counts(self) -> dict[str, int]:
        """How many tags are added, changed and unchanged."""
        return {
            "added": len(self.added),
            "changed": len(self.changed),
            "unchanged": len(self.unchanged),
        }

    def as_dict(self) -> dict[str, Any]:
        """Return the form that suits JSON."""
        return {
            **self.counts,
            "widened": [change.new.id for change in self.changed if change.widens],
            "changes": [change.as_dict() for change in (*self.changed, *self.added)],
        }

    def fingerprint(self) -> str:
        """Return what is the same for two summaries only if they make the same changes."""
        digest = hashlib.sha256()
        for change in (*self.changed, *self.added):
            digest.update(ascii((change.new.id, change.old is None, change.fields)).encode())
        return digest.hexdigest()

    def details(self) -> list[str]:
        """Return each change, and last, where a long list cannot hide it, whose access widens."""
        lines = [str(change) for change in (*self.added, *self.changed)]
        if names := [change.new.name for change in self.changed if change.widens]:
            lines.append(printable(f"Access widens for: {', '.join(names)}"))
        return lines

    def totals(self) -> str:
        """Return the counts, as in "2 added, 1 changed, 0 unchanged"."""
        return ", ".join(f"{count} {kind}" for kind, count in self.counts.items())

    def __str__(self) -> str:
        return "\n".join([*self.details(), self.totals()])


def _plain(tag: Tag, reader_names: Mapping[str, str]) -> dict[str, Any]:
    plain = tag.as_dict() | {"enabled": tag.enabled}
    if tag.readers:
        plain["readers"] = [reader_names.get(key, key) for key in tag.readers]
    return plain


def _shown(key: str, value: object) -> str:
    if value is None:
        return _UNSET[key]
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ",".join(value) or "no reader" if isinstance(value, list) else str(value)
