"""Schedules as people type them."""

import pytest
from hypothesis import given, strategies as st

from uhfkit import InvalidValueError, Schedule, Tag
from uhfkit.rules.enrolment import DoubtError, Source, read_tag
from uhfkit.rules.schedule import Window
from uhfkit.rules.spelling.languages import LANGUAGES

CAR = "E2003411B802011383258566"


def read(schedule, source=Source.DIALOG):
    tag, doubts = read_tag({"id": CAR, "schedule": schedule}, source)
    return str(tag.schedule), doubts


def refusal(schedule, source):
    with pytest.raises(DoubtError) as caught:
        read(schedule, source)
    return caught.value


@pytest.mark.parametrize(
    ("typed", "meaning"),
    [
        ("Tuesday 8-13", "tue 08:00-13:00"),
        ("Tuesdays 8am-1pm", "tue 08:00-13:00"),
        ("every Tuesday from 8 a.m. to 1:30 P.M.", "tue 08:00-13:30"),
        ("tue 1-5pm", "tue 13:00-17:00"),
        ("tue 8-5pm", "tue 08:00-17:00"),
        ("tue 8-12pm", "tue 08:00-12:00"),
        ("tue 12pm-5pm", "tue 12:00-17:00"),
        ("tue 6pm-12am", "tue 18:00-00:00"),
        ("tue 10pm-6am", "tue 22:00-06:00"),
        ("weekdays 8-17", "mon-fri 08:00-17:00"),
        ("Mon-Fri, 08:00-17:00", "mon-fri 08:00-17:00"),
        ("Mon.-Fri.: 8.30-17.00", "mon-fri 08:30-17:00"),
        ("mon & thu 8-12, 13-17", "mon,thu 08:00-12:00; mon,thu 13:00-17:00"),
        ("mon-fri 8-17, sat 9-12", "mon-fri 08:00-17:00; sat 09:00-12:00"),
        ("22:00-06:00", "mon-sun 22:00-06:00"),
        ("22:00-6:00", "mon-sun 22:00-06:00"),
        ("08:00-05:00", "mon-sun 08:00-05:00"),
        ("9:00-0:00", "mon-sun 09:00-00:00"),
        ("08:00-12:00; 13:00-17:00", "mon-sun 08:00-12:00; mon-sun 13:00-17:00"),
        ("mon 08:00-12:00; daily 13:00-17:00", "mon 08:00-12:00; mon-sun 13:00-17:00"),
        ("sun 00:00-24:00; sat 08:00-12:00", "sun 00:00-24:00; sat 08:00-12:00"),
        ("sat; sun", "sat 00:00-24:00; sun 00:00-24:00"),
        ("sat; sun 00:00-24:00", "sat 00:00-24:00; sun 00:00-24:00"),
        ("Mon-Fri daily 8-17", "mon-fri 08:00-17:00"),
        ("täglich Mo-Fr 8-17", "mon-fri 08:00-17:00"),
        ("weekdays daily 8-17", "mon-fri 08:00-17:00"),
        ("every day mon-fri 8-12, 13-17", "mon-fri 08:00-12:00; mon-fri 13:00-17:00"),
        ("daily\nmon-fri\n8-17", "mon-fri 08:00-17:00"),
        ("weekdays mon-thu 8-17", "mon-thu 08:00-17:00"),
        ("weekdays, sat 08:00-17:00", "mon-sat 08:00-17:00"),
        ("Mon/Wed/Fri 8-12", "mon,wed,fri 08:00-12:00"),
        ("mon 9am-noon", "mon 09:00-12:00"),
        ("mon 12 noon to 5", "mon 12:00-17:00"),
        ("mon 6pm-midnight", "mon 18:00-00:00"),
        ("mon 8-9pm", "mon 20:00-21:00"),
        ("mon 8-8pm", "mon 08:00-20:00"),
        ([{"days": "mon"}, "tue 08:00-12:00"], "mon 00:00-24:00; tue 08:00-12:00"),
        ({"from": "08:00", "to": "12:00"}, "mon-sun 08:00-12:00"),
        ("mon-fri\n08:00-17:00", "mon-fri 08:00-17:00"),
        ("mon-fri\r\n\r\n08:00-17:00\r\n", "mon-fri 08:00-17:00"),
        ("mon\nwed\n8-12\n13-17", "mon,wed 08:00-12:00; mon,wed 13:00-17:00"),
        ("Mo-Fr 8-17 Uhr", "mon-fri 08:00-17:00"),
        ("Di, Do 8.30-13", "tue,thu 08:30-13:00"),
        ("montags bis freitags von 8 bis 17 Uhr", "mon-fri 08:00-17:00"),
        ("täglich 8-17", "mon-sun 08:00-17:00"),
        ("de lunes a viernes de 8 a 17", "mon-fri 08:00-17:00"),
        ("miercoles y sábados 9-14", "wed,sat 09:00-14:00"),
        ("du lundi au vendredi de 8h à 17h30", "mon-fri 08:00-17:30"),
        ("le week-end", "sat-sun 00:00-24:00"),
        ("ma t/m vr 8-17", "mon-fri 08:00-17:00"),
        ("od poniedziałku do piątku 8-17", "mon-fri 08:00-17:00"),
        ("pon.-pt. 8-17; śr 18-19", "mon-fri 08:00-17:00; wed 18:00-19:00"),
        ("de segunda-feira a sexta-feira das 8h às 17h", "mon-fri 08:00-17:00"),
        ("seg-sex 8-17; sáb 9-12", "mon-fri 08:00-17:00; sat 09:00-12:00"),
    ],
)
def test_clear_spelling(typed, meaning):
    assert read(typed) == (meaning, [])


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_name_of_a_day_means_that_day_alone(language):
    for day, forms in zip(
        ("mon", "tue", "wed", "thu", "fri", "sat", "sun"), LANGUAGES[language].days, strict=True
    ):
        for form in forms.split(", "):
            assert read(f"{form} 8-13") == (f"{day} 08:00-13:00", [])


