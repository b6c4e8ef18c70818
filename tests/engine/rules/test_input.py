"""What people type."""

import pytest

from uhfkit import InvalidValueError, Options, Tag, parse_tag_id
from uhfkit.text import printable


@pytest.mark.parametrize(
    "text",
    [
        "e2003411",
        " E2 00 34 11\n",
        "e2:00:34:11",
        "E200-3411",
        "0xE2003411",
        "0xE2 0x00 0X34 0x11",
        "E2\u00a000\u201334\u200b11",
    ],
)
def test_spellings_of_an_id(text):
    assert parse_tag_id(text) == "E2003411"


def test_leading_zeros_are_kept():
    assert parse_tag_id("0x0000 1234") == "00001234"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("0x", "empty"),
        ("E2O0", "contains 'O'"),
        ("3.0E+23", "contains '.'"),
        ("E20", "odd number"),
        ("\uff11\uff12", "contains"),
        ("AB" * 63, "at most 124"),
        (1234, "quotes"),
    ],
)
def test_bad_id_names_the_cause(text, cause):
    with pytest.raises(InvalidValueError, match=cause):
        parse_tag_id(text)


def test_tag_without_a_name_goes_by_its_id():
    assert Tag("e2 00", "  ").name == "E200"


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("absence", 0),
        ("absence", None),
        ("pulse", float("nan")),
        ("settle", "3"),
        ("min_reads", 1.5),
        ("open_relay", True),
        ("min_rssi", 60),
    ],
)
def test_bad_option_names_its_range(key, value):
    with pytest.raises(InvalidValueError, match=rf"{key} cannot be .* from -?[\d.]+ to"):
        Options(**{key: value})


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("Car\x1b[2J\r\nERROR\x9b\x7f", "Car\\x1b[2J\\r\\nERROR\\x9b\\x7f"),
        ("a\u202eb\u2028", "a\\u202eb\\u2028"),
        ("Zoë\xa0山田 👩\u200d🔧", "Zoë\xa0山田 👩\u200d🔧"),
    ],
)
def test_only_control_characters_are_escaped(name, shown):
    assert printable(name) == shown
