"""Reading the `gates` section."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import voluptuous as vol

from ....errors import InvalidValueError
from ....protocol.settings import TRUTH
from ....rules.gate.options import GATE_LIMITS, GateInput, GateOptions
from ....rules.options import LIMITS
from ..validators import Validator, boolean, by_name, number, one_or_more, section, text
from .meaning import NOT_KNOWN, Meaning, as_word
from .parts import GateConfig, MessageConfig, RelayConfig, TopicConfig, TriggerConfig

_MAX_TEXT = 1000
_POLARITIES = TRUTH | {"active": True, "inactive": False}
_EXAMPLE = "garage: {readers: [drive], opener: {reader: drive, relay: 1}}"


def read_gates(pulses: Mapping[str, float], value: object) -> dict[str, GateConfig]:
    """Return the gates by name, given the `pulse` of each reader."""
    return by_name(partial(_gate, pulses), f"it takes a name for each gate, like {_EXAMPLE}")(value)


def warnings_about(gate: GateConfig) -> Iterator[tuple[str, str]]:
    """Yield each key that may not do what was meant, and what to write."""
    if not gate.options.is_toggle:
        return
    if gate.sensor is None:
        warning = (
            "one button opens, stops and closes this gate, and it has no sensor. Only the hold-off "
            f"of {gate.options.hold_off_seconds:g} s guards it, so a tag that comes later closes "
            "it if it is open. Add a sensor, or write input: open if a press only ever opens it"
        )
        yield "input", warning
    elif isinstance(gate.sensor, TriggerConfig) and gate.sensor.polarity is None:
        warning = (
            "the gate is taken to be closed while the trigger input is on. If that is the wrong "
            "way round, a tag closes it. Add closed: ON, or closed: OFF"
        )
        yield "sensor", warning


def _gate(pulses: Mapping[str, float], value: object) -> GateConfig:
    def reader(value: object) -> str:
        if (name := text(value)) not in pulses:
            raise InvalidValueError(f"there is no reader {name!r}. Choose from {', '.join(pulses)}")
        return name

    request_flags = {"momentary": boolean, "retains": boolean}
    found = section(
        {
            "readers": one_or_more(reader),
            "opener": partial(_opener, reader),
            "input": _either(*GateInput),
            "sensor": partial(_input, reader, "closed", "open", {}),
            "request": partial(_input, reader, "active", "inactive", request_flags),
            "type": _either("gate", "garage"),
            **{key: number(limits) for key, limits in GATE_LIMITS.items()},
        },
        required=["readers", "opener"],
    )(value)
    if isinstance(opener := found["opener"], RelayConfig):
        found.setdefault("pulse", pulses[opener.reader])
    elif "pulse" in found:
        raise vol.Invalid("a message has no length. Set the pulse in the relay module", ["pulse"])
    options = {key: found.pop(key) for key in ("input", *GATE_LIMITS) if key in found}
    return GateConfig(**found, options=GateOptions(**options, has_sensor="sensor" in found))


def _either(one: str, other: str) -> Validator:
    def validate(value: object) -> str:
        if (word := text(value).strip().lower()) not in (one, other):
            raise InvalidValueError(f"it is {one} or {other}, not {value!r}")
        return word

    return validate


def _is_at_reader(value: object, examples: str) -> bool:
    """Tell the two forms apart. If the telling key is misspelt, the form's own error says so."""
    if not isinstance(value, dict) or not value or {"reader", "topic"} <= value.keys():
        raise InvalidValueError(f"it takes either {examples}")
    return "topic" not in value and bool(value.keys() & {"reader", "relay"})


def _opener(reader: Validator, value: object) -> RelayConfig | MessageConfig:
    if _is_at_reader(value, "{reader: NAME, relay: 1} or {topic: door/press, payload: PRESS}"):
        keys = {"reader": reader, "relay": number(LIMITS["open_relay"])}
        return RelayConfig(**section(keys, required=keys)(value))
    keys = {"topic": _topic, "payload": _short_text}
    return MessageConfig(**section(keys, required=keys)(value))


def _input(
    reader: Validator, yes: str, no: str, flags: Mapping[str, Validator], value: object
) -> TriggerConfig | TopicConfig:
    if _is_at_reader(value, f"{{topic: TOPIC, {yes}: ON}} or {{reader: NAME, {yes}: ON}}"):
        at_reader = section({"reader": reader, yes: _polarity}, required=["reader"])(value)
        return TriggerConfig(reader=at_reader["reader"], polarity=at_reader.get(yes))
    keys = {"topic": _topic, "key": _short_text, "availability": _topic, **flags}
    keys |= dict.fromkeys((yes, no), one_or_more(_word))
    found: dict[str, Any] = section(keys, required=["topic", yes])(value)
    meaning = Meaning.of(found.pop(yes), found.pop(no, ()))
    if set(meaning.yes) & set(meaning.no):
        raise vol.Invalid(f"one value cannot mean both {yes} and {no}. Change one", [no])
    if found.get("availability") == found["topic"]:
        problem = "it takes a topic of its own, which says online or offline"
        raise vol.Invalid(problem, ["availability"])
    if found.get("momentary") and found.get("retains"):
        problem = "an old press could not be told from a new one. Have the button retain nothing"
        raise vol.Invalid(problem, ["retains"])
    return TopicConfig(**found, meaning=meaning)


def _short_text(value: object) -> str:
    if len(found := text(value)) > _MAX_TEXT:
        raise InvalidValueError(f"it takes at most {_MAX_TEXT} characters")
    return found


def _topic(value: object) -> str:
    topic = _short_text(value).strip()
    if not topic or not topic.isprintable() or topic.startswith("$") or set(topic) & set("+#"):
        raise InvalidValueError(f"{value!r} is not one topic. Write it in full, without +, # or $")
    return topic


def _word(value: object) -> str:
    if (word := as_word(_short_text(value))) in NOT_KNOWN:
        raise InvalidValueError(
            f"{value!r} says that the state is not known. Write what the device sends, like ON"
        )
    return word


def _polarity(value: object) -> bool:
    if (word := as_word(text(value))) not in _POLARITIES:
        raise InvalidValueError(f"a trigger input is ON or OFF, not {value!r}")
    return _POLARITIES[word]
