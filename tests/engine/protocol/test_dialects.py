"""What holds for the declarations of all dialects. Frames that end in `..` are made up."""

from collections import defaultdict

import pytest
from hypothesis import given, strategies as st

from uhfkit.errors import InvalidValueError, UnsupportedError
from uhfkit.protocol.dialect import Problem
from uhfkit.protocol.registry import DIALECTS, foreign_family
from uhfkit.protocol.settings import Choice, Number, Text, Toggle

from .conversation import blocks_of, change, converse, wire
from .frames import decode

each_dialect = pytest.mark.parametrize("dialect", DIALECTS.values(), ids=DIALECTS)

SHARED_KEYS = {"power", "region", "mode", "output", "buzzer", "all_antennas"}
BLOCK_SIZE = 32
MM = "{} {} {} 0A 01 00 1E 0A 0F 00 05 01 00 00 00 00 02 00 06 A1 A2 A3 A4 A5 A6 A7 A8"
PHYCHIPS = "01 {} 02 1E 0A 0F 01 0A 01 01 00 20 {} 02 00 06 00 {} 00 00"
STANDARD = "1E 00 78 54 5D 66 6F 78 82 02 0A 02 {} 00 1E 0A 0F 0F {} 02 01 02 {} 02 00 00 00 32"
NETWORK = "C0 A8 0A 64 FF FF FF 00 C0 A8 0A 01 00 C0 5E 45 A2 6C 30 1E"


def test_only_the_safe_probes_exist():
    probes = [each.encode(probe, None) for each in DIALECTS.values() for probe in each.probes]
    assert [probe.hex(" ").upper() for probe in dict.fromkeys(probes)] == [
        "7C FF FF 82 32 00 D2",
        "7C FF FF 81 32 00 D3",
        "7C FF FF E1 32 00 73",
        "A0 03 6A 00 F3",
        "A0 02 6A F4",
        "04 FF 21 19 95",
        "CF FF 00 72 00 17 A5",
        "BB 00 03 00 01 00 04 7E",
        "AA 00 03 00 01 00 04 DD",
        "A0 03 FF 72 EC",
    ]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("mm", f"CC FF FF 81 00 1B {MM.format('01', '01', '02')} .."),
        *(
            ("mm", f"CC FF FF 82 00 22 {'20' * 18} {letter} {'20' * 15} ..")
            for letter in ("4D", "51", "49")
        ),
        ("mm", "CC FF FF 20 05 10 00 34 00 18 46 26 4A AD 6C B6 DD 21 0F AC D3 B7 ED"),
        ("standard", f"CC FF FF 81 00 1C {STANDARD.format('01', '20', '00')} .."),
        ("phychips", f"CC FF FF E1 00 14 {PHYCHIPS.format('04', '00', '00')} CE"),
        ("acm2", "E0 05 6A 00 05 56 56"),
        ("acm2", "00 00 08 E2 00 10 71 00 00 52 6F 01 D3 FF"),
        ("r200", "AA 02 22 00 11 C7 30 00 E2 80 A7 F7 22 82 B5 30 0D 00 85 30 9F 82 98 DD"),
        ("r2000", "A0 05 01 72 01 09 DE"),
        ("chafon", "0D 00 21 00 05 02 86 02 31 80 1A 14 97 5C"),
        ("chafon", "11 00 EE 00 E2 00 46 31 0F 51 E4 16 B2 7B 2C D5 74 69"),
        ("cf", "CF 00 00 01 12 00 FD 3A 01 00 0C E2 80 A2 6B 5E BD 43 29 7D A3 E9 A3 9F E2"),
        ("acm", "E0 04 6A 01 29 88"),
        ("acm", "00 00 E3 00 60 19 D2 6D 1C E9 AA BB CC DD 01 51 FF"),
    ],
)
def test_one_dialect_recognises_a_frame(name, text):
    frames = [(each, frame) for each in DIALECTS for frame in decode(each, [wire(text)])]
    assert [each for each, frame in frames if DIALECTS[each].recognise(frame)] == [name]
    assert not any(foreign_family(frame) for _, frame in frames)


def test_a_key_has_one_kind():
    kinds = defaultdict(set)
    for dialect in DIALECTS.values():
        for setting in dialect.settings:
            kinds[setting.key] |= {
                k for k in (Number, Toggle, Choice, Text) if isinstance(setting, k)
            }
    assert {len(found) for found in kinds.values()} == {1}


@each_dialect
def test_keys_are_unique_and_only_the_shared_ones_are_not_advanced(dialect):
    keys = [setting.key for setting in dialect.settings]
    assert len(set(keys)) == len(keys)
    assert {each.key for each in dialect.settings if not each.advanced} == SHARED_KEYS & set(keys)


def presets(dialect):
    """Return the keys that set others too. A channel of `mm` ends its hopping."""
    return {"region", "channel"} if dialect.name == "mm" else {"region"}


