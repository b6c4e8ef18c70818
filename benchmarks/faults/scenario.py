"""One gate for a few minutes: its set-up, its cars and its mishaps all follow from a seed."""

import asyncio
import logging
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from scripts.mosquitto import Mosquitto
from uhfkit.simulator import MODELS

from .clock import VirtualLoop
from .gate import Gate
from .household import Car
from .mishaps import ALL_MISHAPS, BROKER_MISHAPS, MISHAPS, can_happen, duration, has_mode
from .record import Fault, Record, Setup
from .site import Site

READERS = [each for each in product(MODELS, ("stream", "poll")) if has_mode(*each)]

_SECONDS = 400
_CALM_ENDING = 25
_LONGEST_AMBUSH = 20
_LATENCY = 0.005


class Errors(logging.Handler):
    """Notes what the engine or the loop logs with a traceback."""

    def __init__(self, gate: Site) -> None:
        super().__init__(logging.ERROR)
        self._gate = gate

    def emit(self, record: logging.LogRecord) -> None:
        """Note one."""
        self._gate.record.errors.append((self._gate.now(), self.format(record)))


def draw_setup(random: Random, number: int) -> Setup:
    """Return a reader. Consecutive numbers take the dialects and modes in turn."""
    dialect, mode = READERS[number % len(READERS)]
    return Setup(
        dialect=dialect,
        mode=mode,
        serial=random.random() < 0.4,
        address=random.choice([None, 5]),
        repeat=random.choice([0, 1, 1, 2, 3]) if mode == "stream" else 0,
        slow=random.random() < 0.9,
        absence=random.choice([6, 10, 10, 15]),
        pulse=random.choice([0.5, 0.5, 2]),
        poll_interval=random.choice([0.25, 0.5, 0.5]),
    )


def play(seed: int, number: int, mishaps: Sequence[str] = ALL_MISHAPS) -> Record:
    """Play one scenario of a run."""
    random = Random(f"{seed}/{number}")
    setup = draw_setup(random, number)
    loop = VirtualLoop()
    with (
        TemporaryDirectory() as folder,
        # With Nagle's delay, each burst of messages would cost 40 ms of real time.
        Mosquitto(Path(folder), "set_tcp_nodelay true") as mosquitto,
        asyncio.Runner(loop_factory=lambda: loop) as runner,
    ):
        return runner.run(_play(loop, mosquitto, setup, random, mishaps))


async def _play(
    loop: VirtualLoop, mosquitto: Mosquitto, setup: Setup, random: Random, mishaps: Sequence[str]
) -> Record:
    gate = Gate(loop, mosquitto, setup, random, cars=random.choice([2, 6, 20, 20]))
    at_broker = [name for name in mishaps if name in BROKER_MISHAPS]
    at_gate = [name for name in mishaps if name not in BROKER_MISHAPS]
    logging.root.addHandler(errors := Errors(gate))
    try:
        gate.start()
        async with asyncio.TaskGroup() as group:
            for car in gate.household.cars:
                group.create_task(_drive(gate, car, Random(random.random())))
            # Two at once, because it is their combinations that nobody has thought of.
            for _ in range(2 if at_gate else 0):
                group.create_task(_cause_trouble(gate, at_gate))
            if at_broker:
                group.create_task(_trouble_broker(gate, at_broker))
        await asyncio.sleep(_CALM_ENDING)
        await gate.close()
    finally:
        logging.root.removeHandler(errors)
    return gate.record


async def _drive(gate: Gate, car: Car, random: Random) -> None:
    absence = gate.setup.absence
    await asyncio.sleep(random.choice([0, random.uniform(0, 30)]))
    # One that stays meets every fault, and must never open the gate again.
    parks = car is gate.household.cars[0] and random.random() < 0.5
    while gate.now() < _SECONDS:
        gate.show(car)
        stay = random.uniform(0.1, random.choice([1, 3, 3, 3, 3, 6, 6, 50]))
        await asyncio.sleep(_SECONDS if parks else stay)
        gate.hide(car)
        # Now and then it only backs out of range for a moment.
        brief = random.random() < 0.1
        await asyncio.sleep(
            random.uniform(0.5, absence) if brief else absence * random.uniform(1, 4)
        )


async def lie_in_wait(gate: Site) -> None:
    """Perhaps await a grant or a pulse, since chance would seldom hit a command on its way."""
    if moment := gate.random.choice([None, None, gate.granted, gate.opened]):
        moment.clear()
        gate.wire.latency = _LATENCY
        with suppress(TimeoutError):
            await asyncio.wait_for(moment.wait(), _LONGEST_AMBUSH)
        gate.wire.latency = 0


async def _cause_trouble(gate: Gate, names: Sequence[str]) -> None:
    random = gate.random
    while gate.now() < _SECONDS:
        await asyncio.sleep(random.expovariate(1 / 40))
        await lie_in_wait(gate)
        if gate.now() < _SECONDS and can_happen(name := random.choice(names), gate):
            start = gate.now()
            await MISHAPS[name](gate)
            gate.record.faults.append(Fault(start, gate.now(), name))


async def _trouble_broker(gate: Gate, names: Sequence[str]) -> None:
    random = Random(gate.household.neighbours_car.id)  # Apart from that of the other mishaps.
    while True:
        await asyncio.sleep(random.expovariate(1 / 80))
        if (start := gate.now()) > _SECONDS:
            return
        await BROKER_MISHAPS[name := random.choice(names)](gate.mqtt, duration(random))
        gate.record.faults.append(Fault(start, gate.now(), name))
