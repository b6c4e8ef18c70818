"""One door for a quarter of an hour: what is installed, who comes and what fails, from a seed."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from functools import partial
from random import Random

from ..clock import VirtualLoop
from ..household import Household
from ..mishaps import LINK_MISHAPS, OTHER_MISHAPS, can_happen, duration
from ..record import Fault, Setup
from ..scenario import READERS, Errors, draw_setup, lie_in_wait
from .people import Driver, keep_house
from .premises import Premises
from .record import DoorRecord, Installation

_SECONDS = 900
_KINDS = [*["resident"] * 12, *["regular guest"] * 2, "pinned", "copied", "disabled", "stranger"]


async def _restart(end: Callable[[Premises], Awaitable[None]], premises: Premises) -> None:
    await end(premises)
    await asyncio.sleep(duration(premises.random))
    premises.start()


async def _trouble(name: str, premises: Premises) -> None:
    premises.troubles[name] += 1
    premises.report_contact()
    await asyncio.sleep(duration(premises.random))
    premises.troubles[name] -= 1
    premises.report_contact()


async def _stick(premises: Premises) -> None:
    premises.door.contact_stuck = True
    await asyncio.sleep(premises.random.uniform(5, 120))
    premises.door.contact_stuck = False


_OF_A_READER = LINK_MISHAPS | OTHER_MISHAPS
_OF_A_STAND_IN = (
    "opener unavailable",
    "opener's commands lost",
    "opener's answers lost",
    "opener acknowledges in vain",
)
_OF_THE_PREMISES: dict[str, Callable[[Premises], Awaitable[None]]] = {
    "kill": partial(_restart, Premises.kill),
    "reload": partial(_restart, Premises.stop),
    "contact stuck": _stick,
    **{name: partial(_trouble, name) for name in ("sensor unavailable", *_OF_A_STAND_IN)},
}
ALL_MISHAPS = (*_OF_A_READER, *_OF_THE_PREMISES)


def _draw_installation(random: Random, number: int, dialect: str) -> Installation:
    is_toggle = number // len(READERS) % 2 == 1
    travel = random.choice([5, 10, 15])
    on_trigger_input = dialect == "phychips" and random.random() < 0.5
    has_sensor = is_toggle or random.random() < 0.6
    return Installation(
        input="toggle" if is_toggle else "open",
        opener="stand-in" if dialect == "acm" or random.random() < 0.25 else "relay",
        sensor=("trigger input" if on_trigger_input else "contact") if has_sensor else None,
        request=random.choice([None, None, "button", "loop"]),
        travel=travel,
        stated_travel=travel * random.choice([1, 1.3]),
        hold_off=random.choice([None, None, 10, 0]) if is_toggle else None,
        close_after=random.choice([None, 5, 15]),
        contact_delay=random.choice([0, 0.2, 1, 3, 6]) if has_sensor else 0,
    )


def play(seed: int, number: int, mishaps: Sequence[str] = ALL_MISHAPS) -> DoorRecord:
    """Play one scenario. They take each dialect and mode in turn, with either input."""
    random = Random(f"door/{seed}/{number}")
    setups = [draw_setup(random, number)]
    if random.random() < 0.2:
        # The loop dials only one reader, so the second is on a serial line.
        setups.append(replace(draw_setup(random, random.randrange(len(READERS))), serial=True))
    installation = _draw_installation(random, number, setups[0].dialect)
    loop = VirtualLoop()
    with asyncio.Runner(loop_factory=lambda: loop) as runner:
        return runner.run(_play(loop, installation, setups, random, mishaps))


async def _play(
    loop: VirtualLoop,
    installation: Installation,
    setups: Sequence[Setup],
    random: Random,
    mishaps: Sequence[str],
) -> DoorRecord:
    sizes = [random.choice([1, 1, 2]) for _ in range(random.choice([2, 3, 5]))]
    household = Household(random, sum(sizes), _KINDS)
    premises = Premises(loop, installation, setups, random, household)
    logging.root.addHandler(errors := Errors(premises.sites[0]))
    try:
        premises.start()
        async with asyncio.TaskGroup() as group:
            tags = iter(household.cars)
            for size in sizes:
                driver = Driver(
                    premises, [next(tags) for _ in range(size)], Random(random.random())
                )
                group.create_task(driver.drive(_SECONDS))
            group.create_task(keep_house(premises, Random(random.random()), _SECONDS + 200))
            # Up to three at once, because it is their combinations that nobody has thought of.
            for kind in (_OF_A_READER, _OF_THE_PREMISES, _OF_THE_PREMISES):
                if names := [name for name in mishaps if name in kind]:
                    group.create_task(_cause_trouble(premises, names))
        await premises.close()
    finally:
        logging.root.removeHandler(errors)
    return premises.record


def _can_happen(name: str, premises: Premises) -> bool:
    installation = premises.installation
    if name in _OF_A_STAND_IN:
        return installation.opener == "stand-in"
    return {
        "kill": premises.gate is not None,
        "reload": premises.gate is not None,
        "contact stuck": installation.sensor is not None and not premises.door.contact_stuck,
        "sensor unavailable": installation.sensor == "contact",
    }[name]


async def _cause_trouble(premises: Premises, names: Sequence[str]) -> None:
    random = premises.random
    while True:
        name, site = random.choice(names), random.choice(premises.sites)
        pause = random.expovariate(1 / (40 if name in _OF_A_READER else 150))
        if premises.now() + pause > _SECONDS:
            return
        await asyncio.sleep(pause)
        await lie_in_wait(site)
        start = premises.now()
        if name in _OF_A_READER and can_happen(name, site):
            await _OF_A_READER[name](site)
            site.record.faults.append(Fault(start, premises.now(), name))
        elif name in _OF_THE_PREMISES and _can_happen(name, premises):
            await _OF_THE_PREMISES[name](premises)
            premises.record.faults.append(Fault(start, premises.now(), name))
