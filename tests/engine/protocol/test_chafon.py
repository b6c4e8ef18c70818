"""The `chafon` dialect against captured frames. Those that end in `::` are made up."""

import pytest

from uhfkit.errors import InvalidValueError, NoTagError, RefusedError, UnsupportedError
from uhfkit.protocol.chafon import DIALECT, commands, layout_18, radio
from uhfkit.protocol.dialect import Info, Problem
from uhfkit.protocol.tag_memory import Bank, Target

from .conversation import converse, wire
from .frames import decode, reads_in, singly

INFO_18 = "0D 00 21 00 05 02 86 02 31 80 1A 14 97 5C"
INFO_288 = "11 00 21 00 00 16 0C 03 4E 00 1E 0A 01 00 00 00 E6 51"
ASK_INFO = "04 00 21 D9 6A"
ASK_MODE = "04 00 36 E7 0E"
MODE_18 = "11 00 36 00 00 1E 0A 0F 01 02 04 02 06 00 00 00 A6 66"
PUSH = "11 00 EE 00 E2 84 89 12 55 2C 70 45 D6 4F F8 CB 7F 0D"
NO_TAG = "05 00 01 FB F2 3D"
NOT_UNDERSTOOD = "05 00 00 FE 87 73"
EPC = "E2807617A0B1E20E8296BBCA"
TID = "E280117001226A10BFF2716C"
READ_TID = f"18 00 02 06 {EPC} 02 00 06 00 00 00 00 24 D9"


def data_of(text):
    return wire(text)[4:-2]


LAYOUT_288 = DIALECT.variant({radio.INFO: data_of(INFO_288)})


def talk(operation, *exchanges, **checks):
    return converse("chafon", operation, *exchanges, address=0, **checks)


def blocks_18(written="01 02 04 02 06 00", info=INFO_18):
    mode = bytes.fromhex(f"00 1E 0A 0F {written} 00 00")
    return {radio.INFO: data_of(info), DIALECT.setting("mode").block: mode}


def blocks_288(mode, antennas=1):
    info = data_of(INFO_288)[:8] + bytes([antennas, 0, 0, 0])
    return {radio.INFO: info, LAYOUT_288.setting("mode").block: bytes.fromhex(mode)}


@pytest.mark.parametrize(
    ("text", "code", "status"),
    [
        pytest.param(NO_TAG, 0x01, 0xFB, id="no tag"),
        pytest.param("07 00 01 01 00 09 07 CF", 0x01, 1, id="no tag and a stray byte"),
        pytest.param("07 00 01 01 01 00 1E 4B", 0x01, 1, id="end of a round"),
        pytest.param("05 00 0F FB E2 A7", 0x0F, 0xFB, id="no single tag"),
        pytest.param(f"11 00 EE 28 00 00 00 07 01 {'00' * 6} 2A 03 80", 0xEE, 0x28, id="heartbeat"),
        pytest.param("05 00 EE EE 8F 10", 0xEE, 0xEE, id="theft alarm"),
        pytest.param(NOT_UNDERSTOOD, 0, 0xFE, id="not understood"),
        pytest.param(f"11 00 02 00 {TID} F6 B5", 0x02, 0, id="memory"),
        pytest.param(f"13 00 01 01 02 0C {EPC} ::", 0x01, 1, id="one tag too few"),
        pytest.param("05 00 EE 00 ::", 0xEE, 0, id="empty push"),
    ],
)
def test_other_replies_are_no_reads(text, code, status):
    for chunks in ([wire(text)], singly(wire(text))):
        (frame,) = decode("chafon", chunks)
        assert (frame.code, frame.status, frame.reads, frame.is_command) == (
            code,
            status,
            (),
            False,
        )


@pytest.mark.parametrize(
    "text",
    [
        ASK_INFO,
        READ_TID,
        "04 00 0F A5 A2",
        "09 00 01 04 FE 00 80 32 80 BE",
        "0A 00 35 00 02 04 02 06 00 CD 09",
        "06 00 22 4E 00 E5 61",
        "05 00 3C 01 FD 63",
        "05 00 45 14 0D 03",
        "05 FF 3C 00 ::",
    ],
)
def test_a_command_is_told_from_a_reply(text):
    (frame,) = decode("chafon", singly(wire(text)))
    assert frame.is_command
    assert DIALECT.recognise(frame) is None


@pytest.mark.parametrize(
    "noise", [bytes.fromhex("56 00 00 00 00 00"), b"www.example.org port 6000\r\n"]
)
@pytest.mark.parametrize("text", [PUSH, NO_TAG])
def test_a_heartbeat_or_greeting_holds_no_frame_up(noise, text):
    frames = decode("chafon", singly((noise + wire(text)) * 2))
    assert [frame.raw for frame in frames] == [wire(text)] * 2


