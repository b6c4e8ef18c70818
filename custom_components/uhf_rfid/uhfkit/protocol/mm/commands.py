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
_GET_HOP_TABLE = 0x56
_SET_HOP_TABLE = 0x57
_GET_HOPPING = 0x5A
_SET_HOPPING = 0x5B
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
_DEVICE_ID_SIZE = 12
_PIN_SIZE = 5
_ERRORS = {b"\x0e": "unsupported command or invalid parameter"}


class Region(IntEnum):
    """The radio bands."""

    CHINA = 1
    CHINA840 = 2
    US = 3
    EU = 4
    KOREA = 5


# Family I has codes of its own, and then the first and last channel. Its code 4 is a custom plan.
FAMILY_I_REGIONS = {
    Region.US: bytes.fromhex("01 07 3B FF FF FF"),
    Region.EU: bytes.fromhex("02 00 06 FF FF FF"),
    Region.CHINA: bytes.fromhex("03 2C 34 FF FF FF"),
}
_FAMILY_I_REGION_SIZE = 6
_NO_REGION = 0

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
    parity: int | None
    """None if the firmware has none."""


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


def get_serial_number() -> Operation[bytes]:
    """Read the device ID, or nothing from firmware that has none."""
    reply = yield _query(INFO, GET, _DEVICE_ID)
    return reply.data if reply.status == OK and len(reply.data) == _DEVICE_ID_SIZE else b""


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
    """Save the radio's settings, which are otherwise lost with the power."""
    return command(_SAVE, b"\x01", "save its radio settings")


def get_power() -> Operation[int]:
    """Read the power in dBm."""
    return (yield from _get(_query(_GET_POWER), 1, "power"))[0]


def set_power(dbm: int) -> Operation[None]:
    """Set the power. Family M goes no lower than 15 dBm."""
    return command(_SET_POWER, unsigned("power", dbm, maximum=MAX_POWER), "change its power")


def get_region_bytes() -> Operation[bytes]:
    """Read the region as it is stored: one byte, or six in family I."""
    return _get(_query(_GET_REGION), 1, "region")


def set_region_bytes(data: bytes) -> Operation[None]:
    """Write what `get_region_bytes` reads."""
    return command(_SET_REGION, sized("region", data, 1, 255), "change its region")


def is_of_family_i(region: bytes) -> bool:
    """Whether a region was read from a reader of family I."""
    return len(region) == _FAMILY_I_REGION_SIZE


def region_in(data: bytes) -> Region | int:
    """Return the stored region. An unknown one is its code, or in family I always 0."""
    if not is_of_family_i(data):
        return known(Region, data[0])
    return next((each for each, own in FAMILY_I_REGIONS.items() if own[0] == data[0]), _NO_REGION)


def get_region() -> Operation[Region | int]:
    """Read the region."""
    return region_in((yield from get_region_bytes()))


def set_region(region: Region | int) -> Operation[None]:
    """Set the region of family M or Q."""
    index_of("region", region, tuple(Region))
    return set_region_bytes(bytes([region]))


def get_hop_table() -> Operation[bytes]:
    """Read the hop table, which is presumably a count and then so many channels."""
    return _get(_query(_GET_HOP_TABLE), 1, "hop table")


def set_hop_table(data: bytes) -> Operation[None]:
    """Write what `get_hop_table` reads."""
    return command(_SET_HOP_TABLE, sized("hop table", data, 1, 255), "change its hop table")


def get_hopping() -> Operation[bool]:
    """Read whether it hops."""
    return bool((yield from _get(_query(_GET_HOPPING), 1, "hopping"))[0])


def set_hopping(on: bool) -> Operation[None]:
    """Turn hopping on or off."""
    return command(_SET_HOPPING, bytes([on]), "change its hopping")


def get_channel() -> Operation[int]:
    """Read the channel."""
    return (yield from _get(_query(_GET_CHANNEL), 1, "channel"))[0]


def set_channel(channel: int) -> Operation[None]:
    """Set the channel, which counts while hopping is off. Each region has its own."""
    return command(_SET_CHANNEL, unsigned("channel", channel), "change its channel")


def get_address() -> Operation[int]:
    """Read the address."""
    return int.from_bytes((yield from _get(_query(_ADDRESS, GET), 2, "address"))[:2])


def set_address(address: int) -> Operation[None]:
    """Set the address."""
    return command(_ADDRESS, unsigned("address", address, 2, minimum=1), "change its address", SET)


def get_port_codes(port: int) -> Operation[bytes]:
    """Read the code of the baud rate of port 1 or 2, and of its parity if the firmware has one."""
    unsigned("port", port, minimum=1, maximum=_PORTS)
    data = yield from _get(_query(_BAUD, GET), _PORTS, "baud rates")
    return data[port - 1 : 2 * _PORTS : _PORTS]


def get_baud(port: int) -> Operation[Port]:
    """Read the baud rate and parity of port 1 or 2."""
    code, *parity = yield from get_port_codes(port)
    return Port(dict(enumerate(BAUDS)).get(code), parity[0] if parity else None)


def set_baud(port: int, rate: int, parity: int | None = 0) -> Operation[None]:
    """Set the baud rate and parity of port 1 or 2. Firmware that reports no parity takes None."""
    data = unsigned("port", port, minimum=1, maximum=_PORTS) + index_of("baud rate", rate, BAUDS)
    data += b"" if parity is None else unsigned("parity", parity)
    return command(_BAUD, data, "change its baud rate", SET)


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
