"""One connection to the broker, on which nothing is late in either direction.

What has reached a frozen broker's socket cannot be called back, and is delivered when it thaws. So
a message is handed over only at the moment when the broker answers a ping, at QoS 0, which nobody
resends. If the next ping stays unanswered, the socket is reset, which empties the kernel's buffer
too. Each connection has a new paho client, so no queue outlives it.

Pings also date what comes in: whatever follows an answer left the broker after that ping was sent.
An answer that is overdue behind a flood of messages, or because this computer stalled, is no reason
to go offline. It only proves nothing about now, so another ping follows.
"""

import asyncio
import select
import socket
import ssl
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

from paho.mqtt.client import MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from ...errors import LinkError, RefusedError
from ...link.port import reset_on_close
from ...reader.session import TIMER_SLACK
from ...signals import Signal
from ..config.credentials import Credentials, MqttConfig
from ..config.topics import OFFLINE, Topics, fingerprint
from .broker_limits import BrokerLimits, dismissal, packet_size, silent_close
from .paho_client import Expiring, PahoClient, connect_properties
from .retained import Retained

_PING_INTERVAL = 1.0
_HAND_OVER_WITHIN = 3.0
_CONFIRM_WITHIN = 4.0  # With a margin for a busy loop, nothing gets to be 5 s old.
_EXPIRING = Expiring(2)  # The rest of those 5 s, for a broker that holds messages back.
_KEEPALIVE = 10
_RETAINED_PER_PING = 50  # So that an event never waits behind thousands of discovery messages.
_MAX_WAITING = 10_000


@dataclass(frozen=True, slots=True)
class Message:
    """What came from the broker."""

    topic: str
    payload: bytes
    retained: bool
    late: bool
    """It may have been on its way for too long to be obeyed."""


OnSent: TypeAlias = Callable[[asyncio.Future[bool]], object]
"""It is called with a message's outcome at the moment when that can no longer be called back."""


