"""From a message to its handler and back.

Every command that is not retained gets an answer, unless a flood leaves no room for one.
"""

import asyncio
import json
import logging
import math
import time
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

from ....errors import InvalidValueError, RefusedError, UhfError
from ....rules.enrolment import DoubtError
from ....rules.gate.failures import GateError
from ...config.topics import Topics
from ..connection import Message
from ..reconnecting import ReconnectingBroker, to_json

_LOGGER = logging.getLogger(__name__)

_MAX_PAYLOAD = 64 * 1024
_MAX_RUNNING = 1000
_MAX_ERROR = 500
_MAX_NAME = 100
_TOO_OLD = "The command was held up on its way, and is too old to obey"
_RATE = 1000
_RATE_SECONDS = 10


@dataclass
class Command:
    """A message that is to be obeyed."""

    levels: list[str]
    """Of its topic."""
    payload: bytes

    @cached_property
    def document(self) -> dict[str, Any]:
        """The payload as a JSON object. An empty one is an empty object."""
        if len(self.payload) > _MAX_PAYLOAD:
            raise InvalidValueError(f"The payload is over {_MAX_PAYLOAD // 1024} kB")
        try:
            document = json.loads(
                self.payload.strip() or b"{}",
                parse_constant=_finite,
                parse_float=_finite,
                object_pairs_hook=_refuse_duplicates,
            )
        except (ValueError, RecursionError) as error:
            raise InvalidValueError(f"The payload is not valid JSON: {error}") from None
        if not isinstance(document, dict):
            raise InvalidValueError('The payload must be a JSON object, like {"key": "value"}')
        return document

    @property
    def fields(self) -> dict[str, Any]:
        """A copy of the document without its `transaction`."""
        return {key: value for key, value in self.document.items() if key != "transaction"}

    @property
    def echo(self) -> dict[str, Any]:
        """The `transaction` for the response, if there is one."""
        try:
            return {"transaction": self.document["transaction"]}
        except (KeyError, InvalidValueError):
            return {}

    def word(self, *allowed: str) -> str:
        """Return the payload, which must be one of these words in any case."""
        word = self.payload[:_MAX_PAYLOAD].decode(errors="replace").strip().upper()
        if word not in allowed or len(self.payload) > _MAX_PAYLOAD:
            raise InvalidValueError(f"The payload must be {' or '.join(allowed)}")
        return word


def _finite(text: str) -> float:
    # Echoed as a transaction, it would make the response invalid JSON.
    if not math.isfinite(number := float(text)):
        raise ValueError(f"it contains {text}")
    return number


def _refuse_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(document := dict(pairs)) < len(pairs):
        raise ValueError("a key occurs twice")
    return document


@dataclass(frozen=True)
class Answer:
    """The `data` of a response, and the keys that go beside it."""

    data: object
    remarks: dict[str, object]


Handler: TypeAlias = Callable[[Command], Awaitable[object]]
"""It returns an `Answer`, or the data alone."""


class Allowance:
    """So many at once, and as many again in every `_RATE_SECONDS`."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._full_at = -math.inf

    def take(self) -> None:
        """Use one up, or raise `TooManyError`."""
        now = time.monotonic()
        full_at = max(self._full_at, now) + _RATE_SECONDS / self._count
        if full_at - now > _RATE_SECONDS:
            raise TooManyError(
                f"The bridge takes {self._count} of these in {_RATE_SECONDS} s. Send them slower"
            )
        self._full_at = full_at


class TooManyError(RefusedError):
    """A command came past its rate."""

    code = "too_many"


@dataclass(frozen=True)
class _Route:
    handler: Handler
    response: str | None
    """None for the last level of the command's topic."""
    context: dict[str, str]
    # Each has its own, so that a flood of requests leaves relays and suspension in reach.
    allowance: Allowance = field(default_factory=lambda: Allowance(_RATE))


