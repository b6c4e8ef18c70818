"""The `r2000` dialect against captured frames. Those that end in `..` are made up."""

import pytest

from uhfkit.errors import InvalidValueError, NoTagError, RefusedError
from uhfkit.protocol.dialect import Info
from uhfkit.protocol.r2000 import DIALECT, commands, tags
from uhfkit.protocol.tag_memory import Bank, Target

from .conversation import converse, wire
from .frames import decode, singly

TAG = "A0 13 01 89 04 30 00 E2 00 86 66 16 20 6F 7A 09 88 28 8F 45 15"
END = "A0 0A 01 89 00 00 1B 00 00 00 01 B0"
OLDER_END = "A0 08 01 89 01 00 00 00 01 CC"
ROUND = "A0 04 01 89 01 D1"
SELECTED = "A0 04 01 74 10 D7"
FIRST, SECOND = ("A0 04 01 74 00 E7", SELECTED), ("A0 04 01 74 01 ..", SELECTED)
NO_THIRD = ("A0 04 01 74 02 ..", "A0 04 01 74 47 ..")
MATCHED = "A0 04 01 85 10 C6"
TID = (
    "A0 21 01 81 00 01 18 30 00 30 39 C0 BC 6B BA EB 01 9A 3F 5E 15 29 31"
    "E2 80 A1 70 03 C1 E6 6B 08 0B 01 3C"
)
NO_TAG = "A0 04 01 81 36 A4"


def only(text):
    (frame,) = decode("r2000", [wire(text)])
    assert decode("r2000", singly(wire(text))) == [frame]
    return frame


def talk(operation, *exchanges, **options):
    return converse("r2000", operation, *exchanges, address=1, **options)


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (END, 0),
        (OLDER_END, 0),
        ("A0 0A 01 8B 02 00 60 00 00 00 3B 2D", 0),
        ("A0 04 01 8B 22 AE", 0x22),
        ("A0 04 01 66 48 AD", 0x48),
        ("A0 04 01 76 10 ..", 0x10),
        ("A0 05 01 7B 01 25 B9", 0),
        ("A0 05 01 60 00 01 F9", 0),
        (TID, 0),
        (f"{TAG[:-6].replace('13', '11', 1)[:-6]} 45 ..", 0),  # Shorter than its PC word says.
    ],
)
def test_replies_are_no_reads_even_if_they_carry_an_epc(text, status):
    frame = only(text)
    assert (frame.status, frame.address, frame.reads, frame.is_command) == (status, 1, (), False)


@pytest.mark.parametrize(
    "text",
    [
        "A0 03 FF 72 EC",
        "A0 03 6A 00 F3",
        ROUND,
        FIRST[0],
        "A0 06 FF 8B 00 00 0A C6",
        "A0 04 FF 66 05 F2",
        "A0 11 01 85 00 0C 11 22 91 BE 94 04 AB BF 7F B5 65 0D 93",
        "A0 06 01 81 02 00 06 D0",
        "A0 04 01 85 01 D5",
        "A0 04 01 76 1A CB",
        "A0 06 01 78 02 00 06 D9",
        "A0 04 01 7A 00 E1",
        "A0 05 01 61 03 01 F5",
    ],
)
def test_an_echo_does_not_pass_for_the_reply(text):
    assert only(text).is_command


@pytest.mark.parametrize(
    ("text", "info"),
    [
        ("A0 05 01 72 01 09 DE", Info(version="1.9", address=1)),
        ("A0 05 01 72 81 01 66", Info(version="129.1", address=1)),
        ("A0 04 01 72 11 ..", None),
        (TAG, None),
    ],
)
def test_what_it_is_recognised_by(text, info):
    assert DIALECT.recognise(only(text)) == info


@pytest.mark.parametrize("address", [None, 1, 0x50, 0x65, 0x99])
def test_the_sign_of_life_never_carries_an_address_that_is_an_acm_command(address):
    asked = next(DIALECT.vital_blocks[0].read())
    assert DIALECT.encode(asked, address) == wire("A0 03 FF 72 EC")


def test_an_address_has_one_byte():
    with pytest.raises(InvalidValueError, match="0 to 255"):
        DIALECT.encode(tags.POLLS[0], 256)


@pytest.mark.parametrize(
    ("answer", "antenna"),
    [
        (END, 1),
        (OLDER_END, 2),
        ("A0 04 01 89 22 ..", None),
        ("A0 08 01 89 08 00 00 00 01 ..", None),
    ],
)
def test_the_end_of_a_round_names_the_antenna_that_listened(answer, antenna):
    assert tags.POLLS[0].turn.listener(only(answer)) == antenna


