"""Which probes go out on a link, in what order, and how long each is waited for.

The expected dialect is asked first. A family whose frames others misread is asked last, and never
before those others: if one of them is there, it has usually answered by then.

Every decoder listens throughout, so an answer that comes after the next probe still counts. A wait
only has to keep that probe from talking over the answer on a half-duplex line.
"""

from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from ..errors import InvalidValueError
from ..protocol.dialect import Dialect, Family
from ..protocol.registry import DIALECTS, FAMILIES

ROUNDS = 2  # Readers now and then ignore a request.

# Replies take up to 160 ms at 9600 baud, of which 50 are spent on the wire. These waits fit both
# rounds into 5 s on the network, and all baud rates into 20 s.
_NETWORK_WAIT = 0.19
_THINKING_TIME = 0.12
_LONGEST_EXCHANGE_BITS = 480
_SLOW = 9600
_SLOWEST = 1200


class Probe(NamedTuple):
    """One harmless request, ready to be sent."""

    data: bytes
    family: Family
    wait: float


def all_bauds(first: Dialect | None = None) -> list[int]:
    """Return every rate that a reader can be set to, the likeliest first."""
    dialects = sorted(DIALECTS.values(), key=lambda dialect: dialect is not first)
    rates = dict.fromkeys(rate for dialect in dialects for rate in dialect.bauds)
    return sorted(rates, key=lambda rate: rate < _SLOW)


def plan_probes(
    hint: Dialect | None,
    baud: int | None,
    address: int | None,
    *,
    brief: bool = False,
    beside: Collection[Family] = (),
) -> list[Probe]:
    """Return what to send at a rate, or on the network, where these families share the line.

    To be `brief` is to ask only the families that are known to use the rate.
    """
    first = (hint.name, *hint.misread_by) if hint else ()
    families = sorted(
        (each for each in FAMILIES.values() if not any(map(each.clashes_with, beside))),
        key=lambda each: (each.name not in first, bool(each.misread_by)),
    )
    if baud and (brief or baud < _SLOW):
        families = [each for each in families if baud in each.bauds] or families
    wait = _THINKING_TIME + _LONGEST_EXCHANGE_BITS / max(baud, _SLOWEST) if baud else _NETWORK_WAIT
    probes: dict[bytes, Probe] = {}
    for family in families:
        with suppress(InvalidValueError):  # The address is beyond this family's range.
            for request in family.probes:
                data = family.encode(request, None if family.misread_by else address)
                probes.setdefault(data, Probe(data, family, wait))
    return [*probes.values()] * (1 if baud else ROUNDS)
