"""Each conversation is written out: what must be sent, and what a reader answers."""

import pytest

from uhfkit import InvalidValueError, RefusedError, UnsupportedError
from uhfkit.protocol.registry import get_dialect

from .conversation import change, converse
from .frames import decode, sealed

# Captured, but for the bytes in braces.
STANDARD = "{} 00 78 54 5D 66 6F 78 82 {} 0A 02 {} 00 1E 0A 0F 0F 20 02 {} 02 00 02 00 00 00 32"
CAPTURED = STANDARD.format("1E", "03", "01", "01")
PHYCHIPS = "{} {} 02 1E 0A 0F 01 0A 01 {} 00 20 00 02 00 06 00 00 00 00"
SAVE = ("7C FF FF D2 00 01 01 B2", "CC FF FF D2 01 01 00 62")
RESET = ("A0 02 65 F9", "E4 03 65 00 B4")


def standard_get(block):
    return "7C FF FF 81 32 00 D3", sealed("CC FF FF 81 00 1C" + block).hex()


def phychips_get(block):
    return "7C FF FF E1 32 00 73", sealed("CC FF FF E1 00 14" + block).hex()


@pytest.mark.parametrize(
    ("key", "value", "written"),
    [
        ("power", 20, STANDARD.format("14", "03", "01", "01")),
        ("mode", "stream", STANDARD.format("1E", "02", "01", "01")),
        ("mode", "poll", STANDARD.format("1E", "01", "01", "01")),
        ("output", "wiegand26", STANDARD.format("1E", "03", "06", "01")),
        ("buzzer", False, STANDARD.format("1E", "03", "01", "00")),
        # Hopping on, over 865.5 to 867.5 MHz.
        ("region", "eu", CAPTURED.replace("00 78 54 5D 66 6F 78 82", "01 78 0B 0C 0D 0E 0F 0B")),
    ],
)
def test_standard_changes_only_its_own_bytes(key, value, written):
    write = (sealed("7C FF FF 81 31 1C" + written).hex(), "CC FF FF 81 00 00 B5")
    exchanges = (standard_get(CAPTURED), write, standard_get(written))
    assert change("standard", key, value, *exchanges) == value


def test_standard_reads_captured_parameters():
    dialect = get_dialect("standard")
    basic = [each for each in dialect.settings if each.block is dialect.vital_blocks[0]]
    values = {each.key: each.decode(bytes.fromhex(CAPTURED)) for each in basic}
    assert values == {
        "power": 30,
        "region": "custom",
        "mode": "passive",
        "output": "rs232",
        "buzzer": True,
        "hopping": False,
        "frequency": 920,
        "hop_frequencies": "902,906.5,911,915.5,920,925",
        "read_interval": 10,
        "trigger": "low",
        "wiegand_offset": 0,
        "wiegand_interval": 300,
        "wiegand_pulse_width": 100,
        "wiegand_pulse_period": 1500,
        "antennas": 15,
        "read_type": "gen2_multi",
        "same_id_interval": 2,
        "extra_bank": "tid",
        "extra_start": 0,
        "extra_length": 2,
        "encryption": False,
        "encryption_password": 0,
        "max_tags": 50,
    }


def test_value_that_is_already_set_is_not_written():
    assert change("standard", "power", 30, standard_get(CAPTURED), standard_get(CAPTURED)) == 30


def test_unknown_code_is_shown_and_written_back():
    odd, written = (STANDARD.format(power, "03", "09", "01") for power in ("1E", "14"))
    assert get_dialect("standard").setting("output").decode(bytes.fromhex(odd)) == "unknown_9"
    write = (sealed("7C FF FF 81 31 1C" + written).hex(), "CC FF FF 81 00 00 B5")
    assert change("standard", "power", 20, standard_get(odd), write, standard_get(written)) == 20


