"""What the vendor's software sends to `mm` readers. Frames that end in `..` are made up."""

import pytest

from uhfkit.errors import InvalidValueError, NoTagError, NotConfirmedError, RefusedError
from uhfkit.protocol.mm import DIALECT, commands, tags
from uhfkit.protocol.tag_memory import Area, Bank, LockMode

from .conversation import blocks_of, change, converse
from .test_tag_commands import EPC, MATCHED, OTHER, TAG, UNPAUSE, mm_look

EU = "02 00 06 FF FF FF"
FAMILY_I_BLOCKS = blocks_of("mm", region=EU)
FAMILY_I = DIALECT.variant(FAMILY_I_BLOCKS)
SAVE = ("7C FF FF D2 00 01 01 B2", "CC FF FF D2 00 00 ..")


def region(data):
    return "7C FF FF 52 00 00 34", f"CC FF FF 52 00 {len(bytes.fromhex(data)):02X} {data} .."


def done(code, data):
    size = len(bytes.fromhex(data))
    return f"7C FF FF {code} 00 {size:02X} {data} ..", f"CC FF FF {code} 00 00 .."


def channel(number, hopping):
    return (
        ("7C FF FF 54 00 00 ..", f"CC FF FF 54 00 01 {number} .."),
        ("7C FF FF 5A 00 00 ..", f"CC FF FF 5A {'00 01 ' + hopping if hopping else '01 01 0E'} .."),
    )


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (EU, "eu"),
        ("01 07 3B FF FF FF", "us"),
        ("03 2B 35 FF FF FF", "china"),
        ("04 32 0A 0D C5 F0", "custom"),
        ("02", "china840"),
        ("04", "eu"),
        ("09", "unknown_9"),
    ],
)
def test_region_goes_by_the_family(data, name):
    assert DIALECT.setting("region").decode(bytes.fromhex(data)) == name


def test_family_i_is_sent_its_own_region():
    exchanges = region("01 07 3B FF FF FF"), done("53", EU), SAVE, region(EU)
    assert change("mm", "region", "eu", *exchanges) == "eu"
    assert converse("mm", commands.get_region(), region(EU)) is commands.Region.EU


def test_family_i_is_sent_no_region_that_it_lacks():
    assert FAMILY_I.setting("region").options == ("china", "us", "eu")
    with pytest.raises(InvalidValueError, match="no region korea"):
        change("mm", "region", "korea", region(EU))


@pytest.mark.parametrize(
    ("table", "rewriting"),
    [
        ("00 03 02 00 31", [done("57", "0F 000102030405060708090A0B0C0D0E"), SAVE]),
        ("00 03 07 00 31", []),
        ("01 01 0E", []),
    ],
    ids=["count and channels", "another layout", "refused"],
)
def test_a_new_region_gets_a_hop_table_inside_its_band(table, rewriting):
    ask = ("7C FF FF 56 00 00 ..", f"CC FF FF 56 {table} ..")
    exchanges = region("03"), done("53", "04"), SAVE, ask, *rewriting, region("04")
    assert change("mm", "region", "eu", *exchanges) == "eu"


@pytest.mark.parametrize("before", ["00", "07"])
def test_hopping_is_turned_off_before_a_channel_is_set(before):
    writes = done("5B", "00"), done("55", "07"), SAVE
    assert change("mm", "channel", 7, *channel(before, "01"), *writes, *channel("07", "00")) == 7


def test_channel_of_firmware_that_refuses_hopping():
    writes = done("55", "07"), SAVE
    assert change("mm", "channel", 7, *channel("00", ""), *writes, *channel("07", "")) == 7


def test_hopping():
    writes = done("5B", "01"), SAVE
    assert (
        change("mm", "hopping", "on", *channel("07", "00"), *writes, *channel("02", "01")) is True
    )


@pytest.mark.parametrize(
    ("key", "before", "write", "after"),
    [
        ("baud", "04 01 01 00 02", "03 02 03 02", "04 01 03 00 02"),
        ("baud_rs485", "04 01 01 00 02", "03 02 03 02", "04 01 03 00 02"),
        ("baud_uart", "04 01 01 02 00", "03 01 03 02", "04 03 01 02 00"),
        ("baud", "02 01 01", "02 02 03", "02 01 03"),
    ],
)
def test_the_host_is_on_port_2_and_keeps_its_parity_or_lack_of_one(key, before, write, after):
    exchanges = (
        ("7C FF FF 86 32 00 CE", f"CC FF FF 86 00 {before} .."),
        (f"7C FF FF 86 31 {write} ..", "CC FF FF 86 00 00 .."),
        ("7C FF FF D0 00 00 B6", "CC FF FF D0 00 00 .."),
        ("7C FF FF 86 32 00 CE", f"CC FF FF 86 00 {after} .."),
    )
    assert change("mm", key, 9600, *exchanges) == "9600"


def test_family_i_matches_and_answers_in_its_own_way():
    exchanges = (
        (f"7C FF FF 2D 00 0E 00 0C {EPC} ..", MATCHED),
        (
            "7C FF FF 21 00 07 00000000 02 00 01 ..",
            f"CC FF FF 21 00 15 00 0001 3000 {EPC} 1234 E280 ..",
        ),
    )
    family = FAMILY_I.tag_commands
    assert converse("mm", family.read(TAG, Bank.TID, 0, 1), *exchanges) == b"\xe2\x80"
    clear = ("7C FF FF 2D 00 02 01 00 ..", MATCHED)
    assert converse("mm", family.resume(FAMILY_I_BLOCKS), clear, UNPAUSE) is None
    assert (family.lock, family.kill) == (None, None)


def test_lock_and_kill_go_to_a_tag_that_has_just_answered_the_match():
    lock = DIALECT.tag_commands.lock(TAG, Area.USER, LockMode.LOCK)
    assert converse("mm", lock, *mm_look(EPC), done("26", "00000000 000802")) is None
    kill = DIALECT.tag_commands.kill(TAG._replace(password=bytes.fromhex("87654321")))
    assert converse("mm", kill, *mm_look(EPC), done("28", "87654321 00")) is None


def test_kill_is_not_sent_when_another_tag_answers_and_says_so_if_it_hit_one():
    target = TAG._replace(password=b"1234")
    other = mm_look(EPC, f"CC FF FF 21 00 11 00 3000 {OTHER} E200 ..")
    with pytest.raises(NoTagError, match=OTHER):
        converse("mm", DIALECT.tag_commands.kill(target), *other)
    kill = ("7C FF FF 28 00 05 31323334 00 ..", f"CC FF FF 28 00 0F 00 3000 {OTHER} ..")
    with pytest.raises(RefusedError, match=f"killed tag {OTHER}"):
        converse("mm", DIALECT.tag_commands.kill(target), *mm_look(EPC), kill)


def test_what_cannot_be_undone_needs_confirmation():
    with pytest.raises(NotConfirmedError):
        tags.kill(b"1234")
    with pytest.raises(NotConfirmedError):
        tags.lock(Area.EPC, LockMode.PERMANENT_LOCK)


@pytest.mark.parametrize(("reply", "number"), [(f"00 0C {EPC}", EPC), ("01 01 0E", "")])
def test_firmware_without_a_device_id_has_no_serial_number(reply, number):
    exchange = ("7C FF FF 82 32 01 02 CF", f"CC FF FF 82 {reply} ..")
    assert converse("mm", DIALECT.serial_number.read(), exchange) == bytes.fromhex(number)
