"""The manual's tables of spellings are true."""

import re

import pytest

from tests.docs import ROOT
from uhfkit.rules.enrolment import DoubtError, check_id
from uhfkit.rules.tags import read_field


def table(heading):
    """Return the code spans in each cell of each row."""
    page = (ROOT / "docs/reference/access-rules.md").read_text(encoding="utf-8")
    section = page.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    rows = [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("| `")]
    assert rows
    return [[re.findall("`(.*?)`", cell) for cell in row] for row in rows]


@pytest.mark.parametrize(("heading", "field"), [("Schedules", "schedule"), ("Dates", "valid_from")])
def test_clear_spellings(heading, field):
    for spellings, (meaning,) in table(heading):
        for typed in spellings:
            assert read_field(field, typed) == (read_field(field, meaning)[0], [])


def test_ambiguous_spellings():
    for (typed,), (read_as,), (other,), (code,) in table("Ambiguous spellings"):
        _, (doubt,) = read_field("schedule", typed)
        assert (doubt.code, doubt.read_as, doubt.clear) == (code, read_as, (other, read_as))


def test_mistaken_ids():
    for spellings, _, (code,) in table("Tag IDs"):
        for typed in spellings:
            with pytest.raises(DoubtError) as caught:
                check_id(typed, {}, ["E2003411B802011383258566"])
            assert (caught.value.doubt.code, bool(caught.value.doubt.offer)) == (code, True)
