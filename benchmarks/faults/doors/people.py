"""Drivers, and people who work the door themselves. They go by what they see the door do."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from random import Random

from ..household import Car
from .premises import Premises
from .record import Visit, Wait

_ASKS_EVERY = 8
_MAY_ENTER = {"resident": True, "regular guest": True, "pinned": None}


class Driver:
    """A car with one tag or two, which passes by, or waits and then drives on or parks."""

    def __init__(self, premises: Premises, tags: Sequence[Car], random: Random) -> None:
        self._premises, self._tags, self._random = premises, tags, random
        self._side = 0
        self._shown: list[Car] = []
        verdicts = {_MAY_ENTER.get(tag.kind, False) for tag in tags}
        self._may_enter = True if True in verdicts else None if None in verdicts else False

    async def drive(self, until: float) -> None:
        """Come and go."""
        premises, random = self._premises, self._random
        await asyncio.sleep(random.choice([0, random.uniform(0, 60)]))
        while premises.now() < until:
            visit = Visit(tuple(tag.id for tag in self._tags), self._may_enter, premises.now())
            premises.record.visits.append(visit)
            self._side = random.randrange(len(premises.sites))
            await self._visit(visit)
            self._leave_range()
            visit.end = premises.now()
            # Now and then it is back so soon that its last visit has not ended.
            is_brief = random.random() < 0.05
            await asyncio.sleep(random.uniform(0.5, 20) if is_brief else random.uniform(15, 80))

    async def _visit(self, visit: Visit) -> None:
        premises, random = self._premises, self._random
        if random.random() < 0.05 and self._may_enter and premises.door.state == "closed":
            # Out of habit, a moment before the tag is read.
            premises.door.use_remote()
            await asyncio.sleep(random.uniform(0, 8))
            visit.start = premises.now()
        await self._enter_range()
        if random.random() < 0.2:
            await asyncio.sleep(random.uniform(0.1, 3))
        elif await self._get_through(visit) and random.random() < 0.3:
            start = premises.now()
            await asyncio.sleep(random.uniform(10, 70))
            visit.parked.append((start, premises.now()))
            if premises.installation.request == "button":
                await self._get_through(visit)

    async def _enter_range(self) -> None:
        for tag in self._random.sample(self._tags, len(self._tags)):
            if self._shown:
                await asyncio.sleep(self._random.choice([0, self._random.uniform(0, 4)]))
            self._premises.sites[self._side].show(tag)
            self._shown.append(tag)

    def _leave_range(self) -> None:
        while self._shown:
            self._premises.sites[self._side].hide(self._shown.pop())

    async def _get_through(self, visit: Visit) -> bool:
        premises, random, start = self._premises, self._random, self._premises.now()
        patience = random.uniform(35, 80) if self._may_enter else random.uniform(2, 15)
        asking = asyncio.create_task(self._ask())
        got_in = await self._door_opens(patience)
        asking.cancel()
        premises.record.waits.append(Wait(start, premises.now(), visit, self._side, got_in))
        if not got_in and self._may_enter and premises.door.state == "closed":
            premises.door.use_remote()
            got_in = await self._door_opens(premises.door.travel + 1)
        if got_in:
            # With two readers, it drives from one to the other.
            if len(premises.sites) > 1:
                await asyncio.sleep(random.uniform(0.5, 2))
                self._leave_range()
                self._side = 1 - self._side
                await self._enter_range()
            await asyncio.sleep(random.uniform(1, 4))
        return got_in

    async def _ask(self) -> None:
        request = self._premises.installation.request
        while request:
            await asyncio.sleep(_ASKS_EVERY if request == "button" else self._random.uniform(0, 2))
            self._premises.ask(1)
            try:
                await (asyncio.sleep(0.3) if request == "button" else asyncio.Event().wait())
            finally:
                self._premises.ask(-1)

    async def _door_opens(self, patience: float) -> bool:
        door, is_open = self._premises.door, asyncio.Event()
        if door.state == "open":
            return True
        stop = door.on_move(lambda move: is_open.set() if move.state == "open" else None)
        with suppress(TimeoutError):
            await asyncio.wait_for(is_open.wait(), patience)
        stop()
        return is_open.is_set()


async def keep_house(premises: Premises, random: Random, until: float) -> None:
    """Close a door that was left open, and now and then work it on a whim."""
    door = premises.door
    while premises.now() < until:
        await asyncio.sleep(random.uniform(2, 30))
        is_left_open = door.state == "stopped" or (door.state == "open" and not door.close_after)
        if is_left_open or random.random() < 0.04:
            if random.random() < 0.3:
                await premises.use_phone(closes=door.state != "closed")
            else:
                door.use_remote()
