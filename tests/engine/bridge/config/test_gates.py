"""The `gates` section of the YAML file."""

import pytest

from uhfkit import InvalidValueError
from uhfkit.bridge.config.gates.meaning import as_word
from uhfkit.bridge.config.schema import load_config

from ..process import uhfkit

READERS = """\
readers:
  drive: {device: a, pulse: 1.5}
  street: {device: b, dialect: acm}
  yard: {device: c, dialect: standard, open_relay: 1}
gates:
"""
GARAGE = f"{READERS}  garage:\n    readers: drive\n"
RELAY = f"{GARAGE}    opener: {{reader: drive, relay: 1}}\n"
MESSAGE = f"{GARAGE}    opener: {{topic: door/press, payload: GO}}\n"
SENSOR = f"{RELAY}    sensor:\n      topic: door/contact\n"


@pytest.fixture
def load(tmp_path):
    def load_text(text):
        (tmp_path / "bridge.yaml").write_text(text)
        return load_config(tmp_path / "bridge.yaml")

    return load_text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{READERS}  - garage", "line 5: gates: it takes a name for each gate, like garage:"),
        (GARAGE, "line 6: gates.garage.opener: it is missing"),
        (RELAY.replace("s: drive", "s: [drive, barn]"), "line 7: gates.garage.readers: there is"),
        (RELAY.replace("s: drive", "s: []"), "Name at least one"),
        (RELAY.replace("r: drive", "r: barn"), "no reader 'barn'. Choose from drive, street"),
        (RELAY.replace("r: drive", "r: street"), "line 8: gates.garage.opener.relay: street"),
        (RELAY.replace("r: drive", "r: yard"), "Remove that open_relay"),
        (RELAY.replace(", relay: 1}", "}"), "opener.relay: it is missing"),
        (RELAY.replace(", relay: 1}", ", topic: a}"), "it takes either {reader: NAME, relay: 1}"),
        (f"{GARAGE}    opener: drive", "it takes either"),
        (f"{RELAY}  b: {{readers: yard, opener: {{reader: drive, relay: 1}}}}", "garage has this"),
        (f"{MESSAGE}  b: {{readers: yard, opener: {{topic: door/press, payload: go}}}}", "line 9"),
        (
            RELAY.replace("garage", "a/b")
            + "  a+b: {readers: yard, opener: {topic: a, payload: b}}",
            "its topics are those of a/b",
        ),
        (MESSAGE.replace("door/press", "door/+"), "'door/+' is not one topic"),
        (MESSAGE.replace("GO", "{state: ON}"), "payload: it takes text. Put the value in quotes"),
        (MESSAGE.replace("door/press", "uhfkit/drive/relay/1/set"), "write {reader: NAME, relay"),
        (MESSAGE.replace("door/press", "uhfkit/bridge/gate/garage/set"), "the bridge's own"),
        (f"{MESSAGE}    pulse: 1", "line 9: gates.garage.pulse: a message has no length"),
        (f"{MESSAGE}    request: {{topic: door/press, active: GO}}", "request of garage reports"),
        (f"{RELAY}    input: button", "it is open or toggle, not 'button'"),
        (f"{RELAY}    type: door", "it is gate or garage"),
        (f"{RELAY}    travel: 20s", "in s but written without the unit"),
        (f"{RELAY}    holdoff: 5", "Did you mean hold_off?"),
        (f"{RELAY}    sensor:", "sensor: it has no value"),
        (f"{RELAY}    sensor: {{reader: yard}}", "no trigger input that can be read"),
        (f"{RELAY}    sensor: {{reader: drive, closed: shut}}", "a trigger input is ON or OFF"),
        (f"{RELAY}    sensor: {{reader: drive}}\n    request: {{reader: drive}}", "sensor too"),
        (f"{RELAY}    sensor: {{topic: door/#, closed: ON}}", "is not one topic"),
        (f"{RELAY}    sensor: {{topic: uhfkit/drive/state, closed: ON}}", "write {reader: NAME}"),
        (SENSOR, "line 9: gates.garage.sensor.closed: it is missing"),
        (f"{SENSOR}      closed: Unknown", "line 11: gates.garage.sensor.closed: 'Unknown' says"),
        (f"{SENSOR}      closed: ON\n      open: [OFF, on]", "cannot mean both closed and open"),
        (f"{SENSOR}      closed: ON\n      availability: door/contact", "a topic of its own"),
        (f"{RELAY}    request: {{topic: a, active: b, momentary: on, retains: on}}", "old press"),
    ],
)
def test_an_error_names_the_line_and_the_fix(load, text, words):
    with pytest.raises(InvalidValueError, match=r"bridge\.yaml, line") as caught:
        load(text)

    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("written", "closed", "not_closed", "not_understood"),
    [
        ("ON", ["ON", " on\n"], ["OFF"], [True, 1, "open", "error"]),
        ("false", [False, "False"], [True], ["OFF", 0]),
        ("0", [0, 0.0, "0"], [1, 57.5], [False, "nan", "open"]),
        ("closed", ["CLOSED"], ["open", "closing", "stopped"], ["jammed"]),
        ("zu", ["Zu"], ["auf"], ["", "unavailable", "unknown", None, '{"a": 1}', "\0"]),
        ("clsoed", ["clsoed"], ["open"], ["closed"]),
        ("[zu, 2]\n      open: auf", ["zu", 2], ["auf"], ["klemmt", 3]),
    ],
)
def test_what_a_sensors_payload_means(load, written, closed, not_closed, not_understood):
    meaning = load(f"{SENSOR}      closed: {written}").gates["garage"].sensor.meaning

    for payloads, expected in ((closed, True), (not_closed, False), (not_understood, None)):
        assert {meaning.read(as_word(each)) for each in payloads} == {expected}


