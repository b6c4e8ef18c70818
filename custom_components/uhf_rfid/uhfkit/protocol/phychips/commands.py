"""The commands of `phychips` readers that concern the reader, apart from its radio."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from ..arguments import index_of, require_confirmation, sized, unsigned
from ..framing_7c import GET
from ..messages import Operation, Request
from ..replies import at_least, known
from .errors import FAILURE
from .exchanges import ask, chip, chip_get, chip_set, custom, custom_get, custom_set
from .frames import CHIP_OK, READ_TAG

PARAMETERS = 0xE1
PARAMETERS_SIZE = 10  # Up to the buzzer. Later firmware appends more.
IO = 0xE4
_RESET = 0x08
_GET_TEMPERATURE = 0xB7
_RELAY = 0xBB
_UPDATE_REGISTRY = 0xD2
_ERASE_REGISTRY = 0xD3
_GET_REGISTRY_ITEM = 0xD4
_ADDRESS = 0xE2
_OUTPUT = 0xE3
_LIMIT_LIST = 0xE5
_BAUD = 0xE6

BAUDS = (115200, 57600, 38400, 9600, 1200)

_LIMIT_SIZE = 3
_MOST_LIMITS = 80


class RegistryItem(IntEnum):
    """What the chip keeps through a power cut."""

    VERSION = 0
    FIRMWARE_DATE = 1
    BAND = 2
    POWER = 3
    HOPPING = 4
    ANTI_COLLISION = 5
    MODULATION = 6
    QUERY = 7
    HOP_TABLE = 8
    POWER_TABLE = 9


class RegistryState(IntEnum):
    """Whether an item is in use."""

    INACTIVE = 0x00
    ACTIVE = 0xA5
    READ_ONLY = 0xBC


@dataclass(frozen=True)
class RegistryEntry:
    """One item of the registry."""

    state: RegistryState | int
    data: bytes


class IoType(IntEnum):
    """What switches the relay, and how it rests."""

    RUN_SIGNAL = 0
    NORMALLY_OPEN = 1
    NORMALLY_CLOSED = 2
    ANY_TAG_NORMALLY_OPEN = 3
    ANY_TAG_NORMALLY_CLOSED = 4


@dataclass(frozen=True)
class Io:
    """How the relay behaves."""

    type: IoType | int
    delay: int
    """The seconds after which it returns to rest."""


class Port(IntEnum):
    """The serial ports."""

    RS232 = 1
    RS485 = 2


@dataclass(frozen=True)
class Bauds:
    """The rate of each port, or None for a code that has no known rate."""

    rs232: int | None
    rs485: int | None


GET_PARAMETERS = custom(PARAMETERS, GET)
POLL = Request(
    READ_TAG,
    lambda frame: frame.code == FAILURE or (frame.code == READ_TAG and frame.status == CHIP_OK),
    attempts=1,
)


def get_parameters() -> Operation[bytes]:
    """Read the custom parameters."""
    return custom_get(PARAMETERS, PARAMETERS_SIZE, "parameters")


def set_parameters(data: bytes) -> Operation[None]:
    """Write the custom parameters."""
    sized("parameters", data, PARAMETERS_SIZE, 255)
    return custom_set(PARAMETERS, data, "store its parameters")


def reset() -> Operation[None]:
    """Restart the reader."""
    return chip_set(_RESET, b"", "restart")


def get_temperature() -> Operation[int]:
    """Read the chip's temperature in °C."""
    return int.from_bytes((yield from chip_get(_GET_TEMPERATURE, 1, "temperature")), signed=True)


def update_registry() -> Operation[None]:
    """Save the radio settings, which are otherwise lost with the power."""
    return chip_set(_UPDATE_REGISTRY, b"\x01", "save its radio settings")


def erase_registry(*, confirm: bool = False) -> Operation[None]:
    """Erase the saved radio settings, the table of power levels among them."""
    require_confirmation(confirm, "Erasing the registry")
    return chip_set(_ERASE_REGISTRY, b"\xff", "erase its registry", attempts=1)


def get_registry_item(item: RegistryItem) -> Operation[RegistryEntry]:
    """Read one saved item."""
    where = unsigned("registry item", item, 2, maximum=max(RegistryItem))
    data = at_least(
        (yield from chip(_GET_REGISTRY_ITEM, where, "report its registry")), 1, "registry"
    )
    return RegistryEntry(known(RegistryState, data[0]), data[1:])


def get_address() -> Operation[int]:
    """Read the address."""
    return int.from_bytes((yield from custom_get(_ADDRESS, 2, "address"))[:2])


def set_address(address: int) -> Operation[None]:
    """Set the address."""
    return custom_set(_ADDRESS, unsigned("address", address, 2, minimum=1), "change its address")


def get_custom_output() -> Operation[bytes]:
    """Read the custom output format. Its layout is not known, so the bytes are passed through."""
    return ask(custom(_OUTPUT, GET, may_be_empty=True), "report its output format")


def set_custom_output(data: bytes) -> Operation[None]:
    """Write the custom output format. Its layout is not known, so the bytes are passed through."""
    return custom_set(_OUTPUT, sized("output format", data, 0, 255), "store its output format")


def get_io() -> Operation[Io]:
    """Read how the relay behaves."""
    data = yield from custom_get(IO, 2, "relay mode")
    return Io(known(IoType, data[0]), data[1])


def set_io(io: Io) -> Operation[None]:
    """Set how the relay behaves."""
    data = unsigned("IO type", io.type, maximum=max(IoType)) + unsigned("delay", io.delay)
    return custom_set(IO, data, "change its relay mode")


def switch_relay(number: int, on: bool) -> Operation[None]:
    """Switch the relay."""
    data = unsigned("relay", number, minimum=1, maximum=1) + bytes([on])
    return custom_set(_RELAY, data, "switch its relay", attempts=1)


def get_limit_list() -> Operation[tuple[int, ...]]:
    """Read the reader's own list of 24-bit tag numbers."""
    data = yield from ask(custom(_LIMIT_LIST, GET, may_be_empty=True), "report its limit list")
    starts = range(0, len(data) - _LIMIT_SIZE + 1, _LIMIT_SIZE)
    return tuple(int.from_bytes(data[at : at + _LIMIT_SIZE]) for at in starts)


def append_limit_list(numbers: Sequence[int]) -> Operation[None]:
    """Add to the list. It goes once: it holds 80 numbers, and no command removes any."""
    count = unsigned("number of entries", len(numbers), minimum=1, maximum=_MOST_LIMITS)
    data = count + b"".join(unsigned("entry", number, _LIMIT_SIZE) for number in numbers)
    return custom_set(_LIMIT_LIST, data, "add to its limit list", attempts=1)


def get_baud_code(port: Port) -> Operation[int]:
    """Read the code of one port's baud rate."""
    return (yield from custom_get(_BAUD, len(Port), "baud rates"))[port - 1]


def get_bauds() -> Operation[Bauds]:
    """Read the baud rates."""
    data = yield from custom_get(_BAUD, len(Port), "baud rates")
    return Bauds(*map(dict(enumerate(BAUDS)).get, data[: len(Port)]))


def set_baud(port: Port, rate: int) -> Operation[None]:
    """Set a port's baud rate, which takes effect at the next `reset`."""
    data = unsigned("port", port, minimum=1, maximum=len(Port)) + index_of("baud rate", rate, BAUDS)
    return custom_set(_BAUD, data, "change its baud rate")
