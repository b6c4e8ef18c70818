"""A person's Open and Close."""

from collections.abc import Mapping
from datetime import UTC, datetime
from functools import partial

from ....errors import InvalidValueError
from ....rules.gate.failures import GateError, GateFailure
from ....station.gate import Gate
from ...config.topics import Topics, level
from .dispatcher import Command, Dispatcher


def listen_to_gates(gates: Mapping[str, Gate], dispatcher: Dispatcher, topics: Topics) -> None:
    """Take the gates' command topics, and answer for a misspelt name too."""

    async def refuse(_command: Command) -> None:
        raise InvalidValueError(f"There is no such gate. Choose from {', '.join(levels)}")

    if levels := [level(name) for name in gates]:
        dispatcher.route(topics.bridge("gate/+/set"), refuse, "gate", names=levels)
    for name, gate in gates.items():
        # With a subscription of its own, a command could be delivered twice.
        dispatcher.route(
            topics.gate(name, "set"), partial(_obey, gate), "gate", names=(), gate=name
        )


async def _obey(gate: Gate, command: Command) -> dict[str, str]:
    try:
        await (gate.open() if command.word("OPEN", "CLOSE") == "OPEN" else gate.close())
    except GateError as error:
        # Whoever pressed a cover's button does not see the answer.
        now = datetime.now(UTC)
        gate.failed.emit(
            GateFailure(gate=gate.name, reason=error.problem, id=None, name=None, time=now)
        )
        raise
    return {"state": gate.state.value}
