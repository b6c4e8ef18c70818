"""Tags that may not do what their owner meant, shown as problems until they are put right.

Nobody reads the log of a service, or the answer that an automation gets.
"""

from collections.abc import Collection, Iterable
from contextlib import suppress

from ..rules.enrolment import Doubt
from ..rules.tags import FIELDS, Tag
from ..store.database import StorageError
from .config.schema import Config
from .health import Health, Part
from .storage.enrolled_tags import EnrolledTags
from .storage.remembered import Remembered


class Doubts:
    """Those about the YAML file, and those about ambiguous rules that came by request."""

    def __init__(
        self, config: Config, enrolled_tags: EnrolledTags, remembered: Remembered, health: Health
    ) -> None:
        self._enrolled_tags = enrolled_tags
        self._remembered = remembered
        self._health = health
        self._file_warnings = config.warnings
        self._unproven = {each.unless_read for each in config.warnings if each.unless_read}
        enrolled_tags.changed.subscribe(self._review)

    async def show(self) -> None:
        """Report what is in doubt at the start."""
        if self._unproven:
            with suppress(StorageError):
                self._unproven -= await self._enrolled_tags.ever_read(set(self._unproven))
        for warning in self._file_warnings:
            if warning.unless_read is None or warning.unless_read in self._unproven:
                self._health.report(Part.CONFIGURATION, warning.subject, warning.text)
        await self._enrolled_tags.complete.wait()
        for tag_id in self._remembered.all("doubts"):
            self._review(tag_id)

    def note_read(self, tag_id: str) -> None:
        """End the doubt about an ID in the file, since a reader has read it."""
        if tag_id in self._unproven:
            self._unproven.remove(tag_id)
            for warning in self._file_warnings:
                if warning.unless_read == tag_id:
                    self._health.report(Part.CONFIGURATION, warning.subject, None)

    def note_saved(self, tag: Tag, typed: Collection[str], doubts: Iterable[Doubt]) -> None:
        """Take the doubts of a request in place of earlier ones about the fields that it gave."""
        kept = {key: each for key, each in self._about(tag.id).items() if key not in typed}
        for doubt in doubts:
            if doubt.read_as:
                kept[doubt.field] = {"value": tag.as_dict()[doubt.field], "text": str(doubt)}
        self._remembered.set("doubts", tag.id, kept or None)
        self._report(tag.id, kept)

    def _about(self, tag_id: str) -> dict[str, dict[str, str]]:
        return self._remembered.get("doubts", tag_id) or {}

    def _review(self, tag_id: str) -> None:
        """Drop the doubts about values that the tag no longer has."""
        if before := self._about(tag_id):
            tag = self._enrolled_tags.tags.get(tag_id)
            plain = tag.as_dict() if tag else {}
            kept = {key: each for key, each in before.items() if plain.get(key) == each["value"]}
            self._remembered.set("doubts", tag_id, kept or None)
            self._report(tag_id, kept)

    def _report(self, tag_id: str, doubts: dict[str, dict[str, str]]) -> None:
        for key in FIELDS:
            text = f"Tag {tag_id}: {doubts[key]['text']}" if key in doubts else None
            self._health.report(Part.CONFIGURATION, f"the {key} of {tag_id}", text)
