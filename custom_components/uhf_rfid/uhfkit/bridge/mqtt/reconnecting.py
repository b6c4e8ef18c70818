"""The broker, kept connected. While it is away, messages are dropped and states are kept."""

import asyncio
import json
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from ...back_off import keep_trying
from ...errors import LinkError
from ...signals import Signal
from ..config.credentials import Credentials, MqttConfig
from ..config.topics import ONLINE
from ..health import Health, Part
from .broker_limits import AskForLessError, BrokerLimits
from .connection import Connection, Message, OnSent
from .retained import Retained

_LOGGER = logging.getLogger(__name__)

_BACKLOG_PAUSE = 0.5


def to_json(data: object) -> str:
    """Return compact JSON."""
    return json.dumps(data, separators=(",", ":"))


class ReconnectingBroker:
    """Publishes for the views, and hands on the messages of `subscriptions`."""

    def __init__(self, config: MqttConfig, credentials: Credentials, health: Health) -> None:
        self.retained = Retained()
        self.subscriptions: dict[str, list[str]] = {}
        """Each filter, with the topics to take in its place from a broker without wildcards."""
        self.message: Signal[[Message]] = Signal()
        self.connected: Signal[[]] = Signal()
        self.lost: Signal[[]] = Signal()
        """A connection has ended, and with it all that was known from its messages."""
        self.caught_up: Signal[[]] = Signal()
        """Messages were late, and now all that the broker had for the bridge has come."""
        self._config = config
        self._credentials = credentials
        self._name = f"{config.host}:{config.port}"
        self._birth_topic = f"{config.discovery_prefix}/status"
        self._connection: Connection | None = None
        self._supervisor: asyncio.Task[None] | None = None
        self._complaint: str | None = None
        self._health = health
        self._hindrances: set[str] = set()
        if config.discovery:
            self.subscriptions[self._birth_topic] = [self._birth_topic]
        self.retained.changed.subscribe(self._wake)

    def start(self) -> None:
        """Connect in the background, and keep reconnecting until `stop`."""
        self._supervisor = asyncio.create_task(keep_trying(self._attempt), name="broker")

    async def stop(self, timeout: float) -> None:
        """Give what is unsent `timeout` seconds, and disconnect."""
        if self._connection:
            with suppress(TimeoutError):
                async with asyncio.timeout(timeout):
                    await self._connection.idle.wait()
        if self._supervisor:
            self._supervisor.cancel()
            await asyncio.wait([self._supervisor])

    def listen(self, topic: str, listener: Callable[[Message], object]) -> None:
        """Hand on the messages of one topic. Call it before `start`."""
        self.subscriptions[topic] = [topic]
        self.message.subscribe(lambda message: message.topic == topic and listener(message))

    @property
    def is_connected(self) -> bool:
        """Whether a message could go out now."""
        return self._connection is not None and not self._connection.lost.done()

    @property
    def is_crowded(self) -> bool:
        """Whether only what matters should be sent for now."""
        return self._connection is not None and self._connection.is_crowded

    def check_size(self, topic: str, payload: str) -> None:
        """Raise `RefusedError` if the broker does not take a message of this size."""
        if self._connection:
            self._connection.check_size(topic, payload)

    def send(self, topic: str, payload: str, *, first: bool = False) -> None:
        """Publish a message, not retained, soon or never. `first` puts it ahead of the others."""
        if self._connection:
            self._connection.send(topic, payload, first=first)

    def send_confirmed(self, topic: str, payload: str, on_sent: OnSent) -> asyncio.Future[bool]:
        """Do as `send`, and tell whether the broker got it. Ending the future withdraws it."""
        outcome: asyncio.Future[bool] = asyncio.get_running_loop().create_future()
        if self._connection and self.is_connected:
            self._connection.send_confirmed(topic, payload, outcome, on_sent)
        else:
            outcome.set_result(False)
        return outcome

    def _wake(self) -> None:
        if self._connection:
            self._connection.wake()

    def _on_message(self, message: Message) -> None:
        self.message.emit(message)
        if message.topic == self._birth_topic and message.payload == ONLINE.encode():
            self.retained.resend()

    def _on_hindered(self, subject: str, problem: str) -> None:
        if subject not in self._hindrances:
            self._hindrances.add(subject)
            self._health.report(Part.BROKER, subject, problem)

    async def _attempt(self) -> None:
        limits = BrokerLimits()  # Afresh each time, since the broker may have been changed.
        try:
            while True:
                try:
                    await self._serve(limits)
                except AskForLessError as error:
                    limits = error.limits
        except LinkError as error:
            self._complain(error)
        except Exception:
            _LOGGER.exception("Unexpected error with the broker at %s", self._name)

    def _complain(self, error: LinkError) -> None:
        level = logging.DEBUG if str(error) == self._complaint else logging.WARNING
        _LOGGER.log(level, "No connection to the broker at %s: %s", self._name, error)
        self._complaint = str(error)

    def _new_connection(self, limits: BrokerLimits) -> Connection:
        return Connection(self._config, self._credentials, self.retained, self._on_message, limits)

    async def _serve(self, limits: BrokerLimits) -> NoReturn:
        loop = asyncio.get_running_loop()
        connection = self._new_connection(limits)
        connection.hindered.subscribe(self._on_hindered)
        connection.caught_up.subscribe(self.caught_up.emit)
        began = loop.time()
        try:
            await connection.open()
            if self._complaint or loop.time() - began > _BACKLOG_PAUSE:
                # A broker that was frozen now works off old commands. Let them find nobody.
                await asyncio.sleep(_BACKLOG_PAUSE)
            _LOGGER.info("Connected to the broker at %s", self._name)
            self._complaint = None
            while self._hindrances:
                self._health.report(Part.BROKER, self._hindrances.pop(), None)
            self.retained.resend()
            connection.begin(self.subscriptions)
            self._connection = connection
            self.connected.emit()
            raise await asyncio.shield(connection.lost)
        finally:
            self._connection = None
            connection.close()
            self.lost.emit()
