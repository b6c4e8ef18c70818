"""What both revisions have in common.

Settings are bytes of an EEPROM, but the reader works from a copy that it takes when it starts. So
a write reads back at once and changes nothing until a reset, which is also all that ends a pause.
The speed is no such setting: it changes at once, and only a power cut undoes that.
"""

from collections.abc import Mapping
from typing import ClassVar

from ....errors import InvalidValueError
from ...field import GEN2, SimulatedTag
from ..base import DEFAULT_BAUD, Model
from ..commands import Command, CommandTable, Effect, Frames, Request, require
from ..settings import BYTE, Choice, Number, Setting
from .eeprom import ADDRESS_BYTES, Parameter, span
from .frames import FRAMING, REPLY_START, STATUS_START, Code, Status, reply_frame

NO_ADDRESS = 0xFFFF
MAX_LISTED_TAGS = 0xFF
MULTI_TAG = 1
FILTER_ON = 1
FILTER_OFF = 2
BAUD_RATES = (9600, 19200, 38400, 57600, 115200)

CHANNELS = range(1, 51)
HOP_MASK_BYTES = 7
BASE_MHZ = 902.0
STEP_MHZ = 0.5

MODES = Choice({"poll": 1, "stream": 2, "trigger": 3}, aliases={0: "poll"})
OUTPUTS = Choice({"rs485": 1, "wiegand": 2, "rs232": 3})
POWER = Number(150)


class AcmFamilyModel(Model):
    """A reader whose `parameters` are its EEPROM."""

    FRAMING = FRAMING
    FORMS: ClassVar[Choice]
    """The low byte is the read type. The high byte is the firmware, which no command changes."""

    def __init__(self, address: int, baud: int = DEFAULT_BAUD) -> None:
        self._in_effect = bytearray(self.DEFAULT_PARAMETERS)
        self._firmware = 0
        self._paused = False
        self._listed: dict[str, SimulatedTag] = {}
        super().__init__(address, baud)

    def reboot(self, now: float) -> None:
        """Take up what the EEPROM holds, and read again."""
        self._in_effect[:] = self.parameters
        self._paused = False
        self._listed.clear()
        super().reboot(now)

    def power_cycle(self, now: float) -> None:
        """Go back to the slowest speed as well."""
        self.baud = BAUD_RATES[0]
        super().power_cycle(now)

    @property
    def address(self) -> int:
        """The user code, which tag frames carry and which is the device number of `acm2`."""
        return self._load(Parameter.USER_CODE)

    def _take_address(self, address: int) -> None:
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

    @property
    def dbm(self) -> float:
        """Nobody knows what its levels mean. Here the highest is 30 dBm."""
        return super().dbm * 30 / POWER.highest

    def _setting_table(self) -> Mapping[str, Setting]:
        return {
            "mode": self._parameter_setting(Parameter.MODE, MODES),
            "output": self._parameter_setting(Parameter.OUTPUT, OUTPUTS),
            "power": self._parameter_setting(Parameter.POWER, POWER),
            "repeat": Setting(BYTE, self._store_repeat, self._repeat_interval),
            "form": Setting(self.FORMS, self._store_form, self._load_form),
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
        # A read type other than 0 names the form, whatever the firmware.
        return self._load(Parameter.READ_TYPE) or self._firmware << 8

    # Commands

    def _command_table(self) -> CommandTable:
        return {
            Code.STOP_WORK: Command(self._stop_work),
            Code.WRITE_BYTE: Command(self._write_byte, ADDRESS_BYTES + 1, Effect.SETTING),
            Code.READ_BYTE: Command(self._read_byte, ADDRESS_BYTES),
            Code.WRITE_BLOCK: Command(self._write_block, None, Effect.SETTING),
            Code.READ_BLOCK: Command(self._read_block, 1 + ADDRESS_BYTES),
            Code.RESET: Command(self._reset),
        }

    def _frame(self, code: int, data: bytes, start: int = REPLY_START) -> Frames:
        return reply_frame(code, data, start)

    def _status(self, code: int, status: Status, start: int = STATUS_START) -> Frames:
        return self._frame(code, bytes([status]), start)

    def _reply(self, request: Request, data: bytes) -> bytes:
        return self._frame(request.code, data)

    def _acknowledgement(self, request: Request) -> bytes:
        return self._status(request.code, Status.OK)

    def _refusal(self, request: Request) -> bytes:
        return self._status(request.code, Status.FAILED)

    def _unknown(self, request: Request) -> bytes:
        return self._status(request.code, Status.ILLEGAL_COMMAND)

    def _stop_work(self, request: Request) -> None:
        self._paused = True

    def _set_baud(self, request: Request) -> None:
        (index,) = request.data
        self.baud = BAUD_RATES[index if index < len(BAUD_RATES) else 0]

    def _read_byte(self, request: Request) -> bytes:
        return request.data + self.parameters[span(request.data, 1)]

    def _read_block(self, request: Request) -> bytes:
        return request.data + self.parameters[span(request.data[1:], request.data[0])]

    def _write_byte(self, request: Request) -> None:
        self.parameters[span(request.data[:ADDRESS_BYTES], 1)] = request.data[ADDRESS_BYTES:]

    def _write_block(self, request: Request) -> None:
        address, values = request.data[1 : 1 + ADDRESS_BYTES], request.data[1 + ADDRESS_BYTES :]
        require(values and request.data[0] == len(values))
        self.parameters[span(address, len(values))] = values

    def _renew_list(self, request: Request) -> None:
        self._listed.clear()
        self._extend_list(request.now)

    def _extend_list(self, now: float) -> None:
        """Add the tags in the field. One that has left stays listed until the list is renewed."""
        if self._load(Parameter.READ_TYPE) == MULTI_TAG:
            tags = self._poll(GEN2, MAX_LISTED_TAGS - len(self._listed), now)
            self._listed.update((tag.id, tag) for tag in tags)

    def _poll(self, kind: str, limit: int, now: float) -> list[SimulatedTag]:
        tags = self.field.poll(kind, limit)
        self._on_read(tags, now)
        return tags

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
