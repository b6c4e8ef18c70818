"""The `cf` dialect against captured frames. Those that end in `::` are made up."""

import pytest

from uhfkit.errors import InvalidValueError, NoTagError, RefusedError, UnsupportedError
from uhfkit.protocol.cf import DIALECT, commands
from uhfkit.protocol.dialect import Info, Problem
from uhfkit.protocol.tag_memory import Bank, Target

from .conversation import blocks_of, converse, wire
from .frames import decode, reads_in, singly

ASK = "CF FF 00 72 00 17 A5"
US = "01 03 86 02 EE 01 F4 31"
STORED = "CF 00 00 71 01 00 F1 56"
PUSH = "CF 00 00 01 12 00 FD 8A 01 00 0C E2 80 C1 EC D0 56 28 CD 03 4F 91 34 70 4C"
FINISHED = "CF 00 00 01 01 12 42 1D"
EPC = "E280D78F48E02810E25821FE"
TID = "E2801170C049E665DF5A4CE9"
MEMORY = f"CF 00 00 03 21 00 00 01 CB 1A 30 00 0C {EPC} 06 {TID} 7C 2C"
SELECT = (f"CF FF 00 07 0F 00 00 60 {EPC} 89 82", "CF 00 00 07 01 00 ::")
READ_TID = "CF FF 00 03 09 00 00 00 00 00 02 00 00 06 94 95"
ASK_RELAY = "CF FF 00 74 01 02 ::"
REST_OF_RELAY = "03 " + "A5" * 15


def parameters(mode="01", port="80", wiegand="00", region=US, power="21", bank="01", buzzer="01"):
    rest = f"04 00 00 0C 00 03 {buzzer} 05"
    return f"00 00 {mode} {port} 04 {wiegand} 01 {region} {power} {bank} {rest}"


CAPTURED = f"CF 00 00 72 1A 00 {parameters()} 2C 68"


def talk(operation, *exchanges, **checks):
    return converse("cf", operation, *exchanges, **checks)


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (FINISHED, 0x12),
        (MEMORY, 0),
        ("CF 00 00 02 01 00 9E EA", 0),
        ("CF 00 00 53 01 01 56 5C", 1),
        ("CF 00 00 77 03 00 02 01 41 F6", 0),
        ("CF 00 00 77 01 02 ::", 2),
        (f"CF 00 00 01 12 00 FD 8A 01 00 0A {EPC} ::", 0),
    ],
)
def test_other_replies_are_no_reads(text, status):
    for chunks in ([wire(text)], singly(wire(text))):
        (frame,) = decode("cf", chunks)
        assert (frame.status, frame.reads, frame.is_command) == (status, (), False)


@pytest.mark.parametrize(
    "text",
    [
        ASK,
        ASK_RELAY,
        READ_TID,
        SELECT[0],
        "CF FF 00 02 00 E7 61",
        "CF FF 00 53 02 14 00 61 D8",
        "CF FF 00 01 05 01 00 00 00 01 EF 78",
        "CF 05 00 77 02 01 00 ::",
    ],
)
def test_a_command_is_told_from_a_reply(text):
    (frame,) = decode("cf", singly(wire(text)))
    assert frame.is_command


def test_a_greeting_is_no_tag_and_holds_no_frame_up():
    assert [frame.raw for frame in decode("cf", singly(wire(f"00 00 | {PUSH}")))] == [wire(PUSH)]


def test_a_signal_that_cannot_be_dbm_is_not_reported():
    frames = decode("cf", [wire(f"CF 00 00 01 12 00 00 C8 02 00 0C {EPC} ::")])
    assert reads_in(frames) == [(EPC, 2, None)]


def test_captured_parameters():
    (frame,) = decode("cf", [wire(CAPTURED)])
    block = DIALECT.vital_blocks[0]
    assert DIALECT.recognise(frame) == Info(address=0)
    assert {s.key: s.decode(frame.data) for s in DIALECT.settings if s.block is block} == {
        "power": 33,
        "region": "us",
        "mode": "stream",
        "output": "rs232",
        "buzzer": True,
        "id_source": "epc",
        "same_id_interval": 0,
    }


def test_captured_change():
    before = f"CF 00 00 72 1A 00 {parameters(mode='00')} ::"
    captured = f"CF FF 00 71 19 {parameters(mode='00', buzzer='00')} F6 81"
    talk(DIALECT.setting("buzzer").write(False), (ASK, before), (captured, STORED))


@pytest.mark.parametrize(
    ("key", "value", "before", "after"),
    [
        ("power", 20, {}, {"power": "14"}),
        ("region", "eu", {}, {"region": "03 03 61 00 64 00 C8 0E"}),
        ("region", "us", {"region": "03 03 61 00 64 00 C8 0E"}, {}),
        ("output", "wiegand", {}, {"wiegand": "80"}),
        ("output", "rs232", {"wiegand": "C0"}, {}),
        ("output", "network", {"wiegand": "80"}, {"port": "20"}),
    ],
)
def test_a_change_leaves_the_other_bytes(key, value, before, after):
    read = (ASK, f"CF 00 00 72 1A 00 {parameters(**before)} ::")
    written = (f"CF FF 00 71 19 {parameters(**after)} ::", STORED)
    talk(DIALECT.setting(key).write(value), read, written)