def test_no_damaged_bit_makes_a_tag():
    for bit in range(8 * len(push := wire(PUSH))):
        damaged = (int.from_bytes(push) ^ 1 << bit).to_bytes(len(push))
        frames = decode("chafon", [damaged + push])
        assert [frame.raw for frame in frames] == [push], bit


@pytest.mark.parametrize(
    ("text", "tid"),
    [
        pytest.param(f"20 00 EE 00 02 8C {EPC} {TID} 52 ::", TID, id="TID"),
        pytest.param(f"20 00 EE 00 02 98 {EPC} {TID} 52 ::", TID, id="TID that is counted"),
        pytest.param(f"1B 00 EE 00 02 4C {EPC} 52 {'11' * 7} ::", None, id="phase"),
        pytest.param(f"28 00 01 03 02 01 CC {EPC} {TID} 52 {'11' * 7} ::", TID, id="both"),
    ],
)
def test_what_layout_288_adds_is_no_part_of_the_id(text, tid):
    (frame,) = decode("chafon", [wire(text)])
    assert (reads_in([frame]), frame.reads[0].tid) == ([(EPC, 2, None)], tid)


@pytest.mark.parametrize(
    ("text", "info", "settings"),
    [
        (INFO_18, ("Type 86, layout 18", "5.2"), {"region": "us", "power": 26, "read_time": 2000}),
        (INFO_288, ("Type 0C, layout 288", "0.22"), {"region": "eu", "power": 30}),
    ],
)
def test_information(text, info, settings):
    (frame,) = decode("chafon", [wire(text)])
    layout = DIALECT.variant({radio.INFO: frame.data})
    found = {
        each.key: each.decode(frame.data) for each in layout.settings if each.block is radio.INFO
    }
    assert DIALECT.recognise(frame) == Info(model=info[0], version=info[1], address=0)
    assert found == settings
    assert not layout.reports_rssi


@pytest.mark.parametrize(
    ("key", "value", "exchange"),
    [
        ("power", 20, ("05 00 2F 14 28 9B", "05 00 2F 00 8D CD")),
        ("region", "eu", ("06 00 22 4E 00 E5 61", "05 00 22 00 ::")),
        ("region", "china", ("06 00 22 11 42 ::", "05 00 22 00 ::")),
        ("read_time", 1000, ("05 00 25 0A ::", "05 00 25 00 ::")),
    ],
)
def test_a_radio_setting_is_written_alone(key, value, exchange):
    talk(DIALECT.setting(key).write(value), *[(ASK_INFO, INFO_18)] * 2, exchange)


@pytest.mark.parametrize(
    ("key", "value", "command"),
    [
        ("mode", "poll", "0A 00 35 00 02 04 02 06 00 CD 09"),
        ("output", "wiegand", "0A 00 35 01 00 04 02 06 00 ::"),
        ("output", "syris", "0A 00 35 01 12 04 02 06 00 ::"),
        ("buzzer", False, "0A 00 35 01 06 04 02 06 00 ::"),
    ],
)
def test_work_mode_of_layout_18(key, value, command):
    talk(DIALECT.setting(key).write(value), (ASK_MODE, MODE_18), (command, "05 00 35 00 6C A5"))


@pytest.mark.parametrize("answer", ["06 00 36 00 01 ::", NOT_UNDERSTOOD])
def test_command_35_is_not_sent_where_it_means_something_else(answer):
    with pytest.raises(RefusedError):
        talk(DIALECT.setting("mode").write("poll"), (ASK_MODE, answer))


@pytest.mark.parametrize(
    ("before", "mode", "command"),
    [("00", "stream", "05 00 76 01 EB D8"), ("01", "poll", "05 00 76 00 62 C9")],
)
def test_work_mode_of_layout_288(before, mode, command):
    asked = ("04 00 77 ::", f"06 00 77 00 {before} ::")
    talk(LAYOUT_288.setting("mode").write(mode), asked, (command, "05 00 76 00 62 C9"))


def test_layout_288_is_silenced_though_it_reports_no_buzzer():
    off = "05 00 40 00 10 2B"
    talk(LAYOUT_288.setting("buzzer").write(False), (ASK_INFO, INFO_288), (off, off))


