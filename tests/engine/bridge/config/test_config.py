"""The YAML file."""

import subprocess
from pathlib import Path

import pytest

from uhfkit import InvalidValueError, Options
from uhfkit.bridge.config.schema import config_without_file, load_with_credentials

from ..process import uhfkit

GATE = "readers:\n  gate:\n    device: /dev/ttyUSB0\n"
TAG = f"{GATE}tags:\n  - id: AB12\n"
FULL = f"""\
mqtt: {{host: broker.local, username: no, password: 0123, tls: yes}}
timezone: Europe/Berlin
{GATE}\
    address: 0x10
    open_relay: 1
    pulse: 0.5
    direction: Entry
    exit_antennas: 2
tags:
  - id: 000000000000000000001234
    name: Käfer
    valid_until: 2027-03-31
    schedule:
      - {{days: [sat, sun], from: 22:00, to: 06:00}}
"""


@pytest.fixture
def load(tmp_path):
    def load_text(text, encoding="utf-8"):
        (tmp_path / "bridge.yaml").write_bytes(text.encode(encoding))
        return load_with_credentials(tmp_path / "bridge.yaml")

    return load_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_values_stay_as_typed(load, tmp_path, encoding, newline):
    config, credentials = load(FULL.replace("\n", newline), encoding)

    assert (credentials.username, credentials.password, config.mqtt.port) == ("no", "0123", 8883)
    assert "0123'" not in repr(config.mqtt) + repr(credentials)
    assert config.data_dir == tmp_path / "data"
    assert config.readers["gate"].address == 16
    options = Options(open_relay=1, pulse=0.5, direction="entry", exit_antennas=[2])
    assert config.readers["gate"].options == options
    assert config.tags["000000000000000000001234"].as_dict() == {
        "id": "000000000000000000001234",
        "name": "Käfer",
        "valid_until": "2027-03-31",
        "schedule": "sat-sun 22:00-06:00",
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "readers: it is missing"),
        ("just words", "it takes key: value pairs"),
        ("readers: {}", "line 1: readers: it takes a name for each reader"),
        ("readers: {gate: }", "readers.gate: it takes key: value pairs"),
        ("readers: {gate: {baud: 9600}}", "readers.gate.device: it is missing"),
        ("readers: {gate: {device: 'reader:4001'}}", "write socket://reader:4001"),
        ("readers: {bridge: {device: a}}", "those of the bridge"),
        ("readers: {a/b: {device: a}, a+b: {device: b}}", "those of a/b"),
        (f"{GATE}    open_realy: 1", "line 4: readers.gate.open_realy: there is no such key. Did"),
        (f"{GATE}    pulse: 500", "readers.gate.pulse: '500' is not a number from 0.05 to 60"),
        (f"{GATE}    pulse: nan", "'nan' is not a number"),
        (f"{GATE}    min_reads: 1.5", "not a whole number"),
        (f"{GATE}    min_rssi: # -60", "min_rssi: it has no value"),
        (f"{GATE}    dialect: fancy", "Choose from standard"),
        (f"{GATE}    dialect: standard\n    open_relay: 3", "have no relay 3"),
        (f"{GATE}    direction: in", "entry or exit"),
        (f"{GATE}    entry_antennas: [1]\n    exit_antennas: [1]", "both an entry and an exit"),
        (f"{GATE}  gate:\n    device: b", "line 4: readers.gate: it is also on line 2"),
        (f"{GATE}  barn: {{device: /dev/ttyUSB0, address: 2}}", "give each its own address"),
        (f"{GATE}    address: 2\n  barn: {{device: /dev/ttyUSB0, address: 2}}", "its own address"),
        (f"{GATE}\tpulse: 1", "a tab is not allowed"),
        (f"{GATE}    pulse:\xa01\n    settle: 1", "no-break spaces"),
        (f"{GATE}mqtt:\n  host:\xa0pi", "Line 5 has no-break spaces"),
        (f"{GATE}\xa0\xa0\xa0\xa0pulse: 1", "Line 4 has no-break spaces"),
        (f'{GATE}data_dir: "C:\\UFFFFFFFF"', "a backslash"),
        (f'{GATE}data_dir: "C:\\U00110000"', "a backslash"),
        (f"{GATE}    pulse: \x07", "it has control characters"),
        (f"{GATE}[a]: b", "a key must be text"),
        ("readers: {' ': {device: a}}", "a name takes 1 to 100 characters"),
        (f"{GATE}    address: 1\n  barn: {{device: /dev/./ttyUSB0, address: 2}}", "Spell it alike"),
        (f"{GATE}mqtt: {{base_topic: {'a' * 101}}}", "at most 100 characters"),
        (f"{GATE}mqtt: {{password: a, password_file: b}}", "password or password_file, not both"),
        (f"{GATE}mqtt: {{username: a, password_file: bridge.yaml}}", "must hold one line"),
        (f"{GATE}mqtt: {{tls: {{certificate: bridge.yaml}}}}", "mqtt.tls.certificate: cannot load"),
        (f"{GATE}mqtt: {{tls: {{key: bridge.yaml}}}}", "a key needs its certificate"),
        (f"{GATE}timezone: Mars/Olympus", "is not a time zone"),
        (f"{GATE}mqtt: {{base_topic: a/#}}", "mqtt.base_topic: 'a/#' is not a topic"),
        (f"{GATE}mqtt: {{password: x}}", "mqtt.username: a password needs a username"),
        (f"{GATE}mqtt: {{username: a, password_file: gone}}", "mqtt.password_file: cannot read"),
        (f"{GATE}mqtt: {{tls: {{ca: bridge.yaml}}}}", "mqtt.tls.ca: cannot load"),
        (f"{GATE}mqtt:\n  tls:\n    # ca: ca.crt", "mqtt.tls: it has no value"),
        (f"{GATE}tags: {{id: AB12}}", "tags: it takes a list"),
        (f"{GATE}tags: &all [*all]", "nested too deeply"),
        (f"{TAG}  - id: ab:12", "line 6: tags[2]: AB12 is listed twice"),
        (f"{TAG}  - enabled: false", "tags[2].id: it is missing"),
        (
            f"{TAG}    enabled: no\n    enabled: yes",
            "line 7: tags[1].enabled: it is also on line 6",
        ),
        (f"{TAG}    shedule: mon", "Did you mean schedule?"),
        (f"{TAG}    valid_until: 01/02/2027", "tags[1].valid_until: '01/02/2027' is not a date"),
        (f"{TAG}    readers: [barn]", "there is no reader 'barn'. Choose from gate"),
        (f"{TAG}    schedule: schedule.cleaner", "cannot see schedule.cleaner"),
        (f"{TAG}    schedule:\n      - days: mon\n        from:", "is not a time window"),
    ],
)
def test_an_error_names_the_file_the_key_and_the_fix(load, text, words):
    with pytest.raises(InvalidValueError, match=r"bridge\.yaml") as caught:
        load(text)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    "rule", ["enabled", "readers", "valid_from", "valid_until", "schedule", "uses", "tid"]
)
@pytest.mark.parametrize("nothing", ["", "# later", "null", "''"])
def test_a_rule_without_a_value_is_not_lifted(load, rule, nothing):
    with pytest.raises(InvalidValueError, match=rule):
        load(f"{TAG}    {rule}: {nothing}\n")


