"""The serial line or TCP connection between a simulator and a station, and all that it can do."""

import asyncio
import errno
import socket
from collections import Counter, deque
from collections.abc import Callable
from functools import partial
from typing import Any

from uhfkit.simulator import Simulator
from uhfkit.simulator.alarm import Alarm
from uhfkit.simulator.ports import Port

from .record import Read, Record, Sent

Piece = tuple[float, bytes]
"""Bytes, and the seconds for which they are held up."""
Damage = Callable[[bytes], list[Piece]]

_SYN_RETRY = 1.0


class _Lane:
    """One direction of a connection. Nothing overtakes."""

    def __init__(self) -> None:
        self._queue: deque[tuple[float, Callable[[], None]]] = deque()
        self._alarm = Alarm(self._run)
        self._stalled = False

    def put(self, due: float, deliver: Callable[[], None]) -> None:
        if self._queue or self._stalled or due > asyncio.get_running_loop().time():
            self._queue.append((due, deliver))
            self._set_alarm()
        else:
            deliver()

    def stall(self, stalled: bool) -> None:
        self._stalled = stalled
        self._set_alarm()

    def clear(self) -> None:
        self._queue.clear()
        self._set_alarm()

    def _set_alarm(self) -> None:
        self._alarm.set(self._queue[0][0] if self._queue and not self._stalled else None)

    def _run(self, now: float) -> None:
        while self._queue and self._queue[0][0] <= now:
            self._queue.popleft()[1]()
        self._set_alarm()


class Connection(asyncio.Transport):
    """The host's end. As with a kernel, what it wrote outlives it unless it asked for a reset."""

    def __init__(self, wire: "Wire", protocol: asyncio.Protocol, baud: int | None) -> None:
        super().__init__({} if baud else {"socket": self})
        self.protocol, self.baud = protocol, baud
        self.down, self.up = _Lane(), _Lane()
        self._wire = wire
        self._arrived = bytearray()
        self._closed = False
        self._resets = baud is not None

    def setsockopt(self, level: int, option: int, value: bytes) -> None:
        """Stand in for the socket."""
        if (level, option) == (socket.SOL_SOCKET, socket.SO_LINGER):
            self._resets = any(value)

    def write(self, data: Any) -> None:
        """Send to the reader."""
        if not self._closed:
            self._wire.carry_command(self, bytes(data))

    def arrive(self, data: bytes) -> None:
        """Take bytes for the host. It gets those of one instant in one piece."""
        if not self._arrived:
            asyncio.get_running_loop().call_soon(self._hand_over)
        self._arrived += data

    def is_closing(self) -> bool:
        """Whether it has ended."""
        return self._closed

    def close(self) -> None:
        """End it from the host's side."""
        if not self._closed:
            self._closed = True
            self.down.clear()
            if self._resets:
                self.up.clear()
            asyncio.get_running_loop().call_soon(self.protocol.connection_lost, None)

    abort = close

    def reset(self) -> None:
        """End it from the reader's side."""
        self.up.clear()
        self.close()

    def _hand_over(self) -> None:
        data = bytes(self._arrived)
        self._arrived.clear()
        if not self._closed:
            self.protocol.data_received(data)


class Wire(Port):
    """Carries bytes, and notes which reads got through."""

    simulator: Simulator

    def __init__(self, record: Record) -> None:
        self.ids: dict[str, bytes] = {}
        """The tags to look out for."""
        self.damage: list[Damage] = []
        self.command_damage: list[Callable[[bytes], bytes]] = []
        self.is_paused: Callable[[], bool] = lambda: False
        self.latency = 0.0
        """The seconds that a command is on its way."""
        self.has_heard = False
        """Whether the station has had bytes from the reader since it last knew nothing."""
        self.host: int | None = None
        """The number of the one station that is alive."""
        self.states: Counter[str] = Counter()
        """How many faults keep it `gone`, `silent`, `held low`, `stalled` or `echoing`."""
        self._record = record
        self._loop = asyncio.get_running_loop()
        self._connections: list[Connection] = []

    async def connect(
        self, protocol: asyncio.Protocol, host: int, baud: int | None = None
    ) -> Connection:
        """Open the port or the socket for the station with this number."""
        while self.states["stalled"]:  # noqa: ASYNC110 - as TCP does
            await asyncio.sleep(_SYN_RETRY)
        if self.states["gone"] or host != self.host:
            raise OSError(errno.ENOENT if baud else errno.ECONNREFUSED, "gone")
        self._connections = [Connection(self, protocol, baud)]
        return self._connections[0]

    def reset(self) -> None:
        """Drop the connection from the reader's side."""
        for connection in self._connections:
            connection.reset()

    def lose_host(self) -> None:
        """Close the connection as a kernel does for a process that has died."""
        self.host = None
        for connection in self._connections:
            connection.close()

    def change(self, state: str, step: int) -> None:
        """Begin or end one of the `states`."""
        self.states[state] += step
        for connection in self._connections:
            connection.down.stall(self.states["stalled"] > 0)
            connection.up.stall(self.states["stalled"] > 0)

    def carry_command(self, connection: Connection, data: bytes) -> None:
        """Take the host's bytes to the reader."""
        now = self._loop.time()
        blinds = self.simulator.dialect == "mm" and self._record.setup.mode == "stream"
        self._record.sent.append(Sent(now, data, not self.has_heard, blinds))
        if self.states["echoing"]:
            self.add_noise(data)
        for damage in self.command_damage:
            data = damage(data)
        if data and not (self.states["silent"] or self.states["held low"]):
            connection.up.put(now + self.latency, partial(self._hear, data))

    def add_noise(self, data: bytes) -> None:
        """Give the host bytes that are not the reader's."""
        if connection := self._open():
            connection.down.put(self._loop.time(), partial(connection.arrive, data))

    def write(self, data: bytes) -> None:
        """Take the reader's bytes to the host."""
        if self.states["held low"] or not (connection := self._open()):
            return
        pieces = self.damage[-1](data) if self.damage else [(0.0, data)]
        # What the reader sent at once counts as damaged altogether.
        intact = data in b"".join(piece for _, piece in pieces)
        due = sent_at = self._loop.time()
        self.has_heard = True
        for delay, piece in pieces:
            due += delay
            if piece:
                connection.down.put(due, partial(connection.arrive, piece))
        seen = [tag_id for tag_id, raw in self.ids.items() if raw in data]
        connection.down.put(due, partial(self._note, seen, intact, sent_at))

    def runs_at(self, baud: int) -> bool:
        """Whether the host's port is set to this rate."""
        return all(each.baud in (None, baud) for each in self._connections)

    async def close(self) -> None:
        """Drop the host."""
        self.reset()

    def _open(self) -> Connection | None:
        if self._connections and not self._connections[0].is_closing():
            return None if self.states["silent"] else self._connections[0]
        return None

    def _hear(self, data: bytes) -> None:
        simulator = self.simulator
        for reply in simulator.hear(self, data):
            simulator.line.answer(reply)

    def _note(self, seen: list[str], intact: bool, sent_at: float) -> None:
        now = self._loop.time()
        if intact and self.runs_at(self.simulator.baud):
            self._record.deliveries.append(now)
        # The reply to a tag command can hold an ID without being a read.
        read = Read(now, intact and not self.is_paused(), sent_at)
        for tag_id in seen:
            self._record.reads[tag_id].append(read)
