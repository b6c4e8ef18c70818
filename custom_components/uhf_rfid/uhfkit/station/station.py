"""One reader with its visits, rules and relays: what every face runs."""

import asyncio
import math
from collections.abc import Callable, Container, Iterable, Mapping
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Self

from ..errors import UhfError
from ..protocol.dialect import Problem
from ..protocol.messages import TagRead
from ..reader.reader import Reader
from ..reader.relay import Relay, RelayBank
from ..rules.access import Reason
from ..rules.events import Event, EventType
from ..rules.gate.failures import GateProblem
from ..rules.options import Direction, Options
from ..rules.stranger_crowd import Crowd
from ..rules.stranger_sightings import Sighting, Sightings, likeliest_first
from ..rules.tags import Tag
from ..rules.visits import Visit
from ..signals import Afterwards, Signal
from .live_access import LiveAccess, Surroundings
from .live_visits import LiveVisits
from .restoring import Restorer

if TYPE_CHECKING:
    from .gate import Gate

_CROWD_TICK = 1.0
# The car may have left by then. A lost request or two are shorter.
_OUTAGE_THAT_ENDS_WAITING = 8.0
# These do not say that the car stayed outside: somebody may open the gate another way.
_NOT_TURNED_AWAY = (None, Reason.SUSPENDED, Reason.GATE_UNAVAILABLE, Reason.AIMING)


