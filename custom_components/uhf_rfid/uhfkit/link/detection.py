"""Finding out what is on a link, with requests that can harm no reader.

The dialects reuse each other's codes, so an inventory for one is a tag write for another. Only the
dialects' `probes` are sent here. Every decoder listens throughout, and the reply decides, not the
probe that drew it. `probing` puts them in order, and `evidence` says what it takes to be sure.
"""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import product

from ..errors import (
    CannotOpenError,
    InUseError,
    InvalidValueError,
    LinkError,
    MixedBusError,
    NoBytesError,
    NoCallError,
    UhfError,
    UnknownProtocolError,
    UnsupportedReaderError,
)
from ..protocol.dialect import Dialect, Info
from ..protocol.messages import BROADCAST, TagRead
from ..protocol.registry import DIALECTS, FAMILIES, get_dialect
from ..signals import Signal
from .bus import Addressed, LinkPool, Seat
from .calls import expecting
from .devices import is_on_network, listen_address, network_address, parse_device
from .evidence import Evidence, describe_stranger
from .port import Link, SerialOpener
from .probing import ROUNDS, Probe, all_bauds, plan_probes
from .traffic import Traffic

_CONFIRMATIONS = 2
_LAST_WAIT = 0.12  # For a late answer, which no further probe would give time to come.


@dataclass(frozen=True, kw_only=True)
class Identity:
    """What was found on a link."""

    dialect: Dialect
    baud: int | None
    """None on a network link."""
    info: Info
    answers: bool = True
    """False if it only pushes tags, as it does with one wire missing."""

    def as_dict(self) -> dict[str, str | int | None]:
        """Return the facts as plain data."""
        facts = {"dialect": self.dialect.name, "baud": self.baud, **asdict(self.info)}
        return facts | {"relays": self.dialect.relays, "answers": self.answers}


async def _wait(event: asyncio.Event, seconds: float) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()


