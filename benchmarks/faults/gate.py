"""A reader whose grants pulse its own relay, and are published as the bridge does."""

from random import Random

from scripts.mosquitto import Mosquitto

from .clock import VirtualLoop
from .household import Household
from .mqtt import Mqtt
from .record import Setup
from .site import Site

_GOODBYE = 0.5


class Gate(Site):
    """A site with a host and a broker of its own."""

    def __init__(
        self, loop: VirtualLoop, mosquitto: Mosquitto, setup: Setup, random: Random, cars: int
    ) -> None:
        super().__init__(loop, setup, random, Household(random, cars))
        self.mqtt = Mqtt(mosquitto, self.record)
        loop.awaits_socket = self.mqtt.awaits_answer

    def start(self) -> None:
        """Start a station with what the last one stored."""
        self.household.reload()
        station = self.build_station(open_relay=1)
        self.mqtt.attach(station)
        station.start()

    async def stop(self) -> None:
        """Stop the station in good order."""
        if self.station:
            await super().stop()
            await self.mqtt.detach(_GOODBYE)

    async def kill(self) -> None:
        """Drop the station without giving it a last word."""
        self.mqtt.drop()
        if station := self.drop():
            await self.mqtt.detach(0)
            await station.stop()

    async def close(self) -> None:
        """End the scenario."""
        await super().close()
        self.mqtt.close()
