"""The `phychips` dialect: Aosid readers built on the PR9200 chip.

Two parts answer. The chip's commands (CID2 00) succeed with RTN 01, and its radio settings last
only until a restart unless they are saved. The commands of the board around it (CID2 31 and 32)
succeed with RTN 00, and what they set is kept. Either fails with CID1 FF and an error code.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial
from types import MappingProxyType

from ..field import GEN2, SimulatedTag
from .base import Command, Effect, Request
from .settings import BYTE, FLAG, Choice, Number, Setting
from .seven_c import SevenCModel, cid1_of


class Code(IntEnum):
    """CID1 and CID2 of each command."""

    GET_REGION = 0x0600
    SET_REGION = 0x0700
    RESET = 0x0800
    GET_POWER = 0x1500
    SET_POWER = 0x1600
    POLL = 0x2200
    GET_INFORMATION = 0x8232
    RELAY = 0xBB31
    SAVE_RADIO = 0xD200
    SET_PARAMETERS = 0xE131
    GET_PARAMETERS = 0xE132
    SET_ADDRESS = 0xE231
    GET_ADDRESS = 0xE232
    SET_IO = 0xE431
    GET_IO = 0xE432


class Rtn(IntEnum):
    """The return code of a reply."""

    BOARD = 0x00
    CHIP = 0x01
    PUSHED = 0x05


class Failure(IntEnum):
    """The error code in a failure reply."""

    INVALID_PARAMETER = 0x0E
    NO_TAG = 0x15
    UNSUPPORTED = 0x18


class Parameter(IntEnum):
    """Offsets into the parameter block."""

    MODE = 0
    OUTPUT = 1
    CYCLE_MS = 7
    REPEAT = 8
    BUZZER = 9
    INPUT_FEEDBACK = 17


class IoType(IntEnum):
    """What operates the relay. All types but the first let it drop after the IO delay."""

    LATCHED = 0
    NORMALLY_OPEN = 1
    NORMALLY_CLOSED = 2
    NORMALLY_OPEN_ON_READ = 3
    NORMALLY_CLOSED_ON_READ = 4


FAMILY = "R"
VERSION = "V1.20"

CHIP_CID2 = 0x00
CHIP_SUCCESS = b"\x00"
FAILURE_CID1 = 0xFF
INPUT_BIT = 0x80
SAVE_ARGUMENT = b"\x01"
RELAY = 1

MODES = Choice({"poll": 0, "stream": 1})
OUTPUTS = Choice({"rs232": 0, "rs485": 1, "network": 2, "syris": 3, "wiegand26": 4, "wiegand34": 5})
FORMS = Choice({"gen2": 1, "no_rssi": 0})  # Whether the firmware appends the signal.
POWER = Number(30, scale=10)
REGIONS = {"korea": 0x11, "us": 0x21, "us2": 0x22, "europe": 0x31, "japan": 0x41, "china2": 0x52}

PC_LENGTH_SHIFT = 11  # The top five bits of the PC word count the EPC's words.
SIGNAL_OFFSET_DB = 63
SIGNAL_LEVEL_DB = 45.6  # The gain control holds both channels together near this, as in captures.


@dataclass(slots=True)
class Radio:
    """The chip's settings."""

    region: int = REGIONS["us"]
    power: int = 200  # Tenths of a dBm.


