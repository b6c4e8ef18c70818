"""The bridge's configuration reader takes a file or explains it, and never lifts a rule."""

import json
from copy import deepcopy

import pytest
from hypothesis import given, strategies as st

from uhfkit import InvalidValueError
from uhfkit.bridge.config.schema import load_config

TAG = {
    "id": "AB12",
    "name": "Car",
    "enabled": False,
    "readers": ["gate"],
    "valid_from": "2027-01-01",
    "valid_until": "2027-03-31",
    "schedule": [{"days": ["sat"], "from": "22:00", "to": "06:00"}],
    "uses": 3,
    "tid": "E2801105",
}
GOOD = {
    "mqtt": {"host": "localhost", "port": 1883, "base_topic": "a", "tls": {"verify": False}},
    "data_dir": "data",
    "log_days": 5,
    "timezone": "UTC",
    "readers": {
        "gate": {
            "device": "socket://127.0.0.1:1",
            "dialect": "standard",
            "address": 5,
            "open_relay": 1,
            "pulse": 0.5,
            "direction": "entry",
            "exit_antennas": [2],
        }
    },
    "gates": {
        "garage": {
            "readers": ["gate"],
            "opener": {"reader": "gate", "relay": 2},
            "sensor": {"topic": "b", "key": "c", "closed": ["ON"], "availability": "d"},
            "request": {"topic": "e", "active": "single", "momentary": True},
            "input": "toggle",
            "hold_off": 5,
        },
        "barrier": {"readers": "gate", "opener": {"topic": "f", "payload": "GO"}, "type": "gate"},
    },
    "tags": [TAG],
}

_AWKWARD = ["", " ", "nan", "inf", "1e999", "-0", "0x", "²", "\0", "~", "9" * 5000, "24:00", "[::"]
_scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=12)
_values = st.recursive(
    _scalars | st.sampled_from(_AWKWARD),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=3)
    ),
    max_leaves=5,
)


def paths(node, path=()):
    yield path
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield from paths(node[key], (*path, key))


def with_value(path, value):
    node = data = deepcopy(GOOD)
    for key in path[:-1]:
        node = node[key]
    node[path[-1]] = value
    return json.dumps(data).encode()


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    file = tmp_path_factory.mktemp("config") / "bridge.yaml"

    def load_or_none(content):
        file.write_bytes(content)
        try:
            return load_config(file)
        except InvalidValueError as error:
            explanation = str(error)
        assert file.name in explanation
        return None

    assert load_or_none(json.dumps(GOOD).encode())
    return load_or_none


@given(st.binary() | st.text("-:[]{}&*!|>#'\"%?, \n\tab01").map(str.encode))
def test_any_bytes_are_refused_with_an_explanation(load, content):
    assert load(content) is None


@given(st.sampled_from([*paths(GOOD)][1:]), _values)
def test_any_value_anywhere_is_taken_or_explained(load, path, value):
    load(with_value(path, value))


@given(
    st.sampled_from(["readers", "valid_from", "valid_until", "schedule", "uses", "tid"]), _values
)
def test_a_rule_that_is_written_down_is_never_lifted(load, rule, value):
    config = load(with_value(("tags", 0, rule), value))

    assert config is None or getattr(config.tags["AB12"], rule) is not None


@given(st.binary(min_size=2, max_size=12), st.integers(0, 1000))
def test_an_id_stays_as_typed_whatever_yaml_would_make_of_it(load, raw, digits):
    for tag_id in (raw.hex(), f"{digits:024d}", f"12e{digits:05d}"):
        config = load(f"readers: {{gate: {{device: /dev/a}}}}\ntags: [{{id: {tag_id}}}]".encode())

        assert list(config.tags) == [tag_id.upper()]
