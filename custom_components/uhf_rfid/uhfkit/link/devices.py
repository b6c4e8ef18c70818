"""A device is the path of a serial port, or `socket://host:port`."""

import os
import re
import socket
from contextlib import suppress
from urllib.parse import urlsplit

from ..errors import InvalidValueError

_NETWORK_SCHEMES = ("socket://", "tcp://")
_BARE_ADDRESS = re.compile(r"[\w.-]+:\d+")
_HOST = re.compile(r"[\w.:%-]+")
_IPV4 = re.compile(r"\d{1,3}(?:\.\d{1,3}){3}", re.ASCII)
_HOST_AND_PORT = re.compile(r"(?P<host>\[[^]]+\]|[^:]+?)\s*:\s*(?P<port>\d{1,9})/?", re.ASCII)
_MISSPELT_ADDRESS = re.compile(
    r"(?:(?:socket|tcp|https?|telnet|raw)[:/\\]+)?"
    r"(?P<host>\[[^]]+\]|[\w-]+(?:\.[\w-]+)+|[\w-]+(?=:\d))(?:[:;,\s]+(?P<port>\d+))?/?",
    re.IGNORECASE,
)
_PORT_NAME = re.compile(r"/?(?:dev/)?(tty[\w.-]+|cu\.[\w.-]+|serial/by-.+)")
_SERIAL_PORT = re.compile(r"/dev/.+|COM\d+", re.IGNORECASE)
_PORTS = range(1, 0x10000)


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
        raise InvalidValueError(
            f"{device!r} is not of the form socket://HOST:PORT with a port from 1 to 65535, "
            "as in socket://192.168.1.20:49152"
        )
    if _IPV4.fullmatch(host):
        # Vendors' tools pad with zeros, and the system would read 020 as octal, which is 16.
        host = ".".join(str(int(part)) for part in host.split("."))
    return host, port


def _joined(host: str, port: int) -> str:
    return f"socket://[{host}]:{port}" if ":" in host else f"socket://{host}:{port}"


def network_device(host: str, port: int) -> str:
    """Return the device for what was typed as a host and a port. A port in the host comes first."""
    typed = host = host.strip()
    if _SERIAL_PORT.fullmatch(typed):
        raise InvalidValueError(f"{typed!r} is a serial port, not a host on the network")
    if host.lower().startswith(_NETWORK_SCHEMES):
        host = host.partition("://")[2].rstrip("/")
    if both := _HOST_AND_PORT.fullmatch(host):
        host, port = both["host"], int(both["port"])
    if port not in _PORTS:
        raise InvalidValueError(f"A port is a number from 1 to 65535, not {port}")
    host = host.strip("[]")
    if _HOST.fullmatch(host) and host.count(":") != 1:
        with suppress(InvalidValueError):
            return parse_device(_joined(host, port))
    raise InvalidValueError(f"{typed!r} is not a host. Give only its name or its IP address")


def parse_device(text: str) -> str:
    """Return a device in the one spelling that can be compared, or raise `InvalidValueError`."""
    device = text.strip()
    if not device or "\0" in device:
        raise InvalidValueError("The device must be a serial port or socket://HOST:PORT")
    if _BARE_ADDRESS.fullmatch(device):
        raise InvalidValueError(f"For a reader on the network, write socket://{device}")
    address = network_address(device)
    return _joined(*address) if address else device


def spelling_advice(device: str) -> str | None:
    """Say what was probably meant by a serial port that cannot be opened.

    Any text can be the name of a file, so these slips cannot be refused beforehand.
    """
    if network_address(device):
        return None
    if (name := _PORT_NAME.fullmatch(device)) and not device.startswith("/dev/"):
        return f"For a serial port, write /dev/{name[1]}"
    if address := _MISSPELT_ADDRESS.fullmatch(device):
        meant = f"socket://{address['host']}:{address['port'] or 'PORT'}"
        return f"For a reader on the network, write {meant}"
    if os.name != "nt" and device.upper().startswith("COM"):
        return "Only Windows has COM ports. Here a port has a name such as /dev/ttyUSB0"
    return None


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
