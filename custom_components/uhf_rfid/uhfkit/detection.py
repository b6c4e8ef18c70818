"""Finding out what is on a link, with requests that can harm no reader.

The dialects reuse each other's codes, so an inventory for one is a tag write for another. Only the
dialects' `probes` are sent here. Every decoder listens throughout, and the reply decides, not the
probe that drew it. A pushed tag is weaker evidence, and counts only when no probe is answered.
"""

import asyncio
from contextlib import suppress
from dataclasses import asdict, dataclass

from .devices import network_address, parse_device
from .errors import (
    CannotOpenError,
    DetectionError,
    InUseError,
    LinkError,
    NoBytesError,
    UnknownProtocolError,
    UnsupportedReaderError,
)
from .link import Link, SerialOpener, open_link
from .protocol.dialect import Dialect, Info
from .protocol.messages import Frame
from .protocol.registry import DIALECTS, FOREIGN_PROBES, foreign_family, get_dialect

_ROUNDS = 2  # Readers now and then ignore a request.

# Replies take up to 160 ms. These waits fit both rounds into 5 s, and all baud rates into 20 s.
_NETWORK_WAIT = 0.4
_SERIAL_WAIT = 0.24
_LONGEST_EXCHANGE_BITS = 480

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

    def __init__(self, link: Link, baud: int | None, address: int | None) -> None:
        self.identity: Identity | None = None
        self.unsupported: str | None = None
        self.decided = asyncio.Event()
        self._link = link
        self._baud = baud
        self._address = address
        self._decoders = [(dialect, dialect.decoder()) for dialect in DIALECTS.values()]
        self._sent: set[bytes] = set()
        self._received = b""

    @property
    def sample(self) -> bytes:
        """The first bytes that were not an echo."""
        data = self._received
        for probe in self._sent:
            data = data.replace(probe, b"")
        return data[:_SAMPLE_SIZE]

    async def gather(self, probes: list[bytes], wait: float) -> None:
        """Send probes until one is answered."""
        stop_hearing = self._link.received.subscribe(self._hear)
        stop_watching = self._link.lost.subscribe(lambda _: self.decided.set())
        try:
            for probe in probes:
                async with self._link.turn:
                    self._sent.add(probe)
                    self._link.write(probe)
                    with suppress(TimeoutError):
                        async with asyncio.timeout(wait):
                            await self.decided.wait()
                self._hear(b"")
                if self.decided.is_set():
                    return
        finally:
            stop_hearing()
            stop_watching()

    def _hear(self, data: bytes) -> None:
        self._received += data[: _KEPT_BYTES - len(self._received)]
        for dialect, decoder in self._decoders:
            for frame in decoder.feed(data) if data else decoder.flush():
                if frame.raw not in self._sent and frame.may_be_from(self._address):
                    self._weigh(dialect, frame)

    def _weigh(self, dialect: Dialect, frame: Frame) -> None:
        if self.decided.is_set():
            return
        if not frame.is_command and (info := dialect.recognise(frame)):
            answers = not frame.reads
            self.identity = Identity(dialect=dialect, baud=self._baud, info=info, answers=answers)
            if answers:
                self.decided.set()
        elif family := foreign_family(frame):
            self.identity, self.unsupported = None, family
            self.decided.set()


def _probes(dialects: list[Dialect], address: int | None, *, foreign: bool) -> list[bytes]:
    probes = [dialect.encode(probe, address) for dialect in dialects for probe in dialect.probes]
    return list(dict.fromkeys([*probes, *(FOREIGN_PROBES if foreign else ())]))


def _plan(
    device: str, hint: Dialect | None, baud: int | None, address: int | None
) -> list[tuple[int | None, list[bytes], float]]:
    """Return the baud rate, probes and wait of each try."""
    dialects = sorted(DIALECTS.values(), key=lambda dialect: dialect is not hint)
    everything = _probes(dialects, address, foreign=True)
    if network_address(device):
        return [(None, everything * _ROUNDS, _NETWORK_WAIT)]
    rates = [baud] if baud else dict.fromkeys(rate for each in dialects for rate in each.bauds)
    plan: list[tuple[int | None, list[bytes], float]] = []
    for rate in rates:
        if rate >= 9600:
            plan.append((rate, everything, _SERIAL_WAIT))
        else:
            # So slow a line has time only for the dialects that can be set to it.
            users = [each for each in dialects if baud or rate in each.bauds]
            wait = _SERIAL_WAIT + _LONGEST_EXCHANGE_BITS / rate
            plan.append((rate, _probes(users, address, foreign=False), wait))
    return plan * _ROUNDS


async def connect(
    device: str,
    *,
    dialect: Dialect | None = None,
    baud: int | None = None,
    address: int | None = None,
    open_serial: SerialOpener | None = None,
) -> tuple[Link, Identity]:
    """Open a device and identify its reader. `dialect` only says what to try first."""
    plan = _plan(device, dialect, baud, address)
    pushing: Identity | None = None
    sample = b""
    for rate, probes, wait in plan:
        link = await open_link(device, rate or 0, open_serial)
        evidence = _Evidence(link, rate, address)
        try:
            await evidence.gather(probes, wait)
            found = evidence.identity
            if found and (found.answers or len(plan) == 1):
                return link, found
            if evidence.unsupported:
                raise UnsupportedReaderError(device, evidence.unsupported)
            if link.error:
                raise link.error
        except LinkError as error:
            await link.close()
            raise _hung_up(device, evidence.sample) from error
        except BaseException:
            await link.close()
            raise
        await link.close()
        pushing, sample = pushing or found, sample or evidence.sample
    if pushing:
        return await open_link(device, pushing.baud or 0, open_serial), pushing
    raise UnknownProtocolError(device, sample) if sample else NoBytesError(device)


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
) -> Identity:
    """Return what is on a device. Raises `CannotOpenError` or a `DetectionError`."""
    link, identity = await connect(
        parse_device(device),
        dialect=get_dialect(dialect) if dialect else None,
        baud=baud,
        address=address,
        open_serial=open_serial,
    )
    await link.close()
    return identity