def test_relay_commands_are_tried_once():
    off = "05 00 3C 00 74 72"
    talk(DIALECT.relay_command(1, True, 1), ("05 00 3C 01 FD 63", off), attempts=1)
    talk(DIALECT.relay_command(1, False), (off, off), attempts=1)
    talk(LAYOUT_288.relay_command(1, True, 1), ("05 00 45 14 0D 03", "05 00 45 00 ::"), attempts=1)
    talk(LAYOUT_288.relay_command(1, False))  # Nothing: a time of 0 might click the relay.
    with pytest.raises(RefusedError, match="present mode"):
        talk(LAYOUT_288.relay_command(1, True, 1), ("05 00 45 14 0D 03", NOT_UNDERSTOOD))


def test_a_round_of_layout_18_goes_on_while_more_follows():
    more = "13 00 01 03 01 0C 49 44 B2 6A E3 CE A7 16 E6 46 05 6D D7 A4"
    blocks = blocks_18("00 02 04 02 06 00")
    exchange = ("04 00 01 DB 4B", f"{more} | 13 00 01 02 01 0C {EPC} ::")
    reads = talk(DIALECT.tag_commands.inventory(blocks), exchange)
    assert [read.id for read in reads] == ["4944B26AE3CEA716E646056D", EPC]
    assert talk(DIALECT.tag_commands.inventory(blocks), ("04 00 01 DB 4B", NO_TAG)) == []
    assert DIALECT.behaviour(blocks).polls[0].timeout > 2  # Its scan time.


def test_layout_288_is_polled_on_each_antenna_that_is_on():
    inventory = LAYOUT_288.tag_commands.inventory
    fault = ("09 00 01 04 00 00 80 03 ::", "05 00 01 F8 ::")
    tag = f"15 00 01 03 04 01 0C {EPC} 64 :: | 07 00 01 01 04 00 ::"
    reads = talk(inventory(blocks_288("00", 0b101)), fault, ("09 00 01 04 00 00 82 03 ::", tag))
    assert [(read.id, read.antenna) for read in reads] == [(EPC, 3)]
    with pytest.raises(RefusedError, match="antenna is not connected"):
        talk(inventory(blocks_288("00")), fault)
    captured = commands.poll_288(1, 5, session=0xFE)
    assert DIALECT.encode(captured, 0) == wire("09 00 01 04 FE 00 80 32 80 BE")


def test_tid_of_one_tag():
    def read(answer):
        reading = DIALECT.tag_commands.read(Target(bytes.fromhex(EPC)), Bank.TID, 0, 6)
        return talk(reading, (READ_TID, answer))

    assert read(f"11 00 02 00 {TID} F6 B5") == bytes.fromhex(TID)
    with pytest.raises(NoTagError):
        read("05 00 02 FB ::")
    with pytest.raises(RefusedError, match="6 words"):
        read("07 00 02 00 E2 80 ::")


@pytest.mark.parametrize(
    ("blocks", "problems"),
    [
        ({}, {}),
        (blocks_18(), {}),
        (blocks_18("01 02 05 02 06 00"), {}),
        (blocks_18("01 00 04 02 06 00"), {Problem.TAGS_GO_ELSEWHERE: {"output": "host"}}),
        (blocks_18("03 12 04 02 06 00"), {Problem.TAGS_GO_ELSEWHERE: {"output": "host"}}),
        (blocks_18("01 02 01 02 06 00"), {Problem.SENDS_MEMORY: {"id_source": "epc"}}),
        (blocks_18("01 02 04 02 06 3C"), {Problem.SLOW_REPEATS: {"same_id_interval": 1}}),
        (blocks_18("00 00 03 02 06 3C"), {}),
        (
            blocks_18("00 02 04 02 06 00", "0D 00 21 00 05 02 86 02 31 80 1A 32 ::"),
            {Problem.LONG_ROUNDS: {"read_time": 1000}},
        ),
        (blocks_288("00"), {}),
        (blocks_288("02"), {Problem.RELAY_REFUSED: {"mode": "poll"}}),
        (
            blocks_288(f"01 {'00' * 42} 06"),
            {Problem.RELAY_REFUSED: {"mode": "poll"}, Problem.SENDS_MEMORY: {"mode": "poll"}},
        ),
    ],
)
def test_problems(blocks, problems):
    assert DIALECT.variant(blocks).problems(blocks) == problems


def test_a_streaming_reader_says_why_it_cannot_list_its_tags():
    blocks = {layout_18.WORK_MODE: bytes.fromhex(MODE_18)[4:-2]}
    with pytest.raises(UnsupportedError, match="only while its mode is poll"):
        next(DIALECT.tag_commands.inventory(blocks))


def test_an_address_has_one_byte():
    assert DIALECT.encode(commands.GET_INFO, 0xFFFF) == wire("04 FF 21 19 95")
    with pytest.raises(InvalidValueError, match="0 to 254"):
        DIALECT.encode(commands.GET_INFO, 255)
