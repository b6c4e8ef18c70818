"""What a change does to a tag's access."""

import pytest

from uhfkit import Tag
from uhfkit.rules.enrolment import Change, ImportSummary


@pytest.mark.parametrize(
    ("field", "narrow", "wide"),
    [
        ("enabled", False, True),
        ("readers", ["gate"], None),
        ("readers", ["gate"], ["shed", "gate"]),
        ("valid_from", "2027-03-02", "2027-03-01 23:59"),
        ("valid_from", "2027-03-02", None),
        ("valid_until", "2027-03-31 18:00", "2027-03-31"),
        ("valid_until", "2027-03-31", None),
        ("schedule", "mon 08:00-12:00", "mon 08:00-12:01"),
        ("schedule", "mon 01:00-02:00", "sun 22:00-06:00"),
        ("schedule", "mon-fri", None),
        ("schedule", "schedule.cleaner", "daily"),
        ("uses", 0, 3),
        ("uses", 3, None),
        ("tid", "E28011052000740102030405", "E280110520007401"),
        ("tid", "E28011052000740102030405", None),
    ],
)
def test_a_change_widens_in_one_direction(field, narrow, wide):
    narrow, wide = Tag("AB", **{field: narrow}), Tag("AB", **{field: wide})
    assert Change(narrow, wide).widened == (field,)
    assert not Change(wide, narrow).widens


@pytest.mark.parametrize(
    ("field", "one", "other"),
    [
        ("readers", ["gate"], ["shed"]),
        ("schedule", "mon", "tue"),
        ("schedule", "mon", "schedule.cleaner"),
        ("tid", "E2801105AAAA", "E2801105BBBB"),
    ],
)
def test_a_change_widens_in_both_directions(field, one, other):
    one, other = Tag("AB", **{field: one}), Tag("AB", **{field: other})
    assert Change(one, other).widened == Change(other, one).widened == (field,)


@pytest.mark.parametrize(
    "new",
    [
        Tag("AB", "Renamed", schedule="mon-tue", uses=1),
        Tag("AB", schedule="mon; tue", uses=1),
        Tag("AB", enabled=False),
    ],
)
def test_a_change_that_lets_nobody_in(new):
    change = Change(Tag("AB", schedule="mon-tue", uses=1), new)
    assert change.fields
    assert not change.widens


UNRESTRICTED = "Access: on. Readers: all. It does not expire. Times: at all times."
ENROLLED = {
    "AA": Tag("AA", "Lost\x1b[2J", enabled=False, readers=["key"]),
    "BB": Tag("BB", "Guest", uses=3),
    "CC": Tag("CC"),
}
IMPORTED = [
    Tag("AA", "Lost\x1b[2J"),
    Tag("BB", "Guest", uses=1),
    Tag("CC"),
    Tag("DD", "New", uses=2),
]


def test_summary_as_text():
    summary = ImportSummary(IMPORTED, ENROLLED, reader_names={"key": "Gate"})
    assert [tag.id for tag in summary.to_save] == ["AA", "BB", "DD"]
    assert str(summary).splitlines() == [
        "added   DD  New",
        f"    {UNRESTRICTED} Uses left: 2.",
        "changed AA  Lost\\x1b[2J",
        "    enabled: no -> yes  (widens access)",
        "    readers: Gate -> all  (widens access)",
        f"    {UNRESTRICTED} Uses left: unlimited.",
        "changed BB  Guest",
        "    uses: 3 -> 1",
        f"    {UNRESTRICTED} Uses left: 1.",
        "Access widens for: Lost\\x1b[2J",
        "1 added, 2 changed, 1 unchanged",
    ]


def test_summary_as_data():
    assert ImportSummary(IMPORTED[:1], ENROLLED).as_dict() == {
        "added": 0,
        "changed": 1,
        "unchanged": 0,
        "widened": ["AA"],
        "changes": [
            {
                "id": "AA",
                "name": "Lost\x1b[2J",
                "rules": f"{UNRESTRICTED} Uses left: unlimited.",
                "added": False,
                "widens": True,
                "widened": ["enabled", "readers"],
                "fields": {
                    "enabled": {"old": False, "new": True},
                    "readers": {"old": ["key"], "new": None},
                },
            }
        ],
    }