class PhychipsModel(SevenCModel):
    """A Gen2 reader with one relay and one input, which reports signal strength."""

    RELAY_COUNT = 1
    ID_SIZES = MappingProxyType({GEN2: range(2, 63, 2)})  # 1 to 31 words.
    DEFAULT_PARAMETERS = bytes.fromhex(
        "01 00"  # streaming, to RS232
        "02 1E 0A 0F"  # Wiegand timing
        "01 32 00 01"  # one read, every 50 ms, no same-ID interval, buzzer on
        "00 20"  # no trigger, an unused byte
        "00 02 00 06"  # no extra bank
        "00 00 00 00"  # no pairing, no input feedback, no pairing code
    )

    def __init__(self, address: int) -> None:
        super().__init__(address)
        self._radio = Radio()
        self._saved_radio = Radio()
        self._io_type: int = IoType.LATCHED
        self._io_delay = 3
        self._input_active = False
        self._answers_info = True
        self._sends_signal = True

    def reboot(self, now: float) -> None:
        """Go back to the saved radio settings as well."""
        self._radio = replace(self._saved_radio)
        super().reboot(now)

    # Settings

    def _setting_table(self) -> Mapping[str, Setting]:
        return {
            "mode": self._parameter_setting(Parameter.MODE, MODES),
            "output": self._parameter_setting(Parameter.OUTPUT, OUTPUTS),
            "power": Setting(POWER, self._store_power, lambda: self._radio.power),
            "buzzer": self._parameter_setting(Parameter.BUZZER, FLAG),
            "repeat": self._parameter_setting(Parameter.REPEAT, BYTE),
            "form": Setting(FORMS, self._store_form, lambda: int(self._sends_signal)),
            "region": Setting(BYTE, self._store_region, lambda: self._radio.region),
            "answers_info": Setting(FLAG, self._store_answers_info),
            "input_active": Setting(FLAG, self._store_input),
            "io_type": Setting(Number(max(IoType).value), partial(setattr, self, "_io_type")),
            "io_delay": Setting(BYTE, partial(setattr, self, "_io_delay")),
        }

    def _store_power(self, power: int) -> None:
        self._radio.power = self._saved_radio.power = power

    def _store_region(self, region: int) -> None:
        self._radio.region = self._saved_radio.region = region

    def _store_form(self, sends_signal: int) -> None:
        self._sends_signal = bool(sends_signal)

    def _store_answers_info(self, answers: int) -> None:
        self._answers_info = bool(answers)

    def _store_input(self, active: int) -> None:
        self._input_active = bool(active)
        if active:
            self._store(Parameter.INPUT_FEEDBACK, 1)  # Or the input would show nowhere.

    # Commands

    def _command_table(self) -> Mapping[int, Command]:
        return {
            Code.GET_REGION: Command(self._get_region),
            Code.SET_REGION: Command(self._set_region, 1, Effect.SETTING),
            Code.RESET: Command(self._reset),
            Code.GET_POWER: Command(self._get_power),
            Code.SET_POWER: Command(self._set_power, 2, Effect.SETTING),
            Code.POLL: Command(self._poll),
            Code.GET_INFORMATION: Command(self._get_information),
            Code.RELAY: Command(self._command_relay, 2, Effect.RELAY),
            Code.SAVE_RADIO: Command(self._save_radio, 1, Effect.SETTING),
            Code.GET_PARAMETERS: Command(self._get_parameters),
            Code.SET_PARAMETERS: Command(
                self._set_parameters, len(self.DEFAULT_PARAMETERS), Effect.SETTING
            ),
            Code.GET_ADDRESS: Command(self._get_address),
            Code.SET_ADDRESS: Command(self._set_address, 2, Effect.SETTING),
            Code.GET_IO: Command(self._get_io),
            Code.SET_IO: Command(self._set_io, 2, Effect.SETTING),
        }

    def _header(self, cid1: int, rtn: int, length: int) -> bytes:
        if self._input_active and self.parameters[Parameter.INPUT_FEEDBACK]:
            rtn |= INPUT_BIT
        return super()._header(cid1, rtn, length)

    def _reply(self, request: Request, data: bytes) -> bytes:
        return self._frame(
            cid1_of(request.code), Rtn.CHIP if _for_chip(request) else Rtn.BOARD, data
        )

    def _failure(self, failure: Failure) -> bytes:
        return self._frame(FAILURE_CID1, Rtn.CHIP, bytes([failure]))

    def _acknowledgement(self, request: Request) -> bytes:
        return self._reply(request, CHIP_SUCCESS if _for_chip(request) else b"")

    def _refusal(self, request: Request) -> bytes:
        return self._failure(Failure.INVALID_PARAMETER)

    def _unknown(self, request: Request) -> bytes:
        return self._failure(Failure.UNSUPPORTED)

    def _get_information(self, request: Request) -> bytes:
        if not self._answers_info:
            return self._unknown(request)
        return self._reply(request, self._information(FAMILY, VERSION))

    def _get_region(self, request: Request) -> bytes:
        return self._reply(request, bytes([self._radio.region]))

    def _set_region(self, request: Request) -> bytes | None:
        (region,) = request.data
        if region not in REGIONS.values():
            return self._refusal(request)
        self._radio.region = region
        return None

    def _get_power(self, request: Request) -> bytes:
        return self._reply(request, self._radio.power.to_bytes(2, "big"))

    def _set_power(self, request: Request) -> bytes | None:
        power = int.from_bytes(request.data, "big")
        if POWER.decode(power) > POWER.highest:
            return self._refusal(request)
        self._radio.power = power
        return None

    def _save_radio(self, request: Request) -> bytes | None:
        if request.data != SAVE_ARGUMENT:
            return self._refusal(request)
        self._saved_radio = replace(self._radio)
        return None

    def _get_parameters(self, request: Request) -> bytes:
        return self._reply(request, bytes(self.parameters))

    def _set_parameters(self, request: Request) -> None:
        self.parameters[:] = request.data

    def _get_address(self, request: Request) -> bytes:
        return self._reply(request, self.address.to_bytes(2, "big"))

    def _set_address(self, request: Request) -> bytes | None:
        # Big-endian, unlike the same address in a frame's header.
        return self._change_address(request, int.from_bytes(request.data, "big"))

    def _get_io(self, request: Request) -> bytes:
        return self._reply(request, bytes([self._io_type, self._io_delay]))

    def _set_io(self, request: Request) -> bytes | None:
        if request.data[0] > max(IoType):
            return self._refusal(request)
        self._io_type, self._io_delay = request.data
        return None

    def _command_relay(self, request: Request) -> bytes | None:
        return self._switch_relay(request, self._relay_hold())

    def _relay_hold(self) -> float | None:
        return self._io_delay if self._io_delay and self._io_type != IoType.LATCHED else None

    def _poll(self, request: Request) -> bytes:
        tags = self.field.poll(GEN2)
        self._on_read(tags, request.now)
        return self._tag_frame(tags[0], Rtn.CHIP) if tags else self._failure(Failure.NO_TAG)

    # Scanning

    def _stored_cycle(self) -> float:
        return self.parameters[Parameter.CYCLE_MS] / 1000

    def _repeat_interval(self) -> int:
        return self.parameters[Parameter.REPEAT]

    def _scanned_kinds(self) -> Collection[str]:
        return (GEN2,)

    def _on_read(self, tags: list[SimulatedTag], now: float) -> None:
        if tags and self._io_type in (IoType.NORMALLY_OPEN_ON_READ, IoType.NORMALLY_CLOSED_ON_READ):
            self.relays.switch(RELAY, True, now, self._relay_hold())

    def _push(self, tags: list[SimulatedTag], now: float) -> bytes:
        return b"".join(self._tag_frame(tag, Rtn.PUSHED) for tag in tags)

    def _tag_frame(self, tag: SimulatedTag, rtn: Rtn) -> bytes:
        epc = tag.id_bytes
        pc = (len(epc) // 2 << PC_LENGTH_SHIFT).to_bytes(2, "big")
        signal = _encode_signal(tag.rssi) if self._sends_signal else b""
        return self._frame(cid1_of(Code.POLL), rtn, pc + epc + signal)


def _for_chip(request: Request) -> bool:
    return request.code & 0xFF == CHIP_CID2


def _encode_signal(dbm: float) -> bytes:
    """Return the levels of the I and Q channels, then their gains.

    A channel carries 20·log10(level) - gain - 63 dBm, and the two add as powers. Above -12 dBm the
    receiver saturates.
    """
    gain = max(round(SIGNAL_LEVEL_DB - SIGNAL_OFFSET_DB - dbm), 0)
    amplitude = 10 ** ((dbm + SIGNAL_OFFSET_DB + gain) / 20)
    level_i = round(amplitude / math.sqrt(2))
    level_q = round(math.sqrt(amplitude**2 - level_i**2))  # Makes up for the rounding of I.
    return bytes([min(level_i, 0xFF), min(level_q, 0xFF), gain, gain])
