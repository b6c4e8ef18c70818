"""One gate as MQTT sees it."""

from ....rules.gate.failures import GateFailure
from ....rules.gate.logic import GateState
from ....station.gate import Gate
from ...config.topics import Topics
from ...health import Health, Part
from ..reconnecting import ReconnectingBroker, to_json


class GateView:
    """Publishes a gate's state, its failures and its standing problem."""

    def __init__(
        self, gate: Gate, broker: ReconnectingBroker, topics: Topics, health: Health
    ) -> None:
        self._gate = gate
        self._broker = broker
        self._topics = topics
        self._health = health
        self._closed = False
        gate.changed.subscribe(self._publish)
        gate.failed.subscribe(self._on_failed)
        self._publish()

    def close(self) -> None:
        """Publish that nobody follows the gate any more."""
        self._closed = True
        self._publish()

    def _on_failed(self, failure: GateFailure) -> None:
        self._broker.send(self._topics.gate(self._gate.name, "event"), to_json(failure.as_dict()))

    def _publish(self) -> None:
        gate = self._gate
        state = GateState.UNKNOWN if self._closed else gate.state
        self._broker.retained.put(self._topics.gate(gate.name, "state"), state.value)
        problem = f"{gate.name}: {gate.problem.sentence}" if gate.problem else None
        self._health.report(
            Part.GATES, f"the gate {gate.name}", problem, logs=False
        )  # The gate has.
