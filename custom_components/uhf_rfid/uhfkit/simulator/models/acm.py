"""The `acm` dialect: Goldbridge ACM801A and ACM812A readers.

    command  A0 length code data checksum
    reply    E0 length code data checksum
    status   E4 03     code status checksum

Settings are bytes of an EEPROM, but the reader works from a copy that it takes when it starts. So
a write reads back at once and changes nothing until a reset, which is also all that ends a pause.
There are no relays and no addresses.
"""

from collections.abc import Collection, Mapping
from datetime import UTC, datetime, timedelta
from enum import IntEnum
from types import MappingProxyType

from ...errors import InvalidValueError
from ..field import GEN2, ISO_6B, SimulatedTag
from .base import Command, Effect, Model, Request
from .framing import Framing, with_checksum
from .settings import BYTE, Choice, Number, Setting


class Code(IntEnum):
    """The code of each command."""

    STOP_WORK = 0x50
    WRITE_BYTE = 0x60
    READ_BYTE = 0x61
    WRITE_BLOCK = 0x62
    READ_BLOCK = 0x63
    RESET = 0x65
    GET_VERSION = 0x6A
    IDENTIFY = 0x82
    RENEW_LIST = 0xFC
    PAUSE = 0xFE
    GET_LIST = 0xFF


class Status(IntEnum):
    """The outcome in a status reply."""

    OK = 0x00
    FAILED = 0x01
    BAD_CHECKSUM = 0x02
    NO_TAG = 0x04
    ILLEGAL_COMMAND = 0x10


class Parameter(IntEnum):
    """Addresses in the EEPROM."""

    USER_CODE = 0x64
    POWER = 0x65
    MODE = 0x70
    CYCLE_10_MS = 0x71
    OUTPUT = 0x72
    REPEAT = 0x7A
    REPEAT_FILTER = 0x7B
    READ_TYPE = 0x87
    FIXED_CHANNEL = 0x90
    HOP_MASK = 0x92


COMMAND_START = 0xA0
REPLY_START = 0xE0
STATUS_START = 0xE4
FILLER = 0x88  # Stands in for the code and the data in replies to FC, FE and FF.
CODE_AT = 2

VERSION = bytes([0x01, 0x29])
CARD_TYPES = {0x01: ISO_6B, 0x04: GEN2}
NO_ADDRESS = 0xFFFF

TAG_START = 0x00
TAG_END = b"\xff"
CLOCK_TAG_START = 0xFF
ISO_6B_TAG_CODE = 0x58
TID_BYTES = 8
MAX_LISTED_TAGS = 0xFF
CLOCK_ZERO = datetime(2008, 6, 3, 12, 0, 10, tzinfo=UTC)  # Nobody has set the reader's clock.

EEPROM_BYTES = 256
ADDRESS_BYTES = 2
MAX_BLOCK_BYTES = 250  # Any more would overflow the length byte of the reply.
FILTER_ON = 1
FILTER_OFF = 2

CHANNELS = range(1, 51)
HOP_MASK_BYTES = 7
BASE_MHZ = 902.0
STEP_MHZ = 0.5

MODES = Choice({"poll": 1, "stream": 2, "trigger": 3}, aliases={0: "poll"})
OUTPUTS = Choice({"rs485": 1, "wiegand": 2, "rs232": 3})
POWER = Number(150)
# The low byte is the read type. The high byte is the firmware, since no setting is known that
# turns on the clock or TID frames.
FORMS = Choice({"gen2": 0x000, "multi": 0x001, "6b": 0x002, "clock": 0x100, "tid": 0x200})

_FACTORY_BYTES = {
    0x22: "5E",  # product mark
    0x64: "FF 87",  # user code, power
    0x70: "02 0A 03",  # streaming, every 100 ms (the shortest allowed), to RS232
    0x73: "01 0A 0F 01 01",  # Wiegand format and timing
    0x7A: "00 02",  # no same-ID interval
    0x7C: "00 01 00",  # RS485 sends unasked
    0x80: "01 01",  # trigger pin and level
    0x84: "0A",  # trigger delay
    0x87: "00",  # Gen2 single
    0x89: "01 01",  # one antenna
    0x90: "00 1E 01 04 10 40 00 01 02",  # hopping, an unknown byte, the hop mask
}


def _factory_eeprom() -> bytes:
    eeprom = bytearray(b"\xff" * EEPROM_BYTES)
    for address, text in _FACTORY_BYTES.items():
        values = bytes.fromhex(text)
        eeprom[address : address + len(values)] = values
    return bytes(eeprom)