class Dispatcher:
    """Runs each command as a task, so that one which waits holds up no other."""

    def __init__(self, broker: ReconnectingBroker, topics: Topics, *, obeys: bool) -> None:
        self._broker = broker
        self._topics = topics
        self._refusal = None if obeys else "This bridge takes no commands"
        self._routes: dict[str, _Route] = {}
        self._running: set[asyncio.Task[None]] = set()
        self._quiet_until = -math.inf
        broker.message.subscribe(self._on_message)

    def route(
        self,
        topic: str,
        handler: Handler,
        response: str | None = None,
        *,
        names: Iterable[str] = ("",),
        **context: str,
    ) -> None:
        """Hand a topic to a handler. One of its last two levels may be `+`, for these `names`.

        With no `names` it gets no subscription, because that of another route covers it.
        """
        self._routes[topic] = _Route(handler, response, context)
        if topics := [topic.replace("+", name) for name in names]:
            self._broker.subscriptions[topic] = topics

    def close(self) -> None:
        """End the commands under way, and refuse new ones."""
        self._refusal = "The bridge is stopping"
        for task in self._running:
            task.cancel()

    def _on_message(self, message: Message) -> None:
        if len(levels := message.topic.split("/")) < 2:
            return  # A gate's sensor may have such a topic.
        *head, second_last, last = levels
        patterns = ([second_last, last], ["+", last], [second_last, "+"])
        routes = (self._routes.get("/".join(head + tail)) for tail in patterns)
        if (route := next(filter(None, routes), None)) is None:
            return
        command = Command(levels, message.payload)
        try:
            route.allowance.take()
        except TooManyError as error:
            if not message.retained:
                self._fail(route, command, error)
            return
        if message.retained:
            if message.payload:  # An empty one is somebody clearing it.
                _LOGGER.warning(
                    "Ignoring the retained command on %s. Publish without retain", message.topic
                )
        elif refusal := self._reason_to_refuse(message):
            self._fail(route, command, RefusedError(refusal))
        else:
            task = asyncio.create_task(self._obey(route, command), name="command")
            self._running.add(task)
            task.add_done_callback(self._running.discard)

    def _reason_to_refuse(self, message: Message) -> str | None:
        if message.late:
            return _TOO_OLD
        if len(self._running) >= _MAX_RUNNING:
            return "Too many commands are under way"
        return self._refusal

    async def _obey(self, route: _Route, command: Command) -> None:
        try:
            result = await route.handler(command)
        except UhfError as error:
            self._fail(route, command, error)
        except asyncio.CancelledError:
            self._fail(route, command, RefusedError(self._refusal))
            raise
        except Exception:
            _LOGGER.exception("Unexpected error on %s", "/".join(command.levels))
            self._fail(route, command, UhfError("Unexpected error. The bridge's log has more"))
        else:
            answer = result if isinstance(result, Answer) else Answer(result, {})
            self._respond(route, command, {"status": "ok", "data": answer.data, **answer.remarks})

    def _fail(self, route: _Route, command: Command, error: UhfError) -> None:
        text, now = str(error)[:_MAX_ERROR], time.monotonic()
        is_flood = isinstance(error, TooManyError) or text == _TOO_OLD  # These come by thousands.
        if not is_flood or now > self._quiet_until:
            _LOGGER.warning("%s failed: %s", "/".join(command.levels)[:_MAX_ERROR], text)
            if is_flood:
                self._quiet_until = now + _RATE_SECONDS
        outcome: dict[str, object] = {"status": "error", "code": error.code, "error": text}
        if isinstance(error, DoubtError):
            outcome["doubt"] = error.doubt.as_dict() | {"message": text}
        if isinstance(error, GateError):
            outcome["reason"] = error.problem.value
        if not (is_flood and self._broker.is_crowded):
            self._respond(route, command, outcome)

    def _respond(self, route: _Route, command: Command, outcome: dict[str, object]) -> None:
        name = route.response or command.levels[-1][:_MAX_NAME]
        topic = self._topics.bridge(f"response/{name}")
        payload = to_json(outcome | route.context | command.echo)
        try:
            self._broker.check_size(topic, payload)
        except RefusedError as error:
            done = "It was carried out" if outcome["status"] == "ok" else "It failed"
            text = f"{done}, but the answer is too large. {error}"
            outcome = {"status": "error", "code": "answer_too_large", "error": text}
            payload = to_json(outcome | route.context | command.echo)
        self._broker.send(topic, payload)