def test_only_a_toggle_that_could_close_for_a_tag_gets_a_warning(load):
    (no_sensor,) = load(RELAY).warnings
    (no_polarity,) = load(f"{RELAY}    sensor: {{reader: drive}}").warnings

    assert "line 6: gates.garage.input: one button" in no_sensor.text
    assert "Only the hold-off of 30 s guards it" in no_sensor.text
    assert "Add closed: ON, or closed: OFF" in no_polarity.text
    assert not load(f"{RELAY}    input: Open").warnings
    assert not load(f"{RELAY}    sensor: {{reader: drive, closed: OFF}}").warnings
    assert not load(READERS).gates


async def test_check_says_what_each_gate_will_do(load, tmp_path):
    load(f"""{SENSOR}\
      key: contact
      closed: true
    request: {{reader: drive, active: OFF}}
  barrier:
    readers: [street, yard]
    opener: {{topic: barrier/set, payload: ON}}
    input: open
    travel: 4
    request: {{topic: bell, active: single, momentary: yes}}
""")

    printed = await uhfkit("bridge", "--config", tmp_path / "bridge.yaml", "--check")

    assert printed.splitlines()[1:] == [
        "Gate garage:",
        "  A tag that is granted at drive pulses relay 1 of drive for 1.5 s.",
        "  One button opens, stops and closes, so a tag presses only while the gate is closed.",
        "  The gate takes 20 s to open.",
        "  No tag presses within 30 s of another press.",
        "  It is closed while contact in door/contact says 'true'.",
        "  It is open at 'false', and else not known.",
        "  A sensor that has died is still believed, unless you give its availability topic.",
        "  A tag in range is decided afresh when the trigger input of drive is off after a change.",
        "Gate barrier:",
        "  A tag that is granted at street or yard sends 'ON' to barrier/set, unless the broker "
        "is away.",
        "  A press only opens, so one that may have been lost is repeated.",
        "  The gate takes 4 s to open.",
        "  A tag in range is decided afresh each time bell says 'single'.",
    ]
