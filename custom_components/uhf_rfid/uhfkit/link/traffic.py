"""What has gone over a reader's links, for captures and diagnostics."""

from collections import Counter, deque
from collections.abc import Callable

from ..protocol.messages import Frame, spaced_hex
from ..signals import Signal
from .port import Link

_KEPT_FRAMES = 50


class Traffic:
    """Outlasts reconnections."""

    def __init__(self) -> None:
        self.counters: Counter[str] = Counter()
        self.frames: deque[Frame] = deque(maxlen=_KEPT_FRAMES)
        """The last ones in either direction."""
        self.sent: Signal[[bytes]] = Signal()
        self.received: Signal[[bytes]] = Signal()
        self._subscriptions: list[Callable[[], None]] = []

    def follow(self, link: Link) -> None:
        """Pass on the bytes of this link, and no longer those of the one before."""
        for unsubscribe in self._subscriptions:
            unsubscribe()
        self._subscriptions = [
            link.sent.subscribe(self.sent.emit),
            link.received.subscribe(self.received.emit),
        ]

    def redacted_frames(self) -> list[dict[str, object]]:
        """Return the last frames, with all that may be an ID, password or address as `**`."""
        return [
            {
                "direction": "sent" if frame.is_command else "received",
                "code": None if frame.code is None else f"{frame.code:02X}",
                "status": frame.status,
                "tags": len(frame.reads),
                "hex": spaced_hex(frame.raw[:1]) + " **" * (len(frame.raw) - 1),
            }
            for frame in self.frames
        ]