@pytest.mark.parametrize(
    ("key", "command", "answer", "value"),
    [
        ("power", "A0 03 FF 77 E7", "A0 04 01 77 21 C3", 33),
        ("power", "A0 03 FF 77 E7", "A0 07 01 77 1E 1F 20 21 63", 30),
        ("region", "A0 03 FF 79 E5", "A0 06 01 79 01 07 3B 9D", "us"),
        ("region", "A0 03 FF 79 E5", "A0 09 01 79 04 32 0A 0D F6 38 ..", "custom"),
        ("all_antennas", "A0 03 FF 63 ..", "A0 04 01 63 00 ..", False),
    ],
)
def test_reading_a_setting(key, command, answer, value):
    setting = DIALECT.setting(key)
    assert setting.decode(converse("r2000", setting.block.read(), (command, answer))) == value


@pytest.mark.parametrize(
    ("key", "value", "before", "command"),
    [
        ("power", 26, "77 21", "A0 04 01 76 1A CB"),
        ("power", 26, "77 1A 1F 20 21", "A0 04 01 76 1A CB"),
        ("region", "eu", "79 01 07 3B", "A0 06 01 78 02 00 06 D9"),
        ("all_antennas", True, "63 00", "A0 04 01 62 03 .."),
        ("buzzer", False, "", "A0 04 01 7A 00 E1"),
    ],
)
def test_writing_a_setting(key, value, before, command):
    size = len(before.split()) + 2
    reads = [(f"A0 03 01 {before[:2]} ..", f"A0 {size:02X} 01 {before} ..")] if before else []
    done = f"A0 04 01 {command[9:11]} 10 .."
    assert talk(DIALECT.setting(key).write(value), *reads, (command, done)) is None


def test_power_that_a_model_lacks():
    with pytest.raises(RefusedError, match="cannot transmit at that power"):
        talk(commands.set_power(5), ("A0 04 01 76 05 ..", "A0 04 01 76 48 .."))


def test_relays_are_pins_3_and_4():
    done = "A0 04 01 61 10 EA"
    talk(DIALECT.switch_relay(1, True), ("A0 05 01 61 03 01 F5", done), attempts=1)
    talk(DIALECT.switch_relay(2, False), ("A0 05 01 61 04 00 ..", done))


def test_inventory_goes_through_the_ports_that_there_are():
    empty = (ROUND, "A0 04 01 89 22 ..")
    (read,) = talk(tags.inventory(8), FIRST, empty, SECOND, (ROUND, f"{TAG}|{END}"), NO_THIRD)
    assert read.id == "E200866616206F7A0988288F"
    with pytest.raises(RefusedError, match="no antenna connected"):
        talk(tags.inventory(8), FIRST, empty, SECOND, empty, NO_THIRD)


def test_tid_is_read_on_the_antenna_that_reaches_the_tag():
    epc = "3039C0BC6BBAEB019A3F5E15"
    match, read = (f"A0 11 01 85 00 0C {epc} ..", MATCHED), "A0 06 01 81 02 00 04 .."
    reading = tags.read(Target(bytes.fromhex(epc)), Bank.TID, 0, 4, antennas=8)
    tid = talk(reading, match, FIRST, (read, NO_TAG), SECOND, (read, TID))
    assert tid.hex().upper() == "E280A17003C1E66B"


@pytest.mark.parametrize(
    ("words", "command", "answer", "error", "text"),
    [
        (6, "A0 06 01 81 02 00 06 D0", NO_TAG, NoTagError, "not in range"),
        (6, "A0 06 01 81 02 00 06 D0", "A0 04 01 81 32 ..", RefusedError, "the tag refused"),
        (6, "A0 06 01 81 02 00 06 D0", TID, RefusedError, "the 6 words"),
        (4, "A0 06 01 81 02 00 04 ..", TID, NoTagError, "9A3F5E15 answered instead"),
    ],
)
def test_failed_read(words, command, answer, error, text):
    match = ("A0 11 01 85 00 0C 11 22 91 BE 94 04 AB BF 7F B5 65 0D 93", MATCHED)
    reading = tags.read(Target(bytes.fromhex("112291BE9404ABBF7FB5650D")), Bank.TID, 0, words)
    with pytest.raises(error, match=text):
        talk(reading, match, FIRST, (command, answer))


def test_the_match_is_cleared_afterwards():
    assert talk(DIALECT.tag_commands.resume({}), ("A0 04 01 85 01 D5", MATCHED)) is None
