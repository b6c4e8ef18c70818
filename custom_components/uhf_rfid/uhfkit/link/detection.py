"""Finding out what is on a link, with requests that can harm no reader.

The dialects reuse each other's codes, so an inventory for one is a tag write for another. Only the
dialects' `probes` are sent here. Every decoder listens throughout, and the reply decides, not the
probe that drew it. `evidence` says what it takes to be sure.
"""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field

from ..errors import (
    CannotOpenError,
    InUseError,
    InvalidValueError,
    LinkError,
    NoBytesError,
    UhfError,
    UnknownProtocolError,
    UnsupportedReaderError,
)
from ..protocol.dialect import Dialect, Info
from ..protocol.messages import BROADCAST, TagRead
from ..protocol.registry import DIALECTS, get_dialect
from ..signals import Signal
from .bus import Addressed, LinkPool, Seat
from .devices import network_address, parse_device
from .evidence import Evidence, describe_stranger
from .port import Link, SerialOpener
from .traffic import Traffic

_ROUNDS = 2  # Readers now and then ignore a request.
_CONFIRMATIONS = 2

# Replies take up to 160 ms. These waits fit both rounds into 5 s, and all baud rates into 20 s.
_NETWORK_WAIT = 0.4
_SERIAL_WAIT = 0.24
_LONGEST_EXCHANGE_BITS = 480
_SLOW = 9600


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


async def _gather(
    link: Link, evidence: Evidence, overheard: Signal[[TagRead]], probes: list[bytes], wait: float
) -> None:
    """Send probes until one is answered beyond doubt, or the link is lost."""
    over = asyncio.Event()

    def hear(data: bytes) -> None:
        evidence.hear(data)
        reads, evidence.reads = evidence.reads, []
        for read in reads:
            overheard.emit(read)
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
            async with link.turn:
                link.write(waiting[0])
                with suppress(TimeoutError):
                    async with asyncio.timeout(wait):
                        await over.wait()
            hear(b"")
            if list(evidence.doubted) != doubted and confirmations < _CONFIRMATIONS:
                confirmations += 1  # A reader gives the same answer again, and noise does not.
            else:
                del waiting[0]
    finally:
        for unsubscribe in subscriptions:
            unsubscribe()


def all_bauds(first: Dialect | None = None) -> list[int]:
    """Return every rate that a reader can be set to, the likeliest first."""
    dialects = sorted(DIALECTS.values(), key=lambda dialect: dialect is not first)
    rates = dict.fromkeys(rate for dialect in dialects for rate in dialect.bauds)
    return sorted(rates, key=lambda rate: rate < _SLOW)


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
        hint = hint and DIALECTS[hint.name]  # It may be one of that dialect's framings.
        is_network = network_address(self.device) is not None
        rates = [None] if is_network else [*(bauds or all_bauds(hint))] * _ROUNDS
        pushing: Identity | None = None
        strangers: list[UhfError] = []
        for rate in rates:
            async with self.links.joining(self.device):
                seat = await self._join(rate)
                evidence = Evidence(seat.address, hint)
                try:
                    found = await self._identify(seat, evidence, hint)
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
                strangers.append(describe_stranger(self.device, evidence.sample))
        if pushing:
            async with self.links.joining(self.device):
                return await self._join(pushing.baud), pushing
        # Text can be read at one rate only, and is mere bytes at the others.
        strangers.sort(key=lambda error: type(error) is UnknownProtocolError)
        raise strangers[0] if strangers else NoBytesError(self.device)

    async def _join(self, baud: int | None) -> Seat:
        seat = await self.links.join(self.device, baud, self.address, self.open_serial)
        self.traffic.follow(seat.link)
        return seat

    async def _identify(
        self, seat: Seat, evidence: Evidence, hint: Dialect | None
    ) -> Identity | None:
        lost = None
        try:
            await _gather(seat.link, evidence, self.overheard, *self._probes(hint, seat.baud))
        except LinkError as error:
            lost = error
        found, family = evidence.answer or evidence.pusher(), evidence.foreigner()
        if family and (evidence.answer or not found):
            raise UnsupportedReaderError(self.device, family)
        if lost := lost or seat.link.error:
            raise _hung_up(self.device, evidence.sample) from lost
        if not found:
            return None
        dialect, frame = found
        if seat.neighbours and frame.address is None:
            raise InUseError(f"A reader that has no address cannot share {self.device}")
        if dialect.framed_like:
            dialect = dialect.framed_like(frame)
        info = dialect.recognise(frame) or Info()
        return Identity(dialect=dialect, baud=seat.baud, info=info, answers=not frame.reads)

    def _probes(self, hint: Dialect | None, baud: int | None) -> tuple[list[bytes], float]:
        """Return what to send at a rate, and how long to wait after each."""
        dialects = sorted(DIALECTS.values(), key=lambda dialect: dialect is not hint)
        wait = _SERIAL_WAIT if baud else _NETWORK_WAIT
        if baud and baud < _SLOW:
            # So slow a line has time only for the dialects that can be set to it.
            dialects = [each for each in dialects if baud in each.bauds] or dialects
            wait += _LONGEST_EXCHANGE_BITS / baud
        probes: dict[bytes, None] = {}
        for dialect in dialects:
            address = None if dialect.misread_by else self.address
            with suppress(InvalidValueError):  # The address is beyond this dialect's range.
                probes |= {dialect.encode(each, address): None for each in dialect.probes}
        return [*probes] * (1 if baud else _ROUNDS), wait


def _hung_up(device: str, sample: bytes) -> UhfError:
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
    seat, identity = await route.connect(
        get_dialect(dialect) if dialect else None, [baud] if baud else []
    )
    await seat.leave()
    return identity