def in_range(setting, data):
    try:
        return setting.validate(setting.decode(data))
    except InvalidValueError:
        return None


def contents():
    likely = st.sampled_from([0, 1, 2, 3, 4, 10, 0x10, 0x31, 0xFD])
    return st.lists(likely | st.integers(0, 255), min_size=BLOCK_SIZE, max_size=BLOCK_SIZE).map(
        bytes
    )


@each_dialect
@given(data=contents())
def test_value_in_range_writes_back_the_same_bytes(dialect, data):
    for setting in dialect.settings:
        if setting.key not in presets(dialect) and (value := in_range(setting, data)) is not None:
            assert value == setting.decode(data), setting.key
            assert setting.encode(data, value) == data, setting.key


@each_dialect
@given(before=contents(), backup=contents())
def test_restoring_in_the_declared_order_gives_every_value(dialect, before, backup):
    blocks = defaultdict(lambda: before)
    values = [(each, in_range(each, backup)) for each in dialect.settings]
    wanted = [(setting, value) for setting, value in values if value is not None]
    for setting, value in wanted:
        blocks[setting.block] = setting.encode(blocks[setting.block], value)
    for setting, value in wanted:
        assert setting.decode(blocks[setting.block]) == value, setting.key


@each_dialect
@given(before=contents(), other=contents())
def test_change_leaves_the_other_settings_and_the_unknown_bytes(dialect, before, other):
    # These are a whole block each, or a preset for other settings.
    whole = {*presets(dialect), "modulation"} | (
        {"hop_channels"} if dialect.name == "phychips" else set()
    )
    parts = [each for each in dialect.settings if each.key not in whole and not each.same_as]
    for setting in parts:
        if (value := in_range(setting, other)) is not None:
            after = setting.encode(before, value)
            assert after[: setting.offset] == before[: setting.offset], setting.key
            assert after[setting.end :] == before[setting.end :], setting.key
            for each in parts:
                if each.block is setting.block and each is not setting:
                    assert each.decode(after) == each.decode(before), (setting.key, each.key)


@each_dialect
def test_every_option_and_both_ends_of_every_range_can_be_stored(dialect):
    for setting in dialect.settings:
        ends = (setting.minimum, setting.maximum) if isinstance(setting, Number) else ()
        for value in setting.options if isinstance(setting, Choice) else ends:
            data = setting.encode(bytes(BLOCK_SIZE), setting.validate(value))
            assert setting.decode(data) == value, setting.key


def test_short_network_block_lacks_the_later_settings():
    dialect, data = DIALECTS["standard"], bytes.fromhex(NETWORK)
    network = [each for each in dialect.settings if each.block is dialect.setting("ip").block]
    assert all(each.warning and each.moves for each in network)
    assert {each.key: each.decode(data) for each in network if each.is_in(data)} == {
        "ip": "192.168.10.100",
        "netmask": "255.255.255.0",
        "gateway": "192.168.10.1",
        "port": 49152,
        "mac": "5E:45:A2:6C:30:1E",
    }


@pytest.mark.parametrize(
    ("name", "key", "value", "text"),
    [
        ("standard", "network_role", "client", NETWORK),
        ("standard", "remote_ip", "192.168.1.100", NETWORK),
        ("standard", "remote_port", 49153, NETWORK),
        ("phychips", "pairing", True, "01 04 02 1E 0A 0F 01 0A 01 01"),
    ],
)
def test_setting_beyond_a_short_block_cannot_be_put_in(name, key, value, text):
    with pytest.raises(UnsupportedError, match=key):
        DIALECTS[name].setting(key).encode(bytes.fromhex(text), value)


def test_setting_beyond_a_short_block_is_not_written():
    exchange = ("7C FF FF B9 22 00 AB", f"CC FF FF B9 00 14 {NETWORK} 64")
    with pytest.raises(UnsupportedError, match="network_role"):
        change("standard", "network_role", "client", exchange)


@pytest.mark.parametrize(
    ("name", "key", "text"),
    [("mm", "access_password", "A1B2C3D"), ("standard", "encryption_password", "43210")],
)
def test_mistyped_password_is_not_repeated(name, key, text):
    with pytest.raises(InvalidValueError, match=key) as raised:
        DIALECTS[name].validate({key: text})
    assert text not in str(raised.value)


@pytest.mark.parametrize("address", [-1, 0x10000])
def test_address_that_fits_no_frame_is_refused(address):
    dialect = DIALECTS["standard"]
    with pytest.raises(InvalidValueError, match="address"):
        dialect.encode(dialect.probes[0], address)


