"""A simulated reader, a wire and one station after another, all writing to one record."""

import asyncio
from collections.abc import Callable
from random import Random

from uhfkit import Event, EventType, Options, Reader, Station
from uhfkit.reader.listening import Listening, Outage
from uhfkit.simulator import Simulator

from .clock import VirtualLoop
from .household import READER, Car, Household
from .record import Heard, Record, Setup, Stay, Switch
from .spans import Span
from .wire import Wire

_REPLY_DELAY = 0.02
_RELAY_PIN = 4
# The parameter byte and its value. Most of a run's time would go on scanning every 50 ms.
_QUARTER_SECOND_CYCLE = {
    "standard": (10, 250),
    "phychips": (7, 250),
    "mm": (3, 25),
    "acm": (0x71, 25),
    "acm2": (0x71, 25),
    "cf": (24, 25),
}


def _note_pauses(listening: Listening, pauses: list[Span]) -> None:
    """Note when reading was paused, which need not show on the wire."""
    end = listening.end

    def end_and_note(outage: Outage, now: float) -> float:
        length = end(outage, now)
        if outage is Outage.PAUSED:
            pauses.append((now - length, now))
        return length

    listening.end = end_and_note  # type: ignore[method-assign]


class Site:
    """What cars drive up to, and what mishaps happen to."""

    def __init__(
        self, loop: VirtualLoop, setup: Setup, random: Random, household: Household
    ) -> None:
        self.setup, self.random, self.now = setup, random, loop.time
        self.household = household
        self.record = Record(setup, enrolled=set(self.household.tags))
        self.wire = Wire(self.record)
        self.wire.ids = {car.id: bytes.fromhex(car.id) for car in self.household.cars}
        self.station: Station | None = None
        self.granted = asyncio.Event()
        self.opened = asyncio.Event()
        self.on_swap: Callable[[Simulator], None] = lambda _: None
        self._in_field: dict[Car, float] = {}
        self._used_relays: set[int] = set()
        self._offline_since: float | None = 0.0
        self._uninformed = False
        self._subscriptions: list[Callable[[], None]] = []
        if not setup.serial:
            loop.dial = self.wire.connect
        self._install(setup.dialect)

    @property
    def simulator(self) -> Simulator:
        """The reader that is on the line now."""
        return self.wire.simulator

    def show(self, car: Car) -> None:
        """Drive a car into the field."""
        self._in_field[car] = self.now()
        self._put_in_field(car)

    def hide(self, car: Car) -> None:
        """Drive it out."""
        self.record.stays[car.id].append(Stay(self._in_field.pop(car), self.now()))
        if car.id not in self.simulator.tags or any(self.simulator.memory(car.id, "user")):
            self.record.tampering.append((self.now(), f"the tag {car.id}"))
        self.simulator.hide(car.id)

    async def swap_reader(self, dialect: str) -> None:
        """Put another reader on the line."""
        await self._remove_reader()
        self._install(dialect)
        self.on_swap(self.simulator)

    def build_station(self, open_relay: int | None) -> Station:
        """Make a station with what the last one stored. The caller starts it."""
        setup, wire = self.setup, self.wire
        self.record.starts.append(self.now())
        wire.host = number = len(self.record.starts)
        wire.has_heard = False
        reader = Reader(
            "/dev/simulated" if setup.serial else f"socket://127.0.0.1:{number}",
            address=setup.address,
            baud=self.simulator.baud if setup.serial else None,
            relay_pin=_RELAY_PIN,
            wanted=(),
            open_serial=lambda protocol, _, baud: wire.connect(protocol, number, baud),
        )
        options = Options(
            open_relay=open_relay,
            pulse=setup.pulse,
            absence=setup.absence,
            settle=setup.settle,
            poll_interval=setup.poll_interval,
        )
        self.station = station = Station(
            READER,
            reader,
            self.household.tags,
            options,
            surroundings=self.household,
            used_relays=self._used_relays,
        )
        wire.is_paused = lambda: reader.listening.is_paused
        _note_pauses(reader.listening, self.record.pauses)
        self._subscriptions = [
            station.event.subscribe(self._on_event),
            station.changed.subscribe(lambda: self._on_changed(station)),
        ]
        return station

    async def stop(self) -> None:
        """Stop the station in good order."""
        if station := self.station:
            self.station = None
            self._set_online(False)
            self._subscriptions.pop()()
            await station.stop()
            self.record.stops.append(self.now())
            self._cut_off()

    def drop(self) -> Station | None:
        """Cut the station off without a last word. Stopping it then only ends its tasks."""
        if station := self.station:
            self.station = None
            self.record.kills.append(self.now())
            self.wire.lose_host()
            # The relay comes first, so the judge may have yet to hear of the grant for a pulse.
            station._announcements.flush()  # noqa: SLF001
            self._cut_off()
        return station

    async def close(self) -> None:
        """End the scenario."""
        await self.stop()
        await self._remove_reader()
        self.record.end = self.now()
        self.record.offline.append((self._offline_since or 0, self.now()))
        self.record.enrolled_at_end = set(self.household.tags)

    def _cut_off(self) -> None:
        for unsubscribe in self._subscriptions:
            unsubscribe()
        self.wire.lose_host()
        self._set_online(False)

    def _install(self, dialect: str) -> None:
        setup = self.setup
        simulator = self.wire.simulator = Simulator(
            dialect, address=setup.address or 0xFFFF, mode=setup.mode, repeat=setup.repeat
        )
        if dialect == "chafon":
            # Layout 288 switches no relay while it streams, which is reported as a problem.
            layout = self.random.choice([18, 288]) if setup.mode == "poll" else 18
            simulator.configure(layout=layout, round_time=self.random.choice([0, 0.1, 0.3]))
            simulator.configure(cycle=0.25 if setup.slow else 0.05)
        elif dialect == "r200":
            simulator.configure(framing=self.random.choice(["bb", "aa"]), relay_pin=_RELAY_PIN)
        elif setup.slow and simulator.model.STREAMS:
            offset, value = _QUARTER_SECOND_CYCLE[dialect]
            simulator.model.parameters[offset] = value
            simulator.reboot()
        simulator.faults.reply_delay = _REPLY_DELAY
        simulator.on_relay(self._on_edge)
        simulator.join([self.wire])
        self.record.readers.append((self.now(), dialect))
        for car in self._in_field:
            self._put_in_field(car)

    def _put_in_field(self, car: Car) -> None:
        # Where antennas take turns, half of the cars are seen by the second one only.
        antenna = 1 + int(car.id, 16) % 2 if self.simulator.dialect == "r2000" else 1
        self.simulator.show(car.id, tid=car.tid, antenna=antenna)

    async def _remove_reader(self) -> None:
        simulator = self.simulator
        written = (f"setting command {code:X}" for code in simulator.setting_commands)
        self.record.tampering += [(self.now(), each) for each in written]
        simulator.reboot()
        await simulator.close()

    def _on_edge(self, number: int, on: bool) -> None:
        self.record.edges.append(Switch(self.now(), number, on))
        if on:
            self.opened.set()

    def _on_event(self, event: Event) -> None:
        may_enter = self.household.may_enter(event.id)
        self.record.events.append(Heard(self.now(), event.type, event.id, event.reason, may_enter))
        if event.type is EventType.GRANTED:
            self.household.entries[event.id] += 1
            self.granted.set()

    def _on_changed(self, station: Station) -> None:
        self._used_relays = set(station.used_relays)
        if self._offline_since is None and not station.reader.online:
            self.wire.has_heard = False
        if station.reader.online:
            if self._uninformed and station.reader.behaviour:
                self.record.informed.append(self.now())
            self._uninformed = station.reader.behaviour is None
        self._set_online(station.reader.online)

    def _set_online(self, online: bool) -> None:
        if online and self._offline_since is not None:
            self.record.offline.append((self._offline_since, self.now()))
            self._offline_since = None
        elif not online and self._offline_since is None:
            self._offline_since = self.now()
