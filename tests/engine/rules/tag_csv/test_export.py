"""What export writes, and that it survives a spreadsheet and an import."""

import csv
import io
from datetime import date, datetime, timedelta, timezone

import pytest
from hypothesis import given, strategies as st

from uhfkit import InvalidValueError, Tag
from uhfkit.rules.tag_csv import read_tags, write_tags
from uhfkit.rules.tags import FIELDS

AWKWARD = [*"'\"=+-@,;|[]#\t\r\n 01e\\\x1a\ufeff", "none", "id", "true", '="1"', "sep=;", "May"]
texts = st.text(max_size=30) | st.lists(st.sampled_from(AWKWARD), max_size=6).map("".join)
offsets = st.integers(-720, 840).map(lambda minutes: timezone(timedelta(minutes=minutes)))


def hex_digits(size):
    return st.sampled_from(["01", "0123456789E", "0123456789ABCDEF"]).flatmap(
        lambda digits: st.text(digits, min_size=size, max_size=size)
    )


def moments(year):
    days = st.dates(date(year, 1, 1), date(year + 20, 1, 1))
    times = st.times(timezones=st.none() | offsets).map(lambda each: each.replace(fold=0))
    return st.none() | days | st.builds(datetime.combine, days, times)


tags = st.builds(
    Tag,
    st.sampled_from([2, 8, 16, 24]).flatmap(hex_digits),
    texts.filter(lambda name: "\0" not in name),
    enabled=st.booleans(),
    readers=st.none() | st.lists(texts, max_size=3),
    valid_from=moments(2000),
    valid_until=moments(2030),
    schedule=st.sampled_from([None, "schedule.cleaner", "mon,wed 08:00-17:00; sat 22:00-06:00"]),
    uses=st.none() | st.integers(0, 1_000_000),
    tid=st.none() | hex_digits(24),
)
tag_lists = st.lists(tags, max_size=4, unique_by=lambda tag: tag.id)


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def test_file_has_a_mark_and_every_column():
    assert write_tags([Tag("E200", "Zoë", uses=0, schedule="mon; tue 08:00-09:00")]).decode() == (
        "\ufeffid,name,enabled,readers,valid_from,valid_until,schedule,uses,tid\r\n"
        'E200,Zoë,yes,,,,"mon 00:00-24:00; tue 08:00-09:00",0,\r\n'
    )


@pytest.mark.parametrize("digits", ["00001234", "300000000000000000000001", "1234E567", "1DEC2027"])
def test_hex_that_looks_like_a_number_stays_text(digits):
    row = rows_of(write_tags([Tag(digits, tid=digits)]))[1]
    assert row == [f"0x{digits}", "", "yes", "", "", "", "", "", f"0x{digits}"]


@pytest.mark.parametrize("name", ["=1+1", "+44 car", "-x", "@home", "007", "1/2", "TRUE", "May 5"])
def test_name_that_looks_like_a_formula_or_a_value_stays_text(name):
    row = rows_of(write_tags([Tag("E200", name, readers=[name])]))[1]
    assert (row[1], row[3]) == (f"'{name}", f"'{name}")


@given(tag_lists)
def test_export_imports_back_unchanged(tags):
    data = write_tags(tags)
    restricted = {tag.id: Tag(tag.id, "Old", enabled=False, readers=[], uses=1) for tag in tags}
    assert read_tags(data, {}) == tags
    assert read_tags(data.decode(), restricted) == tags


@given(tag_lists, st.sampled_from(",;\t"))
def test_export_holds_no_formula_and_can_be_saved_with_another_separator(tags, separator):
    rows, saved = rows_of(write_tags(tags)), io.StringIO()
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@\t\r"))]
    csv.writer(saved, delimiter=separator).writerows(rows)
    assert read_tags(saved.getvalue().encode("utf-16"), {}) == tags


scraps = st.lists(
    st.sampled_from([*AWKWARD, *"/.:T", "31", "2027", "2027-03-31", "9999", "18:00", "pm", "\0"])
).map("".join)


@given(
    st.binary()
    | st.binary().map(lambda rest: b"id,name\n" + rest)
    | st.builds("id;{}\nE200;{}".format, st.sampled_from(FIELDS), scraps | st.text())
    | st.builds("{}\nid\n{}".format, scraps, scraps)
)
def test_any_file_gives_tags_or_a_refusal(data):
    try:
        tags = read_tags(data, {})
    except InvalidValueError as error:
        assert str(error).encode()  # noqa: PT017 - either outcome is right
    else:
        assert read_tags(write_tags(tags), {}) == tags


@pytest.mark.parametrize("tag_id", ["0002459030", "3000E2003411B802011383258566ABCD"])
def test_an_id_that_import_would_doubt_imports_into_an_empty_installation(tag_id):
    assert read_tags(write_tags([Tag(tag_id)]), {}) == [Tag(tag_id)]


def test_10_001_tags_with_long_names_import_again():
    tags = [Tag(f"E2AB{number:020X}", "山" * 200) for number in range(10_001)]
    assert len(data := write_tags(tags)) > 6_000_000
    assert read_tags(data, {}) == tags


@pytest.mark.parametrize(
    "tags",
    [[Tag("AB", readers=["x" * 100_000])] * 251, [Tag("AB", readers=["x" * 200_000])]],
    ids=["file", "cell"],
)
def test_a_file_that_could_not_be_imported_is_not_written(tags):
    with pytest.raises(InvalidValueError, match=r"import(ed)? again"):
        write_tags(tags)