class Connection:
    """Once lost it stays lost. `lost` then holds the reason."""

    def __init__(
        self,
        config: MqttConfig,
        credentials: Credentials,
        retained: Retained,
        on_message: Callable[[Message], None],
        limits: BrokerLimits,
    ) -> None:
        self._loop = asyncio.get_running_loop()
        self.lost: asyncio.Future[LinkError] = self._loop.create_future()
        self.idle = asyncio.Event()
        """Set while the broker has confirmed everything."""
        self.hindered: Signal[[str, str]] = Signal()
        """The broker does not allow something: what, and the problem in words."""
        self.caught_up: Signal[[]] = Signal()
        """Messages were late, and now all that the broker had for the bridge has come."""
        self._config = config
        self._retained = retained
        self._deliver = on_message
        self._limits = limits
        self._accepted: asyncio.Future[None] = self._loop.create_future()
        self._socket: Any = None
        self._writing = False
        self._waiting: deque[tuple[float, str, str]] = deque(maxlen=_MAX_WAITING)
        self._urgent: deque[tuple[float, str, str, asyncio.Future[bool], OnSent]] = deque()
        self._confirming: list[asyncio.Future[bool]] = []
        self._is_behind = False
        self._timer: asyncio.TimerHandle | None = None
        self._pinged_at: float | None = None
        self._proved_at = self._heard_at = self._deadline = 0.0
        self._subscribing: dict[int | None, str] = {}
        self._unconfirmed_bytes = 0

        self._client = client = PahoClient(
            CallbackAPIVersion.VERSION2,
            # Always the same, so that an earlier connection's will cannot follow our "online".
            client_id=f"uhfkit{fingerprint(config.base_topic)}",
            protocol=MQTTProtocolVersion.MQTTv5 if limits.mqtt5 else MQTTProtocolVersion.MQTTv311,
            reconnect_on_failure=False,
        )
        client.will_set(Topics(config.base_topic).state, OFFLINE, retain=limits.retains)
        if credentials.username:
            client.username_pw_set(credentials.username, credentials.password)
        if credentials.tls:
            client.tls_set_context(credentials.tls)
        client.on_connect = lambda _client, _data, _flags, *answer: self._on_connect(*answer)
        client.on_subscribe = lambda _client, _data, mid, codes, _: self._on_subscribe(mid, *codes)
        client.on_dismissal = lambda reason: self._note_loss(dismissal(reason))
        client.on_message = lambda _client, _data, message: self._on_message(message)
        client.on_pong = self._on_pong

    async def open(self) -> None:
        """Connect and log in, or raise `LinkError`."""
        address = (self._config.host, self._config.port)
        properties = connect_properties() if self._limits.mqtt5 else None
        try:
            await asyncio.to_thread(
                self._client.connect, *address, _KEEPALIVE, properties=properties
            )
        except ssl.SSLCertVerificationError as error:
            raise LinkError(
                f"its certificate is not trusted ({error.verify_message}). Check host and tls.ca"
            ) from error
        except (OSError, UnicodeError) as error:
            raise LinkError(str(error)) from error
        self._socket = self._client.socket()
        if self._socket is None:
            raise LinkError("it closed the connection")
        self._client.on_socket_close = lambda *_: self._forget_socket()
        with suppress(OSError):  # It may be lost already, which the first read shows.
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # From the start, so that it also holds if the process is killed.
        reset_on_close(self._socket, True)
        self._loop.add_reader(self._socket, self._read)
        self._follow_writes()
        outcomes: list[asyncio.Future[Any]] = [self._accepted, self.lost]
        await asyncio.wait(outcomes, timeout=_KEEPALIVE, return_when=asyncio.FIRST_COMPLETED)
        if self.lost.done():
            raise self.lost.result()
        if not self._accepted.done():
            raise LinkError("it does not answer")

    def begin(self, subscriptions: Mapping[str, Sequence[str]]) -> None:
        """Subscribe, and start to publish. Each filter comes with the topics that it stands for."""
        self._proved_at = self._loop.time()
        # Without this option, a retained command is marked only if it precedes the subscription.
        options = SubscribeOptions(retainAsPublished=True) if self._limits.mqtt5 else None
        for wildcard, topics in subscriptions.items():
            for topic in [wildcard] if self._limits.has_wildcards else topics:
                _, mid = self._client.subscribe(topic, options=options)
                self._subscribing[mid] = topic
        if not self._limits.retains:
            self.hindered.emit(
                "retained messages",
                "The broker retains no messages, so a client that connects later sees no state "
                "until it changes. Allow retained messages there",
            )
        self.wake()
        self._keep_watch()

    @property
    def is_crowded(self) -> bool:
        """Whether so much is waiting that the rest of the room should be left to events."""
        return len(self._waiting) > _MAX_WAITING // 2

    def check_size(self, topic: str, payload: str) -> None:
        """Raise `RefusedError` if the broker does not take a message of this size."""
        if problem := self._limits.too_large(topic, payload):
            raise RefusedError(problem)

    def send(self, topic: str, payload: str, *, first: bool = False) -> None:
        """Publish a message, not retained, soon or never."""
        entry = (self._loop.time(), topic, payload)
        (self._waiting.appendleft if first else self._waiting.append)(entry)
        self.wake()

    def send_confirmed(
        self, topic: str, payload: str, outcome: asyncio.Future[bool], on_sent: OnSent
    ) -> None:
        """Do as `send`, ahead of all else, unless `outcome` is done by then.

        It becomes True when the broker answers the ping that follows the message, or else False.
        """
        self._urgent.append((self._loop.time(), topic, payload, outcome, on_sent))
        self.wake()

    def wake(self) -> None:
        """Note that there is something to publish."""
        self.idle.clear()
        if self._pinged_at is None:
            self._ping(self._loop.time())

    def close(self) -> None:
        """Say goodbye if nothing is on its way, or else reset the socket."""
        if self._socket and self.idle.is_set():
            reset_on_close(self._socket, False)
            self._client.disconnect()
        self._lose(LinkError("it was closed"))

    def _ping(self, oldest_unconfirmed: float) -> None:
        if self._socket is None:
            return
        self._pinged_at = self._loop.time()
        self._deadline = oldest_unconfirmed + _CONFIRM_WITHIN
        self._client.ping()
        self._follow_writes()

    def _on_pong(self) -> None:
        now = self._loop.time()
        if self._pinged_at is None:
            return
        self._proved_at, self._pinged_at = self._pinged_at, None
        self._unconfirmed_bytes = 0
        self._confirm(arrived=True)
        if now > self._deadline:
            self._ping(now)
            return
        sent = bool(self._waiting or self._urgent)
        oldest = self._publish_urgent(now)
        while self._waiting:
            born, topic, payload = self._waiting.popleft()
            if now - born < _HAND_OVER_WITHIN:
                oldest = min(oldest, born)
                self._publish(topic, payload, retain=False)
        for topic, payload in self._retained.next_batch(_RETAINED_PER_PING):
            sent = True
            self._publish(topic, payload, retain=True)
        if sent:
            self._ping(oldest)
        else:
            self.idle.set()
        if self._is_behind:
            self._is_behind = False
            self.caught_up.emit()

    def _publish_urgent(self, now: float) -> float:
        """Return when the oldest of those that went out was made."""
        oldest = now
        while self._urgent:
            born, topic, payload, outcome, on_sent = self._urgent.popleft()
            if outcome.done():
                continue
            if now - born < _HAND_OVER_WITHIN and self._publish(topic, payload, retain=False):
                oldest = min(oldest, born)
                self._confirming.append(outcome)
                on_sent(outcome)
            else:
                outcome.set_result(False)
        return oldest

    def _confirm(self, *, arrived: bool) -> None:
        while self._confirming:
            if not (outcome := self._confirming.pop()).done():
                outcome.set_result(arrived)

    def _publish(self, topic: str, payload: str, *, retain: bool) -> bool:
        limits = self._limits
        if problem := limits.too_large(topic, payload):
            problem += f", so {topic} and others of that size are not sent. Raise its limit"
            self.hindered.emit("the size of packets", problem)
            if retain and payload and topic.startswith(f"{self._config.base_topic}/"):
                self._publish(topic, "", retain=True)  # No state is better than an old one.
            return False
        self._unconfirmed_bytes = max(self._unconfirmed_bytes, packet_size(topic, payload))
        expiry = _EXPIRING if limits.mqtt5 and not retain else None
        self._client.publish(topic, payload, retain=retain and limits.retains, properties=expiry)
        return True

    def _on_connect(self, reason: ReasonCode, properties: Properties | None) -> None:
        if reason.is_failure:
            self._note_loss(self._limits.refusal(reason))
        else:
            self._limits = self._limits.as_announced(properties)
            self._accepted.set_result(None)

    def _on_subscribe(self, mid: int, reason: ReasonCode) -> None:
        topic = self._subscribing.pop(mid)
        if reason.is_failure:
            self.hindered.emit(
                f"the subscription to {topic}",
                f"The broker refused the subscription to {topic} ({reason}), so the bridge "
                "hears nothing there. Allow it in the broker's access rules",
            )

    def _on_message(self, message: MQTTMessage) -> None:
        late = self._loop.time() - self._proved_at > _CONFIRM_WITHIN
        self._is_behind |= late
        self._deliver(Message(message.topic, message.payload, message.retain, late))

    def _read(self) -> None:
        self._heard_at = self._loop.time()
        try:
            self._client.loop_read()
            # TLS may hold more than the socket shows.
            while isinstance(self._socket, ssl.SSLSocket) and self._socket.pending():
                self._client.loop_read()
        except Exception as error:  # noqa: BLE001 - paho raises anything at bytes that are not MQTT
            self._lose(LinkError(f"it sent something that is not MQTT ({error!r})"))
        self._follow_writes()

    def _write(self) -> None:
        self._client.loop_write()
        self._follow_writes()

    def _follow_writes(self) -> None:
        if self._socket and self._client.want_write() != self._writing:
            self._writing = not self._writing
            if self._writing:
                self._loop.add_writer(self._socket, self._write)
            else:
                self._loop.remove_writer(self._socket)

    @property
    def _give_up_at(self) -> float:
        return max(self._deadline, self._heard_at + _PING_INTERVAL)

    def _keep_watch(self) -> None:
        """Ping when idle, and give up when overdue. One timer for all keeps a ping cheap."""
        now = self._loop.time()
        if self._pinged_at is None:
            self._ping(now)
        elif now + TIMER_SLACK >= self._give_up_at:
            # After a stall, this timer can come before the bytes that arrived meanwhile.
            if select.select([self._socket], [], [], 0)[0]:
                self._read()
            else:
                self._lose(LinkError("it has stopped answering"))
        if self._socket:
            # No later ping's deadline can be nearer than the interval.
            when = min(now + _PING_INTERVAL, self._give_up_at)
            self._timer = self._loop.call_at(when, self._keep_watch)

    def _note_loss(self, reason: LinkError) -> None:
        if not self.lost.done():
            self.lost.set_result(reason)
        while self._urgent:
            self._confirming.append(self._urgent.pop()[3])
        self._confirm(arrived=False)

    def _lose(self, reason: LinkError) -> None:
        self._note_loss(reason)
        if connection := self._socket:
            self._forget_socket()
            connection.close()

    def _forget_socket(self) -> None:
        if self._socket is None:
            return
        self._loop.remove_reader(self._socket)
        self._loop.remove_writer(self._socket)
        self._socket = None
        if self._timer:
            self._timer.cancel()
        self._note_loss(
            silent_close(
                accepted=self._accepted.done(),
                subscribing=bool(self._subscribing),
                unconfirmed_bytes=self._unconfirmed_bytes,
            )
        )
