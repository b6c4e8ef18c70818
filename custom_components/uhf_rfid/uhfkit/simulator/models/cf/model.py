"""The firmware of a `cf` reader.

    command  CF address code[2] length        data CRC[2]
    reply    CF address code[2] length status data CRC[2]

Where the evidence ends, the model does what would hurt a careless host: a selection hides every
other tag, and a stream that was stopped, or ended by a polled round, stays so until a restart.
"""

import struct
from collections.abc import Collection, Mapping
from enum import IntEnum
from types import MappingProxyType

from ....errors import InvalidValueError
from ...access import Gen2Access
from ...field import GEN2, SimulatedTag
from ...tag_memory import AbsentTagError, Bank, TagError
from ..base import ANY_EPC_SIZE, DEFAULT_BAUD, Model
from ..commands import Command, CommandTable, Effect, Frames, Request, require
from ..framing import Framing, mcrf4xx
from ..settings import BYTE, FLAG, Choice, Number, Setting


class Code(IntEnum):
    """Commands."""

    INVENTORY = 0x0001
    STOP = 0x0002
    READ_TAG = 0x0003
    SELECT = 0x0007
    RESTORE_FACTORY = 0x0052
    SET_POWER = 0x0053
    GET_INFORMATION = 0x0070
    SET_ALL = 0x0071
    GET_ALL = 0x0072
    INPUT_OUTPUT = 0x0074
    RELAY_1 = 0x0077
    RELAY_2 = 0x0078


class Status(IntEnum):
    """The first byte of a reply's data."""

    SUCCESS = 0x00
    BAD_PARAMETER = 0x01
    FAILED = 0x02
    FINISHED = 0x12
    TAG_TIMEOUT = 0x14


class Parameter(IntEnum):
    """The places in the block of parameters."""

    ADDRESS = 0
    MODE = 2
    INTERFACE = 3
    WIEGAND = 5
    POWER = 15
    BANK = 16
    LENGTH = 20
    REPEAT = 21
    BUZZER = 23
    CYCLE_10_MS = 24


START = 0xCF
BROADCAST = 0xFF
NO_ADDRESS_GIVEN = 0xFFFF
MAX_POWER = 33
MAX_POLLED_TAGS = 0xFF
SET, GET = 1, 2
RELEASE, CLOSE = 1, 2
WIEGAND_ON = 0x80
WIEGAND = 0x100  # Stands for that byte among the interfaces.
FACTORY_INPUT_OUTPUT = bytes([0, 3]) + bytes(15)  # No automatic relay, which would close for 3 s.
SERIAL_NUMBER_START = b"SIMULATED00"

MODES = Choice({"poll": 0, "stream": 1, "trigger": 2})
OUTPUTS = Choice({"rs232": 0x80, "rs485": 0x40, "network": 0x20, "wiegand": WIEGAND})
FORMS = Choice({"gen2": 1, "tid": 2, "user": 3})

_HEADER = struct.Struct(">BBHB")


def sealed(body: bytes) -> bytes:
    """Append the CRC, high byte first."""
    return body + mcrf4xx(body).to_bytes(2, "big")


