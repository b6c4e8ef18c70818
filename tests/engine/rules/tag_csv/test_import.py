"""Files of tags as people and spreadsheets save them."""

import json
from datetime import date, datetime
from pathlib import Path

import pytest

import uhfkit
from uhfkit import InvalidValueError, Tag
from uhfkit.rules.tag_csv import MAX_BYTES, MAX_ROWS, BadRowsError, read_tags
from uhfkit.rules.tags import FIELDS

CAR = "E2003411B802011383258566"
VAN = "E2003411B802011383258567"
PLAIN = f"id,name,valid_until\n{CAR},Zoë\u2019s car,2027-03-31\n{VAN},Van,\n"
TAGS = [Tag(CAR, "Zoë\u2019s car", valid_until="2027-03-31"), Tag(VAN, "Van")]


def refusal(text, enrolled=None, **options):
    with pytest.raises(BadRowsError) as caught:
        read_tags(text, enrolled or {}, **options)
    return caught.value


def read_cell(column, cell):
    (tag,) = read_tags(f"id\t{column}\n{CAR}\t{cell}", {})
    return tag


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_encodings_separators_and_line_ends(encoding, newline, separator):
    text = PLAIN.replace(",", separator).replace("\n", newline)
    assert read_tags(text.encode(encoding), {}) == TAGS


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff" + PLAIN,
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Tags; north gate, 2027\n2026-12-18,,\n\n" + PLAIN,
        "Tag\n" + PLAIN,
        PLAIN.replace("\n", "\n\n,,\n"),
        PLAIN.replace("\n", ",,\n"),
        PLAIN.replace(",", " , "),
        PLAIN.replace("Van,", "Van"),
        PLAIN.replace("id,name,valid_until", "EPC,NAME,Valid Until"),
        PLAIN.replace("id,name,valid_until", "Tag,Name,Expires"),
        PLAIN.replace("valid_until", "valid to"),
        PLAIN.replace(CAR, bytes.fromhex(CAR).hex(" ")),
        PLAIN.replace(CAR, f'="{CAR}"').replace(VAN, f"'{VAN}"),
        f"Notes,valid_until,# bay,name,id\nx,2027-03-31,4,Zoë\u2019s car,{CAR}\n,,,Van,{VAN}",
    ],
)
def test_layouts(text):
    assert read_tags(text, {}) == TAGS


def test_missing_column_keeps_a_rule_and_empty_cell_lifts_it():
    enrolled = {CAR: Tag(CAR, "Car", enabled=False, uses=3, readers=[], schedule="mon")}
    assert read_tags(f"id,uses\n{CAR},\n", enrolled) == [
        Tag(CAR, "Car", enabled=False, readers=[], schedule="mon")
    ]


@pytest.mark.parametrize(
    ("column", "cell", "value"),
    [
        ("enabled", "FALSE", False),
        ("enabled", "FALSCH", False),
        ("enabled", "Y", True),
        ("readers", "Gate; Garage, Yard", ("Gate", "Garage", "Yard")),
        ("readers", "None", ()),
        ("readers", ";", ()),
        ("readers", '["Gate, north"]', ("Gate, north",)),
        ("uses", "0", 0),
        ("name", "'t Hoekje", "'t Hoekje"),
    ],
)
def test_cells(column, cell, value):
    assert getattr(read_cell(column, cell), column) == value