@pytest.mark.parametrize(
    ("name", "key", "text", "value"),
    [
        ("standard", "syris_serial", "31 31 30 31 30 33 38 39 31", "11010389"),
        ("standard", "syris_id", "31 31 30 31 30 33 38 39 31", 1),
        ("standard", "can_local_id", "01 00 00 00 21 00 00 00 FF FF FF FF", 33),
        ("phychips", "sense_level", "01 09 00 64 00 0A FD 8A 00 01 00", -63),
        ("phychips", "modulation", "00 A0 03 01", "160khz_m8"),
        ("phychips", "temperature", "F6", -10),
        ("mm", "same_id_interval", MM.format("01", "01", "02"), 2.5),
        ("mm", "output", MM.format("09", "01", "02"), "unknown_9"),
        ("acm", "hop_channels", "01 04 10 40 00 01 02 00", "1,11,21,31,41,50"),
        ("acm", "same_id_filter", "05 01", True),
        ("acm", "same_id_filter", "05 02", False),
    ],
)
def test_decoding(name, key, text, value):
    assert DIALECTS[name].setting(key).decode(bytes.fromhex(text)) == value


@pytest.mark.parametrize(
    ("name", "key", "text"),
    [
        ("standard", "ip", "192.168.1"),
        ("standard", "mac", "5E:45"),
        ("standard", "syris_serial", "1101038é"),
        ("standard", "hop_frequencies", "902,903"),
        ("standard", "hop_frequencies", "902.1 903 904 905 906 907"),
        ("phychips", "hop_channels", "1,256"),
        ("phychips", "hop_channels", ""),
        ("mm", "access_password", "xyz"),
        ("acm", "hop_channels", "0,1"),
        ("acm", "hop_channels", ""),
    ],
)
def test_bad_text_is_refused(name, key, text):
    with pytest.raises(InvalidValueError, match=key):
        DIALECTS[name].validate({key: text})


def test_phychips_baud_rate_is_applied_by_a_reset():
    exchanges = (
        ("7C FF FF E6 32 00 6E", "CC FF FF E6 00 02 00 02 4C"),
        ("7C FF FF E6 31 02 02 03 ..", "CC FF FF E6 00 00 50"),
        ("7C FF FF 08 00 00 7E", "CC FF FF 08 01 01 00 2C"),
        ("7C FF FF E6 32 00 6E", "CC FF FF E6 00 02 00 03 .."),
    )
    assert change("phychips", "baud_rs485", 9600, *exchanges) == "9600"


def test_acm_baud_rate_is_written_without_a_read():
    operation = DIALECTS["acm"].setting("baud").write("19200")
    assert converse("acm", operation, ("A0 03 64 01 F8", "E4 03 64 00 B5")) is None


def test_mm_relay_mode_changes_only_its_bits():
    exchanges = (
        ("7C FF FF D6 00 01 04 AB", "CC FF FF D6 00 05 04 8F 00 03 07 .."),
        ("7C FF FF D7 00 05 04 97 00 03 07 ..", "CC FF FF D7 00 00 .."),
        ("7C FF FF D6 00 01 04 AB", "CC FF FF D6 00 05 04 97 00 03 07 .."),
    )
    assert change("mm", "relay_mode", "normally_closed", *exchanges) == "normally_closed"


def test_mm_relay_follows_its_pin():
    moved = DIALECTS["mm"].with_relay_pin(2)
    off = ("7C FF FF D7 00 02 04 00 A9", "CC FF FF D7 00 00 ..")
    assert converse("mm", DIALECTS["mm"].switch_relay(1, False), off) is None
    assert next(moved.switch_relay(1, True)).data == b"\x02\x01"
    assert next(moved.setting("relay_mode").block.read()).data == b"\x02"


@pytest.mark.parametrize(
    ("mode", "polls", "cached", "blind_time"),
    [("00", 1, False, 0), ("01", 0, False, 1), ("02", 1, True, 0)],
)
def test_mm_behaviour(mode, polls, cached, blind_time):
    found = DIALECTS["mm"].behaviour(blocks_of("mm", mode=MM.format("01", mode, "02")))
    assert (len(found.polls), found.cached, found.blind_time) == (polls, cached, blind_time)
    assert found.repeat == 2.5


def mm_timing(read_delay, half_seconds, mode="01"):
    return {"mode": f"01 {mode} 02 0A {read_delay:02X} 00 1E 0A 0F {half_seconds:04X} 01"}


@pytest.mark.parametrize("read_delay", [0, 2, 40])
def test_mm_read_delay_is_its_blind_time_and_no_repeat(read_delay):
    found = DIALECTS["mm"].behaviour(blocks_of("mm", **mm_timing(read_delay, 0)))
    assert (found.blind_time, found.repeat) == (read_delay, 0.1)


