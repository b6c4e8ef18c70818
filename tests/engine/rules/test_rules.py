"""The rules of a tag, without a reader."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, strategies as st

from uhfkit import InvalidValueError, Schedule, Tag
from uhfkit.ids import wiegand26, wiegand34
from uhfkit.rules.access import reason_to_deny
from uhfkit.rules.schedule import Window

BERLIN = ZoneInfo("Europe/Berlin")


def reason(moment="2027-03-01T12:00Z", **rules):
    return reason_to_deny(
        Tag("AB", **rules), "gate", datetime.fromisoformat(moment), BERLIN, "switch.on".__eq__
    )


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({}, None),
        ({"enabled": "no", "uses": 0}, "disabled"),
        ({"readers": ["gate", "shed"]}, None),
        ({"readers": "gateway"}, "wrong_reader"),
        ({"readers": []}, "wrong_reader"),
        ({"schedule": "switch.on"}, None),
        ({"schedule": "switch.missing"}, "outside_schedule"),
        ({"uses": 1}, None),
        ({"uses": 0}, "used_up"),
        ({"valid_from": "2027-03-01 13:00"}, None),
        ({"valid_from": "2027-03-01 13:00:01"}, "not_yet_valid"),
        ({"valid_until": "2027-03-01 13:00"}, "expired"),
        ({"valid_until": "2027-03-01T13:00Z"}, None),
        ({"valid_from": "2027-03-01", "valid_until": "2027-03-01"}, None),
    ],
)
def test_rules(rules, expected):
    assert reason(**rules) == expected


@pytest.mark.parametrize(
    ("schedule", "moment", "inside"),
    [
        ("mon-fri 08:00-17:00", "2027-03-26T07:00Z", True),
        ("mon-fri 08:00-17:00", "2027-03-26T06:59Z", False),
        ("mon-fri 08:00-17:00", "2027-03-29T06:00Z", True),
        ("mon-fri 08:00-17:00", "2027-03-29T15:00Z", False),
        ("sun 22:00-06:00", "2027-03-29T03:59Z", True),
        ("sun 22:00-06:00", "2027-03-28T03:00Z", False),
        ("fri 18:00-00:00", "2027-03-26T22:59Z", True),
        ("fri 18:00-00:00", "2027-03-26T23:00Z", False),
        # The hour from 02:00 is skipped in March, and comes twice in October.
        ("sun 02:30-04:00", "2027-03-28T01:00Z", True),
        ("sun 02:00-03:00", "2027-10-31T00:30Z", True),
        ("sun 02:00-03:00", "2027-10-31T01:30Z", True),
        ("sun 02:00-03:00", "2027-10-31T02:00Z", False),
    ],
)
def test_windows_keep_their_hours(schedule, moment, inside):
    assert (reason(moment, schedule=schedule) is None) == inside


def test_expiry_in_the_repeated_hour_is_final():
    assert reason("2027-10-31T01:10Z", valid_until="2027-10-31 02:30") == "expired"


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("Monday - Friday 8:00 \u2013 17:00", "mon-fri 08:00-17:00"),
        ("weekend", "sat-sun 00:00-24:00"),
        ("22:00-06:00", "mon-sun 22:00-06:00"),
        ("sat-mon, wed", "mon,wed,sat-sun 00:00-24:00"),
        (["tue", "thu 09:00:00-10:00:00"], "tue 00:00-24:00; thu 09:00-10:00"),
        ([{"days": ["mon", "tue"], "from": "08:00", "to": "12:00"}], "mon-tue 08:00-12:00"),
    ],
)
def test_spellings_of_a_schedule(value, text):
    assert str(Schedule.parse(value)) == text


@given(st.frozensets(st.integers(0, 6), min_size=1), st.integers(0, 1439), st.integers(0, 1440))
def test_schedule_reads_back(days, start, end):
    schedule = Schedule((Window(days, start, end if end != start else start + 1),))
    assert Schedule.parse(str(schedule)) == schedule


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"schedule": ""}, "schedule: The schedule is empty"),
        ({"schedule": "mon 08:00-08:00"}, "is empty"),
        ({"schedule": "mon 25:00-26:00"}, "not on the clock"),
        ({"schedule": "t 08:00-09:00"}, "not a day"),
        ({"schedule": "light.porch"}, "not a time window"),
        ({"schedule": [{"days": [], "from": "08:00"}]}, "has no days"),
        ({"schedule": [{"days": "mon", "until": "08:00"}]}, "not a time window"),
        ({"schedule": [{"days": "mon", "to": 1020}]}, "not a time window"),
        ({"valid_until": "01/02/2027"}, "valid_until: .* is not a date"),
        ({"valid_until": "2027-02-30"}, "is not a date"),
        ({"uses": -1}, "uses: "),
        ({"uses": True}, "uses: "),
        ({"enabled": "maybe"}, "neither true nor false"),
        ({"tid": "E280"}, "8 to 64"),
        ({"readers": 3}, "list of readers"),
        ({"name": "x" * 201}, "at most 200"),
        ({"valid_untill": "2027-01-01"}, "Did you mean valid_until"),
    ],
)
def test_unreadable_rule_is_refused(fields, cause):
    with pytest.raises(InvalidValueError, match=cause):
        Tag.from_dict({"id": "AB", **fields})


def test_wiegand_numbers():
    tag_id = "E20000000000000000BC614E"
    assert (wiegand26(tag_id), wiegand34(tag_id)) == ("188,24910", "0012345678")
