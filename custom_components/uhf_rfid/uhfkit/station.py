"""One reader with its visits, rules and relays: what every face runs."""

import asyncio
import logging
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, timedelta
from typing import Self

from .access import Reason, reason_to_deny
from .errors import UhfError
from .events import Event, EventType
from .options import Options
from .protocol.messages import TagRead
from .reader import Reader
from .relay import Relay
from .session import TIMER_SLACK
from .signals import Signal
from .strangers import Sighting, Sightings, likeliest_first
from .tags import Tag
from .visits import Visits

_LOGGER = logging.getLogger(__name__)

_RELEASE_TIMEOUT = 1.3  # One unanswered request, then the "off". Stopping may take 2 s in all.
_SHORTEST_SILENCE = 0.2


class Station:
    """Turns a reader's reads into events, and pulses the relay for the tags that may enter.

    `tags` is looked at on every arrival, so its owner may change it at any time. `used_relays` are
    switched off at the start, in case an earlier run died with one of them on. Without `settles`,
    tags that are there from the start arrive, which only a station that opens nothing may want.
    """

    def __init__(
        self,
        name: str,
        reader: Reader,
        tags: Mapping[str, Tag],
        options: Options | None = None,
        *,
        used_relays: Iterable[int] = (),
        settles: bool = True,
    ) -> None:
        self.name = name
        self.reader = reader
        self.tags = tags
        self.options = options = options or Options()
        self.used_relays = set(used_relays)
        """Every relay that was ever switched on. Its owner stores it for the next start."""
        self.relays: dict[int, Relay] = {}
        self.last_read: TagRead | None = None
        """The read with which a tag last became present."""

        self.event: Signal[[Event]] = Signal()
        self.presence_changed: Signal[[str]] = Signal()
        """The tag with this ID came or went, with or without an event."""
        self.changed: Signal[[]] = Signal()
        """The link, a setting, a relay or `settling` changed."""

        self._settles = settles
        self._visits = Visits(
            tags,
            absence=options.absence,
            settle=options.settle,
            min_rssi=options.min_rssi,
            min_reads=options.min_reads,
        )
        self._departed_strangers = Sightings()
        self._all_relays: list[Relay] = []  # Also those of a reader that was swapped.
        self._present_count = 0
        self._loop = asyncio.get_running_loop()
        self._review_timer: asyncio.TimerHandle | None = None
        self._running = False
        self._was_online = False
        self._was_settling = False

        reader.poll_interval = options.poll_interval
        reader.read.subscribe(self._on_read)
        reader.resumed.subscribe(self._on_resumed)
        reader.changed.subscribe(self._on_reader_changed)
        reader.checked_in.subscribe(self._review)
        self._follow_dialect()

    async def __aenter__(self) -> Self:
        self.start()
        return self

    async def __aexit__(self, *_exc_info: object) -> None:
        await self.stop()

    def start(self) -> None:
        """Connect in the background."""
        self._running = True
        self.reader.start()

    async def stop(self) -> None:
        """Switch the relays off and disconnect, within 2 s."""
        self._running = False
        self._cancel_review()
        await asyncio.gather(*(relay.close(_RELEASE_TIMEOUT) for relay in self._all_relays))
        await self.reader.stop()

    @property
    def settling(self) -> bool:
        """Whether it is too early to tell which tags are absent."""
        return self._visits.settling if self.reader.online else self.reader.error is None

    @property
    def absence(self) -> float:
        """The seconds unread after which a tag departs, allowing for the reader's repeats."""
        return self._visits.absence

    @property
    def present(self) -> list[TagRead]:
        """The latest read of each tag in range."""
        return [visit.read for visit in self._visits]

    @property
    def present_count(self) -> int:
        """How many tags are in range."""
        return self._present_count

    def is_present(self, tag_id: str) -> bool:
        """Whether this tag is in range."""
        return self._visits.get(tag_id) is not None

    def recent_strangers(self) -> list[Sighting]:
        """Return the unknown tags seen lately, the likeliest to be enrolled first."""
        now = datetime.now(UTC)
        sightings = self._departed_strangers.recent(now)
        # They are in order of their last read, which the microseconds keep.
        sightings += [
            self._sighting(read, now - timedelta(microseconds=age))
            for age, read in enumerate(reversed(self.present))
        ]
        return likeliest_first(each for each in sightings if each.id not in self.tags)

    def _on_read(self, read: TagRead) -> None:
        if not self._running:
            return
        if self._visits.see(read, self._loop.time()):
            self._present_count += 1
            self.last_read = read
            if self._visits.settling:
                self.presence_changed.emit(read.id)
            else:
                self._admit(read)
        if self._review_timer is None or self._visits.crowded:
            self._review()

    def _admit(self, read: TagRead) -> None:
        reason = reason_to_deny(
            self.tags.get(read.id), self.name, datetime.now(UTC), None, lambda _: False
        )
        if reason is None:
            self._open_gate()
        # The pulse's task was made first, so the gate opens before any listener runs.
        self._loop.call_soon(self._announce_arrival, read, reason)

    def _open_gate(self) -> None:
        relay = self.relays.get(self.options.open_relay or 0)
        # A pulse would end by switching off what somebody switched on.
        if relay and not relay.held:
            relay.start_pulse(self.options.pulse).add_done_callback(self._check_opened)

    def _check_opened(self, outcome: asyncio.Future[UhfError | None]) -> None:
        if error := outcome.result():
            _LOGGER.warning("%s may not have opened: %s", self.name, error)

    def _announce_arrival(self, read: TagRead, reason: Reason | None) -> None:
        self.presence_changed.emit(read.id)
        self._emit(EventType.ARRIVED, read)
        self._emit(EventType.DENIED if reason else EventType.GRANTED, read, reason)

    def _announce_departure(self, read: TagRead) -> None:
        if read.id not in self.tags:
            self._departed_strangers.add(self._sighting(read, datetime.now(UTC)))
        self.presence_changed.emit(read.id)
        self._emit(EventType.DEPARTED, read)

    def _emit(self, kind: EventType, read: TagRead, reason: Reason | None = None) -> None:
        tag = self.tags.get(read.id)
        self.event.emit(
            Event(
                type=kind,
                reader=self.name,
                id=read.id,
                name=tag.name if tag else None,
                antenna=read.antenna,
                rssi=read.rssi,
                time=datetime.now(UTC),
                reason=reason,
            )
        )

    def _sighting(self, read: TagRead, time: datetime) -> Sighting:
        return Sighting(
            id=read.id, reader=self.name, antenna=read.antenna, rssi=read.rssi, time=time
        )

    def _review(self) -> None:
        """End the visits that are over, and come back when the next one may be."""
        self._cancel_review()
        if not self._running or not self.reader.online:
            return
        for visit in self._visits.expire(self.reader.heard_at):
            self._present_count -= 1
            # In line behind an arrival that is not yet announced.
            self._loop.call_soon(self._announce_departure, visit.read)
        self._follow_settling()
        deadline = self._visits.next_deadline
        if deadline is None:
            return
        if deadline > self._loop.time() + TIMER_SLACK:
            self._review_timer = self._loop.call_at(deadline, self._review)
        else:
            # Unread is not gone, unless the link is shown to have worked all that time.
            self.reader.check_in()

    def _cancel_review(self) -> None:
        if self._review_timer:
            self._review_timer.cancel()
            self._review_timer = None

    def _follow_settling(self) -> None:
        # An outage has to be noticed before it can pass for an absence, or for a quiet start.
        watched = self._visits.settle / 3 if self.settling else self._visits.absence / 2
        self.reader.max_silence = max(watched, _SHORTEST_SILENCE)
        if self.settling != self._was_settling:
            self._was_settling = self.settling
            self.changed.emit()

    def _follow_repeat_interval(self) -> None:
        repeat = self.reader.repeat_interval
        self._visits.absence = max(self.options.absence, 2 * repeat)
        # A repeat comes somewhat after its interval is up.
        settle = max(self.options.settle, repeat + min(repeat / 2, 1))
        self._visits.settle = settle if self._settles else 0

    def _on_resumed(self, outage: float) -> None:
        self._follow_repeat_interval()
        self._visits.resume(outage, self._loop.time())
        self._review()

    def _on_reader_changed(self) -> None:
        self._follow_repeat_interval()
        if self._running and self.reader.online and not self._was_online:
            self._follow_dialect()
            self._release_relays()
        self._was_online = self.reader.online
        self._review()
        self.changed.emit()

    def _follow_dialect(self) -> None:
        count = self.reader.dialect.relays if self.reader.dialect else 0
        for number in range(len(self._all_relays) + 1, count + 1):
            relay = Relay(self.reader, number)
            relay.changed.subscribe(self._on_relay_changed)
            self._all_relays.append(relay)
        self.relays = {relay.number: relay for relay in self._all_relays[:count]}

    def _release_relays(self) -> None:
        opener = self.options.open_relay
        if opener and opener not in self.relays:
            _LOGGER.warning("%s has no relay %d, so it cannot open anything", self.name, opener)
        for number, relay in self.relays.items():
            if (number == opener or number in self.used_relays) and not relay.held:
                relay.release()

    def _on_relay_changed(self) -> None:
        self.used_relays.update(number for number, relay in self.relays.items() if relay.is_on)
        self.changed.emit()
