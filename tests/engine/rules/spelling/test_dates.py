"""Dates as people type them. The tests of the CSV import have those of spreadsheets."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from uhfkit import InvalidValueError, Tag
from uhfkit.rules.access import reason_to_deny
from uhfkit.rules.enrolment import DoubtError, Source, read_tag

CAR = "E2003411B802011383258566"


def read(typed, source=Source.DIALOG, field="valid_until"):
    tag, doubts = read_tag({"id": CAR, field: typed}, source)
    return tag.as_dict()[field], doubts


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("01.04.2027", "2027-04-01"),
        ("1.4.27", "2027-04-01"),
        ("1. 04.27", "2027-04-01"),
        ("01.04.2027 18.30", "2027-04-01T18:30:00"),
        ("31. März 2027", "2027-03-31"),
        ("31 de marzo de 2027", "2027-03-31"),
        ("1er août 2027", "2027-08-01"),
        ("31 października 2027", "2027-10-31"),
        ("31.03.2027 18:30 Uhr", "2027-03-31T18:30:00"),
        ("31. März 2027 um 18 Uhr", "2027-03-31T18:00:00"),
        ("12/31/9999", "9999-12-31"),
        ("9999-12-31T23:59:59Z", "9999-12-31"),
        ("2027-03-31 18.30", "2027-03-31T18:30:00"),
        ("2027-03-31 18,30", "2027-03-31T18:30:00"),
        ("2027-03-31 8.30", "2027-03-31T08:30:00"),
        ("2027-03-31 6pm", "2027-03-31T18:00:00"),
        ("2027-03-31-18:00", "2027-03-31T18:00:00"),
        ("2027-03-31 18:00-05:00", "2027-03-31T18:00:00-05:00"),
        ("2027-03-31+02:00", "2027-04-01T00:00:00+02:00"),
        # As an earlier release may have stored them.
        ("2027-03-31T18:00:00.300000", "2027-03-31T18:00:00.300000"),
        ("2027-03-31T08:00:00-17:00", "2027-03-31T08:00:00-17:00"),
    ],
)
def test_clear_spelling(typed, stored):
    assert read(typed) == (stored, [])
    assert Tag(CAR, valid_until=typed) == Tag(CAR, valid_until=stored)


def test_a_day_with_a_zone_begins_at_its_midnight():
    assert read("2027-03-31+02:00", field="valid_from") == ("2027-03-31T00:00:00+02:00", [])


@pytest.mark.parametrize("zone", [None, ZoneInfo("Pacific/Honolulu"), ZoneInfo("Asia/Tokyo")])
def test_the_last_day_of_the_calendar_never_comes(zone):
    def reason(**rules):
        return reason_to_deny(
            Tag(CAR, **rules), "gate", datetime(2099, 1, 1, tzinfo=UTC), zone, bool
        )

    assert reason(valid_from="2027-01-01", valid_until="12/31/9999") is None
    assert reason(valid_from="12/31/9999", valid_until="12/31/9999") == "not_yet_valid"


def test_two_times_are_not_taken_for_a_time_and_its_zone():
    with pytest.raises(DoubtError, match="Write '2027-03-31 17:00' or"):
        read("2027-03-31 08:00-17:00")
    with pytest.raises(DoubtError, match="Write '2027-03-31 08:00' or"):
        read("31.03.2027 8:00-17:00", Source.FILE, "valid_from")
    stored, (doubt,) = read("2027-03-31 08:00-17:00", Source.REQUEST)
    assert (stored, doubt.code) == ("2027-03-31T08:00:00-17:00", "ambiguous_time")


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("2027-03-31-05:00", "2027-03-31T05:00:00"),
        ("2027-03-31 18.5", "2027-03-31T18:00:00.500000"),
    ],
)
def test_time_that_was_taken_by_accident_only_starts_the_bridge(typed, stored):
    with pytest.raises(DoubtError):
        read(typed, Source.REQUEST)
    kept, (doubt,) = read(typed, Source.FILE)
    assert kept == doubt.read_as == stored


@pytest.mark.parametrize("source", Source)
def test_slashes_do_not_say_what_comes_first(source):
    with pytest.raises(InvalidValueError, match="Write 2027-01-04 or 2027-04-01"):
        read("01/04/2027", source)


@pytest.mark.parametrize(
    "typed", ["1 jui 2027", "31.03.2027 8-17 Uhr", "31.03.2027 8:00-17:00 Uhr"]
)
def test_a_month_or_a_time_is_not_guessed(typed):
    with pytest.raises(InvalidValueError, match="is not a date"):
        read(typed)
