"""The configured gates, joined to their parts and kept from one run to the next."""

import asyncio
import logging
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ..station.gate import Gate
from ..station.openers import Opener, RelayOpener
from ..station.station import Station
from ..station.trigger_input import follow_trigger_input
from .config.gates.conflicts import lacking_parts
from .config.gates.parts import GateConfig, RelayConfig, TopicConfig, TriggerConfig
from .config.schema import Config
from .health import Health, Part
from .mqtt.gate.message_opener import MessageOpener
from .mqtt.gate.topic_inputs import TopicRequest, TopicSensor
from .mqtt.reconnecting import ReconnectingBroker
from .storage.data_dir import ClockFile
from .storage.remembered import Remembered

_LOGGER = logging.getLogger(__name__)

_FIRST_WRITE_TIMEOUT = 2.0


class Gates:
    """Builds the gates before the stations start, and stops them before the stations stop."""

    def __init__(
        self, config: Config, broker: ReconnectingBroker, remembered: Remembered, health: Health
    ) -> None:
        self.by_name: dict[str, Gate] = {}
        self._config = config
        self._broker = broker
        self._remembered = remembered
        self._health = health

    async def build(self, stations: Mapping[str, Station]) -> None:
        """Make each gate, once the disk says what to assume if this run should crash."""
        stored = await self._recall()
        for name, configured in self._config.gates.items():
            opener = self._opener(configured, stations)
            gate = self.by_name[name] = Gate(name, opener, configured.options, stored[name])
            gate.changed.subscribe(partial(self._remember, gate))
            self._remember(gate)
            for reader in configured.readers:
                gate.follow(stations[reader])
            self._follow_inputs(gate, configured, stations)
            for station in stations.values():
                station.changed.subscribe(partial(self._check_parts, name, station))

    def stop(self) -> None:
        """Press nothing any more, and note what is left of each hold-off."""
        for gate in self.by_name.values():
            gate.stop()
            if isinstance(gate.opener, MessageOpener):
                gate.opener.withdraw()
            self._remember(gate)

    def mention_idle_relay(self, station: Station) -> None:
        """Say once if a reader could open something for the enrolled tags, and is not set to."""
        openers = (gate.opener for gate in self._config.gates.values())
        is_opener = any(
            isinstance(each, RelayConfig) and each.reader == station.name for each in openers
        )
        if is_opener or station.gates or station.options.open_relay:
            return

        def look(*_tag_id: str) -> None:
            if station.tags and station.relays:
                for unsubscribe in subscriptions:
                    unsubscribe()
                _LOGGER.warning(
                    "%s has a relay, but no tag switches it. If a gate is wired to it, add that "
                    "gate under gates in the configuration file",
                    station.name,
                )

        subscriptions = [station.changed.subscribe(look), station.admitted.subscribe(look)]

    async def _recall(self) -> dict[str, dict[str, Any] | None]:
        """Return what each gate stored. Where that is in doubt, it was pressed a moment ago."""
        remembered, names = self._remembered, self._config.gates.keys()
        known = {name: _checked(each) for name, each in remembered.all("gate").items()}
        # A gate that is new in the file may be one of these under another name.
        gone = [known.pop(name) for name in known.keys() - names]
        for name in remembered.all("gate").keys() - names:
            remembered.set("gate", name, None)
        if not names:
            return {}
        has_run = ClockFile(self._config.data_dir).read() is not None
        is_lost = not remembered.intact or (has_run and not remembered.all("topic"))
        in_doubt = Gate.assuming_a_press(*gone)
        stored = {name: known.get(name, in_doubt if gone or is_lost else None) for name in names}
        running = {name: Gate.assuming_a_press(each) for name, each in stored.items()}
        for name, each in running.items():
            remembered.set("gate", name, each)
        writing = asyncio.create_task(remembered.flush())
        await asyncio.wait([writing], timeout=_FIRST_WRITE_TIMEOUT)
        # If the disk takes nothing, the last run may have crashed without a trace too.
        return stored if writing.done() and writing.result() else dict(running)

    def _remember(self, gate: Gate) -> None:
        self._remembered.set("gate", gate.name, gate.as_dict())

    def _opener(self, configured: GateConfig, stations: Mapping[str, Station]) -> Opener:
        if not isinstance(configured.opener, RelayConfig):
            return MessageOpener(configured.opener, self._broker, self._health)
        opener = RelayOpener(configured.opener.relay)
        opener.follow(stations[configured.opener.reader])
        return opener

    def _follow_inputs(
        self, gate: Gate, configured: GateConfig, stations: Mapping[str, Station]
    ) -> None:
        def sense(closed: bool | None) -> None:
            if isinstance(gate.opener, MessageOpener):
                gate.opener.withdraw()
            gate.sense(closed)

        if isinstance(sensor := configured.sensor, TopicConfig):
            TopicSensor(gate.name, sensor, self._broker, self._health, sense)
        elif sensor:
            _follow_trigger(sensor, stations[sensor.reader], sense)
        if isinstance(request := configured.request, TopicConfig):
            TopicRequest(gate.name, request, self._broker, self._health, gate.decide_again)
        elif request:
            _follow_trigger(request, stations[request.reader], gate.request)

    def _check_parts(self, name: str, station: Station) -> None:
        """Show what a reader turns out to lack, since the file need not name its dialect."""
        if identity := station.reader.identity:
            lacking = lacking_parts(self._config.gates[name], station.name, identity.dialect)
            problems = [f"The {keys[0]} of {name} cannot work: {text}" for keys, text in lacking]
            subject = f"the parts of {name} at {station.name}"
            self._health.report(Part.CONFIGURATION, subject, "\n".join(problems) or None)


def _checked(stored: object) -> dict[str, Any]:
    """Return a gate's stored form, without anything that cannot be read."""
    found = stored if isinstance(stored, dict) else {}
    left = found.get("hold_off_left")
    hold_off = {"hold_off_left": left} if isinstance(left, int | float) and left >= 0 else {}
    return Gate.assuming_a_press(found) | hold_off


def _follow_trigger(
    configured: TriggerConfig, station: Station, listener: Callable[[bool | None], object]
) -> None:
    """Report the input in the file's polarity."""
    polarity = configured.polarity is not False
    follow_trigger_input(
        station, lambda active: listener(None if active is None else active == polarity)
    )
