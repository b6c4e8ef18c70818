"""Finding out what is on a link, with requests that can harm no reader.

The dialects reuse each other's codes, so an inventory for one is a tag write for another. Only the
dialects' `probes` are sent here. Every decoder listens throughout, and the reply decides, not the
probe that drew it. A pushed tag is weaker evidence, and counts only when no probe is answered.
"""

import asyncio
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field

from ..errors import (
    CannotOpenError,
    DetectionError,
    InUseError,
    InvalidValueError,
    LinkError,
    NoBytesError,
    UnknownProtocolError,
    UnsupportedReaderError,
)
from ..protocol.dialect import Dialect, Info
from ..protocol.messages import BROADCAST, Frame
from ..protocol.registry import DIALECTS, foreign_family, get_dialect
from .bus import Addressed, LinkPool, Seat, is_broadcast
from .devices import network_address, parse_device
from .port import SerialOpener
from .traffic import Traffic

_ROUNDS = 2  # Readers now and then ignore a request.

# Replies take up to 160 ms. These waits fit both rounds into 5 s, and all baud rates into 20 s.
_NETWORK_WAIT = 0.4
_SERIAL_WAIT = 0.24
_LONGEST_EXCHANGE_BITS = 480
_SLOW = 9600

_SAMPLE_SIZE = 48
_KEPT_BYTES = 512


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


class _Evidence:
    """What one link has given away so far."""

    def __init__(self, seat: Seat, hint: Dialect | None) -> None:
        self.identity: Identity | None = None
        self.unsupported: str | None = None
        self.addressed = False
        self.decided = asyncio.Event()
        self._link, self._baud, self._address = seat.link, seat.baud, seat.address
        self._hint = hint
        self._decoders = [(dialect, dialect.decoder()) for dialect in DIALECTS.values()]
        self._sent: set[bytes] = set()
        self._received = b""
        self._pushed: Counter[Dialect] = Counter()

    @property
    def sample(self) -> bytes:
        """The first bytes that were not an echo."""
        data = self._received
        for probe in self._sent:
            data = data.replace(probe, b"")
        return data[:_SAMPLE_SIZE]

    async def gather(self, probes: list[bytes], wait: float) -> None:
        """Send probes until one is answered."""
        subscriptions = [
            self._link.sent.subscribe(self._sent.add),
            self._link.received.subscribe(self._hear),
            self._link.lost.subscribe(lambda _: self.decided.set()),
        ]
        try:
            for probe in probes:
                async with self._link.turn:
                    self._link.write(probe)
                    with suppress(TimeoutError):
                        async with asyncio.timeout(wait):
                            await self.decided.wait()
                self._hear(b"")
                if self.decided.is_set():
                    break
            if self._link.error and not self.unsupported:
                raise self._link.error
        finally:
            for unsubscribe in subscriptions:
                unsubscribe()

    def _hear(self, data: bytes) -> None:
        self._received += data[: _KEPT_BYTES - len(self._received)]
        for dialect, decoder in self._decoders:
            for frame in decoder.feed(data) if data else decoder.flush():
                if frame.raw not in self._sent and frame.may_be_from(self._address):
                    self._weigh(dialect, frame)

    def _weigh(self, dialect: Dialect, frame: Frame) -> None:
        if self.decided.is_set():
            return
        if frame.reads and frame.address is None and not is_broadcast(self._address):
            return  # On such a guess, the tags of the whole bus would count as this reader's.
        info = None if frame.is_command else dialect.recognise(frame)
        # Some dialects push alike, so a push is no reason to doubt the one that is expected.
        if frame.reads and dialect is self._hint:
            info = Info()
        if info and frame.reads and not self._leads_with(dialect, frame):
            return
        if info:
            answers, self.addressed = not frame.reads, frame.address is not None
            self.identity = Identity(dialect=dialect, baud=self._baud, info=info, answers=answers)
            if answers:
                self.decided.set()
        elif family := foreign_family(frame):
            self.unsupported = family
            # A frame known by its first byte alone may be noise, or part of a pushed ID.
            if not frame.is_command:
                self.identity = None
                self.decided.set()

    def _leads_with(self, dialect: Dialect, push: Frame) -> bool:
        """Whether this dialect now explains the most bytes. Another may fit some by chance."""
        self._pushed[dialect] += len(push.raw)
        if self._hint in self._pushed:
            return dialect is self._hint
        return self._pushed[dialect] == max(self._pushed.values())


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
        is_network = network_address(self.device) is not None
        rates = [None] if is_network else [*(bauds or all_bauds(hint))] * _ROUNDS
        pushing: Identity | None = None
        sample = b""
        for rate in rates:
            async with self.links.joining(self.device):
                seat = await self._join(rate)
                evidence = _Evidence(seat, hint)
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
            sample = sample or (b"" if seat.neighbours else evidence.sample)
        if pushing:
            async with self.links.joining(self.device):
                return await self._join(pushing.baud), pushing
        raise UnknownProtocolError(self.device, sample) if sample else NoBytesError(self.device)

    async def _join(self, baud: int | None) -> Seat:
        seat = await self.links.join(self.device, baud, self.address, self.open_serial)
        self.traffic.follow(seat.link)
        return seat

    async def _identify(
        self, seat: Seat, evidence: _Evidence, hint: Dialect | None
    ) -> Identity | None:
        try:
            await evidence.gather(*self._probes(hint, seat.baud))
        except LinkError as error:
            raise _hung_up(self.device, evidence.sample) from error
        if evidence.unsupported and not evidence.identity:
            raise UnsupportedReaderError(self.device, evidence.unsupported)
        if seat.neighbours and evidence.identity and not evidence.addressed:
            raise InUseError(f"A reader that has no address cannot share {self.device}")
        return evidence.identity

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
            with suppress(InvalidValueError):  # The address is beyond this dialect's range.
                probes |= {dialect.encode(each, self.address): None for each in dialect.probes}
        return [*probes] * (1 if baud else _ROUNDS), wait


def _hung_up(device: str, sample: bytes) -> DetectionError | CannotOpenError:
    if sample:
        return UnknownProtocolError(device, sample)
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