def test_phychips_power_is_saved():
    exchanges = (
        ("7C FF FF 15 00 00 71", "CC FF FF 15 01 02 00 FA 24"),
        ("7C FF FF 16 00 02 00 C8 A6", "CC FF FF 16 01 01 00 1E"),
        SAVE,
        ("7C FF FF 15 00 00 71", "CC FF FF 15 01 02 00 C8 56"),
    )
    assert change("phychips", "power", "20", *exchanges) == 20


def test_phychips_hop_channels_are_saved():
    exchanges = (
        ("7C FF FF 30 00 00 56", "CC FF FF 30 01 02 01 0A .."),
        ("7C FF FF 31 00 07 06 2F 13 14 17 2E 10 9D", "CC FF FF 31 01 01 00 03"),
        SAVE,
        ("7C FF FF 30 00 00 56", "CC FF FF 30 01 07 06 2F 13 14 17 2E 10 4D"),
    )
    channels = "47,19,20,23,46,16"
    assert change("phychips", "hop_channels", channels, *exchanges) == channels


def test_read_only_setting_is_not_written():
    with pytest.raises(UnsupportedError, match="cannot be changed"):
        next(get_dialect("phychips").setting("temperature").write(24))


def test_phychips_region_is_saved():
    exchanges = (
        ("7C FF FF 06 00 00 80", "CC FF FF 06 01 01 21 0D"),
        ("7C FF FF 07 00 01 31 4D", "CC FF FF 07 01 01 00 2D"),
        SAVE,
        ("7C FF FF 06 00 00 80", "CC FF FF 06 01 01 31 FD"),
    )
    assert change("phychips", "region", "EU", *exchanges) == "eu"


@pytest.mark.parametrize(
    ("key", "value", "before"),
    [
        ("mode", "stream", ("00", "04", "01")),
        ("output", "wiegand26", ("01", "00", "01")),
        ("buzzer", True, ("01", "04", "00")),
    ],
)
def test_phychips_changes_only_its_own_bytes(key, value, before):
    written = PHYCHIPS.format("01", "04", "01")
    write = ("7C FF FF E1 31 14" + written + "ED", "CC FF FF E1 00 00 55")
    exchanges = (phychips_get(PHYCHIPS.format(*before)), write, phychips_get(written))
    assert change("phychips", key, value, *exchanges) == value


def test_phychips_failure_names_its_cause():
    with pytest.raises(RefusedError, match="change its power: invalid parameter"):
        change(
            "phychips",
            "power",
            20,
            ("7C FF FF 15 00 00 71", "CC FF FF 15 01 02 00 FA 24"),
            ("7C FF FF 16 00 02 00 C8 A6", "CC FF FF FF 01 01 0E 27"),
        )


def test_acm_power_is_applied_by_a_reset():
    exchanges = (
        ("A0 04 61 00 65 96", "E0 05 61 00 65 00 55"),
        ("A0 05 60 00 65 87 0F", "E4 03 60 00 B9"),
        RESET,
        ("A0 04 61 00 65 96", "E0 05 61 00 65 87 CE"),
    )
    assert change("acm", "power", 135, *exchanges) == 135


def test_acm_region_is_a_hop_mask():
    hopping = ("A0 04 61 00 90 6B", "E0 05 61 00 90 00 2A")
    mask = "00 00 00 00 E0 0F 00"  # Channels 38 to 44: 921 to 924 MHz.
    exchanges = (
        ("A0 05 63 07 00 92 5F", "E0 0C 63 07 00 92 01 04 10 40 00 01 02 C0"),
        hopping,
        (sealed("A0 0C 62 07 00 92" + mask).hex(), "E4 03 62 00 B7"),
        ("A0 05 60 00 90 00 6B", "E4 03 60 00 B9"),
        RESET,
        ("A0 05 63 07 00 92 5F", sealed("E0 0C 63 07 00 92" + mask).hex()),
        hopping,
    )
    assert change("acm", "region", "china", *exchanges) == "china"


