"""The commands of `mm` readers that concern the reader itself.

Success is status 00. Failure is status 01 with one error byte.
"""

from dataclasses import dataclass
from enum import IntEnum

from ...errors import NoTagError, RefusedError
from ..arguments import index_of, sized, unsigned
from ..framing_7c import GET, INFO, INFO_PROBE, SET, family_letter
from ..messages import Frame, Operation, Request
from ..replies import at_least, known
from .frames import FAILED, INVENTORY, OK, POLLED

PARAMETERS = 0x81
PARAMETERS_SIZE = 27
_AUTO_READ = 0x34
_GET_SELECT = 0x40
_GET_QUERY = 0x42
_GET_POWER = 0x50
_SET_POWER = 0x51
_GET_REGION = 0x52
_SET_REGION = 0x53
_GET_CHANNEL = 0x54
_SET_CHANNEL = 0x55
_ADDRESS = 0x85
_BAUD = 0x86
_USB_MODE = 0xBD
_BLUETOOTH_MODE = 0xBE
_REBOOT = 0xD0
_SAVE = 0xD2
_GET_PIN = 0xD6
_SET_PIN = 0xD7

BAUDS = (115200, 57600, 38400, 9600, 19200)
MAX_POWER = 30
NO_TAG = b"\x15"

_PORTS = 2
_FEWEST_PARAMETERS = 12  # Up to the buzzer.
_STANDARD_PARAMETERS_SIZE = 28
_DEVICE_ID = b"\x02"
_PIN_SIZE = 5
_ERRORS = {b"\x0e": "unsupported command or invalid parameter"}


class Region(IntEnum):
    """The radio bands."""

    CHINA = 1
    CHINA840 = 2
    US = 3
    EU = 4
    KOREA = 5


# The first channel and the spacing, in MHz.
_CHANNEL_PLANS = {
    Region.CHINA: (920.125, 0.25),
    Region.CHINA840: (840.125, 0.25),
    Region.US: (902.25, 0.5),
    Region.EU: (865.1, 0.2),
    Region.KOREA: (917.1, 0.2),
}


@dataclass(frozen=True)
class Port:
    """A serial port's settings."""

    baud: int | None
    """None for a code that has no known rate."""
    parity: int


@dataclass(frozen=True)
class Pin:
    """How an input or output pin behaves."""

    number: int
    mode: int
    """Bits 0 and 1 are its direction, and bits 2 to 4 what switches it."""
    delay: int
    extend: int = 0


def channel_mhz(region: Region, channel: int) -> float:
    """Return the carrier of a channel."""
    first, spacing = _CHANNEL_PLANS[region]
    return round(first + channel * spacing, 3)


def refusal(reply: Frame, what: str) -> RefusedError:
    """Return the error that a failed reply stands for."""
    if reply.data == NO_TAG:
        return NoTagError(f"The reader could not {what}: no tag answered")
    cause = _ERRORS.get(reply.data, f"error {reply.data.hex().upper() or 'unknown'}")
    return RefusedError(f"The reader refused to {what}: {cause}")


def _query(code: int, action: int = 0, data: bytes = b"", echo: bytes = b"") -> Request:
    def answered_by(frame: Frame) -> bool:
        # A success without data is the late answer to a write.
        has_answer = bool(frame.data) and frame.data.startswith(echo)
        return frame.code == code and (frame.status != OK or has_answer)

    return Request(code, answered_by, action, data)


def _get(request: Request, size: int, what: str) -> Operation[bytes]:
    reply = yield request
    if reply.status != OK:
        raise refusal(reply, f"report its {what}")
    return at_least(reply.data, size, what)


def command(
    code: int, data: bytes, what: str, action: int = 0, attempts: int = 3
) -> Operation[None]:
    """Send a command that is answered by a status."""

    def answered_by(frame: Frame) -> bool:
        # Where reads and writes share a code, a success with data is the late answer to a read.
        return frame.code == code and not (action == SET and frame.status == OK and frame.data)

    reply = yield Request(code, answered_by, action, data, attempts)
    if reply.status != OK:
        raise refusal(reply, what)


GET_PARAMETERS = _query(PARAMETERS, GET)
POLL = Request(
    INVENTORY,
    lambda frame: frame.code == INVENTORY and frame.status in (OK, FAILED),
    attempts=1,
    collects=lambda frame: frame.code == INVENTORY and frame.status == POLLED,
)


def get_parameters() -> Operation[bytes]:
    """Read the basic parameters, however many the firmware has."""
    data = yield from _get(GET_PARAMETERS, _FEWEST_PARAMETERS, "parameters")
    # A `standard` reader answers this too, with other meanings for the bytes.
    if len(data) == _STANDARD_PARAMETERS_SIZE and family_letter((yield INFO_PROBE)) == "P":
        raise RefusedError("The reader reported the parameters of another dialect")
    return data


def set_parameters(data: bytes) -> Operation[None]:
    """Write the basic parameters, as many as were read."""
    sized("parameters", data, _FEWEST_PARAMETERS, 255)
    return command(PARAMETERS, data, "store its parameters. Some do while a tag is in range", SET)


