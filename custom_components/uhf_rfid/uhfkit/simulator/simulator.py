"""A simulated reader on the event loop: the part that people and tests hold."""

import asyncio
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ..errors import InvalidValueError
from ..ids import parse_tag_id
from .alarm import Alarm
from .faults import Faults
from .field import GEN2, Contents, SimulatedTag, make_contents, make_tag, signal_at
from .line import Line, Reply
from .models import MODELS
from .models.framing import Framer
from .ports import Port
from .records import new_record
from .relays import RelayListener
from .server import Server
from .tag_memory import Bank

BAUD_RATES = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
BANKS = {bank.name.lower(): bank for bank in Bank}

_TIMER_SLACK = 0.001  # A reply may leave this much early.


class Simulator(Server):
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
        super().__init__()
        self.dialect = dialect
        self.model = MODELS[dialect](address, baud)
        self.model.configure(settings)
        self.commands: deque[bytes] = new_record()
        """Every well-formed frame that reached the reader, whether or not it was meant for it."""
        self.line = Line(lambda: [*self._ports, *self._bus_ports])
        self._bus_ports: Sequence[Port] = ()
        self._framer = Framer(self.model.FRAMING)
        self._cycle_alarm = Alarm(self._read_cycle)
        self._relay_alarm = Alarm(self._release_relays)
        self._closed = False
        self._distant: dict[str, tuple[SimulatedTag, float]] = {}

    # The reader

    @property
    def baud(self) -> int:
        """The speed that a host must set on a pseudo-terminal."""
        return self.model.baud

    @property
    def address(self) -> int:
        """The address in effect: the user code on `acm`, and the device number on `acm2`."""
        return self.model.address

    @property
    def settings(self) -> dict[str, object]:
        """The settings in effect. A stored value that has no name appears as its number."""
        return self.model.settings

    @property
    def setting_commands(self) -> deque[int]:
        """The code of every command to write a setting, even if it changed nothing."""
        return self.model.setting_commands

    def configure(self, **settings: object) -> None:
        """Change settings behind the host's back, at once and lastingly: all of them or none."""
        self.model.configure(settings)
        self._set_alarms()

    def reboot(self) -> None:
        """Cut the power for an instant: relays drop and unsaved settings are lost."""
        self.line.drop_delayed()
        self._framer.clear()
        self.model.power_cycle(_now())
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
        distance: float | None = None,
        tid: str | None = None,
        kind: str = GEN2,
        access_password: str | None = None,
        kill_password: str | None = None,
        user: str | None = None,
    ) -> None:
        """Bring a tag into the field, where it is read at once, or change one that is there.

        A tag with an ID and TID that were seen before still has its memory, or is still dead.
        The passwords and `user` are hex, and replace what it holds. With a `distance` in metres,
        the reader's power decides from then on whether it is in the field, and its `rssi`.
        """
        tag = make_tag(tag_id, antenna, rssi, tid, kind)
        contents = make_contents(kind, kill_password, access_password, user)
        self.model.check_tag(tag)
        is_new = tag.id not in self.tags
        if distance is None:
            self._distant.pop(tag.id, None)
        else:
            signal_at(distance, self.model.dbm)  # It raises before anything has changed.
            self._distant[tag.id] = tag, distance
        self.model.field.add(tag, contents)
        self._follow_power()
        if is_new and tag.id in self.tags and self._running:
            self.inject(self.model.scan([self.tags[tag.id]], _now()))
        self._set_alarms()

    def hide(self, tag_id: str) -> None:
        """Take a tag out of the field, if it is there."""
        self._distant.pop(parse_tag_id(tag_id), None)
        self.model.field.remove(parse_tag_id(tag_id))
        self._set_alarms()

    def memory(self, tag_id: str, bank: str) -> bytes:
        """Return a bank of a tag, even a hidden one. All of a 6B tag's bytes are its `user`."""
        if bank not in BANKS:
            raise InvalidValueError(f"Unknown bank {bank!r}. Choose from: {', '.join(BANKS)}")
        return self.model.field.memory(parse_tag_id(tag_id)).dump(BANKS[bank])

    def locks(self, tag_id: str) -> dict[str | int, str]:
        """Return the mode of each area that is not simply open. A 6B tag's areas are addresses."""
        return self.model.field.memory(parse_tag_id(tag_id)).locks

    @property
    def killed(self) -> deque[str]:
        """The ID of every tag that was killed."""
        return self.model.field.killed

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
        return self.line.faults

    @faults.setter
    def faults(self, faults: Faults) -> None:
        self.line.faults = faults

    @property
    def received(self) -> deque[bytes]:
        """Every chunk that a host sent, even into a dead line or at the wrong speed."""
        return self.line.received

    def inject(self, data: bytes) -> None:
        """Send raw bytes to the host, as if the reader had."""
        self.line.send(data, self.baud)

    async def close(self) -> None:
        """End everything, leaving no task, timer or descriptor. The records stay readable."""
        self._closed = True
        self.line.drop_delayed()
        self._set_alarms()
        await self.close_ports()

    def _on_serve(self) -> None:
        self._closed = False
        self._set_alarms()

    def _receive(self, port: Port, data: bytes) -> None:
        self.line.echo(port, data)
        for reply in self.hear(port, data):
            self.line.answer(reply)

    # What a bus needs

    def join(self, ports: Sequence[Port]) -> None:
        """Send to these ports as well. They remain the bus's, and it may change the list."""
        self._bus_ports = ports
        self._on_serve()

    def hear(self, port: Port, data: bytes) -> list[Reply]:
        """Carry out the commands in a host's bytes, and return the replies without sending them."""
        baud = self.baud
        if not self.line.admit(port, data, baud) or self._closed:
            return []
        now = _now()
        replies = []
        for turn, (frame, intact) in enumerate(self._framer.feed(data, now)):
            answer, delay = self._answer(frame, intact, now)
            if answer:
                replies.append(Reply(answer, delay, baud, turn))
        self._set_alarms()
        return replies

    # Driving the model

    @property
    def _running(self) -> bool:
        try:
            asyncio.get_running_loop()
        except RuntimeError:
            return False
        return not self._closed

    def _answer(self, frame: bytes, intact: bool, now: float) -> tuple[bytes, float]:
        """Return what goes back for one frame, if anything, and after how many seconds."""
        if now + _TIMER_SLACK < self.model.busy_until:
            return b"", 0.0
        if not intact:
            return self.model.answer_damaged(frame), self.faults.reply_delay
        if self.faults.loses_request(frame):
            return b"", 0.0
        self.commands.append(frame)
        answer = self.model.answer(frame, now, self.faults)
        if self.faults.loses_reply(frame):
            return b"", 0.0
        return answer, max(0, self.model.busy_until - now) + self.faults.delay_of(frame)

    def _read_cycle(self, now: float) -> None:
        self.inject(self.model.run_cycle(now))
        self._set_alarms()

    def _release_relays(self, now: float) -> None:
        self.model.relays.release_due(now)
        self._set_alarms()

    def _follow_power(self) -> None:
        """Let the tags at a distance come and go with the power."""
        for tag, distance in self._distant.values():
            if (rssi := signal_at(distance, self.model.dbm)) is None:
                self.model.field.remove(tag.id)
            elif tag.id not in self.tags or self.tags[tag.id].rssi != rssi:
                self.model.field.add(replace(tag, rssi=rssi), Contents())

    def _set_alarms(self) -> None:
        """Keep a timer only for what will really happen, so that an idle reader has none."""
        self._follow_power()  # Whatever can change the power ends here.
        running = self._running
        self._relay_alarm.set(self.model.relays.next_release if running else None)
        if not (running and self.model.busy):
            self._cycle_alarm.set(None)
        elif self._cycle_alarm.when is None:
            self._cycle_alarm.set(_now() + self.model.cycle)


def _now() -> float:
    return asyncio.get_running_loop().time()
