"""Sharing one link among the readers of an RS485 bus."""

import asyncio
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Protocol

from ..errors import InUseError
from ..protocol.dialect import Dialect
from .calls import take_call
from .devices import can_share, listen_address
from .port import Link, SerialOpener, open_link


@dataclass(eq=False)
class Seat:
    """One reader's use of a link."""

    link: Link
    baud: int | None
    address: int | None
    _all: list["Seat"] = field(repr=False)
    dialect: Dialect | None = None
    """That of the reader, once it has been identified."""

    @property
    def neighbours(self) -> list[int | None]:
        """The addresses of the other readers on the link."""
        return [seat.address for seat in self._others]

    @property
    def dialects_beside(self) -> list[Dialect]:
        """The dialects of the other readers on the link."""
        return [seat.dialect for seat in self._others if seat.dialect]

    @property
    def _others(self) -> list["Seat"]:
        return [seat for seat in self._all if seat is not self and seat.link is self.link]

    async def leave(self, *, discard: bool = False) -> None:
        """Give the link up. The last one closes it."""
        if self in self._all:
            self._all.remove(self)
        if not self.neighbours:
            await self.link.close(discard=discard)


class Addressed(Protocol):
    """Where a reader is."""

    device: str
    address: int | None


class LinkPool:
    """The open links of a process. Readers that are given the same pool can share a device."""

    def __init__(self) -> None:
        self.routes: list[Addressed] = []
        """Those of all running readers, connected or not."""
        self._seats: defaultdict[str, list[Seat]] = defaultdict(list)
        self._joining: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    def joining(self, device: str) -> asyncio.Lock:
        """Return the lock to hold from `join` until a reader is identified or given up.

        Otherwise two readers would try different baud rates at once, or by trying in turn keep a
        dead link from ever being closed.
        """
        return self._joining[device]

    async def join(
        self, device: str, baud: int | None, address: int | None, open_serial: SerialOpener | None
    ) -> Seat:
        """Take a seat on a device's link. One that is open already keeps its baud rate."""
        seats = self._seats[device]
        taken = [seat for seat in seats if seat.link.error is None]
        if not all(can_share(address, seat.address) for seat in taken):
            raise InUseError(f"Readers that share {device} each need an address of their own")
        if taken:
            link, baud = taken[0].link, taken[0].baud
        elif listening := listen_address(device):
            link = await take_call(listening)
        else:
            link = await open_link(device, baud or 0, open_serial)
        seats.append(Seat(link, baud, address, seats))
        return seats[-1]