def get_device_id() -> Operation[bytes]:
    """Read the unit's own 12 bytes of identity."""
    return _get(_query(INFO, GET, _DEVICE_ID), 1, "device ID")


def pause() -> Operation[None]:
    """Pause automatic reading."""
    return command(_AUTO_READ, b"\x00", "pause reading")


def resume() -> Operation[None]:
    """Resume automatic reading."""
    return command(_AUTO_READ, b"\x01", "resume reading")


def reboot() -> Operation[None]:
    """Restart the reader."""
    return command(_REBOOT, b"", "restart")


def save() -> Operation[None]:
    """Save power, region and channel, which are otherwise lost with the power."""
    return command(_SAVE, b"\x01", "save its radio settings")


def get_power() -> Operation[int]:
    """Read the power in dBm."""
    return (yield from _get(_query(_GET_POWER), 1, "power"))[0]


def set_power(dbm: int) -> Operation[None]:
    """Set the power. Family M goes no lower than 15 dBm."""
    return command(_SET_POWER, unsigned("power", dbm, maximum=MAX_POWER), "change its power")


def get_region() -> Operation[Region | int]:
    """Read the region, or its code if that is unknown."""
    return known(Region, (yield from _get(_query(_GET_REGION), 1, "region"))[0])


def set_region(region: Region | int) -> Operation[None]:
    """Set the region."""
    index_of("region", region, tuple(Region))
    return command(_SET_REGION, bytes([region]), "change its region")


def get_channel() -> Operation[int]:
    """Read the channel."""
    return (yield from _get(_query(_GET_CHANNEL), 1, "channel"))[0]


def set_channel(channel: int) -> Operation[None]:
    """Set the channel. How many there are depends on the region."""
    return command(_SET_CHANNEL, unsigned("channel", channel), "change its channel")


def get_address() -> Operation[int]:
    """Read the address."""
    return int.from_bytes((yield from _get(_query(_ADDRESS, GET), 2, "address"))[:2])


def set_address(address: int) -> Operation[None]:
    """Set the address."""
    return command(_ADDRESS, unsigned("address", address, 2, minimum=1), "change its address", SET)


def get_port_codes(port: int) -> Operation[bytes]:
    """Read the codes of the baud rate and parity of port 1 or 2."""
    unsigned("port", port, minimum=1, maximum=_PORTS)
    data = yield from _get(_query(_BAUD, GET), 2 * _PORTS, "baud rates")
    return data[port - 1 : 2 * _PORTS : _PORTS]


def get_baud(port: int) -> Operation[Port]:
    """Read the baud rate and parity of port 1 or 2."""
    code, parity = yield from get_port_codes(port)
    return Port(dict(enumerate(BAUDS)).get(code), parity)


def set_baud(port: int, rate: int, parity: int = 0) -> Operation[None]:
    """Set the baud rate and parity of port 1 or 2."""
    data = unsigned("port", port, minimum=1, maximum=_PORTS) + index_of("baud rate", rate, BAUDS)
    return command(_BAUD, data + unsigned("parity", parity), "change its baud rate", SET)


def get_pin_bytes(number: int) -> Operation[bytes]:
    """Read a pin's number, mode, a spare byte, delay and extension."""
    pin = unsigned("pin", number)
    return _get(_query(_GET_PIN, data=pin, echo=pin), _PIN_SIZE, f"pin {number}")


def set_pin_bytes(data: bytes) -> Operation[None]:
    """Write what `get_pin_bytes` reads. Two bytes alone would drive the pin."""
    return command(_SET_PIN, sized("pin's settings", data, _PIN_SIZE, 255), "set up its pin")


def get_pin(number: int) -> Operation[Pin]:
    """Read how a pin behaves."""
    _, mode, _, delay, extend, *_ = yield from get_pin_bytes(number)
    return Pin(number, mode, delay, extend)


def set_pin(pin: Pin) -> Operation[None]:
    """Set how a pin behaves."""
    head = unsigned("pin", pin.number) + unsigned("mode", pin.mode) + b"\x00"
    return set_pin_bytes(head + unsigned("delay", pin.delay) + unsigned("extension", pin.extend))


def drive_pin(number: int, on: bool) -> Operation[None]:
    """Switch an output pin."""
    return command(_SET_PIN, unsigned("pin", number) + bytes([on]), "switch its relay", attempts=1)


def get_select() -> Operation[bytes]:
    """Read the Gen2 Select parameters, whose layout is not known."""
    return _get(_query(_GET_SELECT), 1, "select parameters")


def get_query() -> Operation[bytes]:
    """Read the Gen2 Query parameters, whose layout is not known."""
    return _get(_query(_GET_QUERY), 1, "query parameters")


def get_usb_mode() -> Operation[bytes]:
    """Read the USB mode of a model that has one. Its layout is not known."""
    return _get(_query(_USB_MODE, GET), 1, "USB mode")


def get_bluetooth_mode() -> Operation[bytes]:
    """Read the Bluetooth mode of a model that has one. Its layout is not known."""
    return _get(_query(_BLUETOOTH_MODE, GET), 1, "Bluetooth mode")