@pytest.mark.parametrize(
    "cell",
    [
        *("2027/3/31", "2027.03.31", "20270331", "31/03/2027", "3/31/2027", "31.03.2027"),
        *("31.03.27", "3/31/27", "31-03-2027", "31-Mar-27", "31 March 2027", "31. 3. 2027"),
        *("March 31st, 2027", "Wednesday, March 31, 2027"),
    ],
)
def test_spellings_of_a_date(cell):
    assert read_cell("valid_until", cell).valid_until == date(2027, 3, 31)


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("04/04/2027 8:05", "2027-04-04 08:05"),
        ("3/31/2027 6:00:00\u202fPM", "2027-03-31 18:00"),
        ("2027-03-31 12:30 am", "2027-03-31 00:30"),
        ("1 Feb 2027 18:00 UTC", "2027-02-01 18:00Z"),
        ("31.03.2027 18:00 +02:00", "2027-03-31 16:00Z"),
    ],
)
def test_spellings_of_a_time(cell, moment):
    assert read_cell("valid_from", cell).valid_from == datetime.fromisoformat(moment)


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("valid_until", "01/02/2027", "Write 2027-01-02 or 2027-02-01"),
        ("valid_until", "1-2-2027 18:00", "ambiguous"),
        ("valid_until", "27-03-31", "ambiguous"),
        ("valid_until", "2027-31-03", "not a date"),
        ("valid_until", "30/02/2027", "not a date"),
        ("valid_until", "31-Mar", "not a date"),
        ("valid_until", "31/03/202", "not a date"),
        ("valid_until", "46477", "not a date"),
        ("valid_until", "31/03/2027 25:00", "not on the clock"),
        ("enabled", "x", "neither true nor false"),
        ("uses", "-1", "whole number"),
        ("schedule", "mornings", "not a day"),
        ("readers", "[Gate", "Write readers like"),
        ("readers", "[1]", "not a list of readers"),
        ("tid", "1.2E+23", "lost digits"),
    ],
)
def test_bad_cell_is_reported_with_row_value_and_cause(column, cell, cause):
    message = str(refusal(f"id;{column}\n{CAR};{cell}"))
    assert f"Row 2, {cell!r}: {column}: " in message
    assert cause in message


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        *((each, "lost digits") for each in ("3.0E+23", "3E+23", "3,0E+23", "3e-23", "1234.0")),
        ("303975041234567000000000", "rounded"),
        ("1234", "leading zeros"),
        ("123", "leading zeros"),
        ("", "empty"),
    ],
)
def test_destroyed_id(cell, cause):
    (problem,) = refusal(f"id;name\n{cell};Car").problems
    assert (problem.row, problem.value) == (2, cell)
    assert cause in problem.cause


@pytest.mark.parametrize(
    "cell", ["303975041234567890123456", "0000123456789012", "0x1234", "123E-4567"]
)
def test_digits_that_no_spreadsheet_touched(cell):
    assert read_tags(f"id\n{cell}", {}) == [Tag(cell)]


def test_short_number_is_believed_if_it_can_mean_only_one_enrolled_tag():
    enrolled = {"1234": Tag("1234", "Car")}
    assert read_tags("id\n1234", enrolled) == [enrolled["1234"]]
    assert "leading zeros" in str(refusal("id\n1234", enrolled | {"001234": Tag("001234")}))


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("valid_untill", "Did you mean valid_until?"),
        ("Shedule", "Did you mean schedule?"),
        ("gesperrt", "may be a rule"),
        ("blocked", "may be a rule"),
        ("disabled", "may be a rule"),
        ("epc", "already gives the id"),
    ],
)
def test_column_that_may_be_a_rule_is_never_skipped(heading, cause):
    (problem,) = refusal(f"id,{heading}\n{CAR},1").problems
    assert (problem.row, problem.value) == (1, heading)
    assert cause in problem.cause


@pytest.mark.parametrize(
    ("text", "row", "cause"),
    [
        (f"id\n{CAR}\n{CAR.lower()}", 3, "same ID is in row 2"),
        (f"id,name\n{CAR},Car,2027-03-31", 2, "more cells"),
        (f"id,,name\n{CAR},2027-03-31,Car", 2, "no heading"),
        (f'id,name\n{CAR},"Car\n{VAN},Van', 2, "quotation mark"),
        (f"{CAR},Car\nid,name\n{VAN},Van", 1, "above the header"),
        (f"id,from,until\n{CAR},2027-02-02,2027-01-01", 2, "must be later"),
        (f'sep=,\nTitle\n\nid,name\n{CAR},"Two\nlines"\n,\nXY,Van', 6, "contains 'X'"),
    ],
)
def test_bad_row_has_its_number_in_the_spreadsheet(text, row, cause):
    (problem,) = refusal(text).problems
    assert problem.row == row
    assert cause in problem.cause


def test_face_translates_and_refuses_tags():
    def adapt(tag):
        if tag.readers != ("Gate",):
            raise InvalidValueError("No such reader")
        return tag.changed({"readers": ["key"]})

    text = f"id,readers\n{CAR},Gate\n"
    assert read_tags(text, {}, adapt=adapt) == [Tag(CAR, readers=["key"])]
    assert f"Row 3, '{VAN}': No such reader" in str(refusal(f"{text}{VAN},Shed", adapt=adapt))


def test_message_lists_the_first_twenty_problems_briefly():
    message = str(refusal("id,uses\n" + "".join(f"A{n:03},{'x' * 5000}\n" for n in range(25))))
    assert message.count("Row ") == 20
    assert message.endswith("And 5 more")
    assert len(message) < 5000


