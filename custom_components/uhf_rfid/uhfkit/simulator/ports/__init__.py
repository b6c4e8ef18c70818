"""The places where a host can reach a simulated reader."""

from .base import Port
from .pty import PtyPort
from .tcp import TcpPort

__all__ = ["Port", "PtyPort", "TcpPort"]
