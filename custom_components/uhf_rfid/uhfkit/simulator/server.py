"""The ports through which hosts reach a reader, or a bus of them."""

from abc import ABC, abstractmethod
from typing import Self

from .ports import Dialling, DialPort, NetworkPort, Port, PtyPort, TcpPort


class Server(ABC):
    """Opens, counts and closes ports. Leaving it as a context manager closes it."""

    def __init__(self) -> None:
        self.device: str | None = None
        """The address that was served last."""
        self._ports: list[Port] = []
        self._past_connections = 0

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exc_info: object) -> None:
        await self.close()

    @property
    @abstractmethod
    def baud(self) -> int:
        """The speed at which a new pseudo-terminal starts."""

    @property
    def clients(self) -> int:
        """The number of TCP clients connected now."""
        return sum(port.clients for port in self._tcp_ports)

    @property
    def connections(self) -> int:
        """The number of TCP connections made so far."""
        return self._past_connections + sum(port.connections for port in self._tcp_ports)

    async def serve_tcp(self, host: str = "127.0.0.1", port: int = 0) -> str:
        """Listen for any number of clients, and return the `socket://` address."""
        return self._serve(await TcpPort.open(self._receive, host, port))

    async def dial(
        self,
        host: str,
        port: int,
        *,
        source: str = "127.0.0.1",
        redial: float = 1,
        registration: bytes = b"",
        heartbeat: bytes = b"",
    ) -> str:
        """Keep calling a host from `source`, and return the `listen://` device that it needs."""
        dialling = Dialling(host, port, source, redial, registration, heartbeat)
        return self._serve(await DialPort.open(self._receive, dialling))

    async def serve_pty(self, link: str | None = None) -> str:
        """Open a pseudo-terminal and return its path, or `link`, which is made to point to it."""
        return self._serve(PtyPort(self._receive, self.baud, link))

    def disconnect(self) -> None:
        """Abort every TCP client, and keep listening or dialling."""
        for port in self._tcp_ports:
            port.disconnect()

    async def close_ports(self) -> None:
        """Close listeners, clients and pseudo-terminals. What is behind them lives on."""
        while self._ports:
            port = self._ports.pop()
            await port.close()
            if isinstance(port, NetworkPort):
                self._past_connections += port.connections

    @abstractmethod
    async def close(self) -> None:
        """End everything, leaving no task, timer or descriptor. The records stay readable."""

    @abstractmethod
    def _receive(self, port: Port, data: bytes) -> None:
        """Take what a host has sent."""

    @abstractmethod
    def _on_serve(self) -> None:
        """Come to life, now that there is a port."""

    @property
    def _tcp_ports(self) -> list[NetworkPort]:
        return [port for port in self._ports if isinstance(port, NetworkPort)]

    def _serve(self, port: Port) -> str:
        self._ports.append(port)
        self.device = port.device
        self._on_serve()
        return port.device
