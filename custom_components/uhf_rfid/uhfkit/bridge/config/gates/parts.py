"""A gate as the file describes it."""

from dataclasses import dataclass

from ....rules.gate.options import GateOptions
from .meaning import Meaning, as_word


@dataclass(frozen=True, kw_only=True)
class RelayConfig:
    """An opener that is a reader's relay."""

    reader: str
    relay: int


@dataclass(frozen=True, kw_only=True)
class MessageConfig:
    """An opener that is an MQTT message."""

    topic: str
    payload: str

    def is_sent_by(self, topic: str, payload: str) -> bool:
        """Whether a message presses it. Devices overlook case and spaces, so this does too."""
        ours, theirs = (as_word("".join(each.split())) for each in (self.payload, payload))
        return topic == self.topic and ours == theirs


@dataclass(frozen=True, kw_only=True)
class TriggerConfig:
    """A sensor or a request that is a reader's trigger input."""

    reader: str
    polarity: bool | None = None
    """The state of the input that means closed, or a request. None is not given, and is on."""


@dataclass(frozen=True, kw_only=True)
class TopicConfig:
    """A sensor or a request that comes over MQTT."""

    topic: str
    meaning: Meaning
    key: str | None = None
    availability: str | None = None
    """The topic that says whether the device is online."""
    momentary: bool = False
    """Each message is a request, as from a button that sends nothing when it is let go."""
    retains: bool = False
    """The device retains all that it sends, so that flag does not show a message to be old."""


@dataclass(frozen=True, kw_only=True)
class GateConfig:
    """One entry of `gates`."""

    readers: tuple[str, ...]
    opener: RelayConfig | MessageConfig
    options: GateOptions
    sensor: TriggerConfig | TopicConfig | None = None
    request: TriggerConfig | TopicConfig | None = None
    type: str = "gate"
    """What Home Assistant shows it as: a gate or a garage."""

    @property
    def inputs(self) -> dict[str, TriggerConfig | TopicConfig]:
        """Those of the sensor and the request that it has, by their keys."""
        inputs = {"sensor": self.sensor, "request": self.request}
        return {key: each for key, each in inputs.items() if each}
