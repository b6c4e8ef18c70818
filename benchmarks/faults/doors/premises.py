"""A door, its readers, and one host after another that runs their stations and the gate."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from random import Random
from typing import Any

from uhfkit import Gate, GateError, GateInput, GateOptions, Opener
from uhfkit.simulator import Door, Simulator
from uhfkit.station.trigger_input import follow_trigger_input

from ..clock import VirtualLoop
from ..household import Household
from ..record import Setup
from ..site import Site
from .openers import NotedRelay, StandIn
from .record import Command, DoorRecord, Installation, Move

_DISK_WRITE = 0.05


class Premises:
    """What people come to. It stores and feeds the gate as a face has to."""

    def __init__(
        self,
        loop: VirtualLoop,
        installation: Installation,
        setups: Sequence[Setup],
        random: Random,
        household: Household,
    ) -> None:
        self.installation, self.random, self.household = installation, random, household
        self.now = loop.time
        self.sites = [Site(loop, setup, random, household) for setup in setups]
        self.record = DoorRecord(installation, [site.record for site in self.sites])
        self.door = Door(
            installation.input,
            travel=installation.travel,
            close_after=installation.close_after,
            contact_delay=installation.contact_delay,
        )
        self.gate: Gate | None = None
        self.troubles: Counter[str] = Counter()
        """The faults that the sensor and a stand-in have now."""
        self._loop = loop
        self._stored: dict[str, Any] | None = None
        self._askers = 0
        self._people: set[asyncio.Task[Any] | None] = set()
        self._subscriptions: list[Callable[[], None]] = []
        self.door.on_move(lambda move: self.record.moves.append(Move(*move)))
        self.door.on_contact(lambda _: self.report_contact())
        self._wire(self.sites[0].simulator)
        self.sites[0].on_swap = self._wire

    def start(self) -> None:
        """Start a host with what the last one stored."""
        installation = self.installation
        self.household.reload()
        stations = [site.build_station(open_relay=None) for site in self.sites]
        opener: Opener
        if installation.opener == "relay":
            opener = relay = NotedRelay(self._note)
            relay.follow(stations[0])
        else:
            opener = StandIn(self._note, self.door, self.troubles)
        options = GateOptions(
            input=GateInput(installation.input),
            has_sensor=installation.sensor is not None,
            travel=installation.stated_travel,
            hold_off=installation.hold_off,
            pulse=self.sites[0].setup.pulse,
        )
        self.gate = gate = Gate("door", opener, options, self._stored)
        self._stored = gate.as_dict()
        self._subscriptions = [gate.changed.subscribe(lambda: self._store(gate))]
        if installation.sensor == "trigger input":
            self._subscriptions.append(follow_trigger_input(stations[0], self._sense))
        self.report_contact()
        gate.request(self._askers > 0)
        for station in stations:
            gate.follow(station)
            station.start()

    async def stop(self) -> None:
        """Stop the host in good order."""
        if gate := self._end_gate():
            self._stored = gate.as_dict()
            await asyncio.gather(*(site.stop() for site in self.sites))

    async def kill(self) -> None:
        """Drop the host, which loses what it has not yet written."""
        if self._end_gate():
            stations = [site.drop() for site in self.sites]
            await asyncio.gather(*(station.stop() for station in stations if station))

    async def close(self) -> None:
        """End the scenario."""
        await self.stop()
        for site in self.sites:
            await site.close()
        self.door.power_off()

    def report_contact(self) -> None:
        """Tell the gate what a contact of its own says, if it has one."""
        if self.installation.sensor == "contact":
            self._sense(None if self.troubles["sensor unavailable"] else self.door.contact_closed)

    def ask(self, step: int) -> None:
        """Step onto the request input with 1, and off it with -1."""
        if step > 0 and not self._askers:
            self.record.requests.append(self.now())
        self._askers += step
        if self.gate:
            self.gate.request(self._askers > 0)

    async def use_phone(self, *, closes: bool) -> None:
        """Tell the gate to open or close, as a person does on a dashboard."""
        if gate := self.gate:
            self._people.add(task := asyncio.current_task())
            with suppress(GateError):
                await (gate.close() if closes else gate.open())
            self._people.discard(task)

    def _wire(self, simulator: Simulator) -> None:
        if self.installation.opener == "relay" and simulator.relays:
            self.door.wire_to_relay(simulator)
        if self.installation.sensor == "trigger input" and simulator.dialect == "phychips":
            simulator.configure(input_active=True)  # Which makes it report the input.
            self.door.wire_to_trigger_input(simulator)

    def _sense(self, closed: bool | None) -> None:
        if self.gate:
            self.record.sensed.append((self.now(), closed))
            self.gate.sense(closed)

    def _note(self, answer: Awaitable[bool]) -> Awaitable[bool]:
        gate, closed = self.gate, self.record.sensed[-1][1] if self.record.sensed else None
        command = Command(self.now(), asyncio.current_task() in self._people, closed)
        self.record.commands.append(command)

        async def noted() -> bool:
            command.acknowledged = await answer and gate is self.gate
            return command.acknowledged

        return noted()

    def _store(self, gate: Gate) -> None:
        def write(stored: dict[str, Any]) -> None:
            if gate is self.gate:
                self._stored = stored

        self._loop.call_later(_DISK_WRITE, write, gate.as_dict())

    def _end_gate(self) -> Gate | None:
        gate, self.gate = self.gate, None
        if gate:
            gate.stop()
            for unsubscribe in self._subscriptions:
                unsubscribe()
        return gate
