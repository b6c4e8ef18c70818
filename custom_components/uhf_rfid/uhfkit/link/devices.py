"""A device is the path of a serial port, or `socket://host:port`."""

import os
import re
import socket
from urllib.parse import urlsplit

from ..errors import InvalidValueError

_NETWORK_SCHEMES = ("socket://", "tcp://")
_BARE_ADDRESS = re.compile(r"[\w.-]+:\d+")
_HOST = re.compile(r"[\w.:%-]+")


def network_address(device: str) -> tuple[str, int] | None:
    """Return the host and port of a network device, and None for a serial one."""
    if not device.lower().startswith(_NETWORK_SCHEMES):
        return None
    try:
        url = urlsplit(device)
        host, port = url.hostname, url.port
    except ValueError:
        host = port = None
    if not host or not port or not _HOST.fullmatch(host) or url.username or url.path.strip("/"):
        raise InvalidValueError(f"{device!r} is not of the form socket://HOST:PORT")
    return host, port


def network_device(host: str, port: int) -> str:
    """Return the device for a host and port."""
    host = host.strip().strip("[]")
    return parse_device(f"socket://[{host}]:{port}" if ":" in host else f"socket://{host}:{port}")


def parse_device(text: str) -> str:
    """Return a device in the one spelling that can be compared, or raise `InvalidValueError`."""
    device = text.strip()
    if not device or "\0" in device:
        raise InvalidValueError("The device must be a serial port or socket://HOST:PORT")
    if _BARE_ADDRESS.fullmatch(device):
        raise InvalidValueError(f"For a reader on the network, write socket://{device}")
    if (address := network_address(device)) is None:
        return device
    host, port = address
    return f"socket://[{host}]:{port}" if ":" in host else f"socket://{host}:{port}"


def is_same_device(one: str, other: str) -> bool:
    """Whether two spellings lead to the same port. This blocks while it looks up names."""
    return one == other or not _aliases(one).isdisjoint(_aliases(other))


def _aliases(device: str) -> set[object]:
    if address := network_address(device):
        try:
            return {found[4][:2] for found in socket.getaddrinfo(*address)}
        except (OSError, UnicodeError):
            return {address}
    return {device if "://" in device else os.path.realpath(device)}