@pytest.mark.parametrize(
    ("typed", "code", "meaning", "other"),
    [
        ("Mon-Fri 8:00-5:00", "ambiguous_hours", "mon-fri 08:00-05:00", "mon-fri 08:00-17:00"),
        ("mon 10:00-2:00", "ambiguous_hours", "mon 10:00-02:00", "mon 10:00-14:00"),
        ("mon 08:00-5:00", "ambiguous_hours", "mon 08:00-05:00", "mon 08:00-17:00"),
        ("mon 1:00-5:00", "ambiguous_hours", "mon 01:00-05:00", "mon 13:00-17:00"),
        (
            {"days": "mon", "from": "8:00", "to": "5:00"},
            *("ambiguous_hours", "mon 08:00-05:00", "mon 08:00-17:00"),
        ),
        (
            "mon-fri 08:00-12:00; 13:00-17:00",
            *("missing_days", "mon-fri 08:00-12:00; mon-sun 13:00-17:00"),
            "mon-fri 08:00-12:00; mon-fri 13:00-17:00",
        ),
        (
            "mon 08:00-12:00\n13:00-17:00",
            *("missing_days", "mon 08:00-12:00; mon-sun 13:00-17:00"),
            "mon 08:00-12:00; mon 13:00-17:00",
        ),
        (
            ["Mon-Fri", "08:00-17:00"],
            *("missing_days", "mon-fri 00:00-24:00; mon-sun 08:00-17:00", "mon-fri 08:00-17:00"),
        ),
        (
            "08:00-17:00; mon-fri",
            *("missing_days", "mon-sun 08:00-17:00; mon-fri 00:00-24:00", "mon-fri 08:00-17:00"),
        ),
        (
            ["mon", "tue 08:00-12:00"],
            *("missing_times", "mon 00:00-24:00; tue 08:00-12:00", "mon-tue 08:00-12:00"),
        ),
        (
            "mon; wed; fri 08:00-12:00",
            *("missing_times", "mon 00:00-24:00; wed 00:00-24:00; fri 08:00-12:00"),
            "mon,wed,fri 08:00-12:00",
        ),
        (
            "sun; sat 08:00-12:00",
            *("missing_times", "sun 00:00-24:00; sat 08:00-12:00"),
            "sat-sun 08:00-12:00",
        ),
        (
            "fri; mon 08:00-12:00",
            *("missing_times", "fri 00:00-24:00; mon 08:00-12:00"),
            "mon,fri 08:00-12:00",
        ),
        (
            "mon,wed; fri 08:00-12:00",
            *("missing_times", "mon,wed 00:00-24:00; fri 08:00-12:00"),
            "mon,wed,fri 08:00-12:00",
        ),
        (
            ["mon-sat", "sun 08:00-12:00"],
            *("missing_times", "mon-sat 00:00-24:00; sun 08:00-12:00"),
            "mon-sun 08:00-12:00",
        ),
        (
            "sat 08:00-12:00; sun",
            *("missing_times", "sat 08:00-12:00; sun 00:00-24:00"),
            "sat 08:00-12:00; sun 08:00-12:00",
        ),
        (
            "mon-fri\ndaily 08:00-17:00",
            *("missing_times", "mon-fri 00:00-24:00; mon-sun 08:00-17:00"),
            "mon-fri 08:00-17:00",
        ),
        (
            "mon-fri daily 08:00-17:00",
            *("ambiguous_day", "mon-sun 08:00-17:00"),
            "mon-fri 08:00-17:00",
        ),
    ],
)
def test_documented_but_ambiguous_spelling(typed, code, meaning, other, caplog):
    error = refusal(typed, Source.DIALOG)
    assert (error.code, error.doubt.code, error.doubt.field) == ("invalid_value", code, "schedule")
    assert [read(each) for each in error.doubt.clear] == [(other, []), (meaning, [])]
    assert all(each in str(error) for each in error.doubt.clear)

    for source in (Source.REQUEST, Source.FILE):
        assert read(typed, source) == (meaning, [error.doubt])
    assert not caplog.messages

    assert str(Tag(CAR, schedule=typed).schedule) == str(Schedule.parse(typed)) == meaning
    assert caplog.messages == [str(error.doubt)] * 2


