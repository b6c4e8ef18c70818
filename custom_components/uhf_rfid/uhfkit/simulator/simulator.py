"""A simulated reader on the event loop: the part that people and tests hold."""

import asyncio
from collections import deque
from collections.abc import Callable, Mapping
from typing import Self

from ..errors import InvalidValueError
from ..ids import parse_tag_id
from .alarm import Alarm
from .faults import Faults
from .field import GEN2, SimulatedTag, make_tag
from .line import Line
from .models import MODELS
from .models.framing import Framer
from .ports import Port, PtyPort, TcpPort
from .records import new_record
from .relays import RelayListener

BAUD_RATES = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)


class Simulator:
    """One reader of one dialect. Unless told otherwise, it streams Gen2 tags to the host.

    It can be built, configured and given tags before there is an event loop. Once it is served,
    use it from that loop's thread only.
    """

    def __init__(
        self, dialect: str, *, address: int = 0xFFFF, baud: int = 9600, **settings: object
    ) -> None:
        if dialect not in MODELS:
            raise InvalidValueError(
                f"Unknown dialect {dialect!r}. Choose from: {', '.join(MODELS)}"
            )
        if baud not in BAUD_RATES:
            raise InvalidValueError(
                f"Unknown baud rate {baud!r}. Choose from: {', '.join(map(str, BAUD_RATES))}"
            )
        self.dialect = dialect
        self.model = MODELS[dialect](address)
        self.model.configure(settings)
        self.device: str | None = None
        """The address that was served last."""
        self.commands: deque[bytes] = new_record()
        """Every well-formed frame that reached the reader, whether or not it was meant for it."""
        self._line = Line(baud, self._hear)
        self._framer = Framer(self.model.FRAMING)
        self._cycle_alarm = Alarm(self._read_cycle)
        self._relay_alarm = Alarm(self._release_relays)
        self._past_connections = 0
        self._closed = False

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exc_info: object) -> None:
        await self.close()

    # The reader

    @property
    def baud(self) -> int:
        """The speed that a host must set on a pseudo-terminal."""
        return self._line.baud

    @property
    def settings(self) -> dict[str, object]:
        """The settings in effect. A stored value that has no name appears as its number."""
        return self.model.settings

    def configure(self, **settings: object) -> None:
        """Change settings behind the host's back, at once and lastingly: all of them or none."""
        self.model.configure(settings)
        self._set_alarms()

    def reboot(self) -> None:
        """Cut the power for an instant: relays drop and unsaved settings are lost."""
        self._line.drop_delayed()
        self._framer.clear()
        self.model.reboot(_now())
        self._set_alarms()

    # Tags

    @property
    def tags(self) -> Mapping[str, SimulatedTag]:
        """The tags in the field, by ID."""
        return self.model.field.tags

    def show(
        self,
        tag_id: str,
        *,
        antenna: int = 1,
        rssi: float = -55.0,
        tid: str | None = None,
        kind: str = GEN2,
    ) -> None:
        """Bring a tag into the field, where it is read at once, or change one that is there."""
        tag = make_tag(tag_id, antenna, rssi, tid, kind)
        self.model.check_tag(tag)
        is_new = tag.id not in self.tags
        self.model.field.add(tag)
        if is_new and self._running:
            self._line.send(self.model.scan([tag], _now()))
        self._set_alarms()

    def hide(self, tag_id: str) -> None:
        """Take a tag out of the field, if it is there."""
        self.model.field.remove(parse_tag_id(tag_id))
        self._set_alarms()

    # Relays

    @property
    def relays(self) -> dict[int, bool]:
        """Whether each relay is on, by number."""
        return dict(self.model.relays.states)

    @property
    def relay_commands(self) -> deque[tuple[int, bool]]:
        """(number, on) for every relay command carried out, even if it changed nothing."""
        return self.model.relays.commands

    @property
    def relay_changes(self) -> deque[tuple[float, int, bool]]:
        """(loop time, number, on) for every real edge, whatever caused it."""
        return self.model.relays.changes

    def on_relay(self, callback: RelayListener) -> Callable[[], None]:
        """Call `callback(number, on)` on every real edge. Returns a function that stops this."""
        return self.model.relays.listen(callback)

    # The line

    @property
    def faults(self) -> Faults:
        """How the reader and its line misbehave. Assign a new `Faults()` to heal them."""
        return self._line.faults

    @faults.setter
    def faults(self, faults: Faults) -> None:
        self._line.faults = faults

    @property
    def received(self) -> deque[bytes]:
        """Every chunk that a host sent, even into a dead line or at the wrong speed."""
        return self._line.received

    @property
    def clients(self) -> int:
        """The number of TCP clients connected now."""
        return sum(port.clients for port in self._tcp_ports)

    @property
    def connections(self) -> int:
        """The number of TCP connections accepted so far."""
        return self._past_connections + sum(port.connections for port in self._tcp_ports)

    async def serve_tcp(self, host: str = "127.0.0.1", port: int = 0) -> str:
        """Listen for any number of clients, and return the `socket://` address."""
        return self._serve(await TcpPort.open(self._line.receive, host, port))

    async def serve_pty(self, link: str | None = None) -> str:
        """Open a pseudo-terminal and return its path, or `link`, which is made to point to it."""
        return self._serve(PtyPort(self._line.receive, self.baud, link))

    def inject(self, data: bytes) -> None:
        """Send raw bytes to the host, as if the reader had."""
        self._line.send(data)

    def disconnect(self) -> None:
        """Abort every TCP client, and keep listening."""
        for port in self._tcp_ports:
            port.disconnect()

    async def close_ports(self) -> None:
        """Close listeners, clients and pseudo-terminals. The reader itself lives on."""
        while self._line.ports:
            port = self._line.ports.pop()
            await port.close()
            if isinstance(port, TcpPort):
                self._past_connections += port.connections

    async def close(self) -> None:
        """End everything, leaving no task, timer or descriptor. The records stay readable."""
        self._closed = True
        self._line.drop_delayed()
        self._set_alarms()
        await self.close_ports()

    @property
    def _tcp_ports(self) -> list[TcpPort]:
        return [port for port in self._line.ports if isinstance(port, TcpPort)]

    def _serve(self, port: Port) -> str:
        self._closed = False
        self._line.ports.append(port)
        self.device = port.device
        self._set_alarms()
        return port.device

    # Driving the model

    @property
    def _running(self) -> bool:
        try:
            asyncio.get_running_loop()
        except RuntimeError:
            return False
        return not self._closed

    def _hear(self, data: bytes) -> None:
        if self._closed:
            return
        now = _now()
        for frame, intact in self._framer.feed(data, now):
            if not intact:
                self._line.send(self.model.answer_damaged(frame), self.faults.reply_delay)
            elif not self.faults.loses_request(frame):
                self.commands.append(frame)
                reply = self.model.answer(frame, now, self.faults)
                if not self.faults.loses_reply(frame):
                    self._line.send(reply, self.faults.delay_of(frame))
        self._set_alarms()

    def _read_cycle(self, now: float) -> None:
        self._line.send(self.model.scan(self.tags.values(), now))
        self._set_alarms()

    def _release_relays(self, now: float) -> None:
        self.model.relays.release_due(now)
        self._set_alarms()

    def _set_alarms(self) -> None:
        """Keep a timer only for what will really happen, so that an idle reader has none."""
        running = self._running
        self._relay_alarm.set(self.model.relays.next_release if running else None)
        if not (running and self.tags and self.model.scanning):
            self._cycle_alarm.set(None)
        elif self._cycle_alarm.when is None:
            self._cycle_alarm.set(_now() + self.model.cycle)


def _now() -> float:
    return asyncio.get_running_loop().time()