@pytest.mark.parametrize(
    "mqtt",
    [
        *(f"\n  password: {each}" for each in ["!hunter", "*hunter", "a: hunter", "[hunter]"]),
        *(f"\n  password: {each}" for each in ['"hunter', "#hunter", "{hunter}", "!a!hunter"]),
        "\n  password:hunter",
        "\n  pasword: hunter",
        "\n  port:\n    password: hunter",
        "\n  discovery:\n    password: hunter",
        "\n  port: 1883\n    password:hunter",
        "{tls: yes password:hunter}",
        "{password:hunter}",
        "{password: a,hunter}",
        "{host: 'mqtt://me:hunter@broker'}",
        "mqtt://me:hunter@broker",
    ],
)
def test_no_error_repeats_a_password(load, mqtt):
    with pytest.raises(InvalidValueError) as caught:
        load(f"{GATE}mqtt: {mqtt}")
    assert "hunter" not in str(caught.value).rpartition("bridge.yaml")[2]


def test_a_legacy_code_page_is_not_guessed(load):
    with pytest.raises(InvalidValueError, match=r"line 6: .* Save the file as UTF-8"):
        load(f"{TAG}    name: Käfer", "cp1252")


def test_a_password_file_in_a_legacy_code_page(load, tmp_path):
    (tmp_path / "secret").write_bytes(b"h\xfcnter")
    with pytest.raises(InvalidValueError, match="secret as UTF-8"):
        load(f"{GATE}mqtt: {{username: a, password_file: secret}}")


def test_nobody_is_asked_for_the_passphrase_of_a_key(load, tmp_path):
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=gate "
        "-passout pass:secret -keyout gate.key -out gate.crt"
    )
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    with pytest.raises(InvalidValueError, match=r"mqtt\.tls\.key: the key has a passphrase"):
        load(f"{GATE}mqtt: {{tls: {{certificate: gate.crt, key: gate.key}}}}")