@pytest.mark.parametrize("start", ["13 00 02", "12 00"])
def test_automatic_closing_is_turned_off(start):
    read = (ASK_RELAY, f"CF 00 00 74 {start} 01 {REST_OF_RELAY} ::")
    written = (f"CF FF 00 74 12 01 00 {REST_OF_RELAY} ::", "CF 00 00 74 02 00 01 ::")
    talk(DIALECT.setting("relay_mode").write("command"), read, written)


def test_relay_parameters_of_another_size_are_not_written_back():
    with pytest.raises(RefusedError, match="unknown layout"):
        talk(DIALECT.setting("relay_mode").write("command"), (ASK_RELAY, "CF 00 00 74 02 00 01 ::"))


@pytest.mark.parametrize(
    ("arguments", "command"),
    [
        ((1, True), "CF FF 00 77 02 02 00 5D 26"),
        ((1, False), "CF FF 00 77 02 01 00 77 4E"),
        ((1, True, 0.2), "CF FF 00 77 02 02 01 4C AF"),
        ((2, True, 300), "CF FF 00 78 02 02 FF ::"),
    ],
)
def test_relay_commands_are_tried_once(arguments, command):
    done = "CF 00 00 77 03 00 02 01 41 F6" if arguments[0] == 1 else "CF 00 00 78 01 00 ::"
    talk(DIALECT.relay_command(*arguments), (command, done), attempts=1)


def test_a_round():
    poll, inventory = "CF FF 00 01 05 01 00 00 00 01 EF 78", DIALECT.tag_commands.inventory
    blocks = blocks_of("cf", mode=parameters(mode="00"))
    reads = talk(inventory(blocks), (poll, f"{PUSH} | {FINISHED}"))
    assert [read.id for read in reads] == ["E280C1ECD05628CD034F9134"]
    with pytest.raises(RefusedError, match="list its tags"):
        talk(inventory(blocks), (poll, "CF 00 00 01 01 02 ::"))
    with pytest.raises(UnsupportedError, match="only while its mode is poll"):
        talk(inventory(blocks_of("cf", mode=parameters())))


def read_tid(answer):
    reading = DIALECT.tag_commands.read(Target(bytes.fromhex(EPC)), Bank.TID, 0, 6)
    return talk(reading, SELECT, (READ_TID, answer))


def test_tid_of_one_tag():
    assert read_tid(MEMORY) == bytes.fromhex(TID)
    talk(DIALECT.tag_commands.resume({}), ("CF FF 00 07 03 00 00 00 F8 99", SELECT[1]))


@pytest.mark.parametrize(
    ("answer", "error", "message"),
    [
        ("CF 00 00 03 01 12 ::", NoTagError, "not in range"),
        (f"CF 00 00 03 21 00 00 01 CB 1A 30 00 0C {TID} 06 {TID} ::", NoTagError, "instead"),
        (f"CF 00 00 03 21 00 83 01 CB 1A 30 00 0C {EPC} 06 {TID} ::", RefusedError, "6 words"),
        ("CF 00 00 03 01 00 ::", RefusedError, "6 words"),
    ],
)
def test_no_other_answer_passes_for_the_tid(answer, error, message):
    with pytest.raises(error, match=message):
        read_tid(answer)


def test_serial_number():
    ask, told = "CF FF 00 70 00 24 15", f"CF 00 00 70 99 00 {'20' * 64} {EPC} {'20' * 76} ::"
    assert talk(commands.get_serial_number(), (ask, told)) == bytes.fromhex(EPC)
    assert talk(commands.get_serial_number(), (ask, "CF 00 00 70 01 01 ::")) == b""


@pytest.mark.parametrize(
    ("settings", "automatic", "problems"),
    [
        ({}, "00", {}),
        ({}, "01", {Problem.OPENS_FOR_ANY_TAG: {"relay_mode": "command"}}),
        ({"wiegand": "80"}, "00", {Problem.TAGS_GO_ELSEWHERE: {"mode": "poll"}}),
        ({"port": "02"}, "00", {Problem.TAGS_GO_ELSEWHERE: {"mode": "poll"}}),
        ({"wiegand": "80", "mode": "00"}, "00", {}),
        ({"bank": "03", "mode": "00"}, "00", {Problem.SENDS_MEMORY: {"id_source": "epc"}}),
    ],
)
def test_problems(settings, automatic, problems):
    blocks = blocks_of("cf", mode=parameters(**settings), relay_mode=automatic + REST_OF_RELAY)
    assert DIALECT.problems(blocks) == problems


def test_an_address_has_one_byte():
    assert DIALECT.encode(commands.GET_PARAMETERS, 5) == wire("CF 05 00 72 00 ::")
    with pytest.raises(InvalidValueError, match="0 to 254"):
        DIALECT.encode(commands.GET_PARAMETERS, 255)
