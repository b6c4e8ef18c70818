"""The ways in which a reader and its line can be told to misbehave."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(slots=True)
class Faults:
    """Switches that may be changed at any time. The defaults are a healthy reader."""

    silent: bool = False
    """A dead line: the link stays open, but nothing is heard and nothing is sent."""

    echo: bool = False
    """The host gets its own bytes back, as from some RS485 adapters."""

    refuse_writes: bool = False
    """Writing a setting gets the dialect's failure reply."""

    ignore_writes: bool = False
    """Writing a setting is acknowledged, but nothing is stored."""

    refuse_relay: bool = False
    """A relay command gets the dialect's failure reply."""

    ignore_tag_writes: bool = False
    """Writing, locking or killing a tag is acknowledged, but the tag stays as it was."""

    fail_tag_reads: bool = False
    """Reading a tag's memory gets the dialect's failure reply. Its ID is still reported."""

    reply_delay: float = 0.0
    """Seconds from carrying out a command to answering it."""

    lose_request: Callable[[bytes], bool] | None = None
    """Picks command frames that never arrive."""

    lose_reply: Callable[[bytes], bool] | None = None
    """Picks command frames that are carried out, but not answered."""

    delay_reply: Callable[[bytes], float] | None = None
    """Given a command frame, the seconds to add to `reply_delay`."""

    mangle: Callable[[bytes], bytes] | None = None
    """Rewrites all outgoing bytes."""

    def loses_request(self, frame: bytes) -> bool:
        """Tell whether this command frame is lost on its way to the reader."""
        return self.lose_request is not None and self.lose_request(frame)

    def loses_reply(self, frame: bytes) -> bool:
        """Tell whether the reply to this command frame is lost."""
        return self.lose_reply is not None and self.lose_reply(frame)

    def delay_of(self, frame: bytes) -> float:
        """Return the seconds for which the reply to this command frame is held back."""
        return self.reply_delay + (self.delay_reply(frame) if self.delay_reply else 0.0)
