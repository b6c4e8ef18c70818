"""One station as MQTT and the access log see it."""

import asyncio
from dataclasses import asdict
from datetime import UTC, datetime

from ...protocol.dialect import Info
from ...rules.events import Event
from ...station.station import Station
from ..config.topics import OFFLINE, ONLINE, Topics
from ..storage.event_log import EventLog
from .discovery import Discovery
from .reconnecting import ReconnectingBroker, to_json

_STATE_DELAY = 0.05  # Lets the events go first, and changes that come together share a message.
_CROWDED_STATE_DELAY = 1.0
_CROWD = 20


class ReaderView:
    """Publishes a station's events, state and discovery."""

    def __init__(
        self,
        station: Station,
        broker: ReconnectingBroker,
        topics: Topics,
        discovery: Discovery,
        log: EventLog,
    ) -> None:
        self._station = station
        self._broker = broker
        self._discovery = discovery
        self._log = log
        self._topics = {
            each: topics.reader(station.name, each)
            for each in ("event", "scanned", "crowd", "state", "availability")
        }
        self._timer: asyncio.TimerHandle | None = None
        self._discovered: object = None
        self._closed = False
        self._why_held: str | None = None
        station.admitted.subscribe(self._on_admitted)
        station.event.subscribe(self._on_event)
        station.crowd.subscribe(self._on_crowd)
        station.changed.subscribe(self._publish_soon)
        station.presence_changed.subscribe(lambda _: self._publish_soon())
        self._publish()

    def close(self) -> None:
        """Publish the last state, and that the reader is offline."""
        self._closed = True
        self._publish()

    def explain_hold(self, reason: str | None) -> None:
        """Show why the bridge itself has suspended the station, or that it no longer has."""
        self._why_held = reason
        self._publish_soon()

    def _on_admitted(self, tag_id: str) -> None:
        # Of messages sent together, the broker may hold back all but the first.
        self._broker.send(self._topics["scanned"], tag_id, first=True)

    def _on_event(self, event: Event) -> None:
        payload = to_json(event.as_dict())
        self._broker.send(self._topics["event"], payload)
        self._log.add(payload, of_stranger=event.name is None)

    def _on_crowd(self, count: int) -> None:
        time = datetime.now(UTC).isoformat(timespec="milliseconds")
        summary = {"type": "crowd", "reader": self._station.name, "count": count, "time": time}
        self._broker.send(self._topics["crowd"], to_json(summary))
        self._log.add(to_json(summary), of_stranger=True)

    def _publish_soon(self) -> None:
        if self._timer is None:
            delay = _CROWDED_STATE_DELAY if self._station.present_count > _CROWD else _STATE_DELAY
            self._timer = asyncio.get_running_loop().call_later(delay, self._publish)

    def _publish(self) -> None:
        self._timer = None
        station, reader, retained = self._station, self._station.reader, self._broker.retained
        info = reader.identity.info if reader.identity else Info()
        state = {
            "name": station.name,
            "dialect": reader.dialect and reader.dialect.name,
            "baud": reader.identity and reader.identity.baud,
            **asdict(info),
            "error": reader.error and str(reader.error),
            "problems": reader.problems,
            "settling": station.settling,
            "suspended": station.suspended or station.held,
            "held": self._why_held,
            "trigger_input": reader.trigger_input,
            "relays": {number: relay.is_on for number, relay in station.relays.items()},
            "settings": reader.settings,
            "present": sorted(read.id for read in station.present),
        }
        if reader.lost_antennas:
            state["lost_antennas"] = reader.lost_antennas
        if reader.address is not None:
            state["address"] = reader.address
        retained.put(self._topics["state"], to_json(state))
        online = reader.online and not self._closed
        retained.put(self._topics["availability"], ONLINE if online else OFFLINE)
        if self._discovered != (reader.dialect, info):
            self._discovered = (reader.dialect, info)
            retained.replace(self, self._discovery.of_reader(station.name, reader.dialect, info))
