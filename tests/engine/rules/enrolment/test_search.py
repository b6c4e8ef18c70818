"""Finding an enrolled tag."""

import pytest

from uhfkit.rules.enrolment import TagIndex

CAR = "E2003411B802011383258566"
VAN = "30397504D90E945DE2E80096"
BIKE = "0102030405060708090A0B0C"


@pytest.fixture
def index():
    index = TagIndex()
    for tag_id, name in ((CAR, "Car 10"), (VAN, "car 9"), (BIKE, "Łucja Müller's bike")):
        index.put(tag_id, name)
    return index


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("", [VAN, CAR, BIKE]),
        (" CAR ", [VAN, CAR]),
        ("bike muller lucja", [BIKE]),
        ("car 1", [CAR]),
        ("34", []),
        ("e200 3411", [CAR]),
        (f"0x{CAR}", [CAR]),
        ("83:25:85:66", [CAR]),
        ("037,34150", [CAR]),
        ("37-34150", [CAR]),
        ("232,150", [VAN]),
        ("0002458982", [CAR]),
        ("2200274278", [CAR]),
        ("0002458982 037,34150", [CAR]),
        (".*", []),
    ],
)
def test_by_name_id_or_printed_number(index, text, found):
    assert index.find(text) == found


def test_a_name_comes_before_a_number_and_no_tag_twice(index):
    index.put(BIKE, "Plate 8566")
    assert index.find("8566") == [BIKE, CAR]
    index.put(CAR, "8566")
    assert index.find("8566") == [CAR, BIKE]


def test_it_follows_renaming_and_removal_and_takes_a_damaged_id(index):
    index.put(BIKE, "A bike")
    index.put("no hex", "Damaged")
    for _ in range(2):
        index.drop(VAN)
    assert index.find("") == [BIKE, CAR, "no hex"]
