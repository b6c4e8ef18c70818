"""The places where a host can reach a simulated reader, or be reached by it."""

from .base import Port
from .dial import Dialling, DialPort
from .pty import PtyPort
from .tcp import NetworkPort, TcpPort

__all__ = ["DialPort", "Dialling", "NetworkPort", "Port", "PtyPort", "TcpPort"]
