"""The enrolled tags as CSV, for the actions and for the page."""

from functools import partial

from homeassistant.core import HomeAssistant

from ..common.entries import ReaderNames
from ..uhfkit import Tag
from ..uhfkit.rules import tag_csv
from ..uhfkit.rules.enrolment import ImportSummary
from .household import HOUSEHOLD


def with_reader_keys(names: ReaderNames, enrolled: dict[str, Tag], tag: Tag) -> Tag:
    """Return a tag whose readers were typed, as it is stored. It may keep a deleted reader."""
    before = enrolled.get(tag.id)
    return names.to_keys(tag, keep=(before and before.readers) or ())


async def async_read_csv(
    hass: HomeAssistant, data: str | bytes, encoding: str | None, language: str
) -> tuple[ImportSummary, list[str]]:
    """Return what importing a file would change, and the warnings about it."""
    household, names = hass.data[HOUSEHOLD], ReaderNames(hass)
    enrolled, seen = dict(household.tags), household.seen_lately()
    warnings: list[str] = []

    def read() -> ImportSummary:
        tags = tag_csv.read_tags(
            data,
            enrolled,
            adapt=partial(with_reader_keys, names, enrolled),
            encoding=encoding,
            warn=warnings.append,
            seen=seen,
            reader_names=names.by_key.values(),
        )
        return ImportSummary(tags, enrolled, language=language, reader_names=names.by_key)

    return await hass.async_add_executor_job(read), warnings


async def async_write_csv(hass: HomeAssistant) -> tuple[bytes, int]:
    """Return the file of all tags, and how many they are."""
    # A tag whose device is disabled must not be let in wherever the file is imported.
    tags = list(hass.data[HOUSEHOLD].enrolled_tags.in_force.values())
    named = map(ReaderNames(hass).to_names, tags)
    return await hass.async_add_executor_job(tag_csv.write_tags, named), len(tags)
