"""A gate's sensor and its request, as they come over MQTT."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable

from ...config.gates.meaning import NOT_KNOWN, as_word
from ...config.gates.parts import TopicConfig
from ...health import Health, Part
from ..connection import Message
from ..reconnecting import ReconnectingBroker

_ONLINE = ("online", "true", "on", "1")
_MAX_QUOTED = 60


def _word_in(payload: bytes, key: str | None) -> str:
    """Return the payload, or its field `a` or `a.b`. Raise `KeyError` or `ValueError` if none."""
    text = payload.decode()
    if key is None or as_word(text) in NOT_KNOWN:
        return as_word(text)
    try:
        value = json.loads(text)
    except RecursionError:
        value = None
    if not isinstance(value, dict):
        raise ValueError("not a JSON object")
    for part in [key] if key in value else key.split("."):
        if not isinstance(value, dict):
            raise KeyError(key)
        value = value[part]
    return as_word(value)


class _TopicInput(ABC):
    """Reads a device's messages, and shows a problem while they are not understood."""

    def __init__(
        self, subject: str, config: TopicConfig, broker: ReconnectingBroker, health: Health
    ) -> None:
        self._subject = subject
        self._config = config
        self._health = health
        self._is_puzzled = False
        # These two are about the present connection.
        self._has_heard = False
        self._online: bool | None = None
        broker.listen(config.topic, self._on_message)
        if config.availability:
            broker.listen(config.availability, self._on_availability)
        broker.lost.subscribe(self._on_lost)

    @property
    def _is_available(self) -> bool:
        return bool(self._online or not self._config.availability)

    @abstractmethod
    def _take(self, value: bool | None, message: Message) -> None:
        """Take what a message says."""

    @abstractmethod
    def _take_availability(self, message: Message) -> None:
        """Note that the device has said whether it is online."""

    def _on_lost(self) -> None:
        self._has_heard, self._online = False, None

    def _on_message(self, message: Message) -> None:
        try:
            word = _word_in(message.payload, self._config.key)
        except KeyError:
            return  # It is about something else, such as the battery.
        except ValueError:
            word = None
        value = None if word is None else self._config.meaning.read(word)
        if value is not None:
            self._is_puzzled = False
            self._health.report(Part.GATES, self._subject, None)
        elif word not in NOT_KNOWN and not self._is_puzzled:
            self._is_puzzled = True
            self._health.report(Part.GATES, self._subject, self._puzzle(message))
        self._take(value, message)
        self._has_heard = True

    def _on_availability(self, message: Message) -> None:
        key = "state" if message.payload.lstrip().startswith(b"{") else None
        try:
            self._online = _word_in(message.payload, key) in _ONLINE
        except (KeyError, ValueError):
            self._online = False
        self._take_availability(message)

    def _puzzle(self, message: Message) -> str:
        config, meaning = self._config, self._config.meaning
        payload = message.payload[:_MAX_QUOTED].decode(errors="replace")
        where = f"under the JSON key {config.key}" if config.key else "as the whole payload"
        return (
            f"The message {payload!r} on {config.topic} is not understood. For {self._subject}, "
            f"the bridge expects {meaning.yes_in_words} or {meaning.no_in_words} {where}. "
            "Correct the values or the key in the configuration file"
        )


class TopicSensor(_TopicInput):
    """Reports whether the gate is closed, and None whenever that is not known to be current."""

    def __init__(
        self,
        gate: str,
        config: TopicConfig,
        broker: ReconnectingBroker,
        health: Health,
        listener: Callable[[bool | None], object],
    ) -> None:
        super().__init__(f"the sensor of {gate}", config, broker, health)
        self._listener = listener
        self._closed: bool | None = None
        self._reported: bool | None = None
        self._is_behind = False
        broker.caught_up.subscribe(self._on_caught_up)

    def _take(self, value: bool | None, message: Message) -> None:
        is_left_over = message.retained and not self._has_heard and self._online is False
        self._closed = None if is_left_over else value
        self._is_behind |= message.late
        self._report()

    def _take_availability(self, message: Message) -> None:
        if not self._online:
            self._closed = None  # The gate may move meanwhile, so it has to report anew.
        self._is_behind |= message.late
        self._report()

    def _on_caught_up(self) -> None:
        # No newer message has followed the late one, so that still holds.
        self._is_behind = False
        self._report()

    def _on_lost(self) -> None:
        super()._on_lost()
        self._closed, self._is_behind = None, False
        self._report()

    def _report(self) -> None:
        closed = self._closed if self._is_available and not self._is_behind else None
        if closed != self._reported:
            self._reported = closed
            self._listener(closed)


class TopicRequest(_TopicInput):
    """Calls its listener when somebody asks at this very moment."""

    def __init__(
        self,
        gate: str,
        config: TopicConfig,
        broker: ReconnectingBroker,
        health: Health,
        listener: Callable[[], object],
    ) -> None:
        super().__init__(f"the request of {gate}", config, broker, health)
        self._listener = listener
        # It outlasts a connection, after which a device may send its old state again.
        self._active: bool | None = False

    def _take(self, value: bool | None, message: Message) -> None:
        was_active, self._active = self._active, value
        is_new = value and (self._config.momentary or was_active is False)
        if not is_new or message.late or not self._is_available:
            return
        subject = f"the retained messages for {self._subject}"
        if not message.retained or (self._config.retains and self._has_heard):
            self._health.report(Part.GATES, subject, None)
            self._listener()
        elif self._has_heard:
            other_way = "" if self._config.momentary else ", or add retains: true to the request"
            problem = (
                f"A message on {self._config.topic} did not count as {self._subject}, because it "
                f"was retained. Have the device publish without retain{other_way}"
            )
            self._health.report(Part.GATES, subject, problem)

    def _take_availability(self, message: Message) -> None:
        if not self._online:
            self._active = None