def test_row_limit():
    with pytest.raises(InvalidValueError, match="more than 100,000 rows"):
        read_tags("id\n" + "AB\n" * (MAX_ROWS + 1), {})


def test_size_limit():
    data = (PLAIN.encode() + (b" " * 99_999 + b"\n") * 250)[:MAX_BYTES]
    assert read_tags(data, {}) == TAGS
    for too_large in (data + b" ", data.decode() + " "):
        with pytest.raises(InvalidValueError, match="larger than 25 MB"):
            read_tags(too_large, {})


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no header"),
        (f"{CAR},Car".encode(), "no header"),
        (b"PK\x03\x04", "Save it as CSV"),
        (b"\xef\xbb\xbfid,name\nAA,\xe9", "not text"),
        ("id,name\nAA,Zoë\nBB,".encode() + b"\xe9", "Save it as UTF-8"),
        ("id,name\nAA,Машина".encode("cp1251"), "Save it as UTF-8"),
    ],
)
def test_file_that_is_no_table_of_tags(data, cause):
    with pytest.raises(InvalidValueError, match=cause):
        read_tags(data, {})


YAMADA = b"id,name\r\nAA,Van\r\nBB,\x8e\x52\x93\x63\r\n"  # As Excel saves it in Japan.


@pytest.mark.parametrize(
    ("data", "sample"),
    [
        (YAMADA, "'ŽR“c'"),
        (b"id;name\nAA;Zo\xeb Smith", "'Zoë Smith'"),
        (b"id|name\nAA|Zo\xeb Smith", "'Zoë Smith'"),
    ],
)
def test_a_guessed_code_page_is_logged_with_a_sample(data, sample, caplog):
    read_tags(data, {})
    (warning,) = caplog.messages
    assert f"taken for Windows-1252, as in {sample}" in warning


@pytest.mark.parametrize(
    ("data", "encoding", "name"),
    [
        (YAMADA, "cp932", "山田"),
        (b"id,name\nBB,\xcc\xe0\xf8\xe8\xed\xe0", "Windows-1251", "Машина"),
        (b"id,name\nBB,Zo\xeb", "cp1252", "Zoë"),
        (b"id,name\nBB,Zo\xc3\xab", None, "Zoë"),
        (b"id,name\nBB,Zo\xc3\xab", "cp1250", "Zoë"),
        (b"id,name\nBB,\x1b$B;3ED\x1b(B", "iso2022_jp", "山田"),
        (b"\xef\xbb\xbfid,name\nBB,Zo\xc3\xab", "cp932", "Zoë"),
        ("id,name\nBB,Zoë".encode("utf-16"), "cp932", "Zoë"),
    ],
)
def test_an_encoding_that_is_marked_or_given_needs_no_warning(data, encoding, name):
    warnings = []
    assert read_tags(data, {}, encoding=encoding, warn=warnings.append)[-1].name == name
    assert warnings == []


@pytest.mark.parametrize(
    ("encoding", "cause"),
    [("japanese", "not an encoding"), ("hex", "not an encoding"), ("utf-8", "not text in utf-8")],
)
def test_an_encoding_that_does_not_fit(encoding, cause):
    with pytest.raises(InvalidValueError, match=cause):
        read_tags(YAMADA, {}, encoding=encoding)


def test_a_row_of_endless_cells():
    assert "over 200 columns" in str(refusal(f"id\n{CAR}{',' * 200}x"))


TRANSLATIONS = sorted((Path(uhfkit.__file__).parents[1] / "translations").glob("*.json"))


@pytest.mark.parametrize("translation", TRANSLATIONS, ids=lambda path: path.stem)
def test_the_labels_on_the_screen_are_headings(translation):
    labels = json.loads(translation.read_text(encoding="utf-8"))["services"]["add_tag"]["fields"]
    cells = [CAR, "Car", "no", "Gate", "2027-03-01", "2027-03-31", "mon", "2", "E2801105AAAA"]
    text = f"{';'.join(labels[field]['name'] for field in FIELDS)}\n{';'.join(cells)}"
    assert read_tags(text, {}) == [Tag.from_dict(dict(zip(FIELDS, cells, strict=True)))]


@pytest.mark.parametrize(
    ("yes", "no"),
    [("Ja", "Nein"), ("Sí", "No"), ("oui", "non"), ("ja", "nee"), ("TAK", "FAŁSZ"), ("sim", "não")],
)
def test_yes_and_no_in_each_language(yes, no):
    assert [read_cell("enabled", cell).enabled for cell in (yes, no)] == [True, False]


