"""IDs that no tag will send, and those that many tags share."""

import pytest

from uhfkit import Tag
from uhfkit.rules.enrolment import MAX_TAGS, DoubtError, Source, check_id, read_tag

CAR = "E2003411B802011383258566"  # Shown as 037,34150 / 2200274278.
VAN = "E2003411B802011383258567"


def refusal(typed, seen=(), enrolled=()):
    with pytest.raises(DoubtError) as caught:
        check_id(typed, {each: Tag(each) for each in enrolled}, seen)
    return caught.value


MISTAKES = [
    *((each, "printed_number") for each in ("0002458982", "2200274278", "03734150", "83258566")),
    *((each, "printed_number") for each in ("037-34150", "037,34150", "37, 34150", "037 34150")),
    *((each, "printed_number") for each in ("34150", "0002458982 037,34150", "33573,34150")),
    ("037,34150 / 2200274278", "printed_number"),
    *((each, "wrapped_id") for each in (f"3000{CAR}ABCD", f"3400{CAR}", f"30 00 {CAR} AB CD")),
]


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        *MISTAKES,
        *((each, "wrapped_id") for each in (f"{CAR}ABCD", f"ABCD3000{CAR}")),
        *((each, "short_id") for each in (CAR[2:], CAR[4:], CAR[1:], CAR[:9] + CAR[11:])),
    ],
)
def test_the_one_tag_that_fits_is_offered(typed, code):
    for error in (refusal(typed, seen=[CAR, VAN]), refusal(typed, enrolled=[CAR, VAN])):
        assert (error.doubt.code, error.doubt.offer) == (code, CAR)
        assert f"Did you mean the tag {CAR}?" in str(error)


@pytest.mark.parametrize(("typed", "code"), MISTAKES)
def test_without_a_tag_that_fits_it_must_be_shown_to_the_reader(typed, code):
    error = refusal(typed, seen=[VAN])
    assert (error.doubt.code, error.doubt.offer) == (code, None)
    assert "Show the tag to the reader" in str(error)


@pytest.mark.parametrize(
    ("typed", "seen"), [(CAR[:-2], [CAR, VAN]), ("03734150", [CAR, "AB" * 9 + "258566"])]
)
def test_none_is_offered_of_two_that_fit(typed, seen):
    assert refusal(typed, seen).doubt.offer is None


def test_a_number_that_was_enrolled_by_mistake_does_not_hide_its_tag():
    assert refusal("037,34150", seen=[CAR], enrolled=["03734150"]).doubt.offer == CAR


def test_a_card_number_may_lack_its_leading_zeros():
    assert refusal("1,2", ["E20034110000000000010002"]).doubt.offer == "E20034110000000000010002"


def test_a_right_crc_gives_a_wrapped_id_of_any_length_away():
    # The Gen2 standard gives 78F6 as the CRC of this PC word and EPC.
    assert refusal("1800" + "111122223333" + "78F6").doubt.code == "wrapped_id"
    assert check_id("1800" + "111122223333" + "78F7", {}, ()) == "180011112222333378F7"


@pytest.mark.parametrize("typed", ["0002459030", f"3000{CAR}ABCD", CAR[:-2]])
def test_the_owner_or_a_reader_overrides(typed):
    assert check_id(f"0x{typed}", {}, [CAR]) == typed
    assert check_id(typed, {typed: Tag(typed)}, [CAR]) == typed
    assert check_id(typed, {}, [CAR, typed]) == typed
    assert check_id(typed, {}, [CAR], was_read=typed.__eq__) == typed


@pytest.mark.parametrize(
    "typed", [VAN, "AB12", "E004010012345678", "303975041234567890123456", "3034" + "AB" * 14]
)
def test_other_ids_pass(typed):
    assert read_tag({"id": typed}, Source.DIALOG, seen=[CAR]) == (Tag(typed), [])


def test_only_a_yaml_file_keeps_a_printed_number():
    with pytest.raises(DoubtError, match="write 0x03734151"):
        read_tag({"id": "037-34151"}, Source.REQUEST)
    tag, (doubt,) = read_tag({"id": "037-34151"}, Source.FILE)
    assert (tag.id, doubt.code, doubt.read_as) == ("03734151", "printed_number", "03734151")
    with pytest.raises(DoubtError, match="printed on a tag"):
        read_tag({"id": "037,34151"}, Source.FILE)


@pytest.mark.parametrize("source", Source)
@pytest.mark.parametrize("typed", ["300833B2DDD9014000000000", "0" * 24, "0x" + "F" * 24])
def test_a_factory_id_is_a_warning_even_if_it_was_read(typed, source):
    _, (doubt,) = read_tag({"id": typed}, source, seen=[typed])
    assert doubt.code == "factory_id"
    assert "every blank tag of that make would open the gate" in str(doubt)


@pytest.mark.parametrize(
    ("tid", "codes"), [("E28011052000740102030405", []), ("E2801105", ["factory_id", "shared_tid"])]
)
def test_only_a_whole_tid_makes_a_factory_id_safe(tid, codes):
    _, doubts = read_tag({"id": "300833B2DDD9014000000000", "tid": tid}, Source.DIALOG)
    assert [each.code for each in doubts] == codes


def test_no_more_tags_are_enrolled_than_can_be_imported():
    full = dict.fromkeys([CAR, *(f"{each:024X}" for each in range(1, MAX_TAGS))], Tag(CAR, uses=1))
    assert read_tag({"id": CAR, "name": "Car"}, Source.REQUEST, full) == (
        Tag(CAR, "Car", uses=1),
        [],
    )
    with pytest.raises(ValueError, match="At most 100,000 tags"):
        read_tag({"id": VAN}, Source.REQUEST, full)
