"""Gates that cannot work, or are dangerous, because of something else in the file."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, TypeAlias

from ..topics import BRIDGE, level
from ..validators import get_dialect
from .parts import GateConfig, MessageConfig, RelayConfig, TopicConfig, TriggerConfig

if TYPE_CHECKING:
    from ....protocol.dialect import Dialect
    from ..schema import Config

_Conflicts: TypeAlias = Iterator[tuple[list[str], str]]
"""Each with its keys under the gate."""


def conflicts_of(name: str, config: "Config") -> _Conflicts:
    """Yield what is wrong with a gate, and what to write."""
    gate = config.gates[name]
    for reader, configured in config.readers.items():
        if configured.dialect:
            dialect = get_dialect(configured.dialect).wired_to(configured.relay_pin)
            yield from lacking_parts(gate, reader, dialect)
    opener = gate.opener
    if isinstance(opener, RelayConfig) and (
        config.readers[opener.reader].options.open_relay == opener.relay
    ):
        problem = (
            f"relay {opener.relay} is also the open_relay of {opener.reader}, which would press "
            "it for every tag, whatever the gate is doing. Remove that open_relay"
        )
        yield ["opener", "relay"], problem
    yield from _shared_opener(name, config.gates)
    yield from _taken_topics(gate, config)
    if gate.sensor and gate.request and _source(gate.sensor) == _source(gate.request):
        problem = "it is the gate's sensor too, so closing could reopen it. Give it its own input"
        yield ["request"], problem


def lacking_parts(gate: GateConfig, reader: str, dialect: "Dialect") -> _Conflicts:
    """Yield what a gate needs of a reader, and readers of its dialect do not have."""
    opener, lacks = gate.opener, f"{reader} speaks {dialect.name}, and such readers have no"
    if (
        isinstance(opener, RelayConfig)
        and opener.reader == reader
        and opener.relay > dialect.relays
    ):
        yield ["opener", "relay"], f"{lacks} relay {opener.relay}. Choose another opener"
    for key, each in gate.inputs.items():
        if isinstance(each, TriggerConfig) and each.reader == reader and not dialect.trigger_input:
            yield [key, "reader"], f"{lacks} trigger input that can be read. Use a topic"


def _shared_opener(name: str, gates: Mapping[str, GateConfig]) -> _Conflicts:
    ours = gates[name].opener
    for other, gate in gates.items():
        if other == name:
            return
        theirs = gate.opener
        if ours == theirs or (
            isinstance(ours, MessageConfig)
            and isinstance(theirs, MessageConfig)
            and ours.is_sent_by(theirs.topic, theirs.payload)
        ):
            yield ["opener"], f"{other} has this opener too. Make one gate with all their readers"


def _topics_heard(gate: GateConfig) -> Iterator[tuple[list[str], str]]:
    for key, each in gate.inputs.items():
        if isinstance(each, TopicConfig):
            yield [key, "topic"], each.topic
            if each.availability:
                yield [key, "availability"], each.availability


def _taken_topics(gate: GateConfig, config: "Config") -> _Conflicts:
    own = tuple(f"{config.mqtt.base_topic}/{level(each)}/" for each in (BRIDGE, *config.readers))
    for keys, topic in _topics_heard(gate):
        if topic.startswith(own):
            yield keys, "it is one of the bridge's own. For a trigger input, write {reader: NAME}"
    if isinstance(gate.opener, MessageConfig):
        keys, topic = ["opener", "topic"], gate.opener.topic
        if topic.startswith(own):
            yield keys, "it is one of the bridge's own. For a relay, write {reader: NAME, relay: 1}"
        for name, other in config.gates.items():
            for (key, _), heard in _topics_heard(other):
                if heard == topic:
                    yield keys, f"the {key} of {name} reports there. Write the topic for commands"


def _source(configured: TriggerConfig | TopicConfig) -> object:
    if isinstance(configured, TriggerConfig):
        return configured.reader
    return configured.topic, configured.key
