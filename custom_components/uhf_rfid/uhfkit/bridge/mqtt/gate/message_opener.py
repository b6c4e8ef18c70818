"""An opener that is an MQTT message."""

import asyncio
from collections import deque
from collections.abc import Awaitable

from ....station.openers import Opener
from ...config.gates.parts import MessageConfig
from ...health import Health, Part
from ..connection import Message
from ..reconnecting import ReconnectingBroker

_ECHO_WITHIN = 5.0


class MessageOpener(Opener):
    """A press is acknowledged once the broker has it. The topic shows other people's presses."""

    def __init__(self, config: MessageConfig, broker: ReconnectingBroker, health: Health) -> None:
        super().__init__()
        self._config = config
        self._broker = broker
        self._health = health
        self._echoes: deque[asyncio.TimerHandle] = deque()
        self._unsent: set[asyncio.Future[bool]] = set()
        broker.listen(config.topic, self._on_message)
        broker.lost.subscribe(self._forget_echoes)
        broker.lost.subscribe(self.changed.emit)
        broker.connected.subscribe(self.changed.emit)

    @property
    def available(self) -> bool:
        """Whether the broker is connected."""
        return self._broker.is_connected

    def press(self, seconds: float, *, once: bool) -> Awaitable[bool]:
        """Send the message with the broker's next sign of life, or never."""
        config = self._config
        outcome = self._broker.send_confirmed(config.topic, config.payload, self._on_sent)
        if once:
            self._unsent.add(outcome)
            outcome.add_done_callback(self._unsent.discard)
        return outcome

    def withdraw(self) -> None:
        """Drop a toggle's press that has not gone out, since the gate may be moving by now."""
        while self._unsent:
            if not (outcome := self._unsent.pop()).done():
                outcome.set_result(False)

    def _on_sent(self, outcome: asyncio.Future[bool]) -> None:
        self._unsent.discard(outcome)
        self._echoes.append(asyncio.get_running_loop().call_later(_ECHO_WITHIN, self._on_no_echo))

    def _on_message(self, message: Message) -> None:
        payload = message.payload.decode(errors="replace")
        if message.retained or not self._config.is_sent_by(message.topic, payload):
            return
        if self._echoes:
            self._echoes.popleft().cancel()
            self._report(None)
        else:  # Even if it is late, since the gate may still be moving.
            self.withdraw()
            self.pressed.emit()

    def _on_no_echo(self) -> None:
        self._echoes.popleft()
        self._report(
            f"The broker did not pass on the press on {self._config.topic} to the bridge itself, "
            "so it may have dropped it. Let the bridge read and write there in its access rules"
        )

    def _forget_echoes(self) -> None:
        while self._echoes:
            self._echoes.popleft().cancel()

    def _report(self, problem: str | None) -> None:
        self._health.report(Part.BROKER, f"the presses on {self._config.topic}", problem)
