"""Several simulated readers on one pair of RS485 wires."""

from collections.abc import Iterable
from dataclasses import replace

from ..errors import InvalidValueError
from .line import Reply, garbled
from .ports import Port
from .server import Server
from .simulator import Simulator


class Bus(Server):
    """Every member hears the host and answers on the same line.

    Replies to one command that start at the same moment destroy each other. Nothing else collides:
    bytes take no time here, and members do not hear one another.
    """

    def __init__(self, members: Iterable[Simulator]) -> None:
        super().__init__()
        self.members = tuple(members)
        if not self.members or len(set(self.members)) < len(self.members):
            raise InvalidValueError("A bus needs at least one reader, and each of them only once")

    @property
    def baud(self) -> int:
        """The speed of the first member. One at another speed hears nothing on a terminal."""
        return self.members[0].baud

    async def close(self) -> None:
        """End the bus and its members, leaving no task, timer or descriptor."""
        for member in self.members:
            await member.close()
        await self.close_ports()

    def _on_serve(self) -> None:
        for member in self.members:
            member.join(self._ports)

    def _receive(self, port: Port, data: bytes) -> None:
        # The host has one adapter, so one echo, however many members have that fault.
        any(member.line.echo(port, data) for member in self.members)
        moments: dict[tuple[int, float], list[tuple[Simulator, Reply]]] = {}
        for member in self.members:
            for reply in member.hear(port, data):
                moments.setdefault((reply.turn, reply.delay), []).append((member, reply))
        for moment in sorted(moments):
            member, reply = max(moments[moment], key=lambda speaker: len(speaker[1].data))
            if len(moments[moment]) > 1:
                reply = replace(reply, data=garbled(reply.data))
            member.line.answer(reply)