@pytest.mark.parametrize(
    ("name", "text", "is_tid"),
    [
        ("standard", STANDARD.format("01", "40", "00"), True),
        ("standard", STANDARD.format("01", "40", "01"), False),
        ("standard", STANDARD.format("01", "10", "00"), False),
        # Its signal shares the tail, in a place that nothing shows.
        ("phychips", PHYCHIPS.format("00", "01", "00"), False),
        ("phychips", PHYCHIPS.format("00", "00", "00"), False),
        ("mm", MM.format("01", "01", "03"), True),
        ("mm", MM.format("01", "01", "02"), False),
    ],
)
def test_extra_memory_is_the_tid_only_from_its_start(name, text, is_tid):
    assert DIALECTS[name].behaviour(blocks_of(name, mode=text)).extra_is_tid is is_tid


ELSEWHERE, ANY_TAG = Problem.TAGS_GO_ELSEWHERE, Problem.OPENS_FOR_ANY_TAG
DELAY, SLOW, BRISK = Problem.LONG_READ_DELAY, Problem.SLOW_REPEATS, {"same_id_interval": 1}
ACM = {"mode": "02", "same_id_interval": "01 01", "read_type": "00", "read_interval": "0A"}


@pytest.mark.parametrize(
    ("name", "texts", "problem", "mend"),
    [
        ("standard", {"mode": STANDARD.format("06", "10", "00")}, ELSEWHERE, {"mode": "poll"}),
        ("phychips", {"mode": PHYCHIPS.format("04", "00", "00")}, ELSEWHERE, {"mode": "poll"}),
        ("phychips", {"relay_mode": "03 03"}, ANY_TAG, {"relay_mode": "normally_open"}),
        ("phychips", {"relay_mode": "04 03"}, ANY_TAG, {"relay_mode": "normally_closed"}),
        ("mm", {"mode": MM.format("02", "01", "02")}, ELSEWHERE, {"output": "host"}),
        ("mm", {"relay_mode": "04 0B 00 03 00"}, ANY_TAG, {"relay_mode": "normally_open"}),
        ("mm", {"relay_mode": "04 0F 00 03 00"}, ANY_TAG, {"relay_mode": "normally_closed"}),
        ("acm", ACM | {"output": "02"}, ELSEWHERE, {"mode": "poll"}),
        ("acm2", {"relay_mode": "01"}, ANY_TAG, {"relay_mode": "command"}),
        ("mm", mm_timing(4, 0), DELAY, {"read_delay": 1}),
        ("mm", mm_timing(40, 16), DELAY, {"read_delay": 1}),
        ("mm", mm_timing(1, 17), SLOW, BRISK),
        ("mm", mm_timing(3, 13), SLOW, BRISK),
        (
            "standard",
            {"mode": "1E 00 78 545D666F7882 02 0A 00 01 001E0A0F 0F 10 0A" + "02" * 8},
            SLOW,
            BRISK,
        ),
        ("phychips", {"mode": "01 00 021E0A0F 01 0A 0A 01 00"}, SLOW, BRISK),
        ("acm", ACM | {"output": "03", "same_id_interval": "FF 01"}, SLOW, BRISK),
        ("acm2", ACM | {"output": "03", "same_id_interval": "0A 01"}, SLOW, BRISK),
    ],
)
def test_problem_is_found_early_and_its_mend_ends_it(name, texts, problem, mend):
    dialect, blocks = DIALECTS[name], blocks_of(name, **texts)
    assert set(blocks) <= {*dialect.vital_blocks, *dialect.other_blocks}
    assert dialect.problems(blocks) == {problem: mend}
    for key, value in dialect.validate(mend).items():
        setting = dialect.setting(key)
        blocks[setting.block] = setting.encode(blocks[setting.block], value)
    assert dialect.problems(blocks) == {}


@pytest.mark.parametrize(
    ("name", "texts", "problems"),
    [
        ("mm", mm_timing(3, 12), set()),  # It settles in 6 + 1 + 3 s.
        ("mm", mm_timing(40, 0, mode="00"), set()),
        ("mm", mm_timing(40, 120), {DELAY, SLOW}),
        ("acm", ACM | {"output": "03", "same_id_interval": "09 01"}, set()),
        ("acm", ACM | {"output": "03", "same_id_interval": "FF 02"}, set()),  # The filter is off.
    ],
)
def test_timing_is_a_problem_only_where_it_keeps_the_gate_shut(name, texts, problems):
    assert set(DIALECTS[name].problems(blocks_of(name, **texts))) == problems


@pytest.mark.parametrize(
    ("feedback", "status", "state"), [("01", "80", True), ("01", "00", False), ("00", "00", None)]
)
def test_phychips_input_is_known_only_with_feedback(feedback, status, state):
    (frame,) = decode("phychips", [wire(f"CC FF FF BB {status} 00 ..")])
    blocks = blocks_of("phychips", mode=PHYCHIPS.format("00", "00", feedback))
    assert DIALECTS["phychips"].trigger_input(frame, blocks) is state
