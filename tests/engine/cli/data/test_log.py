"""`uhfkit log`. bridge/test_tags_command.py runs it beside a real bridge."""

import json
from datetime import UTC, datetime
from pathlib import Path

import pytest

from uhfkit import InvalidValueError, Reason
from uhfkit.bridge.storage.database import Database
from uhfkit.cli.data.log import REASONS

CAR = {"id": "E2003411B802011383258566", "name": "Blue car", "reader": "gate"}
VAN = {"id": "E2003411B802011383258567", "name": "Zoë\x1b[2J", "reader": "shed"}
STRANGER = {"id": "300833B2DDD9014000000000", "name": None, "reader": "gate"}
ENTRIES = [
    {"type": "arrived", "time": "2027-03-30T21:59:59.000+00:00", **CAR},
    {"type": "granted", "time": "2027-03-30T21:59:59.000+00:00", **CAR},
    {"type": "departed", "time": "2027-03-30T22:00:30.000+00:00", **CAR},
    {"type": "denied", "reason": "expired", "time": "2027-03-30T22:01:00.000+00:00", **VAN},
    {"type": "denied", "reason": "unknown", "time": "2027-03-31T16:00:00.000+00:00", **STRANGER},
    {"type": "crowd", "reader": "gate", "count": 40, "time": "2027-04-01T06:00:00.000+00:00"},
]


@pytest.fixture
def log(run):
    Path("b.yaml").write_text("timezone: Europe/Berlin\nreaders: {gate: {device: tty}}")

    def log(options="", entries=ENTRIES):
        database = Database(Path("data"))
        with database.writing() as connection:
            connection.execute("DELETE FROM log")
            rows = [(json.dumps(each),) for each in entries]
            connection.executemany("INSERT INTO log (time, entry) VALUES (0, ?)", rows)
        database.close()
        return run(f"log --config b.yaml {options}")

    return log


def test_names_reasons_and_the_bridge_s_time(log):
    assert log().out.splitlines() == [
        "2027-03-30 23:59:59  gate  Blue car                  Let in",
        "2027-03-31 00:01:00  shed  Zoë\\x1b[2J                Refused: it has expired",
        "2027-03-31 18:00:00  gate  300833B2DDD9014000000000  Refused: it is not enrolled",
        "2027-04-01 08:00:00  gate  Unknown tags              40 more came, too many to list",
    ]
    assert log("--all --tag blue").out.splitlines()[::2] == [
        "2027-03-30 23:59:59  gate  Blue car  Arrived",
        "2027-03-31 00:00:30  gate  Blue car  Left",
    ]
    assert log("--tag nobody").out == "Nothing was found in the log\n"


@pytest.mark.parametrize(
    ("options", "numbers"),
    [
        ("--all", [1, 2, 3, 4, 5, 6]),
        ("--tag ZOË", [4]),
        ("--tag '85 66'", [2]),
        ("--tag 85", []),
        ("--reader Shed", [4]),
        ("--verdict let-in", [2]),
        ("--verdict refused --no-strangers", [4]),
        ("--since 2027-03-31 --until 2027-03-31", [4, 5]),
        ("--since '2027-03-31 18:00'", [5, 6]),
        ("--until 2027-03-30T22:30Z", [2, 4]),
        ("--limit 2", [5, 6]),
    ],
)
def test_filters(log, options, numbers):
    expected = [{"number": number, **ENTRIES[number - 1]} for number in numbers]
    assert json.loads(log(f"--json {options}").out) == expected


def test_a_long_log_is_searched_to_its_beginning(log):
    now = {"time": datetime.now(UTC).isoformat()}
    entries = [ENTRIES[1] | now] + [ENTRIES[4] | now] * 2500
    assert log("--no-strangers --since yesterday", entries).out.count("Blue car") == 1
    shown = log("", entries)
    assert (shown.out.count("\n"), "raise --limit" in shown.err) == (50, True)


@pytest.mark.usefixtures("log")
def test_reading_makes_no_database(run):
    with pytest.raises(InvalidValueError, match="No bridge has run on it"):
        run("log --config b.yaml")
    assert not Path("data").exists()


def test_every_reason_has_words():
    assert set(REASONS) == set(Reason)