class Station:
    """Turns a reader's reads into events, and pulses the relay for the tags that may enter.

    `tags` is looked at on every arrival, so its owner may change it at any time. A tag's `readers`
    are compared with `key`, which is by default the name. `used_relays` are switched off at the
    start, in case an earlier run died with one of them on. Without `settles`, tags that are there
    from the start arrive, which only a station that opens nothing may want.
    """

    def __init__(
        self,
        name: str,
        reader: Reader,
        tags: Mapping[str, Tag],
        options: Options | None = None,
        *,
        key: str | None = None,
        surroundings: Surroundings | None = None,
        used_relays: Iterable[int] = (),
        settles: bool = True,
    ) -> None:
        self.name = name
        self.reader = reader
        self.tags = tags
        self.options = options = options or Options()
        self.last_read: TagRead | None = None
        """The read with which a tag last became present."""
        self.gates: list[Gate] = []
        """The gates that follow it."""
        self.reaches_too_far: Callable[[], bool] = lambda: False
        """Whether aiming has left the reader with more power than its owner chose."""

        self.event: Signal[[Event]] = Signal()
        self.admitted: Signal[[str]] = Signal()
        """The tag with this ID was granted. It comes ahead of the events, for what opens a gate."""
        self.presence_changed: Signal[[str]] = Signal()
        """The tag with this ID came or went. The strangers of a flood come as "", once a second."""
        self.changed: Signal[[]] = Signal()
        """The link, a setting, a relay, `suspended` or `settling` changed."""
        self.crowd: Signal[[int]] = Signal()
        """So many strangers came in a flood, and got no events of their own."""
        self.passed: Signal[[str, Direction, bool]] = Signal()
        """An enrolled tag reached an entry or an exit, and whether it was turned away."""
        self.decided: Signal[[Visit, Event]] = Signal()
        """A visit got this verdict. A request, a sensor or a TID can bring it another."""
        self.shut_out: Signal[[Visit, str | None, GateProblem]] = Signal()
        """A visit was granted, but the gate of this name, or else `open_relay`, did not open."""

        self._loop = asyncio.get_running_loop()
        self._key = key or name
        self._pinned: set[str] = set()
        self._aimed = False
        self._aiming_ended_at = -math.inf
        self._surroundings = surroundings or Surroundings()
        self._live_visits = LiveVisits(reader, tags, options, settles=settles)
        self._live_access = LiveAccess(
            self._key,
            reader,
            tags,
            self._surroundings,
            self._live_visits.is_being_read,
            self._would_open,
            self._on_verdict,
            lambda: self.aiming or self.reaches_too_far(),
        )
        self._bank = RelayBank(reader, options.open_relay, used_relays)
        self._restorer = Restorer(reader, lambda: self.held)
        self._announcements = Afterwards()
        self._crowd = Crowd()
        self._crowd_timer: asyncio.TimerHandle | None = None
        self._departed_strangers = Sightings()

        self._live_visits.came.subscribe(self._on_came)
        self._live_visits.left.subscribe(self._on_left)
        self._live_visits.settling_changed.subscribe(self.changed.emit)
        self._bank.changed.subscribe(self.changed.emit)
        self.changed.subscribe(self._restorer.review)
        reader.listening.outage_ended.subscribe(self._on_outage_ended)
        reader.listening.forgot.subscribe(self._live_access.withdraw)
        reader.changed.subscribe(self._on_reader_changed)
        if options.has_direction:
            reader.read.subscribe(self._follow_antenna)

    async def __aenter__(self) -> Self:
        self.start()
        return self

    async def __aexit__(self, *_exc_info: object) -> None:
        await self.stop()

    def start(self) -> None:
        """Connect in the background."""
        self._live_visits.running = True
        for tag_id in (pinned := [tag.id for tag in self.tags.values() if tag.tid]):
            self.note_tag(tag_id)
        if pinned:
            self.reader.undo_pause()  # An earlier run may have died while it checked a TID.
        self.reader.start()

    async def stop(self) -> None:
        """Switch the relays off and disconnect, within 2 s."""
        self._live_visits.running = False
        self._live_access.withdraw()
        if self._crowd_timer:
            self._crowd_timer.cancel()
            self._crowd_timer = None
        await self._bank.close()
        await self.reader.stop()
        await self._restorer.stop()
        self._announcements.flush()

    @property
    def relays(self) -> Mapping[int, Relay]:
        """The reader's relays by number. Empty until its dialect is known."""
        return self._bank.relays

    @property
    def used_relays(self) -> set[int]:
        """Every relay that was ever switched on. Its owner stores it for the next start."""
        return self._bank.used

    @property
    def suspended(self) -> bool:
        """Whether automatic opening is off. Its owner stores it for the next start."""
        return self._live_access.suspended

    @suspended.setter
    def suspended(self, suspended: bool) -> None:
        self._live_access.suspended = suspended
        self.changed.emit()

    @property
    def held(self) -> bool:
        """Whether the program, and not the owner, has suspended automatic opening."""
        return self._live_access.held

    @held.setter
    def held(self, held: bool) -> None:
        if held != self._live_access.held:
            self._live_access.held = held
            self.changed.emit()

    @property
    def aimed(self) -> bool:
        """Whether somebody is aiming this reader. `aiming.Aim` sets it, and sees that it ends."""
        return self._aimed

    @aimed.setter
    def aimed(self, aimed: bool) -> None:
        if self._aimed and not aimed:
            for station in (self, *self.partners):
                station.end_of_aiming()
        self._aimed = aimed

    def end_of_aiming(self) -> None:
        """See that a car which stands there opens nothing, even one that was granted before."""
        self._aiming_ended_at = self._loop.time()
        self.reader.forget()

    @property
    def partners(self) -> "list[Station]":
        """The other stations of its gates."""
        found = (each for gate in self.gates for each in gate.stations if each is not self)
        return list(dict.fromkeys(found))

    @property
    def aiming(self) -> bool:
        """Whether tags open nothing and move nobody home or away, since a reader is being aimed.

        That may be a partner's: whoever aims stands at the gate, and drives to and fro there.
        """
        return self._aimed or any(each.aimed for gate in self.gates for each in gate.stations)

    @property
    def ready(self) -> bool:
        """False while what acts on a grant is still starting. A car then waits, for up to 30 s."""
        return self._live_access.ready.is_set()

    @ready.setter
    def ready(self, ready: bool) -> None:
        if ready:
            self._live_access.ready.set()
        else:
            self._live_access.ready.clear()

    def note_tag(self, tag_id: str) -> None:
        """Take the news that a tag was saved or removed, to show a problem before it comes."""
        tag = self.tags.get(tag_id)
        if tag and tag.tid and tag.enabled and (tag.readers is None or self._key in tag.readers):
            self._pinned.add(tag_id)
        else:
            self._pinned.discard(tag_id)
        self.reader.expect_tid_checks(bool(self._pinned))

    def confirm(self, confirmed: bool) -> None:
        """Take the state of a confirming sensor. Until this is called, none is needed."""
        self._live_access.confirm(confirmed)

    @property
    def settling(self) -> bool:
        """Whether it is too early to tell which tags are absent."""
        return self.reader.listening.settling if self.reader.online else self.reader.error is None

    @property
    def absence(self) -> float:
        """The seconds unread after which a tag departs, allowing for the reader's repeats."""
        return self._live_visits.visits.absence

    @property
    def present(self) -> list[TagRead]:
        """The latest read of each tag in range."""
        return [visit.read for visit in self._live_visits.visits]

    @property
    def present_count(self) -> int:
        """How many tags are in range."""
        return self._live_visits.count

    def latest_read(self, tag_id: str) -> TagRead | None:
        """Return the latest read of a tag that is in range."""
        visit = self._live_visits.visits.get(tag_id)
        return visit.read if visit else None

    def is_present(self, tag_id: str) -> bool:
        """Whether this tag is in range."""
        return self._live_visits.visits.get(tag_id) is not None

    def sees(self, tag_id: str, direction: Direction) -> bool:
        """Whether this tag is in range of an antenna that is marked with this direction."""
        visit = self._live_visits.visits.get(tag_id)
        return visit is not None and self._live_visits.visits.is_at(visit, direction)

    def decide_again(self, gate: "Gate", skip: Container[str]) -> set[str]:
        """Decide afresh on the enrolled tags that are being read, and return their IDs."""
        live = self._live_visits
        visits = [
            visit
            for visit in (live.visits if self.reader.online else ())
            if visit.read.id in self.tags and visit.read.id not in skip
            if live.is_being_read(visit) and live.visits.is_strong(visit.read)
        ]
        for visit in visits:
            self._live_access.decide(visit, for_gate=gate)
        return {visit.read.id for visit in visits}

    def still_admits(self, visit: Visit) -> bool:
        """Whether a tag that was granted has since neither been revoked nor suspended."""
        return visit.asked_at > self._aiming_ended_at and self._live_access.rules_admit(visit)

    def stayed_shut(self, visit: Visit, gate: str | None, problem: GateProblem) -> None:
        """Take the news that a grant opened nothing. Its tag may have left by now."""
        self._announcements.add(self.shut_out.emit, visit, gate, problem)

    def recent_strangers(self) -> list[Sighting]:
        """Return the unknown tags seen lately, the likeliest to be enrolled first."""
        now = self._surroundings.now()
        sightings = self._departed_strangers.recent(now)
        # They are in order of their last read, which the microseconds keep.
        sightings += [
            self._sighting(read, now - timedelta(microseconds=age))
            for age, read in enumerate(reversed(self.present))
        ]
        return likeliest_first(each for each in sightings if each.id not in self.tags)

    def _on_came(self, visit: Visit) -> None:
        self.last_read = read = visit.read
        if read.id not in self.tags and not self._crowd.admits(self._loop.time()):
            visit.announced = False
            self._crowd_timer = self._crowd_timer or self._loop.call_later(_CROWD_TICK, self._tally)
        elif visit.parked:
            if direction := self.options.direction_of(read.antenna):
                visit.places[direction] = visit.heard_at  # It has not just passed there.
            self.presence_changed.emit(read.id)
        else:
            visit.arrival = read
            self._live_access.decide(visit)
            self._announcements.add(self._announce_arrival, visit)

    def _gates_of(self, visit: Visit) -> "list[Gate]":
        return [gate for gate in self.gates if visit.for_gate in (None, gate)]

    def _would_open(self, visit: Visit) -> bool:
        """Whether a guest pass would get something for its use. Automations are taken on trust."""
        if self.options.open_relay and visit.for_gate is None:
            is_refused = Problem.RELAY_REFUSED in self.reader.problems
            works = self.options.open_relay in self.relays and not is_refused
        else:
            works = not self.gates
        return works or any(gate.would_open() for gate in self._gates_of(visit))

    def _on_verdict(self, visit: Visit, reason: Reason | None) -> None:
        if reason is None:
            if visit.for_gate is None:
                self._pulse_for(visit)
            for gate in self._gates_of(visit):
                gate.admit(self, visit)
            self.admitted.emit(visit.read.id)
        self._announcements.add(self._announce_verdict, visit, visit.read, reason)

    def _pulse_for(self, visit: Visit) -> None:
        def check(outcome: asyncio.Future[UhfError | None]) -> None:
            if outcome.result():
                self.stayed_shut(visit, None, GateProblem.OPENER_UNAVAILABLE)

        if pulse := self._bank.open_gate(self.name, self.options.pulse):
            pulse.add_done_callback(check)
        elif self.options.open_relay:
            # Not at once, since the grant is yet to be announced.
            self._loop.call_soon(self.stayed_shut, visit, None, GateProblem.OPENER_UNAVAILABLE)

    def _announce_arrival(self, visit: Visit) -> None:
        if read := visit.arrival:
            visit.arrival = None
            self.presence_changed.emit(read.id)
            self._emit(EventType.ARRIVED, read)

    def _announce_verdict(self, visit: Visit, read: TagRead, reason: Reason | None) -> None:
        self._announce_arrival(visit)
        verdict = self._emit(EventType.DENIED if reason else EventType.GRANTED, read, reason)
        self.decided.emit(visit, verdict)
        visit.refused = reason not in _NOT_TURNED_AWAY
        direction = self.options.direction_of(read.antenna)
        # If it has reached a second antenna by now, that has told which way it went.
        if direction and read.id in self.tags and len(visit.places) < 2 and not self.aiming:
            self.passed.emit(read.id, direction, visit.refused)

    def _follow_antenna(self, read: TagRead) -> None:
        visits, direction = self._live_visits.visits, self.options.direction_of(read.antenna)
        if direction and read.id in self.tags and (visit := visits.get(read.id)):
            # The first antenna of a visit is reported with its verdict.
            moved = read is not visit.arrival and not visits.is_at(visit, direction)
            visit.places[direction] = visit.heard_at
            if moved and not self.settling and not self.aiming:
                self.passed.emit(read.id, direction, visit.refused)

    def _on_left(self, visit: Visit) -> None:
        self._live_access.withdraw(visit.read.id)
        # In line behind what is not yet announced of the same visit.
        self._announcements.add(self._announce_departure, visit)

    def _announce_departure(self, visit: Visit) -> None:
        read, is_stranger = visit.read, visit.read.id not in self.tags
        if is_stranger:
            self._departed_strangers.add(self._sighting(read, self._surroundings.now()))
        if visit.announced or not is_stranger:
            self.presence_changed.emit(read.id)
            self._emit(EventType.DEPARTED, read)
        elif self._live_visits.running:
            self._crowd_timer = self._crowd_timer or self._loop.call_later(_CROWD_TICK, self._tally)

    def _tally(self) -> None:
        count = self._crowd.summary(self._loop.time())
        flooding = self._crowd.flooding
        self._crowd_timer = self._loop.call_later(_CROWD_TICK, self._tally) if flooding else None
        self.presence_changed.emit("")
        if count:
            self.crowd.emit(count)

    def _emit(self, kind: EventType, read: TagRead, reason: Reason | None = None) -> Event:
        tag = self.tags.get(read.id)
        event = Event(
            type=kind,
            reader=self.name,
            id=read.id,
            name=tag.name if tag else None,
            antenna=read.antenna,
            rssi=read.rssi,
            time=self._surroundings.now(),
            reason=reason,
        )
        self.event.emit(event)
        return event

    def _sighting(self, read: TagRead, time: datetime) -> Sighting:
        return Sighting(
            id=read.id, reader=self.name, antenna=read.antenna, rssi=read.rssi, time=time
        )

    def _on_outage_ended(self, outage: float) -> None:
        if outage > _OUTAGE_THAT_ENDS_WAITING:
            self._live_access.withdraw()

    def _on_reader_changed(self) -> None:
        if not self.reader.online:
            self._live_access.withdraw()
        self.changed.emit()
