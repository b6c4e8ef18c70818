"""The commands of `standard` readers that concern the reader itself."""

import struct
from dataclasses import dataclass
from ipaddress import IPv4Address

from ...errors import InvalidValueError, RefusedError
from ..arguments import sized, unsigned
from ..framing_7c import GET, INFO, SET, get_info
from ..messages import Frame, Operation, Request
from ..replies import at_least
from .frames import OK, PUSHED

PARAMETERS = 0x81
PARAMETERS_SIZE = 28
_KEYBOARD_FORMAT = 0x31
_RESET = 0x8F
_RELAY = 0xBB

_SET_PERIPHERAL = 0x21
_GET_PERIPHERAL = 0x22

RELAYS = 2
_CAN_LAYOUT = struct.Struct("<3I")
_NETWORK_LAYOUT = struct.Struct("<4s4s4sH6s")
_REMOTE_LAYOUT = struct.Struct("<4sHBB")
_SYRIS_SERIAL_SIZE = 8


@dataclass(frozen=True)
class Can:
    """The CAN bus parameters."""

    remote_id: int
    local_id: int
    mask: int = 0xFFFFFFFF


@dataclass(frozen=True)
class Remote:
    """The network parameters that later firmware adds."""

    ip: IPv4Address
    port: int
    role: int = 0
    """0 is server, and 1 client."""
    protocol: int = 0


@dataclass(frozen=True)
class Network:
    """The TCP/IP parameters."""

    ip: IPv4Address
    netmask: IPv4Address
    gateway: IPv4Address
    port: int
    mac: bytes
    remote: Remote | None = None


@dataclass(frozen=True)
class Syris:
    """What the reader calls itself to a Syris controller."""

    serial: str
    id: int
    reserved: bytes = bytes(10)


def query(code: int, action: int = GET, data: bytes = b"") -> Request:
    """Return a request for data. A success without any is the late answer to a write."""
    return Request(
        code,
        lambda frame: frame.code == code and not frame.reads and bool(frame.data or frame.status),
        action,
        data,
    )


def order(code: int, data: bytes, action: int = SET, attempts: int = 3) -> Request:
    """Return a request that is answered by a status."""
    return Request(
        code, lambda frame: frame.code == code and not frame.data, action, data, attempts
    )


def _ask(request: Request, what: str) -> Operation[Frame]:
    reply = yield request
    if reply.status != OK:
        raise RefusedError(f"The reader refused to {what}")
    return reply


def _get(request: Request, size: int, what: str) -> Operation[bytes]:
    reply = yield from _ask(request, f"report its {what}")
    return at_least(reply.data, size, what)


@dataclass(frozen=True)
class Peripheral:
    """The parameters of one of the reader's other ports, as bytes."""

    code: int
    size: int
    name: str

    def read(self) -> Operation[bytes]:
        """Read them, however many the firmware has."""
        return _get(query(self.code, _GET_PERIPHERAL), self.size, f"{self.name} parameters")

    def write(self, data: bytes) -> Operation[None]:
        """Write them."""
        request = order(self.code, sized("parameters", data, self.size, 255), _SET_PERIPHERAL)
        yield from _ask(request, f"store its {self.name} parameters")


CAN = Peripheral(0xB8, _CAN_LAYOUT.size, "CAN")
NETWORK = Peripheral(0xB9, _NETWORK_LAYOUT.size, "network")
SYRIS = Peripheral(0xBA, _SYRIS_SERIAL_SIZE + 1, "Syris")

GET_PARAMETERS = query(PARAMETERS)


def poll(code: int) -> Request:
    """Ask for the tags in range, with one of the identify codes."""
    return Request(code, lambda frame: frame.code == code and frame.status != PUSHED, GET, b"", 1)


def get_parameters() -> Operation[bytes]:
    """Read the basic parameters."""
    return _get(GET_PARAMETERS, PARAMETERS_SIZE, "parameters")