def test_a_german_sheet():
    text = (
        f"EPC;Name;Kennzeichen;gultig bis;Zeiten\n{CAR};Putzhilfe;B-X 1;01.04.2027;dienstags 8-13"
    )
    assert read_tags(text, {}) == [
        Tag(CAR, "Putzhilfe", valid_until="2027-04-01", schedule="tue 08:00-13:00")
    ]


@pytest.mark.parametrize(
    ("cell", "clear"),
    [
        ("Mon-Fri 8:00-5:00", "'mon-fri 08:00-17:00' or 'mon-fri 08:00-05:00'"),
        ("mon-fri 08:00-12:00; 13:00-17:00", "daily 13:00-17:00"),
    ],
)
def test_an_ambiguous_schedule_is_refused_with_its_clear_spellings(cell, clear):
    message = str(refusal(f"id,schedule\n{CAR},{cell}"))
    assert f"Row 2, {cell!r}: schedule: It is ambiguous" in message
    assert clear in message


def test_days_and_times_on_two_lines_of_a_cell_are_one_window():
    assert str(read_cell("schedule", '"mon-fri\n08:00-17:00"').schedule) == "mon-fri 08:00-17:00"


@pytest.mark.parametrize("cell", ["0002458982", "03734150", "037-34150", "037,34150", "2200274278"])
def test_a_printed_number_is_refused(cell):
    assert f"Did you mean the tag {CAR}?" in str(refusal(f"id;name\n{cell};Car", seen=[CAR, VAN]))
    assert "Show the tag to the reader" in str(refusal(f"id;name\n{cell};Car"))


@pytest.mark.parametrize("cell", ["00001234", "1234"])
def test_a_short_number_that_was_really_read_is_believed(cell):
    assert read_tags(f"id\n{cell}", {}, seen=[cell]) == [Tag(cell)]
    assert read_tags(f"id\n{cell}", {}, was_read=cell.__eq__) == [Tag(cell)]


def test_a_factory_id_is_imported_with_a_warning():
    warnings = []
    assert len(read_tags(f"id\n{CAR}\n300833B2DDD9014000000000", {}, warn=warnings.append)) == 2
    (warning,) = warnings
    assert warning.startswith("Row 3: id: '300833B2DDD9014000000000' is a factory ID")


def test_an_import_enrols_no_more_than_can_be_exported():
    full = dict.fromkeys(map(str, range(MAX_ROWS)), Tag(VAN))
    with pytest.raises(InvalidValueError, match="At most 100,000 tags"):
        read_tags(f"id\n{CAR}", full)


@pytest.mark.parametrize(
    ("header", "cells", "lost"),
    [
        ("name,schedule,notes", "A,Mon-Fri, 08:00-17:00", "08:00-17:00"),
        ("schedule,notes,phone", "Mon,Wed,Fri 9-5", "Fri 9-5"),
        ("schedule,name", "Mon-Fri, 8-17", "8-17"),
        ("valid_until,notes", "2027-03-31, 18:00", "18:00"),
        ("valid_from,# bay", "31.03.2027, 6 pm", "6 pm"),
    ],
)
def test_times_that_slipped_into_a_column_of_text(header, cells, lost):
    (problem,) = refusal(f"id,{header}\n{CAR},{cells}").problems
    assert (problem.row, problem.value) == (2, lost)
    assert "Put the whole rule in one cell" in problem.cause


@pytest.mark.parametrize(
    ("field", "rule", "remark"),
    [
        ("schedule", "Mon-Fri", "Sam"),
        ("schedule", "Mon-Fri", "555-1234"),
        ("valid_until", "2027-03-31", "12"),
        ("valid_until", "2027-03-31", "2026-01-01"),
    ],
)
def test_a_remark_beside_a_rule(field, rule, remark):
    tags = read_tags(f"id,{field},notes\n{CAR},{rule},{remark}", {})
    assert tags == [Tag(CAR, **{field: rule})]


def test_a_reader_that_slipped_into_the_remarks():
    warnings = []
    text = f"id,readers,notes\n{CAR},Gate, garage\n{VAN},Gate,Plumber"
    read_tags(text, {}, warn=warnings.append, reader_names=["Gate", "Garage"])
    (warning,) = warnings
    assert warning.startswith("Row 2, 'garage': This looks like a part of readers")
