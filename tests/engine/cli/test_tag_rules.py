"""A tag's fields as they are typed on the command line."""

import pytest

from uhfkit import InvalidValueError
from uhfkit.cli.tag_rules import typed_fields


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("uses=1", "--rule uses=1"),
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
    ],
)
def test_what_is_refused(names, rules, lifted, cause):
    with pytest.raises(InvalidValueError, match=cause):
        typed_fields(names, rules, lifted)
