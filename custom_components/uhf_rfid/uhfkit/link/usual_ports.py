"""Finding the TCP port of a reader of which only the host is known.

Only that one host is asked, only on the ports that readers are known to use, and only with probes.
"""

import asyncio
from collections.abc import Sequence
from functools import partial

from ..errors import CannotOpenError, InUseError, NoUsualPortError, UhfError, UnsupportedReaderError
from ..protocol.registry import FAMILIES
from .bus import LinkPool
from .detection import Identity, detect
from .devices import network_address, network_device

USUAL_PORTS = tuple(dict.fromkeys(port for each in FAMILIES.values() for port in each.tcp_ports))


def usual_devices(host: str) -> list[str]:
    """Return the devices at which a reader with this host may be, the likeliest first."""
    return [network_device(host, port) for port in USUAL_PORTS]


async def find_reader(
    devices: Sequence[str],
    *,
    dialect: str | None = None,
    address: int | None = None,
    links: LinkPool | None = None,
) -> tuple[str, Identity]:
    """Return the first of one host's devices that has a reader. All are tried at the same time."""
    look = partial(detect, dialect=dialect, address=address, links=links)
    tries = [asyncio.create_task(look(device)) for device in devices]
    errors: list[UhfError] = []
    try:
        for device, attempt in zip(devices, tries, strict=True):
            try:
                return device, await attempt
            except UhfError as error:
                errors.append(error)
    finally:
        for attempt in tries:
            attempt.cancel()
        await asyncio.gather(*tries, return_exceptions=True)
    raise _most_telling(devices, errors)


def _most_telling(devices: Sequence[str], errors: list[UhfError]) -> UhfError:
    opened = [e for e in errors if isinstance(e, InUseError) or not isinstance(e, CannotOpenError)]
    if opened:
        return max(opened, key=lambda error: isinstance(error, UnsupportedReaderError))
    ports = [address[1] for address in map(network_address, devices) if address]
    return NoUsualPortError(errors[0], ports)
