"""The commands under a reader's own topics. None of them reaches a tag's memory."""

from ....errors import InvalidValueError, UnsupportedError
from ....protocol.settings import Value
from ....rules.options import LIMITS
from ....station.station import Station
from ...config.topics import Topics
from ...suspension import Suspension
from .dispatcher import Command, Dispatcher

_MAX_RELAY_DIGITS = 3
_RELAYS = [str(each + 1) for each in range(int(LIMITS["open_relay"].maximum))]


class ReaderCommands:
    """Relays, settings, suspension and restart."""

    def __init__(self, station: Station, suspension: Suspension) -> None:
        self._station = station
        self._suspension = suspension

    def listen(self, dispatcher: Dispatcher, topics: Topics) -> None:
        """Take the reader's command topics."""
        name = self._station.name
        relay = topics.reader(name, "relay/+/set")
        dispatcher.route(relay, self._relay, "relay", names=_RELAYS, reader=name)
        for rest, handler in {
            "set": self._set,
            "suspended/set": self._suspend,
            "restart": self._restart,
        }.items():
            dispatcher.route(topics.reader(name, rest), handler, rest.split("/")[0], reader=name)

    async def _relay(self, command: Command) -> None:
        word, digits = command.word("ON", "OFF", "PULSE"), command.levels[-2]
        if not digits.isdecimal() or len(digits) > _MAX_RELAY_DIGITS:
            raise InvalidValueError("A relay's topic has its number, as in relay/1/set")
        # An "off" is owed even to a reader that is away.
        if word != "OFF" or int(digits) not in self._station.relays:
            self._station.reader.require_dialect().check_relay(int(digits))
        relay = self._station.relays[int(digits)]
        if word == "PULSE":
            await relay.pulse(self._station.options.pulse)
        else:
            await (relay.turn_on() if word == "ON" else relay.turn_off())

    async def _set(self, command: Command) -> dict[str, Value]:
        reader, changes = self._station.reader, command.fields
        confirm = changes.pop("confirm", None) is True
        if not changes:
            raise InvalidValueError('The payload names no setting. Send it like {"power": 20}')
        for key in changes:
            if reader.require_dialect().setting(key).secret:
                raise UnsupportedError(f"{key} is a secret. Change it with uhfkit set")
        await reader.set_all(changes, confirm=confirm)
        return {key: value for key, value in reader.settings.items() if key in changes}

    async def _suspend(self, command: Command) -> None:
        await self._suspension.set(command.word("ON", "OFF") == "ON")

    async def _restart(self, command: Command) -> None:
        command.word("RESTART")
        await self._station.reader.restart()
