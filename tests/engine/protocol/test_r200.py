"""The `r200` dialect against captured frames, and those of the chip's manual."""

import pytest

from uhfkit.errors import NoTagError, RefusedError, UnsupportedError
from uhfkit.protocol.dialect import Info
from uhfkit.protocol.r200 import DIALECT, commands, tags
from uhfkit.protocol.tag_memory import Bank, Target

from .conversation import change, converse, wire
from .frames import decode, singly

HARDWARE = "BB 01 03 00 10 00 4D 31 30 30 20 32 36 64 42 6D 20 56 31 2E 30 92 7E"
TAG = "BB 02 22 00 11 D6 34 00 E2 80 0F B9 BA 00 09 57 7F EE 7A E1 8E C7 A0 7E"
EMPTY_ROUND = "BB 01 FF 00 01 15 16 7E"
UNKNOWN_COMMAND = "BB 01 FF 00 01 17 18 7E"
FAILED_READ = "BB 01 FF 00 10 09 0E 34 00 E2 00 27 06 02 6E 89 9B 7C 2D 32 AA 83 7E"
TID = "BB 01 39 00 17 0A 24 00 11 11 F4 D8 BA 70 AE E1 E2 80 8A A2 E1 CF 32 53 A7 2D 9A 0D 64 7E"
SELECTED = "BB 01 0C 00 01 00 0E 7E"
READ_TID = "BB 00 39 00 09 00 00 00 00 02 00 00 00 06 4A 7E"
MANUALS_TAG = Target(bytes.fromhex("30754BC845EC25603A5BD9D4"))
SELECT = "BB 00 0C 00 13 01 00 00 00 20 60 00 30 75 4B C8 45 EC 25 60 3A 5B D9 D4 50 7E"
POLL = "BB 00 22 00 00 22 7E"
GET_POWER, GET_REGION = "BB 00 B7 00 00 B7 7E", "BB 00 08 00 00 08 7E"


def only(text):
    (frame,) = decode("r200", [wire(text)])
    assert decode("r200", singly(wire(text))) == [frame]
    return frame


@pytest.mark.parametrize(
    ("text", "code", "status"),
    [
        (HARDWARE, 0x03, 0),
        (EMPTY_ROUND, 0xFF, 0x15),
        ("AA 01 FF 00 01 15 16 DD", 0xFF, 0x15),
        ("AA 01 F1 00 04 02 06 00 B0 AE DD", 0xF1, 0),
        (FAILED_READ, 0xFF, 0x09),
        (TID, 0x39, 0),
    ],
)
def test_replies_are_no_reads_even_if_they_carry_an_epc(text, code, status):
    frame = only(text)
    assert (frame.code, frame.status, frame.reads, frame.is_command) == (code, status, (), False)


@pytest.mark.parametrize(
    "text", ["BB 00 27 00 03 22 FF FF 4A 7E", "AA 00 27 00 03 22 00 01 4D DD", SELECT]
)
def test_a_hosts_frames_are_told_from_replies(text):
    assert (only(text).is_command, only(text).reads) == (True, ())


@pytest.mark.parametrize(
    "text",
    [
        TAG.replace("E2 80", "E3 7F"),  # The sum holds, but not the tag's own CRC.
        TAG.replace("A0 7E", "A0 DD"),
        TAG.replace("A0 7E", "A1 7E"),
    ],
)
def test_a_damaged_tag_is_no_frame(text):
    assert decode("r200", [wire(text)], flush=True) == []


@pytest.mark.parametrize(
    ("text", "info"),
    [
        (HARDWARE, Info(model="M100 26dBm", version="V1.0")),
        ("BB 01 03 00 05 00 52 32 30 30 ED 7E", Info(model="R200")),  # This one is made up.
        ("BB 01 03 00 07 01 56 32 2E 33 2E 31 54 7E", None),
        (EMPTY_ROUND, None),
    ],
)
def test_what_it_is_recognised_by(text, info):
    assert DIALECT.recognise(only(text)) == info


def test_it_is_spoken_to_in_the_framing_that_it_answered_in():
    spoken = DIALECT.framed_like(only("AA 01 FF 00 01 15 16 DD"))
    assert spoken.encode(tags.POLL, None) == wire("AA 00 22 00 00 22 DD")
    assert spoken.wired_to(4).encode(tags.POLL, None) == wire("AA 00 22 00 00 22 DD")
    assert DIALECT.framed_like(only(EMPTY_ROUND)) is DIALECT


