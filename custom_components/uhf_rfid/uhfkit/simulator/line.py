"""What lies between a reader and its hosts: ports, delay and damage."""

import asyncio
from bisect import insort
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import itemgetter

from .alarm import Alarm
from .faults import Faults
from .ports import Port
from .records import new_record

# A UART at the wrong speed sees runs of equal bits. None of these bytes starts a frame, so the
# garbage cannot pass for one by chance.
_GARBAGE = bytes.fromhex("80 F8 78 FE 18 98 1E 66")
_GARBLE = _GARBAGE * (256 // len(_GARBAGE))


def garbled(data: bytes) -> bytes:
    """Return as many bytes, with nothing legible left in them."""
    return data.translate(_GARBLE)


@dataclass(frozen=True, slots=True)
class Reply:
    """A reader's answer to one command."""

    data: bytes
    delay: float
    baud: int
    """The speed at which the command came, even if the command changed it."""
    turn: int
    """The command's place among those that arrived together."""


class Line:
    """Carries bytes between one reader and all of its ports."""

    def __init__(self, ports: Callable[[], Sequence[Port]]) -> None:
        self.faults = Faults()
        self.received: deque[bytes] = new_record()
        self._ports = ports
        # One queue and one timer, since a loop runs timers of equal time in any order.
        self._delayed: list[tuple[float, Reply]] = []
        self._alarm = Alarm(self._send_due)

    def echo(self, port: Port, data: bytes) -> bool:
        """Hand a host its own bytes if the line has that fault, and tell whether it has."""
        if not self.faults.echo or self.faults.silent:
            return False
        # The echo comes from the host's own adapter, so it is legible at any speed.
        port.write(self._mangled(data))
        return True

    def admit(self, port: Port, data: bytes, baud: int) -> bool:
        """Record a host's bytes, and tell whether they get as far as a reader of this speed."""
        self.received.append(data)
        return not self.faults.silent and port.runs_at(baud)

    def send(self, data: bytes, baud: int) -> None:
        """Send the reader's bytes to every host."""
        if data and not self.faults.silent:
            data = self._mangled(data)
            for port in self._ports():
                port.write(data if port.runs_at(baud) else garbled(data))

    def answer(self, reply: Reply) -> None:
        """Send a reply, now or after its delay."""
        if reply.delay > 0:
            due = asyncio.get_running_loop().time() + reply.delay
            insort(self._delayed, (due, reply), key=itemgetter(0))
            self._set_alarm()
        else:
            self.send(reply.data, reply.baud)

    def drop_delayed(self) -> None:
        """Forget whatever has not been sent yet."""
        self._delayed.clear()
        self._set_alarm()

    def _mangled(self, data: bytes) -> bytes:
        return self.faults.mangle(data) if self.faults.mangle else data

    def _set_alarm(self) -> None:
        self._alarm.set(self._delayed[0][0] if self._delayed else None)

    def _send_due(self, now: float) -> None:
        while self._delayed and self._delayed[0][0] <= now:
            _, reply = self._delayed.pop(0)
            self.send(reply.data, reply.baud)
        self._set_alarm()
