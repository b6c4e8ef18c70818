"""The firmware of an `mm` reader.

Success is RTN 00, and failure RTN 01 with an error byte. The parameter block takes effect when
written and survives a restart. In active mode every command stops reading for the read delay, so
a host that keeps asking never hears of a tag.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from types import MappingProxyType

from ....errors import InvalidValueError
from ...field import GEN2, SimulatedTag
from ...tag_memory import AbsentTagError, Bank, TagError
from ..base import ANY_EPC_SIZE, DEFAULT_BAUD
from ..commands import Command, CommandTable, Effect, Frames, Request, require
from ..serial_ports import SerialPorts
from ..settings import BYTE, FLAG, Choice, Number, Setting
from ..seven_c import MAX_DATA_BYTES, SevenCModel, cid1_of
from .codes import Code, Failure, Parameter, Rtn
from .pins import Pins
from .radio import Radio
from .tags import TAG_FAILURES, TagCommands

VERSION = "V1.22"
DEVICE_ID_ARGUMENT = b"\x02"
DEVICE_ID_START = bytes.fromhex("53 49 4D 00 01 02 03 04 05 06 07")
DEFAULT_UNIT = 8  # The last byte of the device ID.

PAUSE = 0
RESUME = 1
MAX_ANTENNA = 32  # Five bits.
MAX_POLLED_TAGS = 0xFF

BAUD_RATES = (115200, 57600, 38400, 9600, 19200)
UART_PORT = 1
HOST_PORT = 2
UART_BAUD = 57600
PARITIES = range(3)
SET_BAUD_BYTES = 3  # Port, speed, parity.

MODES = Choice({"poll": 0, "stream": 1, "passive": 2})
OUTPUTS = Choice(
    {"uart": 0, "rs485": 1, "network": 1, "rs232": 1}  # One value, reported by its last name.
    | {"wiegand26": 2, "wiegand34": 3, "wiegand66": 4, "wiegand98": 5}
)
FORMS = Choice({"gen2": 0, "crc": 1, "tid": 2})  # The CRC is a matter of firmware.
REPEAT = Number(0x7FFF, scale=2)

READ_EPC = 2
READ_EPC_AND_DATA = 3
TID_WORDS = 6
MAX_EXTRA_WORDS = 32
UNKNOWN_PARAMETER = b"\xa5"  # Not zero, so that it shows when a host fails to write it back.

_REPEAT_BYTES = slice(Parameter.REPEAT, Parameter.REPEAT + 2)
_EXTRA_BYTES = slice(Parameter.EXTRA_BANK, Parameter.EXTRA_WORDS + 1)


class MmModel(SevenCModel):
    """A Gen2 reader with a relay on one of its pins."""

    RELAY_COUNT = 1
    ID_SIZES = MappingProxyType({GEN2: ANY_EPC_SIZE})
    DEFAULT_PARAMETERS = bytes.fromhex(
        "01 01 02"  # to the host's port, streaming, the EPC alone
        "05 01"  # every 50 ms, a read delay of 1 s
        "02 1E 0A 0F"  # Wiegand timing
        "00 00 01"  # no same-ID interval, buzzer on
        "00 00 00 00"  # access password
        "02 00 06"  # extra bank: six words of the TID
        "11 12 13 14 15 16 17 18"  # meaning unknown
    )

    def __init__(self, address: int, baud: int = DEFAULT_BAUD) -> None:
        self._radio = Radio()
        self._ports = SerialPorts(BAUD_RATES, UART_BAUD, baud, HOST_PORT)
        self._parities = dict.fromkeys((UART_PORT, HOST_PORT), 0)
        self._has_parity = True
        self._sends_crc = False
        self._unit = DEFAULT_UNIT
        self._paused = False
        self._blind_until = -math.inf
        super().__init__(address, baud)

    # These two need the relays and the field, which the base class makes.

    @cached_property
    def _pins(self) -> Pins:
        return Pins(self.relays)

    @cached_property
    def _tags(self) -> TagCommands:
        return TagCommands(self.field, self._radio)

    def check_tag(self, tag: SimulatedTag) -> None:
        """Raise for an antenna that a frame cannot name, too."""
        super().check_tag(tag)
        if tag.antenna > MAX_ANTENNA:
            raise InvalidValueError(f"This reader has no antenna above {MAX_ANTENNA}")

    def reboot(self, now: float) -> None:
        """Take up the saved radio settings and the stored speed, and read every tag again."""
        self._radio.restore()
        self.baud = self._ports.host_baud
        self._tags.clear_match()
        self._paused = False
        self._blind_until = -math.inf
        super().reboot(now)

    # Settings

    def _setting_table(self) -> Mapping[str, Setting]:
        sizes = Number(MAX_DATA_BYTES, lowest=len(self.DEFAULT_PARAMETERS))
        return {
            "mode": self._parameter_setting(Parameter.MODE, MODES),
            "output": self._parameter_setting(Parameter.OUTPUT, OUTPUTS),
            "buzzer": self._parameter_setting(Parameter.BUZZER, FLAG),
            "read_delay": self._parameter_setting(Parameter.READ_DELAY, BYTE),
            "repeat": Setting(REPEAT, self._store_repeat, self._load_repeat),
            "form": Setting(FORMS, self._store_form, self._load_form),
            "parameters_size": Setting(sizes, self._resize_parameters),
            "has_parity": Setting(FLAG, self._store_has_parity),
            "unit": Setting(BYTE, self._store_unit),
            **self._radio.settings(),
            **self._pins.settings(),
        }

    def _load_repeat(self) -> int:
        return int.from_bytes(self.parameters[_REPEAT_BYTES], "big")

    def _store_repeat(self, half_seconds: int) -> None:
        self.parameters[_REPEAT_BYTES] = half_seconds.to_bytes(2, "big")

    def _load_form(self) -> int:
        if self.parameters[Parameter.READ_TYPE] == READ_EPC_AND_DATA:
            return FORMS.numbers["tid"]
        return FORMS.numbers["crc" if self._sends_crc else "gen2"]

    def _store_form(self, number: int) -> None:
        form = FORMS.decode(number)
        self._sends_crc = form == "crc"
        self._store(Parameter.READ_TYPE, READ_EPC_AND_DATA if form == "tid" else READ_EPC)
        if form == "tid":
            self.parameters[_EXTRA_BYTES] = (Bank.TID, 0, TID_WORDS)

    def _store_has_parity(self, has: int) -> None:
        self._has_parity = bool(has)

    def _store_unit(self, number: int) -> None:
        self._unit = number

    def _resize_parameters(self, size: int) -> None:
        self.parameters[:] = self.parameters[:size].ljust(size, UNKNOWN_PARAMETER)

    # Commands

    def _command_table(self) -> CommandTable:
        return {
            **self._radio.commands(),
            **self._pins.commands(),
            **self._tags.commands(),
            Code.POLL: Command(self._poll),
            Code.SWITCH_READING: Command(self._switch_reading, 1),
            Code.GET_PARAMETERS: Command(self._get_parameters),
            Code.SET_PARAMETERS: Command(self._set_parameters, None, Effect.SETTING),
            Code.GET_INFORMATION: (
                Command(lambda _: self._information(self._radio.family, VERSION)),
                Command(self._get_device_id, 1),
            ),
            Code.GET_ADDRESS: Command(lambda _: self.address.to_bytes(2, "big")),
            Code.SET_ADDRESS: Command(self._set_address, 2, Effect.SETTING),
            Code.GET_BAUD: Command(self._get_baud),
            Code.SET_BAUD: Command(self._set_baud, None, Effect.SETTING),
            Code.RESET: Command(self._reset),
        }

    def _on_command(self, now: float) -> None:
        if self._setting("mode") == "stream":
            self._blind_until = now + self.parameters[Parameter.READ_DELAY]

    def _reply(self, request: Request, data: bytes) -> bytes:
        return self._frame(cid1_of(request.code), Rtn.OK, data)

    def _failure(self, request: Request, failure: Failure) -> bytes:
        return self._frame(cid1_of(request.code), Rtn.FAILED, bytes([failure]))

    def _acknowledgement(self, request: Request) -> bytes:
        return self._reply(request, b"")

    def _refusal(self, request: Request) -> bytes:
        return self._failure(request, Failure.INVALID)

    def _unknown(self, request: Request) -> bytes:
        return self._refusal(request)

    def _tag_failure(self, request: Request, error: TagError) -> bytes:
        if isinstance(error, AbsentTagError):
            return self._failure(request, Failure.NO_TAG)
        return self._failure(request, TAG_FAILURES[request.code])

    def _get_device_id(self, request: Request) -> bytes:
        require(request.data == DEVICE_ID_ARGUMENT)
        return DEVICE_ID_START + bytes([self._unit])

    def _set_address(self, request: Request) -> None:
        self._change_address(int.from_bytes(request.data, "big"))

    def _get_baud(self, request: Request) -> bytes:
        return self._ports.indexes + bytes(self._parities.values() if self._has_parity else ())

    def _set_baud(self, request: Request) -> None:
        data = request.data if self._has_parity else request.data + b"\0"
        require(len(data) == SET_BAUD_BYTES)
        port, index, parity = data
        require(parity in PARITIES)
        self._ports.store(port, index)
        self._parities[port] = parity

    def _switch_reading(self, request: Request) -> None:
        require(request.data[0] in (PAUSE, RESUME))
        self._paused = request.data[0] == PAUSE

    def _poll(self, request: Request) -> Frames:
        tags = self.field.poll(GEN2, MAX_POLLED_TAGS)
        if not tags:
            raise AbsentTagError
        self._on_read(tags, request.now)
        frames = b"".join(self._tag_frame(tag, Rtn.POLLED) for tag in tags)
        return Frames(frames + self._reply(request, len(tags).to_bytes(2, "big")))

    # Scanning

    @property
    def scanning(self) -> bool:
        """A passive reader scans too, and tells nobody."""
        return self._setting("mode") in ("stream", "passive") and not self._paused

    def scan(self, tags: Iterable[SimulatedTag], now: float) -> bytes:
        """Read nothing for a while after a command."""
        return b"" if now < self._blind_until else super().scan(tags, now)

    def _reportable(self, tag: SimulatedTag) -> bool:
        return self._tags.matches(tag.id_bytes)

    def _stored_cycle(self) -> float:
        return self.parameters[Parameter.CYCLE_10_MS] / 100

    def _repeat_interval(self) -> float:
        return REPEAT.decode(self._load_repeat())

    def _scanned_kinds(self) -> Collection[str]:
        return (GEN2,)

    def _on_read(self, tags: list[SimulatedTag], now: float) -> None:
        if tags:
            self._pins.on_tag(now)

    def _push(self, tags: list[SimulatedTag], now: float) -> bytes:
        return b"".join(self._tag_frame(tag, Rtn.PUSHED) for tag in tags)

    def _tag_frame(self, tag: SimulatedTag, rtn: Rtn) -> bytes:
        memory = self.field.gen2_memory(tag)
        if self.parameters[Parameter.READ_TYPE] == READ_EPC_AND_DATA:
            bank, word, count = self.parameters[_EXTRA_BYTES]
            tail = memory.peek(bank, word, min(count, MAX_EXTRA_WORDS))
        else:
            tail = (memory.crc if self._sends_crc else b"") + round(tag.rssi).to_bytes(signed=True)
        return self._frame(cid1_of(Code.POLL), rtn, self._tags.heading(tag) + tail)