def test_power():
    exchanges = (
        (GET_POWER, "BB 01 B7 00 02 0A 28 EC 7E"),
        ("BB 00 B6 00 02 05 DC 99 7E", "BB 01 B6 00 01 00 B8 7E"),
        (GET_POWER, "BB 01 B7 00 02 05 DC 9B 7E"),
    )
    assert converse("r200", commands.get_power(), exchanges[0]) == 26
    assert change("r200", "power", 15, *exchanges) == 15


def test_region_has_other_codes_than_on_mm():
    exchanges = (
        (GET_REGION, "BB 01 08 00 01 01 0B 7E"),
        ("BB 00 07 00 01 03 0B 7E", "BB 01 07 00 01 00 09 7E"),
        (GET_REGION, "BB 01 08 00 01 03 0D 7E"),
    )
    assert change("r200", "region", "eu", *exchanges) == "eu"
    assert change("r200", "region", "china", exchanges[0], exchanges[0]) == "china"


def test_the_error_of_an_empty_round_answers_no_other_command():
    with pytest.raises(UnsupportedError, match="cannot report its region"):
        converse("r200", commands.get_region(), (GET_REGION, f"{EMPTY_ROUND}|{UNKNOWN_COMMAND}"))


def test_inventory():
    assert converse("r200", tags.inventory(), (POLL, EMPTY_ROUND)) == []
    with pytest.raises(RefusedError, match="every channel is busy"):
        converse("r200", tags.inventory(), (POLL, "BB 01 FF 00 01 20 21 7E"))


def test_tid():
    select = "BB 00 0C 00 0F 01 00 00 00 20 40 00 11 11 F4 D8 BA 70 AE E1 23 7E"
    reading = tags.read(Target(bytes.fromhex("1111F4D8BA70AEE1")), Bank.TID, 0, 6)
    tid = converse("r200", reading, (select, SELECTED), (READ_TID, TID))
    assert tid.hex().upper() == "E2808AA2E1CF3253A72D9A0D"


@pytest.mark.parametrize(
    ("answer", "error", "words"),
    [
        ("BB 01 FF 00 01 09 0A 7E", NoTagError, "not in range"),
        (FAILED_READ, NoTagError, "did not answer"),
        (TID, NoTagError, "1111F4D8BA70AEE1 answered instead"),
        ("BB 01 39 00 01 00 3B 7E", RefusedError, "the 6 words"),
    ],
)
def test_failed_read(answer, error, words):
    reading = tags.read(MANUALS_TAG, Bank.TID, 0, 6)
    with pytest.raises(error, match=words):
        converse("r200", reading, (SELECT, SELECTED), (READ_TID, answer))


def test_around_a_tag_command():
    stop = ("BB 00 28 00 00 28 7E", "BB 01 28 00 01 00 2A 7E")
    assert converse("r200", DIALECT.tag_commands.pause({}), stop) is None
    for answer in (SELECTED, "BB 01 12 00 01 00 14 7E"):
        resuming = DIALECT.tag_commands.resume({})
        assert converse("r200", resuming, ("BB 00 12 00 01 01 14 7E", answer)) is None


def test_a_pin_gets_its_level_before_it_becomes_an_output():
    high, taken = "BB 00 1A 00 03 01 04 01 23 7E", "BB 01 1A 00 03 01 04 01 24 7E"
    refused = "BB 01 1A 00 03 01 04 00 23 7E"
    output = ("BB 00 1A 00 03 00 04 01 22 7E", "BB 01 1A 00 03 00 04 01 23 7E")
    switch = DIALECT.wired_to(4).switch_relay
    converse("r200", switch(1, True), (high, taken), output, attempts=1)
    converse("r200", switch(1, True), (high, refused), output, (high, taken))
    with pytest.raises(RefusedError, match="could not drive pin 4"):
        converse("r200", switch(1, True), (high, refused), output, (high, refused))


def test_there_is_no_relay_unless_a_pin_is_named():
    with pytest.raises(UnsupportedError, match="r200 readers have no relay until you give the pin"):
        DIALECT.check_relay(1)
    with pytest.raises(UnsupportedError, match="no pin 5"):
        next(DIALECT.wired_to(5).switch_relay(1, True))