def set_parameters(data: bytes) -> Operation[None]:
    """Write the basic parameters."""
    request = order(PARAMETERS, sized("parameters", data, PARAMETERS_SIZE, 255))
    yield from _ask(request, "store its parameters. Some do while a tag is in range")


def get_address() -> Operation[int]:
    """Read the address, which is part of the reader's information."""
    address = (yield from get_info()).address
    if address is None or address > 0xFFFF:
        raise RefusedError("The reader's information holds no address")
    return address


def set_address(address: int) -> Operation[None]:
    """Set the address."""
    data = unsigned("address", address, 2, minimum=1)[::-1]
    yield from _ask(order(INFO, data), "change its address")


def reset() -> Operation[None]:
    """Restart the reader."""
    yield from _ask(order(_RESET, b""), "restart")


def switch_relay(number: int, on: bool) -> Operation[None]:
    """Switch relay 1 or 2."""
    data = unsigned("relay", number, minimum=1, maximum=RELAYS) + bytes([on])
    yield from _ask(order(_RELAY, data, _SET_PERIPHERAL, attempts=1), f"switch relay {number}")


def get_keyboard_format() -> Operation[bytes]:
    """Read how a USB model types its tags. The layout is not known."""
    return _get(query(_KEYBOARD_FORMAT), 1, "keyboard format")


def get_can() -> Operation[Can]:
    """Read the CAN bus parameters."""
    return Can(*_CAN_LAYOUT.unpack_from((yield from CAN.read())))


def set_can(can: Can) -> Operation[None]:
    """Write the CAN bus parameters."""
    unsigned("remote ID", can.remote_id, minimum=1, maximum=31)
    unsigned("local ID", can.local_id)
    unsigned("mask", can.mask, 4)
    return CAN.write(_CAN_LAYOUT.pack(can.remote_id, can.local_id, can.mask))


def get_network() -> Operation[Network]:
    """Read the TCP/IP parameters."""
    data = yield from NETWORK.read()
    ip, netmask, gateway, port, mac = _NETWORK_LAYOUT.unpack_from(data)
    remote = None
    if len(data) >= _NETWORK_LAYOUT.size + _REMOTE_LAYOUT.size:
        remote_ip, *rest = _REMOTE_LAYOUT.unpack_from(data, _NETWORK_LAYOUT.size)
        remote = Remote(IPv4Address(remote_ip), *rest)
    return Network(IPv4Address(ip), IPv4Address(netmask), IPv4Address(gateway), port, mac, remote)


def set_network(network: Network) -> Operation[None]:
    """Write the TCP/IP parameters, with `remote` if the reader reported one."""
    data = network.ip.packed + network.netmask.packed + network.gateway.packed
    data += unsigned("port", network.port, 2, minimum=1)[::-1] + sized("MAC", network.mac, 6)
    if remote := network.remote:
        data += remote.ip.packed + unsigned("remote port", remote.port, 2)[::-1]
        data += unsigned("role", remote.role) + unsigned("protocol", remote.protocol)
    return NETWORK.write(data)


def get_syris() -> Operation[Syris]:
    """Read the Syris parameters."""
    data = yield from SYRIS.read()
    serial, digit = data[:_SYRIS_SERIAL_SIZE], data[_SYRIS_SERIAL_SIZE]
    return Syris(serial.decode("latin-1"), digit - ord("0"), data[SYRIS.size :])


def set_syris(syris: Syris) -> Operation[None]:
    """Write the Syris parameters."""
    serial = syris.serial
    if len(serial) != _SYRIS_SERIAL_SIZE or not (serial.isascii() and serial.isdigit()):
        raise InvalidValueError(f"The serial cannot be {serial!r}. It takes 8 digits")
    unsigned("Syris ID", syris.id, minimum=1, maximum=8)
    return SYRIS.write(f"{serial}{syris.id}".encode() + syris.reserved)