@pytest.mark.parametrize(
    ("code", "mode"), [(0, "poll"), (1, "poll"), (2, "stream"), (3, "trigger")]
)
def test_acm_has_two_codes_for_command_mode(code, mode):
    assert get_dialect("acm").setting("mode").decode(bytes([code])) == mode


def test_acm_same_id_filter_is_switched_on_from_the_zero_of_the_manuals_log():
    interval = ("A0 04 61 00 7A 81", "E0 05 61 00 7A 00 40")
    exchanges = (
        interval,
        ("A0 04 61 00 7B 80", "E0 05 61 00 7B 00 3F"),
        ("A0 05 60 00 7A 00 81", "E4 03 60 00 B9"),
        ("A0 05 60 00 7B 01 ..", "E4 03 60 00 B9"),
        RESET,
        interval,
        ("A0 04 61 00 7B 80", "E0 05 61 00 7B 01 .."),
    )
    assert change("acm", "same_id_filter", "on", *exchanges) is True


def test_region_is_offered_only_where_the_reader_has_channels():
    assert "eu" in get_dialect("standard").setting("region").options
    assert "eu" not in get_dialect("acm").setting("region").options


@pytest.mark.parametrize("dialect", ["standard", "acm"])
def test_presets_stay_in_their_bands_and_read_back(dialect):
    bands = {
        "australia": (920, 926),
        "brazil": (915, 928),
        "china": (920.5, 924.5),
        "eu": (865, 868),
        "japan": (916.7, 920.9),
        "korea": (917, 920.8),
        "us": (902, 928),
    }
    region = get_dialect(dialect).setting("region")
    for name, carriers in region.presets.items():
        assert bands[name][0] < min(carriers) <= max(carriers) < bands[name][1]
        assert region.decode(region.encode(bytes(28), name)) == name


@pytest.mark.parametrize(
    ("dialect", "on", "command"),
    [
        ("standard", True, "7C FF FF BB 21 02 01 01 A6"),
        ("standard", False, "7C FF FF BB 21 02 01 00 A7"),
        ("phychips", True, "7C FF FF BB 31 02 01 01 96"),
        ("phychips", False, "7C FF FF BB 31 02 01 00 97"),
    ],
)
def test_relay_commands(dialect, on, command):
    operation = get_dialect(dialect).switch_relay(1, on)
    assert converse(dialect, operation, (command, "CC FF FF BB 00 00 7B")) is None


@pytest.mark.parametrize(
    ("dialect", "key", "late"),
    [
        ("standard", "power", "CC FF FF 81 00 00 B5"),
        ("phychips", "mode", "CC FF FF E1 00 00 55"),
        ("phychips", "power", "CC FF FF FF 01 01 15 20"),
        ("acm", "power", "E0 05 61 00 70 03 47"),
    ],
)
def test_late_reply_to_something_else_is_no_answer(dialect, key, late):
    request = next(get_dialect(dialect).setting(key).block.read())
    (reply,) = decode(dialect, [bytes.fromhex(late)])
    assert not request.answered_by(reply)


@pytest.mark.parametrize(
    ("key", "value", "hint"),
    [
        ("power", 31, "0 to 30 dBm"),
        ("power", -1, "0 to 30 dBm"),
        ("power", 20.5, "steps of 1"),
        ("power", "nan", "0 to 30 dBm"),
        ("power", True, "0 to 30 dBm"),
        ("region", "custom", "australia, brazil"),
        ("buzzer", "loud", "on or off"),
    ],
)
def test_bad_value_says_what_is_allowed(key, value, hint):
    with pytest.raises(InvalidValueError, match=hint):
        get_dialect("standard").validate({key: value})


def test_missing_setting_lists_the_others():
    with pytest.raises(UnsupportedError, match="power, region, mode, output"):
        get_dialect("acm").setting("buzzer")
