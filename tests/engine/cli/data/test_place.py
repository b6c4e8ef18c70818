"""Finding a bridge's data, and making none by mistake."""

from pathlib import Path

import pytest

from tests.docs import example, examples, is_for_the_bridge
from uhfkit import InvalidValueError

CAR = "E2003411B802011383258566"


@pytest.mark.parametrize(
    "line",
    [
        "tags list",
        f"tags add {CAR}",
        "log",
        "tags list --data-dir typo",
        "tags export --data-dir typo",
        f"tags remove {CAR} --data-dir typo",
        "log --data-dir typo",
    ],
)
def test_no_database_is_made_where_one_was_meant_to_be(run, line, tmp_path):
    with pytest.raises(InvalidValueError, match=r"There is no data of a bridge in .*--config FILE"):
        run(line)
    assert list(tmp_path.iterdir()) == []


def test_tags_can_be_enrolled_before_the_first_start(run):
    assert "a new database is made" in run(f"tags add {CAR} Van --data-dir state/uhfkit").err
    assert run("tags list --data-dir state/uhfkit") == (f"{CAR}  Van  source=database\n", "")

    listed = run("tags list")

    assert listed.out == f"{CAR}  Van  source=database\n"
    assert "state/uhfkit. For a bridge with a file, add --config FILE" in listed.err


def test_a_file_and_a_folder_are_one_too_many(run):
    with pytest.raises(InvalidValueError, match="either --config or --data-dir"):
        run("tags list --config bridge.yaml --data-dir data")


def test_the_case_of_a_reader_matters_only_where_it_tells_two_apart(run):
    Path("b.yaml").write_text(
        "readers: {gate: {device: a}, Shed: {device: b}, SHED: {device: c}}\n"
        "tags: [{id: E2003411B802011383258567, readers: [GATE]}]"
    )
    run(f"tags add {CAR} Van --rule readers=Gate --rule readers=SHED --config b.yaml")
    in_file, added = run("tags list --config b.yaml").out.splitlines()
    assert "readers=gate " in in_file
    assert "readers=gate,SHED " in added
    with pytest.raises(InvalidValueError, match="no reader 'shed'"):
        run(f"tags add {CAR} --rule readers=shed --config b.yaml")


def test_the_manual_s_csv_goes_into_the_manual_s_first_bridge(run):
    first = next(
        text for text in examples("yaml") if is_for_the_bridge(text) and "open_relay" in text
    )
    Path("b.yaml").write_text(first)
    Path("tags.csv").write_text(example("csv", "Cleaner"))

    assert run("tags import tags.csv --config b.yaml").out.endswith(
        "2 added, 0 changed, 1 unchanged\n"
    )

    assert "Cleaner  readers=gate  valid_until" in run("tags list --config b.yaml").out
    assert run("tags import tags.csv --config b.yaml").out == "0 added, 0 changed, 3 unchanged\n"