def test_a_warning_says_how_it_was_read():
    _, (doubt,) = read("mon 08:00-12:00; 13:00-17:00", Source.REQUEST)
    assert doubt.as_dict() == {
        "code": "missing_days",
        "field": "schedule",
        "typed": "mon 08:00-12:00; 13:00-17:00",
        "read_as": "mon 08:00-12:00; daily 13:00-17:00",
        "clear": ["mon 08:00-12:00; mon 13:00-17:00", "mon 08:00-12:00; daily 13:00-17:00"],
        "offer": None,
        "message": "schedule: 'mon 08:00-12:00; 13:00-17:00' is ambiguous: some of its times have "
        "no days. It was read as 'mon 08:00-12:00; daily 13:00-17:00'. "
        "Write 'mon 08:00-12:00; mon 13:00-17:00' or 'mon 08:00-12:00; daily 13:00-17:00'",
    }


@pytest.mark.parametrize("source", Source)
@pytest.mark.parametrize(
    ("typed", "clear"),
    [
        ("mon 9-5", ("mon 09:00-17:00", "mon 09:00-05:00")),
        ("mon 11-10", ("mon 11:00-22:00", "mon 11:00-10:00")),
        ("mon 8am-12am", ("mon 08:00-12:00", "mon 08:00-00:00")),
        ("mon 10pm-12pm", ("mon 22:00-00:00", "mon 22:00-12:00")),
        ("lundi 8:00-5:00", ("mon 08:00-17:00", "mon 08:00-05:00")),
        ("mon; tue 8-9", ("mon-tue 08:00-09:00", "mon 00:00-24:00; tue 08:00-09:00")),
        ("Di 8-13", ("tue 08:00-13:00", "sun 08:00-13:00")),
        ("ma 8-13", ("tue 08:00-13:00", "mon 08:00-13:00")),
    ],
)
def test_ambiguous_spelling_with_no_meaning_to_keep_is_always_refused(typed, clear, source):
    assert refusal(typed, source).doubt.clear == clear


@pytest.mark.parametrize("typed", [{}, [{}], ["mon 08:00-09:00", {}], {"days": " "}])
def test_empty_mapping_is_refused_but_still_starts_the_bridge(typed):
    assert refusal(typed, Source.REQUEST).doubt.code == "empty_schedule"
    with pytest.raises(InvalidValueError, match="neither days nor times"):
        Tag(CAR, schedule=typed)
    meaning, (doubt,) = read(typed, Source.FILE)
    assert (meaning, doubt.read_as) == ("mon-sun 00:00-24:00", "daily 00:00-24:00")


@pytest.mark.parametrize(
    "typed",
    [
        *("mon-fri except wed", "mon-fri 8-17, sat", "8-17 mon", "monday from 8", "until friday"),
        *("mon 8.5-17", "mon 8-12-17", "mon 13pm-14pm", "24/7", "and", "mon 0800-1700"),
    ],
)
def test_nothing_is_skipped_to_make_sense_of_the_rest(typed):
    with pytest.raises(InvalidValueError, match=r"^schedule: .* (is not|not on the clock)"):
        read(typed, Source.FILE)


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("mon-fri 8-8", "For twelve hours, write 08:00-20:00"),
        ("7:30-7:30", "For twelve hours, write 07:30-19:30"),
        ("00:00-00:00", "A whole day is 00:00-24:00"),
        ("8am-8am", "A whole day is 00:00-24:00"),
    ],
)
def test_the_same_time_twice(typed, advice):
    with pytest.raises(InvalidValueError, match=f"is empty. {advice}$"):
        read(typed)


windows = st.builds(
    lambda days, start, length: Window(days, start, (start + length) % 1440 or 1440),
    st.frozensets(st.integers(0, 6), min_size=1),
    st.integers(0, 1439),
    st.integers(1, 1439),
)


@given(st.lists(windows, min_size=1, max_size=3))
def test_a_stored_schedule_is_never_doubted(windows):
    stored = str(Schedule(tuple(windows)))
    assert read(stored) == (stored, [])
