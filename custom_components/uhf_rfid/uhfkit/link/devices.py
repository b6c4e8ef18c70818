"""A device is a serial port's path, `socket://HOST:PORT`, or `listen://HOST:PORT?from=ADDRESS`."""

import os
import re
import socket
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import NamedTuple
from urllib.parse import urlsplit

from ..errors import InvalidValueError
from ..protocol.messages import BROADCAST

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

_LISTEN_SCHEME = "listen://"
_LISTEN = re.compile(
    r"(?P<host>\[[^]]+\]|[^:/?]*):(?P<port>\d{1,9})/?(?:\?(?:from=(?P<caller>[^&]*))?)?",
    re.ASCII | re.IGNORECASE,
)
_EVERYWHERE = {4: "0.0.0.0", 6: "::"}
_LOOPBACK = {4: "127.0.0.1", 6: "::1"}
_LISTEN_EXAMPLE = "listen://0.0.0.0:2077?from=192.168.1.20"
_LONE_HOST = re.compile(
    r"(?:socket|tcp)://(?P<named>\[[^]]+\]|[\w.-]+)/?|(?P<bare>\[[^]]+\]|[\w-]+(?:\.[\w-]+)+)",
    re.IGNORECASE,
)


class ListenAddress(NamedTuple):
    """Where a reader that dials in is waited for."""

    host: str
    """An IP address of this computer, or the one that stands for all of them."""
    port: int
    caller: str
    """The reader's IP address."""

    @classmethod
    def for_caller(cls, caller: str, port: int) -> "ListenAddress":
        """Return where to wait for a reader, whatever address this computer is given later."""
        reader = ip_address(parse_caller(caller))
        hosts = _LOOPBACK if reader.is_loopback else _EVERYWHERE
        return cls(hosts[reader.version], port, str(reader))

    @property
    def device(self) -> str:
        """The one spelling that can be compared."""
        return f"{_LISTEN_SCHEME}{_bracketed(self.host)}:{self.port}?from={self.caller}"

    def collides_with(self, other: "ListenAddress") -> bool:
        """Whether the two need the same port, but cannot share it."""
        ours, theirs = ip_address(self.host), ip_address(other.host)
        overlap = ours.version == theirs.version and (ours.is_unspecified or theirs.is_unspecified)
        return self.port == other.port and ours != theirs and overlap


def _without_padding(host: str) -> str:
    # Vendors' tools pad with zeros, and the system would read 020 as octal, which is 16.
    return ".".join(str(int(part)) for part in host.split(".")) if _IPV4.fullmatch(host) else host


def _bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _ip(text: str) -> IPv4Address | IPv6Address | None:
    try:
        found = ip_address(_without_padding(text.strip().strip("[]")))
    except ValueError:
        return None
    return (found.ipv4_mapped or found) if isinstance(found, IPv6Address) else found


def parse_caller(text: str) -> str:
    """Return the IP address of one reader in its usual spelling, or raise `InvalidValueError`."""
    caller = _ip(text.partition("%")[0])
    # Whoever answers for a name would decide who may present tags.
    if not caller or caller.is_unspecified or caller.is_multicast:
        raise InvalidValueError(f"{text!r} is not the IP address of one reader, like 192.168.1.20")
    return str(caller)


def listen_address(device: str) -> ListenAddress | None:
    """Return where a reader that dials in is waited for, and None for any other device."""
    if not device.lower().startswith(_LISTEN_SCHEME):
        return None
    found = _LISTEN.fullmatch(device[len(_LISTEN_SCHEME) :])
    if not found or int(found["port"]) not in _PORTS:
        raise InvalidValueError(
            f"{device!r} is not of the form listen://HOST:PORT?from=ADDRESS with a port from 1 to "
            f"65535, as in {_LISTEN_EXAMPLE}"
        )
    if not found["caller"]:
        raise InvalidValueError(
            f"{device!r} lacks from= and the reader's IP address, as in {_LISTEN_EXAMPLE}. "
            "Without that, whoever connects could present a tag"
        )
    caller = parse_caller(found["caller"])
    version = ip_address(caller).version
    named = {"": _EVERYWHERE[version], "localhost": _LOOPBACK[version]}
    host = _ip(named.get(found["host"].lower(), found["host"]))
    if not host or host.version != version:
        raise InvalidValueError(
            f"{caller} cannot call {found['host']!r}. After listen:// comes an IP address of this "
            f"computer, or {_bracketed(_EVERYWHERE[version])} for all of them"
        )
    return ListenAddress(str(host), int(found["port"]), caller)


def is_on_network(device: str) -> bool:
    """Whether it is reached by TCP, no matter which side dials."""
    return bool(network_address(device) or listen_address(device))


def lone_host(text: str) -> str | None:
    """Return the host, if that is all that was typed. A file of that name stays a serial port."""
    found = _LONE_HOST.fullmatch(text := text.strip())
    if not found or _PORT_NAME.fullmatch(text) or os.path.lexists(text):
        return None
    return found["named"] or found["bare"]


def network_address(device: str) -> tuple[str, int] | None:
    """Return the host and port to connect to, and None for any other kind of device."""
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
            "as in socket://192.168.1.20:49152. The command uhfkit probe HOST looks for the port"
        )
    return _without_padding(host), port


def _joined(host: str, port: int) -> str:
    return f"socket://{_bracketed(host)}:{port}"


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
    if listening := listen_address(device):
        return listening.device
    address = network_address(device)
    return _joined(*address) if address else device


def spelling_advice(device: str) -> str | None:
    """Say what was probably meant by a serial port that cannot be opened.

    Any text can be the name of a file, so these slips cannot be refused beforehand.
    """
    if is_on_network(device):
        return None
    if device.lower().startswith("listen:"):
        return f"For a reader that dials in, write a device like {_LISTEN_EXAMPLE}"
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
    if listening := listen_address(device):
        return {(listening.port, listening.caller)}
    if address := network_address(device):
        try:
            return {found[4][:2] for found in socket.getaddrinfo(*address)}
        except (OSError, UnicodeError):
            return {address}
    return {device if "://" in device else os.path.realpath(device)}


def is_broadcast(address: int | None) -> bool:
    """Whether every reader on the line takes commands for this address."""
    return address in (None, 0, BROADCAST)


def can_share(one: int | None, other: int | None) -> bool:
    """Whether readers with these addresses can be told apart on one line."""
    return one != other and not is_broadcast(one) and not is_broadcast(other)
