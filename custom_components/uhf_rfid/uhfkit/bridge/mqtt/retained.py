"""What the broker should retain, and which of it has yet to be sent."""

from collections import OrderedDict
from collections.abc import Hashable, Iterable, Mapping

from ...signals import Signal

_CLEAR = ""


class Retained:
    """Only a topic's latest payload is sent, and only if it differs from the one before."""

    def __init__(self) -> None:
        self.changed: Signal[[]] = Signal()
        self.topic_added: Signal[[str]] = Signal()
        self.topic_cleared: Signal[[str]] = Signal()
        """The broker is known to have dropped it."""
        self._payloads: dict[str, str] = {}
        self._unsent: OrderedDict[str, None] = OrderedDict()
        self._unconfirmed: list[str] = []
        self._owned: dict[Hashable, tuple[str, ...]] = {}

    def put(self, topic: str, payload: str) -> None:
        """Have the broker retain this."""
        before = self._payloads.get(topic)
        if payload != before:
            self._payloads[topic] = payload
            self._unsent[topic] = None
            if before is None:
                self.topic_added.emit(topic)
            self.changed.emit()

    def replace(self, owner: Hashable, payloads: Mapping[str, str]) -> None:
        """Put these, and clear the other topics that `owner` had."""
        for topic in self._owned.pop(owner, ()):
            if topic not in payloads:
                self.put(topic, _CLEAR)
        for topic, payload in payloads.items():
            self.put(topic, payload)
        if payloads:
            self._owned[owner] = tuple(payloads)

    def clear_leftovers(self, topics: Iterable[str]) -> None:
        """Clear those of an earlier run's topics that this one does not have."""
        for topic in topics:
            if topic not in self._payloads:
                self.put(topic, _CLEAR)

    def resend(self) -> None:
        """Send everything again, in the order in which it was first put."""
        self._unsent = OrderedDict.fromkeys(self._payloads)
        self._unconfirmed = []
        self.changed.emit()

    def next_batch(self, size: int) -> list[tuple[str, str]]:
        """Take it that the last batch has arrived, and return the next."""
        for topic in self._unconfirmed:
            if self._payloads[topic] == _CLEAR and topic not in self._unsent:
                del self._payloads[topic]
                self.topic_cleared.emit(topic)
        count = min(size, len(self._unsent))
        self._unconfirmed = [self._unsent.popitem(last=False)[0] for _ in range(count)]
        return [(topic, self._payloads[topic]) for topic in self._unconfirmed]
