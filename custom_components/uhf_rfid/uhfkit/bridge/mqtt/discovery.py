"""Home Assistant's MQTT discovery. A name that a person chose is never part of a template."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from ...protocol.dialect import Dialect, Info
from ...protocol.settings import Choice, Number, Setting, Toggle
from ...rules.events import EventType
from ...rules.gate.failures import GateProblem
from ...rules.tags import Tag
from ..config.credentials import MqttConfig
from ..config.topics import Topics, fingerprint
from ..health import Part
from .reconnecting import to_json

Entity: TypeAlias = tuple[str, str, dict[str, Any]]
"""Its platform, its key within the device, and its configuration."""

_NOT_ENTITIES = ("tag", "device_automation")
_FOR_READING = (
    "name",
    "needs",
    "enabled_by_default",
    "state_topic",
    "value_template",
    "unit_of_measurement",
)
_READ_ONLY_FORM = {
    "switch": "binary_sensor",
    "number": "sensor",
    "select": "sensor",
    "text": "sensor",
}

# An entity that is being removed can still see its state topic cleared.
_UNLESS_CLEARED = "{% if value_json is defined %}TEMPLATE{% else %}None{% endif %}"
_ACCESS_EVENT = """\
{% if value_json.type in ('granted', 'denied') %}{{ {
'event_type': 'access_' ~ value_json.type, 'id': value_json.id, 'name': value_json.name,
'antenna': value_json.antenna, 'rssi': value_json.rssi, 'reason': value_json.get('reason')
} | tojson }}{% else %}{}{% endif %}"""

_GATE_FAILURE = """\
{{ {'event_type': value_json.reason, 'id': value_json.id, 'name': value_json.name} | tojson }}"""

# Home Assistant ignores an empty result, and so keeps the last state while this is not known.
_IN_RANGE = "{{ '' if value_json.in_range is none else 'ON' if value_json.in_range else 'OFF' }}"
# Coming back from unavailable fires state triggers, and would pass for a car that has just come.
_NEVER_UNAVAILABLE: dict[str, Any] = {"needs": []}


def _attribute(topic: str, key: str) -> dict[str, str]:
    """Show one key of a topic's JSON among an entity's attributes."""
    found = f"{{'{key}': value_json.get('{key}')}} if value_json is defined else {{}}"
    return {
        "json_attributes_topic": topic,
        "json_attributes_template": f"{{{{ ({found}) | tojson }}}}",
    }


def _on_off(value: str) -> str:
    return f"{{{{ None if {value} is none else 'ON' if {value} else 'OFF' }}}}"


class Discovery:
    """Makes the discovery messages of one bridge, as topic and payload."""

    def __init__(self, config: MqttConfig) -> None:
        self._config = config
        self._topics = Topics(config.base_topic)
        self._node = f"uhfkit_{fingerprint(config.base_topic)}"

    def of_bridge(self) -> dict[str, str]:
        """Return the bridge's own device."""
        device = {"name": f"{self._config.base_topic} bridge"}
        return self._messages("bridge", device, self._bridge_entities())

    def of_reader(self, name: str, dialect: Dialect | None, info: Info | None) -> dict[str, str]:
        """Return a reader's device. Until its dialect is known, it has no relays or settings."""
        device = {
            "name": name,
            "model": (info and info.model) or (dialect and dialect.name),
            "sw_version": info and info.version,
        }
        return self._messages(
            f"reader_{fingerprint(name)}", device, self._reader_entities(name, dialect)
        )

    def of_tag(self, tag: Tag, *, changeable: bool, tracked: bool) -> dict[str, str]:
        """Return an enrolled tag's device."""
        device = {"name": tag.name, "model": "UHF tag", "serial_number": tag.id}
        return self._messages(f"tag_{tag.id}", device, self._tag_entities(tag, changeable, tracked))

    def of_gate(self, name: str, device_class: str, *, can_close: bool) -> dict[str, str]:
        """Return a gate's device."""
        entities = self._gate_entities(name, device_class, can_close)
        return self._messages(f"gate_{fingerprint(name)}", {"name": name}, entities)

    def _messages(
        self, device_key: str, device: dict[str, Any], entities: Iterable[Entity]
    ) -> dict[str, str]:
        if not self._config.discovery:
            return {}
        device = {key: value for key, value in device.items() if value}
        device["identifiers"] = [f"{self._node}_{device_key}"]
        messages = {}
        for platform, key, config in entities:
            form, payload = (platform, config)
            if "command_topic" in config and not self._config.commands:
                if platform not in _READ_ONLY_FORM:
                    continue
                form, payload = _read_only(platform, config)
            payload = payload | {"device": device}
            if form == "switch":
                # "Turn on this area" and voice assistants pass over an entity with a category.
                payload["entity_category"] = "config"
            if form not in _NOT_ENTITIES:
                payload["unique_id"] = f"{self._node}_{device_key}_{key}"
                if needed := payload.pop("needs", [self._topics.state]):
                    payload["availability"] = [{"topic": topic} for topic in needed]
                    payload["availability_mode"] = "all"
                if "value_json" in (template := payload.get("value_template", "")):
                    payload["value_template"] = _UNLESS_CLEARED.replace("TEMPLATE", template)
            topic = f"{self._config.discovery_prefix}/{form}/{self._node}/{device_key}_{key}/config"
            messages[topic] = to_json(payload)
        return messages

    def _bridge_entities(self) -> Iterator[Entity]:
        for part in Part:
            problem = {
                "name": part.capitalize(),
                "device_class": "problem",
                "entity_category": "diagnostic",
                "state_topic": self._topics.bridge("health"),
                "value_template": _on_off(f"(value_json.get('{part}') is not none)"),
                **_attribute(self._topics.bridge("health"), part),
            }
            yield "binary_sensor", part, problem
        confirm = {
            "name": "Confirm the clock",
            "entity_category": "config",
            "command_topic": self._topics.bridge("request/confirm_clock"),
            "command_template": "{{ {'time': now().isoformat()} | tojson }}",
        }
        yield "button", "confirm_clock", confirm
        confirm = {
            "name": "Confirm the readers",
            "entity_category": "config",
            "command_topic": self._topics.bridge("request/confirm_readers"),
            "payload_press": "{}",
        }
        yield "button", "confirm_readers", confirm

    def _reader_entities(self, name: str, dialect: Dialect | None) -> Iterator[Entity]:
        def topic(rest: str) -> str:
            return self._topics.reader(name, rest)

        online = {"needs": [self._topics.state, topic("availability")]}
        state = {"state_topic": topic("state")}
        diagnostic = online | state | {"entity_category": "diagnostic"}

        yield "tag", "scanner", {"topic": topic("scanned")}
        for kind in EventType:
            trigger = {
                "automation_type": "trigger",
                "type": kind,
                "subtype": "tag",
                "payload": kind,
            }
            source = {"topic": topic("event"), "value_template": "{{ value_json.type }}"}
            yield "device_automation", kind, trigger | source
        access = {
            "name": "Access",
            "state_topic": topic("event"),
            "event_types": ["access_granted", "access_denied"],
            "value_template": _ACCESS_EVENT,
        }
        yield "event", "access", _NEVER_UNAVAILABLE | access
        suspended = {
            "name": "Suspend automatic opening",
            "command_topic": topic("suspended/set"),
            "value_template": _on_off("value_json.suspended"),
            **_attribute(topic("state"), "held"),
        }
        yield "switch", "suspended", state | suspended
        count = {"name": "Tags in range", "value_template": "{{ value_json.present | count }}"}
        yield "sensor", "present", online | state | count
        problem = {
            "name": "Settings",
            "device_class": "problem",
            "value_template": _on_off("value_json.problems"),
            **_attribute(topic("state"), "problems"),
        }
        yield "binary_sensor", "problem", diagnostic | problem
        if dialect is None:
            return
        for number in range(1, dialect.relays + 1):
            command = online | {"command_topic": topic(f"relay/{number}/set")}
            is_on = {"value_template": _on_off(f"value_json.relays.get('{number}')")}
            # A relay that is held on holds the gate open, so dashboards offer only the button.
            relay = {"name": f"Relay {number}", "visible_by_default": False}
            yield "switch", f"relay_{number}", command | state | is_on | relay
            pulse = {"name": f"Pulse relay {number}", "payload_press": "PULSE"}
            yield "button", f"pulse_{number}", command | pulse
        if dialect.restart:
            restart = {
                "device_class": "restart",
                "entity_category": "config",
                "command_topic": topic("restart"),
                "payload_press": "RESTART",
            }
            yield "button", "restart", online | restart
        if dialect.trigger_input:
            is_on = {"name": "Trigger input", "value_template": _on_off("value_json.trigger_input")}
            yield "binary_sensor", "trigger_input", online | state | is_on
        for setting in dialect.settings:
            if not setting.secret:
                platform, config = _setting_entity(setting, topic("set"))
                yield platform, f"setting_{setting.key}", online | state | config

    def _gate_entities(self, name: str, device_class: str, can_close: bool) -> Iterator[Entity]:
        cover = {
            "name": None,
            "device_class": device_class,
            "state_topic": self._topics.gate(name, "state"),
            "value_template": "{{ None if value == 'unknown' else value }}",
        }
        if self._config.commands:
            cover["command_topic"] = self._topics.gate(name, "set")
            cover |= {"payload_close": "CLOSE" if can_close else None, "payload_stop": None}
        yield "cover", "cover", cover
        event = self._topics.gate(name, "event")
        trigger = {"automation_type": "trigger", "type": "gate_failed", "subtype": "gate"}
        yield "device_automation", "failed", trigger | {"topic": event}
        failure = {
            "name": "Failure",
            "state_topic": event,
            "event_types": list(GateProblem),
            "value_template": _GATE_FAILURE,
        }
        yield "event", "failure", _NEVER_UNAVAILABLE | failure

    def _tag_entities(self, tag: Tag, changeable: bool, tracked: bool) -> Iterator[Entity]:
        state = {"state_topic": self._topics.tag(tag.id, "state")}
        in_range = {"name": "In range", "value_template": _IN_RANGE}
        yield "binary_sensor", "in_range", _NEVER_UNAVAILABLE | state | in_range
        access: dict[str, Any] = {
            "name": "Access",
            "command_topic": self._topics.bridge("request/edit_tag"),
            "value_template": _on_off("value_json.enabled"),
            **_switch_payloads({"id": tag.id}, "enabled"),
        }
        platform, access = ("switch", access) if changeable else _read_only("switch", access)
        yield platform, "access", state | access
        if tag.uses is not None:
            uses = {"name": "Uses left", "value_template": "{{ value_json.uses }}"}
            yield "sensor", "uses", state | uses
        if tracked:
            location = {"name": None, "state_topic": self._topics.tag(tag.id, "location")}
            location["source_type"] = "router"
            yield "device_tracker", "location", _NEVER_UNAVAILABLE | location