class AcmModel(Model):
    """A reader of Gen2 and ISO 18000-6B tags. `parameters` is its EEPROM."""

    FRAMING = Framing(start=COMMAND_START, length_at=1, uncounted=2, shortest=4)
    RELAY_COUNT = 0
    ID_SIZES = MappingProxyType({GEN2: (12,), ISO_6B: (8,)})
    DEFAULT_PARAMETERS = _factory_eeprom()

    def __init__(self, address: int) -> None:
        self._in_effect = bytearray(self.DEFAULT_PARAMETERS)
        self._firmware = 0
        self._paused = False
        self._listed: dict[str, SimulatedTag] = {}
        super().__init__(address)

    def reboot(self, now: float) -> None:
        """Take up what the EEPROM holds, and read again."""
        self._in_effect[:] = self.parameters
        self._paused = False
        self._listed.clear()
        super().reboot(now)

    def _take_address(self, address: int) -> None:
        # The nearest thing to an address is the user code, which tag frames carry.
        if address == NO_ADDRESS:
            return
        if not isinstance(address, int) or not 0 <= address <= BYTE.highest:
            raise InvalidValueError(
                f"address is this reader's user code, from 0 to {BYTE.highest}, not {address!r}"
            )
        self._store(Parameter.USER_CODE, address)

    # Settings

    @property
    def settings(self) -> dict[str, object]:
        """The settings in effect, with the frequencies in use in MHz."""
        if fixed := self._load(Parameter.FIXED_CHANNEL):
            channels = [fixed]
        else:
            mask = int.from_bytes(self._in_effect[Parameter.HOP_MASK :][:HOP_MASK_BYTES], "little")
            channels = [channel for bit, channel in enumerate(CHANNELS) if mask >> bit & 1]
        return super().settings | {"frequencies": [BASE_MHZ + n * STEP_MHZ for n in channels]}

    def _setting_table(self) -> Mapping[str, Setting]:
        return {
            "mode": self._parameter_setting(Parameter.MODE, MODES),
            "output": self._parameter_setting(Parameter.OUTPUT, OUTPUTS),
            "power": self._parameter_setting(Parameter.POWER, POWER),
            "repeat": Setting(BYTE, self._store_repeat, self._repeat_interval),
            "form": Setting(FORMS, self._store_form, self._load_form),
        }

    def _load(self, offset: int) -> int:
        return self._in_effect[offset]

    def _store(self, offset: int, value: int) -> None:
        self.parameters[offset] = self._in_effect[offset] = value

    def _store_repeat(self, seconds: int) -> None:
        self._store(Parameter.REPEAT, seconds)
        self._store(Parameter.REPEAT_FILTER, FILTER_ON if seconds else FILTER_OFF)

    def _store_form(self, form: int) -> None:
        self._firmware, read_type = divmod(form, 0x100)
        self._store(Parameter.READ_TYPE, read_type)

    def _load_form(self) -> int:
        # Special firmware makes a difference only to read type 0.
        return self._load(Parameter.READ_TYPE) or self._firmware << 8

    # Commands

    def answer_damaged(self, frame: bytes) -> bytes:
        """Report the wrong checksum."""
        return _status(frame[CODE_AT], Status.BAD_CHECKSUM)

    def _command_table(self) -> Mapping[int, Command]:
        return {
            Code.STOP_WORK: Command(self._stop_work),
            Code.WRITE_BYTE: Command(self._write_byte, ADDRESS_BYTES + 1, Effect.SETTING),
            Code.READ_BYTE: Command(self._read_byte, ADDRESS_BYTES),
            Code.WRITE_BLOCK: Command(self._write_block, None, Effect.SETTING),
            Code.READ_BLOCK: Command(self._read_block, 1 + ADDRESS_BYTES),
            Code.RESET: Command(self._reset),
            # Any size: this also answers the `acm2` probe, which has a device byte.
            Code.GET_VERSION: Command(self._get_version, None),
            Code.IDENTIFY: Command(self._identify, 1),
            Code.RENEW_LIST: Command(self._renew_list),
            Code.PAUSE: Command(self._pause),
            Code.GET_LIST: Command(self._get_list),
        }

    def _parse(self, frame: bytes, now: float) -> Request:
        return Request(frame[CODE_AT], frame[CODE_AT + 1 : -1], now)

    def _acknowledgement(self, request: Request) -> bytes:
        return _status(request.code, Status.OK)

    def _refusal(self, request: Request) -> bytes:
        return _status(request.code, Status.FAILED)

    def _unknown(self, request: Request) -> bytes:
        return _status(request.code, Status.ILLEGAL_COMMAND)

    def _get_version(self, request: Request) -> bytes:
        return _reply(request.code, VERSION)

    def _stop_work(self, request: Request) -> None:
        self._paused = True

    def _pause(self, request: Request) -> bytes:
        self._paused = True
        return _filler_reply(FILLER)

    def _read_byte(self, request: Request) -> bytes:
        return self._read(request, request.data, 1)

    def _read_block(self, request: Request) -> bytes:
        return self._read(request, request.data[1:], request.data[0])

    def _read(self, request: Request, address: bytes, count: int) -> bytes:
        span = _span(address, count)
        if span is None:
            return self._refusal(request)
        return _reply(request.code, request.data + self.parameters[span])

    def _write_byte(self, request: Request) -> bytes | None:
        return self._write(request, request.data[:ADDRESS_BYTES], request.data[ADDRESS_BYTES:])

    def _write_block(self, request: Request) -> bytes | None:
        address, values = request.data[1 : 1 + ADDRESS_BYTES], request.data[1 + ADDRESS_BYTES :]
        if not values or request.data[0] != len(values):
            return self._refusal(request)
        return self._write(request, address, values)

    def _write(self, request: Request, address: bytes, values: bytes) -> bytes | None:
        span = _span(address, len(values))
        if span is None:
            return self._refusal(request)
        self.parameters[span] = values
        return None

    def _identify(self, request: Request) -> bytes:
        kind = CARD_TYPES.get(request.data[0])
        if kind is None:
            return self._refusal(request)
        if self._paused or not (tags := self.field.poll(kind)):
            return _status(request.code, Status.NO_TAG)
        return _reply(request.code, request.data + tags[0].id_bytes)

    def _renew_list(self, request: Request) -> bytes:
        self._listed.clear()
        self._extend_list()
        return _filler_reply(FILLER)

    def _get_list(self, request: Request) -> bytes:
        self._extend_list()
        frames = [self._gen2_frame(tag) for tag in self._listed.values()]
        return _filler_reply(len(frames)) + b"".join(frames)

    def _extend_list(self) -> None:
        """Add the tags in the field. One that has left stays listed until the list is renewed."""
        if self._setting("form") == "multi" and not self._paused:
            room = MAX_LISTED_TAGS - len(self._listed)
            self._listed.update((tag.id, tag) for tag in self.field.poll(GEN2, room))

    # Scanning

    @property
    def scanning(self) -> bool:
        """Whether the reader is in timed mode, and not paused."""
        return super().scanning and not self._paused

    def _stored_cycle(self) -> float:
        return self._load(Parameter.CYCLE_10_MS) / 100

    def _repeat_interval(self) -> int:
        filtering = self._load(Parameter.REPEAT_FILTER) == FILTER_ON
        return self._load(Parameter.REPEAT) if filtering else 0

    def _scanned_kinds(self) -> Collection[str]:
        return (ISO_6B,) if self._setting("form") == "6b" else (GEN2,)

    def _push(self, tags: list[SimulatedTag], now: float) -> bytes:
        match self._setting("form"):
            case "6b":
                frames = [self._iso_6b_frame(tag) for tag in tags]
            case "clock":
                frames = [self._clock_frame(tag, now) for tag in tags]
            case "tid":
                frames = [self._gen2_frame(tag, tag.read_tid(0, TID_BYTES)) for tag in tags]
            case _:
                frames = [self._gen2_frame(tag) for tag in tags]
        return b"".join(frames)

    # Tag frames

    def _gen2_frame(self, tag: SimulatedTag, tid: bytes = b"") -> bytes:
        user_code = self._load(Parameter.USER_CODE)
        body = bytes([TAG_START, user_code, *tag.id_bytes, tag.antenna, *tid])
        return with_checksum(body) + TAG_END

    def _iso_6b_frame(self, tag: SimulatedTag) -> bytes:
        user_code = self._load(Parameter.USER_CODE)
        return _reply(ISO_6B_TAG_CODE, bytes([user_code, tag.antenna, *tag.id_bytes]))

    def _clock_frame(self, tag: SimulatedTag, now: float) -> bytes:
        user_code = self._load(Parameter.USER_CODE)
        clock = CLOCK_ZERO + timedelta(seconds=now)
        stamp = (clock.month, clock.day, clock.hour, clock.minute, clock.second)
        return with_checksum(bytes([CLOCK_TAG_START, user_code, *tag.id_bytes, *stamp]))


def _reply(code: int, data: bytes, start: int = REPLY_START) -> bytes:
    # The length counts the code and the checksum as well.
    return with_checksum(bytes([start, len(data) + 2, code]) + data)


def _status(code: int, status: Status) -> bytes:
    return _reply(code, bytes([status]), STATUS_START)


def _filler_reply(code: int) -> bytes:
    return _reply(code, bytes([FILLER, FILLER]))


def _span(address: bytes, count: int) -> slice | None:
    """Return the part of the EEPROM that a command names, or None if there is no such part."""
    start = int.from_bytes(address, "big")
    if not 0 < count <= MAX_BLOCK_BYTES or start + count > EEPROM_BYTES:
        return None
    return slice(start, start + count)
