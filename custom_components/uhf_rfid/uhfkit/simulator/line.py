"""What lies between a reader and its hosts: ports, delay and damage."""

import asyncio
from bisect import insort
from collections import deque
from collections.abc import Callable
from operator import itemgetter

from .alarm import Alarm
from .faults import Faults
from .ports import Port
from .records import new_record

# A UART at the wrong speed sees runs of equal bits. None of these bytes starts a frame, so the
# garbage cannot pass for one by chance.
_GARBAGE = bytes.fromhex("80 F8 78 FE 18 98 1E 66")
_GARBLE = _GARBAGE * (256 // len(_GARBAGE))


class Line:
    """Carries bytes between one reader and all of its ports."""

    def __init__(self, baud: int, deliver: Callable[[bytes], None]) -> None:
        self.baud = baud
        self.faults = Faults()
        self.ports: list[Port] = []
        self.received: deque[bytes] = new_record()
        self._deliver = deliver
        # One queue and one timer, since a loop runs timers of equal time in any order.
        self._delayed: list[tuple[float, bytes]] = []
        self._alarm = Alarm(self._send_due)

    def receive(self, port: Port, data: bytes) -> None:
        """Pass a host's bytes on to the reader, if they get that far."""
        self.received.append(data)
        if self.faults.silent:
            return
        if self.faults.echo:
            # The echo comes from the host's own adapter, so it is legible at any speed.
            port.write(self._mangled(data))
        if port.runs_at(self.baud):
            self._deliver(data)

    def send(self, data: bytes, delay: float = 0.0) -> None:
        """Send the reader's bytes to every host, now or after `delay` seconds."""
        if not data:
            return
        if delay > 0:
            due = asyncio.get_running_loop().time() + delay
            insort(self._delayed, (due, data), key=itemgetter(0))
            self._set_alarm()
        elif not self.faults.silent:
            data = self._mangled(data)
            for port in self.ports:
                port.write(data if port.runs_at(self.baud) else data.translate(_GARBLE))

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
            self.send(self._delayed.pop(0)[1])
        self._set_alarm()
