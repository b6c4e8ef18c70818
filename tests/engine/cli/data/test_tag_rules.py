"""A tag's fields as they are typed on the command line."""

import pytest

from uhfkit import InvalidValueError
from uhfkit.cli.data.tag_rules import check_one_reader_each, typed_fields


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("uses=1", "--rule uses=1"),
        ("uses:1", "--rule uses=1"),
        ("uses 1", "--rule uses=1"),
        ("Guest, Uses: 1", "--rule uses=1"),
        ("Cleaner until 2027-03-31", "--rule valid_until=2027-03-31"),
        ("schedule 9-5", "--rule schedule=9-5"),
        ("readers gate", "--rule readers=gate"),
        ("Guest uses = 1", "--rule uses=1"),
        ("valid-untill=2027-03-31", "--rule valid_until=2027-03-31"),
        ("expires=2027-03-31", "--rule valid_until=2027-03-31"),
        ("schedule=tue 8-13", "--rule 'schedule=tue 8-13'"),
    ],
)
def test_a_rule_in_place_of_the_name(name, advice):
    with pytest.raises(InvalidValueError, match=f"Write {advice}$"):
        typed_fields([name], [], [])


@pytest.mark.parametrize("name", ["E=mc2", "=Van", "Bay=4"])
def test_a_name_may_have_an_equals_sign(name):
    assert typed_fields([name], [], []) == ({"name": name}, [])


@pytest.mark.parametrize("key", ["readers", "uses", "enabled"])
def test_none_lifts_a_rule_but_warns_where_it_reads_as_the_opposite(key):
    fields, (warning,) = typed_fields([], [f"{key}=none"], [])
    assert f"Write --lift {key}" in warning
    assert typed_fields([], [], [key]) == (fields, []) == ({key: None}, [])


def test_none_is_clear_for_a_date():
    assert typed_fields([], ["valid_until=none"], []) == ({"valid_until": None}, [])


@pytest.mark.parametrize(
    ("names", "rules", "lifted", "cause"),
    [
        ([], ["readers=gate"], ["readers"], "given twice"),
        ([], ["readers=gate", "readers=[]"], [], "given twice"),
        ([], ["id=AB12"], [], "given twice"),
        ([], [], ["use"], "--lift takes one of"),
        (["Blue", "car"], [], [], "Put quotes"),
        (["uses", "1"], [], [], "Write --rule uses=1"),
    ],
)
def test_what_is_refused(names, rules, lifted, cause):
    with pytest.raises(InvalidValueError, match=cause):
        typed_fields(names, rules, lifted)


@pytest.mark.parametrize("name", ["User 1", "Tag 2", "Guest: Anna", "Anna uses the van", "End 3"])
def test_a_name_that_only_resembles_a_rule(name):
    assert typed_fields([name], [], []) == ({"name": name}, [])


def test_any_name_can_be_given_as_a_rule():
    assert typed_fields([], ["name=uses 1"], []) == ({"name": "uses 1"}, [])


@pytest.mark.parametrize("typed", ["gate,garage", "gate; garage", "[gate, garage]"])
def test_two_readers_in_one_rule_unless_that_is_a_name(typed):
    with pytest.raises(InvalidValueError, match=r"--rule readers=gate --rule readers=garage$"):
        check_one_reader_each([typed], ["gate", "garage"])
    check_one_reader_each([typed], [typed])
