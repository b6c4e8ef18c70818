"""A simulated reader on a pseudo-terminal whose far end can be timed."""

import asyncio
import os
import select
import time
import tty
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from uhfkit.simulator import Simulator
from uhfkit.simulator.ports import Port

from .tags import tag_frame

PATIENCE = 1.0
"""The seconds after which a tag counts as unanswered."""


class Wire(Port):
    """Timing blocks the loop, so that neither it nor the simulator is part of a sample."""

    def __init__(self, simulator: Simulator | None) -> None:
        self.master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.device = os.ttyname(self._slave)
        self._simulator = simulator
        asyncio.get_running_loop().add_reader(self.master, self._answer)

    def write(self, data: bytes) -> None:
        """Send bytes to the host."""
        os.write(self.master, data)

    def runs_at(self, baud: int) -> bool:
        """Accept any speed."""
        return True

    async def close(self) -> None:
        """Close both ends."""
        asyncio.get_running_loop().remove_reader(self.master)
        os.close(self.master)
        os.close(self._slave)

    def send_tag(self, number: int) -> float:
        """Send a tag's frame in one piece, and return when that was."""
        frame = tag_frame(number)
        sent = time.perf_counter()
        self.write(frame)
        return sent

    def time_reaction(self, number: int) -> float | None:
        """Return the seconds from a tag to the relay's "on", or without a reader to any byte."""
        self._finish_pulse()
        sent = self.send_tag(number)
        while select.select([self.master], [], [], PATIENCE)[0]:
            took = time.perf_counter() - sent
            if self._answer():
                return took
        return None

    def _finish_pulse(self) -> None:
        """Wait out a pulse that began late, because a tag would join it without a command."""
        while self._simulator and self._simulator.relays[1]:
            if not select.select([self.master], [], [], PATIENCE)[0]:
                return
            self._answer()

    def _answer(self) -> bool:
        """Take the host's bytes, and return whether they were the reaction."""
        # A timed read may have taken what the loop was woken for.
        if not select.select([self.master], [], [], 0)[0]:
            return False
        data = os.read(self.master, 4096)
        if self._simulator is None:
            return True
        was_on = self._simulator.relays[1]
        for reply in self._simulator.hear(self, data):
            self.write(reply.data)
        return self._simulator.relays[1] and not was_on


@asynccontextmanager
async def open_wire(*, reader: bool = True) -> AsyncIterator[Wire]:
    """Open a pseudo-terminal, with or without a `standard` reader that answers on it."""
    async with Simulator("standard") as simulator:
        wire = Wire(simulator if reader else None)
        try:
            yield wire
        finally:
            await wire.close()
