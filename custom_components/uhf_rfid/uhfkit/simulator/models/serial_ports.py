"""The stored speeds of a reader that has two serial ports."""

from collections.abc import Sequence

from .commands import require

RS232 = 1
RS485 = 2
UNLISTED = 0xFF  # The simulator can be started at a speed for which the dialect has no index.


class SerialPorts:
    """Speeds by port number, which is 1 or 2."""

    def __init__(self, rates: Sequence[int], first: int, second: int, host: int = RS232) -> None:
        self._rates = rates
        self._stored = {RS232: first, RS485: second}
        self._host = host

    @property
    def host_baud(self) -> int:
        """The speed that the host will need once the reader has restarted."""
        return self._stored[self._host]

    @property
    def indexes(self) -> bytes:
        """The place of each port's speed in the dialect's list."""
        return bytes(
            self._rates.index(baud) if baud in self._rates else UNLISTED
            for baud in self._stored.values()
        )

    def store(self, port: int, index: int) -> None:
        """Store the speed of one port."""
        require(port in self._stored and index < len(self._rates))
        self._stored[port] = self._rates[index]
