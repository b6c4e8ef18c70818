"""The configured stations, and what they remember from one run to the next."""

import logging
from datetime import tzinfo
from functools import partial
from typing import Any

from ..admission import Surroundings
from ..bus import LinkPool
from ..options import LIMITS
from ..protocol.registry import DIALECTS
from ..reader import Reader
from ..station import Station
from ..whereabouts import Whereabouts
from .config import Config, ReaderConfig
from .data_dir import SuspensionMark
from .enrolment import Enrolment
from .memory import Memory

_LOGGER = logging.getLogger(__name__)

_EVERY_RELAY = range(1, int(LIMITS["open_relay"].maximum) + 1)


class _BridgeSurroundings(Surroundings):
    def __init__(self, zone: tzinfo | None, enrolment: Enrolment) -> None:
        self._zone = zone
        self._enrolment = enrolment

    @property
    def zone(self) -> tzinfo | None:
        return self._zone

    async def spend_use(self, tag_id: str) -> bool:
        return await self._enrolment.spend_use(tag_id)


def build_stations(config: Config, enrolment: Enrolment, memory: Memory) -> dict[str, Station]:
    """Return the stations by name, not yet started."""
    links, surroundings = LinkPool(), _BridgeSurroundings(config.timezone, enrolment)
    stations = {}
    for name, configured in config.readers.items():
        reader = Reader(
            configured.device,
            **_recall_route(name, configured, memory),
            relay_pin=configured.relay_pin,
            links=links,
        )
        station = stations[name] = Station(
            name,
            reader,
            enrolment.tags,
            configured.options,
            surroundings=surroundings,
            used_relays=(memory.get("relays", name) or ()) if memory.intact else _EVERY_RELAY,
        )
        station.suspended = SuspensionMark(config.data_dir, name).read()
        if station.suspended:
            _LOGGER.warning("Automatic opening is suspended at %s", name)
        station.changed.subscribe(partial(_remember, station, configured, memory))
    return stations


def follow_whereabouts(
    stations: dict[str, Station], enrolment: Enrolment, memory: Memory
) -> Whereabouts | None:
    """Return who is home, or None if no reader is marked as an entry or an exit."""
    if not any(station.options.has_direction for station in stations.values()):
        return None
    whereabouts = Whereabouts(memory.all("home"))
    for station in stations.values():
        whereabouts.follow(station)

    def remember(tag_id: str) -> None:
        if tag_id not in enrolment.tags:
            whereabouts.home.pop(tag_id, None)
        memory.set("home", tag_id, whereabouts.home.get(tag_id))

    whereabouts.changed.subscribe(remember)
    enrolment.changed.subscribe(remember)
    return whereabouts


def _configured_route(configured: ReaderConfig) -> dict[str, Any]:
    return {"dialect": configured.dialect, "baud": configured.baud, "address": configured.address}


def _recall_route(name: str, configured: ReaderConfig, memory: Memory) -> dict[str, Any]:
    """Prefer what was last found, for each value that is in the file as it was then."""
    route = _configured_route(configured)
    known = memory.get("route", name)
    if known and known["device"] == configured.device:
        same = [key for key in route if known["configured"][key] == route[key]]
        route |= {key: known["found"][key] for key in same}
        # Forget the others now, or undoing the edit would bring them back.
        _store_route(name, configured, route, memory)
    if route["address"] != configured.address:
        _LOGGER.info("%s is at address %s since that setting was changed", name, route["address"])
    if route["dialect"] not in DIALECTS:
        route["dialect"] = configured.dialect
    return route


def _store_route(
    name: str, configured: ReaderConfig, found: dict[str, Any], memory: Memory
) -> None:
    known = {"device": configured.device, "configured": _configured_route(configured)}
    memory.set("route", name, known | {"found": dict(found)})


def _remember(station: Station, configured: ReaderConfig, memory: Memory) -> None:
    memory.set("relays", station.name, sorted(station.used_relays) or None)
    if identity := station.reader.identity:
        found = {
            "dialect": identity.dialect.name,
            "baud": identity.baud,
            "address": station.reader.address,
        }
        _store_route(station.name, configured, found, memory)