def test_a_broker_that_is_no_address():
    with pytest.raises(InvalidValueError, match=r"^host: it takes a name or an address alone"):
        config_without_file("/dev/ttyUSB0", "mqtt://pi")


@pytest.mark.parametrize(
    ("broker", "host", "port"),
    [("pi", "pi", 1883), ("pi:1884", "pi", 1884), ("[::1]:1", "::1", 1), ("::1", "::1", 1883)],
)
def test_spellings_of_a_broker(broker, host, port):
    config, _ = config_without_file("/dev/ttyUSB0", broker)
    assert (config.mqtt.host, config.mqtt.port) == (host, port)


async def test_check_only_validates_and_a_bad_file_exits_with_2(tmp_path):
    (path := tmp_path / "bridge.yaml").write_text(TAG)
    assert "valid" in await uhfkit("bridge", "--config", path, "--check")
    assert list(tmp_path.iterdir()) == [path]

    assert "Cannot read" in await uhfkit("bridge", "--config", tmp_path / "gone.yaml", expect=2)
    path.write_text("raeders: {}")
    assert "Did you mean readers?" in await uhfkit("bridge", "--config", path, expect=2)
    assert "--device and --broker" in await uhfkit("bridge", expect=2)


@pytest.mark.parametrize(
    ("rule", "meaning", "words"),
    [
        ("schedule: Mon-Fri 8:00-5:00", "mon-fri 08:00-05:00", "before or after noon"),
        (
            "schedule: mon-fri 08:00-12:00; 13:00-17:00",
            "mon-fri 08:00-12:00; mon-sun 13:00-17:00",
            "times have no days",
        ),
        ("schedule: [mon,tue 08:00-12:00]", "mon 00:00-24:00; tue 08:00-12:00", "have no times"),
        ("schedule: {}", "mon-sun 00:00-24:00", "neither days nor times"),
    ],
)
def test_an_ambiguous_rule_keeps_its_meaning_and_warns_with_its_line(load, rule, meaning, words):
    config, _ = load(f"{TAG}    {rule}\n")

    assert str(config.tags["AB12"].schedule) == meaning
    (warning,) = config.warnings
    assert "bridge.yaml, line 6: tags[1].schedule: " in warning.text
    assert words in warning.text
    assert f"It was read as '{meaning.replace('mon-sun', 'daily')}'" in warning.text


@pytest.mark.parametrize(
    "schedule",
    ["mon,tue 08:00-12:00", "['mon,tue 08:00-12:00']", "|\n      mon,tue\n      08:00-12:00"],
)
def test_a_clear_schedule_needs_no_warning(load, schedule):
    config, _ = load(f"{TAG}    schedule: {schedule}\n")
    assert (str(config.tags["AB12"].schedule), config.warnings) == ("mon-tue 08:00-12:00", [])


def test_a_printed_number_that_never_was_an_id_is_explained(load):
    with pytest.raises(InvalidValueError, match=r"line 6: tags\[2\].id: '037,34151' looks like"):
        load(f"{TAG}  - id: 037,34151")


async def test_check_warns_of_what_may_be_misread(tmp_path):
    (path := tmp_path / "bridge.yaml").write_text(f"{TAG}  - id: 0002459030\n  - id: 0x0002459031")

    valid, warning = (await uhfkit("bridge", "--config", path, "--check")).splitlines()

    assert valid == "The configuration is valid. Readers: 1, tags: 3"
    assert warning.startswith(f"Warning: {path}, line 6: tags[2].id: '0002459030' looks like")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (huge := tmp_path / "huge").open("wb") as file:
        file.truncate(16_000_001)
    for path in (huge, Path("/dev/zero")):
        with pytest.raises(InvalidValueError, match="is over 16 MB"):
            load_with_credentials(path)


@pytest.mark.parametrize(
    ("mqtt", "words"),
    [
        ("{username: a, password_file: huge}", r"mqtt\.password_file: .*huge is over 1 MB"),
        ("{tls: {ca: huge}}", r"mqtt\.tls\.ca: .*huge is over 1 MB"),
        ("{tls: {certificate: a, key: huge}}", r"mqtt\.tls\.key: .*huge is over 1 MB"),
        (f"{{username: a, password: {'a' * 65536}}}", r"mqtt\.password: it takes at most 65535"),
    ],
    ids=["password_file", "ca", "key", "password"],
)
def test_a_huge_secret_is_refused(load, tmp_path, mqtt, words):
    (tmp_path / "huge").write_bytes(b"a" * 1_000_001)
    with pytest.raises(InvalidValueError, match=words):
        load(f"{GATE}mqtt: {mqtt}")
