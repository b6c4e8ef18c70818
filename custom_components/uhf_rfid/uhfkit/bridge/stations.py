"""The configured stations, and what they remember from one run to the next."""

import logging
from datetime import tzinfo
from functools import partial
from typing import Any

from ..link.bus import LinkPool
from ..protocol.registry import DIALECTS
from ..reader.reader import Reader
from ..rules.options import LIMITS
from ..station.home_or_away import Whereabouts
from ..station.live_access import Surroundings
from ..station.station import Station
from ..station.traded_places import TradedPlaces
from .clock import Clock
from .config.schema import Config, ReaderConfig
from .storage.enrolled_tags import EnrolledTags
from .storage.remembered import Remembered

_LOGGER = logging.getLogger(__name__)

_EVERY_RELAY = range(1, int(LIMITS["open_relay"].maximum) + 1)


class _BridgeSurroundings(Surroundings):
    def __init__(self, zone: tzinfo | None, enrolled_tags: EnrolledTags, clock: Clock) -> None:
        self._zone = zone
        self._clock = clock
        self._enrolled_tags = enrolled_tags

    @property
    def zone(self) -> tzinfo | None:
        return self._zone

    def clock_is_wrong(self) -> bool:
        return self._clock.is_wrong()

    async def spend_use(self, tag_id: str) -> bool:
        return await self._enrolled_tags.spend_use(tag_id)


def build_stations(
    config: Config, enrolled_tags: EnrolledTags, remembered: Remembered, clock: Clock
) -> dict[str, Station]:
    """Return the stations by name, not yet started."""
    links, surroundings = LinkPool(), _BridgeSurroundings(config.timezone, enrolled_tags, clock)
    stations = {}
    for name, configured in config.readers.items():
        reader = Reader(
            configured.device,
            **_recall_route(name, configured, remembered),
            relay_pin=configured.relay_pin,
            links=links,
            kept=remembered.get("kept", name),
        )
        used_relays = remembered.get("relays", name) or ()
        station = stations[name] = Station(
            name,
            reader,
            enrolled_tags.tags,
            configured.options,
            surroundings=surroundings,
            used_relays=used_relays if remembered.intact else _EVERY_RELAY,
        )
        enrolled_tags.changed.subscribe(station.note_tag)
        station.changed.subscribe(partial(_remember, station, configured, remembered))
    return stations


def follow_places(stations: dict[str, Station], remembered: Remembered) -> TradedPlaces:
    """Return what holds the stations whose readers trade places. Call it before they start."""
    places = TradedPlaces(remembered.get("places", "readers"))
    places.changed.subscribe(lambda: remembered.set("places", "readers", places.as_dict()))
    for name in places.as_dict().keys() - stations.keys():
        places.forget(name)
    for station in stations.values():
        places.follow(station)
    return places


def follow_whereabouts(
    stations: dict[str, Station], enrolled_tags: EnrolledTags, remembered: Remembered
) -> Whereabouts | None:
    """Return who is home, or None if no reader is marked as an entry or an exit."""
    if not any(station.options.has_direction for station in stations.values()):
        return None
    whereabouts = Whereabouts(remembered.all("home"))
    for station in stations.values():
        whereabouts.follow(station)

    def remember(tag_id: str) -> None:
        if tag_id not in enrolled_tags.tags:
            whereabouts.home.pop(tag_id, None)
        remembered.set("home", tag_id, whereabouts.home.get(tag_id))

    whereabouts.changed.subscribe(remember)
    enrolled_tags.changed.subscribe(remember)
    if enrolled_tags.complete.is_set():  # Some may have been removed while the bridge was stopped.
        for tag_id in list(whereabouts.home):
            remember(tag_id)
    return whereabouts


def _configured_route(configured: ReaderConfig) -> dict[str, Any]:
    return {"dialect": configured.dialect, "baud": configured.baud, "address": configured.address}


def _recall_route(name: str, configured: ReaderConfig, remembered: Remembered) -> dict[str, Any]:
    """Prefer what was last found, for each value that is in the file as it was then."""
    route = _configured_route(configured)
    known = remembered.get("route", name)
    if known and known["device"] == configured.device:
        same = [key for key in route if known["configured"][key] == route[key]]
        route |= {key: known["found"][key] for key in same}
        # Forget the others now, or undoing the edit would bring them back.
        _store_route(name, configured, route, remembered)
    if route["address"] != configured.address:
        _LOGGER.info("%s is at address %s since that setting was changed", name, route["address"])
    if route["dialect"] not in DIALECTS:
        route["dialect"] = configured.dialect
    return route


def _store_route(
    name: str, configured: ReaderConfig, found: dict[str, Any], remembered: Remembered
) -> None:
    known = {"device": configured.device, "configured": _configured_route(configured)}
    remembered.set("route", name, known | {"found": dict(found)})


def _remember(station: Station, configured: ReaderConfig, remembered: Remembered) -> None:
    remembered.set("relays", station.name, sorted(station.used_relays) or None)
    remembered.set("kept", station.name, station.reader.kept.as_dict() or None)
    if identity := station.reader.identity:
        found = {
            "dialect": identity.dialect.name,
            "baud": identity.baud,
            "address": station.reader.address,
        }
        _store_route(station.name, configured, found, remembered)