@dataclass(kw_only=True, eq=False)
class Route:
    """The way to one reader."""

    device: str
    address: int | None = None
    open_serial: SerialOpener | None = None
    links: LinkPool = field(default_factory=LinkPool)
    traffic: Traffic = field(default_factory=Traffic)
    overheard: Signal[[TagRead]] = field(default_factory=Signal)
    """A tag was pushed in the expected dialect while the reader was being identified."""
    stirred: set[str] = field(default_factory=set)
    """The dialects that a probe may have made send old tags. Whoever drops those clears this."""

    def __post_init__(self) -> None:
        if self.address is not None and not 0 <= self.address <= BROADCAST:
            raise InvalidValueError(f"An address is a number up to {BROADCAST}, not {self.address}")

    @property
    def neighbours(self) -> list[Addressed]:
        """The other readers that are meant to be on this device."""
        return [
            each for each in self.links.routes if each is not self and each.device == self.device
        ]

    async def connect(self, hint: Dialect | None, bauds: Sequence[int]) -> tuple[Seat, Identity]:
        """Identify the reader at one of `bauds`, or at any. `hint` says what to try first."""
        is_network = is_on_network(self.device)
        rates: Sequence[int | None] = [None] if is_network else bauds or all_bauds(hint)
        rounds = range(1 if is_network else ROUNDS)
        pushing: Identity | None = None
        strangers: list[UhfError] = []
        for number, rate in product(rounds, rates):
            async with self.links.joining(self.device):
                seat = await self._join(rate)
                evidence, beside = Evidence(seat.address, hint), seat.dialects_beside
                # There is no time to ask every family at every rate twice.
                brief = number > 0 and not bauds
                probes = plan_probes(hint, seat.baud, self.address, brief=brief, beside=beside)
                try:
                    found = await self._identify(seat, evidence, probes)
                except BaseException:
                    await seat.leave(discard=True)
                    raise
                if found and (found.answers or is_network):
                    return seat, found
                # A neighbour's relay command may be stuck in a shared link that has died.
                await seat.leave(discard=True)
            pushing = pushing or found
            # On a shared link, the other bytes are the neighbours'.
            if evidence.sample and not seat.neighbours:
                strangers.append(evidence.describe_sender(self.device))
        if pushing:
            async with self.links.joining(self.device):
                seat = await self._join(pushing.baud)
                seat.dialect = pushing.dialect
                return seat, pushing
        # Text can be read at one rate only, and is mere bytes at the others.
        strangers.sort(key=lambda error: type(error) is UnknownProtocolError)
        raise strangers[0] if strangers else self._silence(hint, beside)

    async def _join(self, baud: int | None) -> Seat:
        seat = await self.links.join(self.device, baud, self.address, self.open_serial)
        self.traffic.follow(seat.link)
        return seat

    async def _identify(
        self, seat: Seat, evidence: Evidence, probes: list[Probe]
    ) -> Identity | None:
        lost = None
        try:
            await self._gather(seat.link, evidence, probes)
        except LinkError as error:
            lost = error
        if foreigner := evidence.foreigner():
            raise UnsupportedReaderError(self.device, foreigner)
        if lost := lost or seat.link.error:
            raise _hung_up(self.device, evidence.sample) from lost
        if not (found := evidence.answer or evidence.pusher()):
            return None
        dialect, frame = DIALECTS[found[0].name], found[1]
        if seat.neighbours and frame.address is None:
            raise InUseError(f"A reader that has no address cannot share {self.device}")
        if other := next(filter(dialect.clashes_with, seat.dialects_beside), None):
            raise MixedBusError(self.device, other.name, [dialect.name])
        if dialect.framed_like:
            dialect = dialect.framed_like(frame)
        seat.dialect = dialect
        info = dialect.recognise(frame) or Info()
        return Identity(dialect=dialect, baud=seat.baud, info=info, answers=not frame.reads)

    async def _gather(self, link: Link, evidence: Evidence, probes: list[Probe]) -> None:
        """Send probes until one is answered beyond doubt, or the link is lost."""
        over = asyncio.Event()

        def hear(data: bytes) -> None:
            evidence.hear(data)
            reads, evidence.reads = evidence.reads, []
            for read in reads:
                self.overheard.emit(read)
            if evidence.answer:
                over.set()

        subscriptions = [
            link.sent.subscribe(evidence.sent.add),
            link.received.subscribe(hear),
            link.lost.subscribe(lambda _: over.set()),
        ]
        waiting, confirmations = list(probes), 0
        try:
            while waiting and not over.is_set():
                doubted = list(evidence.doubted)
                await self._ask(link, waiting[0], over)
                hear(b"")
                if list(evidence.doubted) != doubted and confirmations < _CONFIRMATIONS:
                    confirmations += 1  # A reader gives the same answer again, and noise does not.
                else:
                    del waiting[0]
            await _wait(over, _LAST_WAIT)
            hear(b"")
        finally:
            for unsubscribe in subscriptions:
                unsubscribe()

    async def _ask(self, link: Link, probe: Probe, over: asyncio.Event) -> None:
        async with link.turn:
            if probe.family.quiet_before_probe:
                await _wait(over, probe.family.quiet_before_probe)
            if not over.is_set():
                self.stirred.update(probe.family.misread_by)
                link.write(probe.data)
                await _wait(over, probe.wait)

    def _silence(self, hint: Dialect | None, beside: list[Dialect]) -> NoBytesError:
        """Return the error for a silence, which may be that of a family that was not asked."""
        for other in beside:
            wanted = [hint] if hint else FAMILIES.values()
            if unasked := [each.name for each in wanted if each.clashes_with(other)]:
                return MixedBusError(self.device, other.name, unasked)
        return NoBytesError(self.device)


def _hung_up(device: str, sample: bytes) -> UhfError:
    if listen_address(device):  # Its bytes may be a mere registration, and it will call again.
        return NoCallError(f"{device} called, but hung up before it had answered")
    if sample:
        return describe_stranger(device, sample)
    if network_address(device):
        return InUseError(f"{device} hung up at once. Another program is probably connected to it")
    return CannotOpenError(f"{device} went away")


async def detect(
    device: str,
    *,
    dialect: str | None = None,
    baud: int | None = None,
    address: int | None = None,
    open_serial: SerialOpener | None = None,
    links: LinkPool | None = None,
) -> Identity:
    """Return what is on a device. Raises `CannotOpenError` or a `DetectionError`."""
    route = Route(
        device=parse_device(device),
        address=address,
        open_serial=open_serial,
        links=links or LinkPool(),
    )
    hint = get_dialect(dialect) if dialect else None
    with expecting(route.device):
        seat, identity = await route.connect(hint, [baud] if baud else [])
        await seat.leave()
    return identity
