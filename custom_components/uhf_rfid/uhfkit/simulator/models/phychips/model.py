"""The firmware of a `phychips` reader.

Two parts answer. The chip's commands (CID2 00) succeed with RTN 01, and its radio settings last
only until a restart unless they are saved. The commands of the board around it (CID2 31 and 32)
succeed with RTN 00, and what they set is kept. Either fails with CID1 FF and an error code.
"""

from collections.abc import Collection, Mapping
from enum import IntEnum
from functools import partial
from types import MappingProxyType

from ...field import GEN2, SimulatedTag
from ...tag_memory import AbsentTagError, TagError
from ..base import ANY_EPC_SIZE, DEFAULT_BAUD
from ..commands import Command, CommandTable, Effect, Frames, Request
from ..settings import BYTE, FLAG, Choice, Number, Setting
from ..seven_c import SevenCModel, cid1_of
from .auto_read import ROUND_SECONDS, AutoRead
from .board import Board
from .codes import Code, Failure, Rtn
from .radio import Radio
from .signal import encode_noise, encode_signal
from .tags import TAG_FAILURES, TagCommands


class Parameter(IntEnum):
    """Offsets into the parameter block."""

    MODE = 0
    OUTPUT = 1
    CYCLE_MS = 7
    REPEAT = 8
    BUZZER = 9
    INPUT_FEEDBACK = 17


FAMILY = "R"
VERSION = "V1.20"

CHIP_CID2 = 0x00
CHIP_SUCCESS = b"\x00"
FAILURE_CID1 = 0xFF
INPUT_BIT = 0x80
READ_COMPLETE = b"\x1f"
RELAY = 1

MODES = Choice({"poll": 0, "stream": 1})
OUTPUTS = Choice({"rs232": 0, "rs485": 1, "network": 2, "syris": 3, "wiegand26": 4, "wiegand34": 5})
FORMS = Choice({"gen2": 1, "no_rssi": 0})  # Whether the firmware appends the signal.
TEMPERATURE = Number(127, lowest=-128)  # Degrees Celsius, in a signed byte.

# These need the receiver, which an auto read keeps for itself.
AIR_COMMANDS = frozenset({Code.POLL, Code.START_AUTO_READ, *TAG_FAILURES})


