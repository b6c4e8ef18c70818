"""What every kind of port can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable

Receiver = Callable[["Port", bytes], None]


class Port(ABC):
    """One end of the reader's line. It hands what hosts send to a `Receiver`."""

    device: str
    """What a host opens to get here."""

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Send without blocking. Bytes that no host takes are lost, as on a wire."""

    @abstractmethod
    def runs_at(self, baud: int) -> bool:
        """Tell whether the host and a reader of this speed understand each other."""

    @abstractmethod
    async def close(self) -> None:
        """Drop the hosts and release every descriptor."""