class CfModel(Model):
    """A Gen2 reader with two relays."""

    FRAMING = Framing(
        start=START,
        length_at=_HEADER.size - 1,
        uncounted=_HEADER.size + 2,
        shortest=_HEADER.size + 2,
        is_intact=lambda frame: frame == sealed(frame[:-2]),
    )
    RELAY_COUNT = 2
    ID_SIZES = MappingProxyType({GEN2: ANY_EPC_SIZE})
    # As captured.
    DEFAULT_PARAMETERS = bytes.fromhex(
        "00 00 01 80 04 00 01  01 03 86 02 EE 01 F4 31  21 01 04 00 00 0C 00 03 01 05"
    )

    def __init__(self, address: int, baud: int = DEFAULT_BAUD) -> None:
        self._input_output = bytearray(FACTORY_INPUT_OUTPUT)
        self._numbers = {"unit": 1}
        self._mask = b""
        self._stopped = False
        super().__init__(address, baud)

    @property
    def address(self) -> int:
        """The address in effect."""
        return self._load(Parameter.ADDRESS)

    def _take_address(self, address: int) -> None:
        if address != NO_ADDRESS_GIVEN and address not in range(BROADCAST):
            raise InvalidValueError(f"address must be from 0 to {BROADCAST - 1}, not {address!r}")
        self._store(Parameter.ADDRESS, 0 if address == NO_ADDRESS_GIVEN else address)

    def reboot(self, now: float) -> None:
        """Read every tag again."""
        self._mask, self._stopped = b"", False
        super().reboot(now)

    # Settings

    def _setting_table(self) -> Mapping[str, Setting]:
        return {
            "mode": self._parameter_setting(Parameter.MODE, MODES),
            "output": Setting(OUTPUTS, self._store_output, self._load_output),
            "power": self._parameter_setting(Parameter.POWER, Number(MAX_POWER)),
            "buzzer": self._parameter_setting(Parameter.BUZZER, FLAG),
            "repeat": self._parameter_setting(Parameter.REPEAT, BYTE),
            "form": self._parameter_setting(Parameter.BANK, FORMS),
            "auto_relay": Setting(FLAG, self._store_auto_relay, lambda: self._input_output[0]),
            "unit": Setting.kept_in(self._numbers, "unit", BYTE),
        }

    def _load_output(self) -> int:
        is_wiegand = self._load(Parameter.WIEGAND) & WIEGAND_ON
        return WIEGAND if is_wiegand else self._load(Parameter.INTERFACE)

    def _store_output(self, number: int) -> None:
        self._store(Parameter.WIEGAND, WIEGAND_ON if number == WIEGAND else 0)
        if number != WIEGAND:
            self._store(Parameter.INTERFACE, number)

    def _store_auto_relay(self, on: int) -> None:
        self._input_output[0] = on

    # Commands

    def _command_table(self) -> CommandTable:
        set_size = 1 + len(FACTORY_INPUT_OUTPUT)
        return {
            Code.INVENTORY: Command(self._inventory, 5),
            Code.STOP: Command(self._stop),
            Code.READ_TAG: Command(self._read_tag, 9),
            Code.SELECT: Command(self._select, None),
            Code.RESTORE_FACTORY: Command(self._restore_factory, 0, Effect.SETTING),
            Code.SET_POWER: Command(self._set_power, 2, Effect.SETTING),
            Code.GET_INFORMATION: Command(self._get_information),
            Code.SET_ALL: Command(self._set_all, len(self.DEFAULT_PARAMETERS), Effect.SETTING),
            Code.GET_ALL: Command(lambda _: bytes(self.parameters)),
            Code.INPUT_OUTPUT: (
                Command(self._get_input_output, 1),
                Command(self._set_input_output, set_size, Effect.SETTING),
            ),
            Code.RELAY_1: Command(self._relay, 2, Effect.RELAY),
            Code.RELAY_2: Command(self._relay, 2, Effect.RELAY),
        }

    def _parse(self, frame: bytes) -> tuple[int, bytes] | None:
        _, address, code, _ = _HEADER.unpack_from(frame)
        return (code, frame[_HEADER.size : -2]) if address in (BROADCAST, self.address) else None

    def _frame(self, code: int, status: Status, data: bytes = b"") -> Frames:
        require(len(data) < 0xFF)
        header = _HEADER.pack(START, self.address, code, 1 + len(data))
        return Frames(sealed(header + bytes([status]) + data))

    def _reply(self, request: Request, data: bytes) -> bytes:
        return self._frame(request.code, Status.SUCCESS, data)

    def _acknowledgement(self, request: Request) -> bytes:
        return self._reply(request, b"")

    def _refusal(self, request: Request) -> bytes:
        return self._frame(request.code, Status.BAD_PARAMETER)

    def _unknown(self, request: Request) -> bytes:
        return b""

    def _tag_failure(self, request: Request, error: TagError) -> bytes:
        status = Status.FINISHED if isinstance(error, AbsentTagError) else Status.FAILED
        return self._frame(request.code, status)

    def _get_information(self, request: Request) -> bytes:
        versions = b"SIM V1.0".ljust(32, b"\0") * 2
        # Those of the reader, and then those of its radio module.
        return (versions + SERIAL_NUMBER_START + bytes([self._numbers["unit"]])) * 2

    def _set_all(self, request: Request) -> None:
        require(request.data[Parameter.POWER] <= MAX_POWER)
        require(request.data[Parameter.ADDRESS] != BROADCAST)
        self.parameters[:] = request.data
        self._stopped = False

    def _set_power(self, request: Request) -> None:
        require(request.data[0] <= MAX_POWER)
        self._store(Parameter.POWER, request.data[0])

    def _restore_factory(self, request: Request) -> None:
        self.parameters[:] = self.DEFAULT_PARAMETERS
        self._input_output[:] = FACTORY_INPUT_OUTPUT
        self.reboot(request.now)

    def _get_input_output(self, request: Request) -> bytes:
        require(request.data[0] == GET)
        return request.data + self._input_output

    def _set_input_output(self, request: Request) -> bytes:
        require(request.data[0] == SET)
        self._input_output[:] = request.data[1:]
        return request.data[:1]

    def _relay(self, request: Request) -> bytes:
        action, seconds = request.data
        require(action in (RELEASE, CLOSE))
        number = 1 if request.code == Code.RELAY_1 else 2
        self.relays.command(number, action == CLOSE, request.now, seconds or None)
        return request.data

    def _stop(self, request: Request) -> None:
        self._stopped = True

    def _inventory(self, request: Request) -> Frames:
        require(request.data[0] == 1)  # So many rounds. Reading for so many seconds is left out.
        self._stopped = self._setting("mode") != "poll"
        tags = self.field.poll(GEN2, MAX_POLLED_TAGS)
        self._on_read(tags, request.now)
        return Frames(self._push(tags, request.now) + self._frame(request.code, Status.FINISHED))

    def _select(self, request: Request) -> None:
        require(request.data[:2] == bytes(2) and len(request.data) >= 3)
        require(request.data[2] == 8 * len(request.data[3:]))
        self._mask = request.data[3:]

    def _read_tag(self, request: Request) -> bytes:
        _, password, bank, word, count = struct.unpack(">B4sBHB", request.data)
        require(count)
        access = Gen2Access(self.field, request.faults, lambda epc: epc.startswith(self._mask))
        words = access.read(bank, word, count, password)
        memory = self.field.gen2_memory(access.tag)
        tag = memory.crc + memory.pc + bytes([len(memory.id)]) + memory.id
        return bytes([Status.SUCCESS, access.tag.antenna]) + tag + bytes([count]) + words

    # Scanning

    @property
    def scanning(self) -> bool:
        """Whether it streams, and has not been stopped."""
        return super().scanning and not self._stopped

    def _reportable(self, tag: SimulatedTag) -> bool:
        return tag.id_bytes.startswith(self._mask) and super()._reportable(tag)

    def _stored_cycle(self) -> float:
        return self._load(Parameter.CYCLE_10_MS) / 100

    def _repeat_interval(self) -> float:
        return self._load(Parameter.REPEAT)

    def _scanned_kinds(self) -> Collection[str]:
        return (GEN2,)

    def _on_read(self, tags: list[SimulatedTag], now: float) -> None:
        if tags and self._input_output[0]:
            self.relays.switch(1, True, now, self._input_output[1])

    def _push(self, tags: list[SimulatedTag], now: float) -> bytes:
        return b"".join(self._frame(Code.INVENTORY, Status.SUCCESS, self._report(t)) for t in tags)

    def _report(self, tag: SimulatedTag) -> bytes:
        content = tag.id_bytes
        if (bank := self._load(Parameter.BANK)) != Bank.EPC:
            words = min(self._load(Parameter.LENGTH) // 2, 31)
            content = self.field.gen2_memory(tag).peek(bank, 0, words)
        return struct.pack(">hBBB", round(tag.rssi * 10), tag.antenna, 0, len(content)) + content