def _switch_payloads(fixed: dict[str, str], key: str) -> dict[str, str]:
    return {
        "payload_on": to_json(fixed | {key: True}),
        "payload_off": to_json(fixed | {key: False}),
        "state_on": "ON",
        "state_off": "OFF",
    }


def _read_only(platform: str, config: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    kept = {key: config[key] for key in _FOR_READING if key in config}
    if "entity_category" in config:
        kept["entity_category"] = "diagnostic"
    return _READ_ONLY_FORM[platform], kept


def _setting_entity(setting: Setting, command_topic: str) -> tuple[str, dict[str, Any]]:
    value = f"value_json.settings.get('{setting.key}')"
    config: dict[str, Any] = {
        "name": setting.key.replace("_", " ").capitalize(),
        "entity_category": "config",
        "enabled_by_default": not setting.advanced,
        "command_topic": command_topic,
        "command_template": f"{{{{ {{'{setting.key}': value}} | tojson }}}}",
        "value_template": f"{{{{ {value} }}}}",
    }
    # Home Assistant logs an error at a value that it could not write, and readers have such.
    platform, writable = "text", "true"
    if isinstance(setting, Toggle):
        platform = "switch"
        del config["command_template"]
        config |= {"value_template": _on_off(value), **_switch_payloads({}, setting.key)}
    elif isinstance(setting, Number):
        platform = "number"
        writable = f"{value} is number and {setting.minimum} <= {value} <= {setting.maximum}"
        config |= {"min": setting.minimum, "max": setting.maximum, "step": setting.step}
        config |= {"mode": "box"} | ({"unit_of_measurement": setting.unit} if setting.unit else {})
    elif isinstance(setting, Choice):
        platform, writable = "select", f"{value} in {list(setting.options)}"
        config["options"] = setting.options
    # An entity cannot ask for the confirmation that a warning calls for.
    if not setting.writable or setting.warning:
        return _read_only(platform, config)
    if platform in ("number", "select"):
        config["value_template"] = f"{{{{ {value} if {writable} else None }}}}"
    return platform, config