class PhychipsModel(SevenCModel):
    """A Gen2 reader with one relay and one input, which reports signal strength."""

    RELAY_COUNT = 1
    ID_SIZES = MappingProxyType({GEN2: ANY_EPC_SIZE})
    DEFAULT_PARAMETERS = bytes.fromhex(
        "01 00"  # streaming, to RS232
        "02 1E 0A 0F"  # Wiegand timing
        "01 32 00 01"  # one read, every 50 ms, no same-ID interval, buzzer on
        "00 20"  # no trigger, an unused byte
        "00 02 00 06"  # no extra bank
        "00 00 00 00"  # no pairing, no input feedback, no pairing code
    )

    def __init__(self, address: int, baud: int = DEFAULT_BAUD) -> None:
        self._radio = Radio()
        self._board = Board(baud)
        self._auto_read: AutoRead | None = None
        self._temperature = 24
        self._input_active = False
        self._answers_info = True
        self._sends_signal = True
        super().__init__(address, baud)

    def reboot(self, now: float) -> None:
        """Take up the saved radio settings and the stored speed, and end an auto read."""
        self._radio.restore()
        self.baud = self._board.ports.host_baud
        self._auto_read = None
        super().reboot(now)

    # Settings

    def _setting_table(self) -> Mapping[str, Setting]:
        return {
            "mode": self._parameter_setting(Parameter.MODE, MODES),
            "output": self._parameter_setting(Parameter.OUTPUT, OUTPUTS),
            "buzzer": self._parameter_setting(Parameter.BUZZER, FLAG),
            "repeat": self._parameter_setting(Parameter.REPEAT, BYTE),
            "form": Setting(FORMS, self._store_form, lambda: int(self._sends_signal)),
            "answers_info": Setting(FLAG, self._store_answers_info),
            "input_active": Setting(FLAG, self._store_input),
            "temperature": Setting(TEMPERATURE, partial(setattr, self, "_temperature")),
            **self._radio.settings(),
            **self._board.settings(),
        }

    def _store_form(self, sends_signal: int) -> None:
        self._sends_signal = bool(sends_signal)

    def _store_answers_info(self, answers: int) -> None:
        self._answers_info = bool(answers)

    def _store_input(self, active: int) -> None:
        self._input_active = bool(active)
        if active:
            self._store(Parameter.INPUT_FEEDBACK, 1)  # Or the input would show nowhere.

    # Commands

    def _command_table(self) -> CommandTable:
        return {
            **self._radio.commands(),
            **self._board.commands(),
            **TagCommands(self.field).commands(),
            Code.RESET: Command(self._reset),
            Code.POLL: Command(self._poll),
            Code.START_AUTO_READ: Command(self._start_auto_read, AutoRead.REQUEST.size),
            Code.STOP_AUTO_READ: Command(self._stop_auto_read),
            Code.GET_INFORMATION: Command(self._get_information),
            Code.GET_TEMPERATURE: Command(lambda _: self._temperature.to_bytes(signed=True)),
            Code.GET_RSSI: Command(lambda _: encode_noise(self.field.tags.values())),
            Code.RELAY: Command(self._command_relay, 2, Effect.RELAY),
            Code.GET_PARAMETERS: Command(self._get_parameters),
            Code.SET_PARAMETERS: Command(self._set_parameters, None, Effect.SETTING),
            Code.GET_ADDRESS: Command(lambda _: self.address.to_bytes(2, "big")),
            Code.SET_ADDRESS: Command(self._set_address, 2, Effect.SETTING),
        }

    def _carry_out(self, request: Request) -> bytes:
        if self._auto_read and request.code in AIR_COMMANDS:
            return self._failure(Failure.AUTO_READ_RUNNING)
        return super()._carry_out(request)

    def _header(self, cid1: int, rtn: int, length: int) -> bytes:
        if self._input_active and self.parameters[Parameter.INPUT_FEEDBACK]:
            rtn |= INPUT_BIT
        return super()._header(cid1, rtn, length)

    def _reply(self, request: Request, data: bytes) -> bytes:
        return self._frame(
            cid1_of(request.code), Rtn.CHIP if _for_chip(request) else Rtn.BOARD, data
        )

    def _failure(self, failure: Failure) -> Frames:
        return self._frame(FAILURE_CID1, Rtn.CHIP, bytes([failure]))

    def _acknowledgement(self, request: Request) -> bytes:
        return self._reply(request, CHIP_SUCCESS if _for_chip(request) else b"")

    def _refusal(self, request: Request) -> bytes:
        return self._failure(Failure.INVALID_PARAMETER)

    def _unknown(self, request: Request) -> Frames:
        return self._failure(Failure.UNSUPPORTED)

    def _tag_failure(self, request: Request, error: TagError) -> bytes:
        absent = isinstance(error, AbsentTagError)
        return self._failure(Failure.NO_TAG if absent else TAG_FAILURES[request.code])

    def _get_information(self, request: Request) -> bytes:
        return self._information(FAMILY, VERSION) if self._answers_info else self._unknown(request)

    def _set_address(self, request: Request) -> None:
        # Big-endian, unlike the same address in a frame's header.
        self._change_address(int.from_bytes(request.data, "big"))

    def _command_relay(self, request: Request) -> None:
        self._switch_relay(request, self._board.relay_hold)

    def _poll(self, request: Request) -> Frames:
        tags = self.field.poll(GEN2)
        self._on_read(tags, request.now)
        return self._tag_frame(tags[0], Rtn.CHIP) if tags else self._failure(Failure.NO_TAG)

    def _start_auto_read(self, request: Request) -> None:
        self._auto_read = AutoRead(request)

    def _stop_auto_read(self, request: Request) -> Frames | None:
        if self._auto_read is None:
            return self._failure(Failure.NO_AUTO_READ)
        self._auto_read = None
        return None

    # Scanning

    @property
    def scanning(self) -> bool:
        """Whether the board reads by itself. It waits while the chip does an auto read."""
        return super().scanning and self._auto_read is None

    @property
    def busy(self) -> bool:
        """An auto read counts its rounds even in an empty field."""
        return super().busy or self._auto_read is not None

    def run_cycle(self, now: float) -> bytes:
        """Do a round of the auto read if there is one, and announce its end."""
        auto_read = self._auto_read
        if auto_read is None:
            return super().run_cycle(now)
        tags = auto_read.run_round(self.field)
        self._on_read(tags, now)
        frames = [self._tag_frame(tag, Rtn.NOTIFICATION) for tag in tags]
        if auto_read.is_complete(now):
            self._auto_read = None
            frames.append(
                self._frame(cid1_of(Code.START_AUTO_READ), Rtn.NOTIFICATION, READ_COMPLETE)
            )
        return b"".join(frames)

    def _stored_cycle(self) -> float:
        return ROUND_SECONDS if self._auto_read else self.parameters[Parameter.CYCLE_MS] / 1000

    def _repeat_interval(self) -> int:
        return self.parameters[Parameter.REPEAT]

    def _scanned_kinds(self) -> Collection[str]:
        return (GEN2,)

    def _on_read(self, tags: list[SimulatedTag], now: float) -> None:
        if tags and self._board.auto_relay:
            self.relays.switch(RELAY, True, now, self._board.relay_hold)

    def _push(self, tags: list[SimulatedTag], now: float) -> bytes:
        return b"".join(self._tag_frame(tag, Rtn.PUSHED) for tag in tags)

    def _tag_frame(self, tag: SimulatedTag, rtn: Rtn) -> Frames:
        signal = encode_signal(tag.rssi) if self._sends_signal else b""
        pc = self.field.gen2_memory(tag).pc
        return self._frame(cid1_of(Code.POLL), rtn, pc + tag.id_bytes + signal)


def _for_chip(request: Request) -> bool:
    return request.code & 0xFF == CHIP_CID2
