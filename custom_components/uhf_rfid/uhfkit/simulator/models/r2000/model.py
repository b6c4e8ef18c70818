"""The firmware of an `r2000` reader.

It says nothing unasked, and works on one antenna at a time: the first after a restart. With its
antenna check on, it refuses to transmit into a port that has no antenna. Unknown commands get no
reply, as on some models.
"""

import struct
from collections.abc import Iterable, Mapping
from enum import IntEnum
from types import MappingProxyType

from ....errors import InvalidValueError
from ...access import Gen2Access
from ...field import GEN2, SimulatedTag
from ...tag_memory import NO_PASSWORD, AbsentTagError, Bank, TagError
from ..asked import AskedModel
from ..base import ANY_EPC_SIZE, DEFAULT_BAUD
from ..commands import Command, CommandTable, Effect, Frames, Request, constant, require
from ..framing import Framing, with_checksum
from ..settings import FLAG, Choice, Codec, Number, OneOf, Setting

START = 0xA0
ANY_ADDRESS = 0xFF
USUAL_ADDRESS = 1
VERSION = bytes([1, 9])
READ_RATE = 27
MAX_POWER = 33
GROUP = 4  # Two bits name an antenna, and a third is in the signal's byte.
OUTPUT_PINS = {3: 1, 4: 2}  # And the relay on each.
MATCH_ON, MATCH_OFF = range(2)

REGIONS = Choice({"us": 1, "eu": 2, "china": 3})
CHANNELS = {1: range(7, 60), 2: range(7), 3: range(43, 54)}

_CODECS: Mapping[str, Codec] = {
    "buzzer": FLAG,
    "antenna_check": Number(0xFF),
    "ports": OneOf((1, 4, 8)),
    "antennas": Number(0xFF),  # A bit for each port that has one, the first port's lowest.
    "switches": FLAG,  # Without this it ignores what concerns antennas, as small models may.
    "phase": FLAG,
    "rate": FLAG,
}


class Code(IntEnum):
    """The commands that it knows."""

    READ_PINS = 0x60
    WRITE_PIN = 0x61
    SET_ANTENNA_CHECK = 0x62
    GET_ANTENNA_CHECK = 0x63
    SET_TEMPORARY_POWER = 0x66
    RESET = 0x70
    GET_VERSION = 0x72
    SET_ANTENNA = 0x74
    GET_ANTENNA = 0x75
    SET_POWER = 0x76
    GET_POWER = 0x77
    SET_REGION = 0x78
    GET_REGION = 0x79
    SET_BUZZER = 0x7A
    READ = 0x81
    MATCH = 0x85
    INVENTORY = 0x89
    SESSION_INVENTORY = 0x8B


class Status(IntEnum):
    """The one byte of a reply that has no other."""

    SUCCESS = 0x10
    NO_ANTENNA = 0x22
    READ_FAILED = 0x32
    NO_TAG = 0x36
    BAD_PARAMETER = 0x41
    BAD_ANTENNA = 0x47
    BAD_POWER = 0x48
    BAD_REGION = 0x49


_REFUSALS: Mapping[int, Status] = {
    Code.SET_ANTENNA: Status.BAD_ANTENNA,
    Code.SET_POWER: Status.BAD_POWER,
    Code.SET_TEMPORARY_POWER: Status.BAD_POWER,
    Code.SET_REGION: Status.BAD_REGION,
}
_ABOUT_ANTENNAS = (Code.SET_ANTENNA, Code.GET_ANTENNA_CHECK, Code.SET_ANTENNA_CHECK)


class R2000Model(AskedModel):
    """A reader with four ports, antennas on the first two, and a relay on each output pin."""

    FRAMING = Framing(start=START, length_at=1, uncounted=2, shortest=5)
    RELAY_COUNT = 2
    ID_SIZES = MappingProxyType({GEN2: ANY_EPC_SIZE})

    def __init__(self, address: int, baud: int = DEFAULT_BAUD) -> None:
        self._stored = {"buzzer": 1, "antenna_check": 3, "ports": 4, "antennas": 0b11}
        self._stored |= {"switches": 1, "phase": 0, "rate": 1}
        self._powers = self._stored_powers = [30] * 8
        self._region = bytes([1, 7, 59])
        self._port = 0
        self._match: bytes | None = None
        self.unloaded_rounds = 0
        """How often it has transmitted into an empty port, which can damage a real one."""
        super().__init__(address, baud)

    def check_tag(self, tag: SimulatedTag) -> None:
        """Raise for a port that it does not have, too."""
        super().check_tag(tag)
        if not 1 <= tag.antenna <= self._stored["ports"]:
            raise InvalidValueError(f"This reader's antennas are 1 to {self._stored['ports']}")

    def reboot(self, now: float) -> None:
        """Go back to the first antenna and the stored power, and see every tag again."""
        self._port, self._match, self._powers = 0, None, self._stored_powers
        super().reboot(now)

    @property
    def address(self) -> int:
        """The address in its replies."""
        return self._address

    def _take_address(self, address: int) -> None:
        if address != 0xFFFF and not 0 <= address < ANY_ADDRESS:
            raise InvalidValueError(f"address must be from 0 to {ANY_ADDRESS - 1}, not {address}")
        self._address = USUAL_ADDRESS if address == 0xFFFF else address

    # Settings

    def _setting_table(self) -> Mapping[str, Setting]:
        return {
            **super()._setting_table(),
            "power": Setting(Number(MAX_POWER), self._store_power, lambda: self._powers[0]),
            "region": Setting(REGIONS, self._store_region, lambda: self._region[0]),
            **{key: Setting.kept_in(self._stored, key, codec) for key, codec in _CODECS.items()},
        }

    def _store_power(self, dbm: int) -> None:
        self._powers = self._stored_powers = [dbm] * len(self._powers)

    def _store_region(self, code: int) -> None:
        self._region = bytes([code, CHANNELS[code][0], CHANNELS[code][-1]])

    # Commands

    def _command_table(self) -> CommandTable:
        return {
            Code.GET_VERSION: constant(VERSION),
            Code.RESET: Command(self._reset_silently),
            Code.READ_PINS: constant(bytes([0, 1])),
            Code.WRITE_PIN: Command(self._write_pin, 2, Effect.RELAY),
            Code.GET_ANTENNA: Command(lambda _: bytes([self._port])),
            Code.SET_ANTENNA: Command(self._set_antenna, 1),
            Code.GET_ANTENNA_CHECK: Command(lambda _: bytes([self._stored["antenna_check"]])),
            Code.SET_ANTENNA_CHECK: Command(self._set_antenna_check, 1, Effect.SETTING),
            Code.GET_POWER: Command(self._get_power),
            Code.SET_POWER: Command(self._set_power, None, Effect.SETTING),
            Code.SET_TEMPORARY_POWER: Command(self._set_power, 1, Effect.SETTING),
            Code.GET_REGION: Command(lambda _: self._region),
            Code.SET_REGION: Command(self._set_region, 3, Effect.SETTING),
            Code.SET_BUZZER: Command(self._set_buzzer, 1, Effect.SETTING),
            Code.MATCH: Command(self._set_match, None),
            Code.READ: (Command(self._read, 3), Command(self._read, 7)),
            Code.INVENTORY: Command(self._inventory, 1),
            Code.SESSION_INVENTORY: Command(self._inventory, 3),
        }

    def _parse(self, frame: bytes) -> tuple[int, bytes] | None:
        if frame[2] not in (self._address, ANY_ADDRESS):
            return None
        is_ignored = frame[3] in _ABOUT_ANTENNAS and not self._stored["switches"]
        return None if is_ignored else (frame[3], frame[4:-1])

    def _frame(self, code: int, data: bytes) -> bytes:
        return with_checksum(bytes([START, len(data) + 3, self._address, code]) + data)

    def _reply(self, request: Request, data: bytes) -> bytes:
        return self._frame(request.code, data)

    def _acknowledgement(self, request: Request) -> bytes:
        return self._reply(request, bytes([Status.SUCCESS]))

    def _refusal(self, request: Request) -> bytes:
        return self._reply(request, bytes([_REFUSALS.get(request.code, Status.BAD_PARAMETER)]))

    def _unknown(self, request: Request) -> bytes:
        return b""

    def _tag_failure(self, request: Request, error: TagError) -> bytes:
        status = Status.NO_TAG if isinstance(error, AbsentTagError) else Status.READ_FAILED
        return self._reply(request, bytes([status]))

    def _reset_silently(self, request: Request) -> Frames:
        self._reset(request)
        return Frames()

    def _write_pin(self, request: Request) -> None:
        pin, level = request.data
        require(pin in OUTPUT_PINS and level in (0, 1))
        self.relays.command(OUTPUT_PINS[pin], bool(level), request.now)

    def _set_antenna(self, request: Request) -> None:
        require(request.data[0] < self._stored["ports"])
        self._port = request.data[0]

    def _set_antenna_check(self, request: Request) -> None:
        self._stored["antenna_check"] = request.data[0]

    def _get_power(self, request: Request) -> bytes:
        powers = self._powers[: self._stored["ports"]]
        return bytes(powers if len(set(powers)) > 1 else powers[:1])

    def _set_power(self, request: Request) -> None:
        powers = list(request.data)
        require(len(powers) in (1, self._stored["ports"]) and max(powers) <= MAX_POWER)
        self._powers = powers * (len(self._powers) // len(powers))
        if request.code == Code.SET_POWER:
            self._stored_powers = self._powers

    def _set_region(self, request: Request) -> None:
        code, first, last = request.data
        channels = CHANNELS.get(code, ())
        require(first in channels and last in channels and first <= last)
        self._region = request.data

    def _set_buzzer(self, request: Request) -> None:
        require(request.data[0] <= 2)
        self._stored["buzzer"] = request.data[0]

    # Tags

    def _transmit(self) -> list[SimulatedTag] | None:
        """Return the tags at the antenna in use, or None if the check finds no antenna."""
        if self._stored["antennas"] >> self._port & 1:
            return [tag for tag in self.field.tags.values() if tag.antenna == self._port + 1]
        if self._stored["antenna_check"]:
            return None
        self.unloaded_rounds += 1
        return []

    def report(self, tags: Iterable[SimulatedTag], code: int = Code.INVENTORY) -> bytes:
        """Return a frame for each tag."""
        frames, phase = [], bytes([0x0B, 0x54] if self._stored["phase"] else [])
        for tag in tags:
            group, antenna = divmod(tag.antenna - 1, GROUP)
            signal = group << 7 | min(round(tag.rssi) + 129, 0x7F)
            name = self.field.gen2_memory(tag).pc + tag.id_bytes
            data = bytes([self._region[1] << 2 | antenna, *name, signal]) + phase
            frames.append(self._frame(code, data))
        return b"".join(frames)

    def _inventory(self, request: Request) -> bytes:
        if (tags := self._transmit()) is None:
            return bytes([Status.NO_ANTENNA])
        rate = struct.pack(">H", READ_RATE if tags else 0) if self._stored["rate"] else b""
        end = bytes([self._port]) + rate + struct.pack(">I", len(tags))
        return Frames(self.report(tags, request.code) + self._reply(request, end))

    def _set_match(self, request: Request) -> None:
        epc = request.data[2:]
        is_on = bool(epc) and request.data[:2] == bytes([MATCH_ON, len(epc)])
        require(is_on or request.data[:1] == bytes([MATCH_OFF]))
        self._match = epc if is_on else None

    def _read(self, request: Request) -> bytes:
        bank, word, count = request.data[:3]
        require(bank <= max(Bank))
        if (tags := self._transmit()) is None:
            return bytes([Status.NO_ANTENNA])
        reached = {tag.id_bytes for tag in tags if self._match in (None, tag.id_bytes)}
        access = Gen2Access(self.field, request.faults, reached.__contains__)
        words = access.read(bank, word, count, request.data[3:] or NO_PASSWORD)
        memory = self.field.gen2_memory(access.tag)
        found = memory.pc + access.tag.id_bytes + memory.crc + words
        where = self._region[1] << 2 | self._port % GROUP
        return struct.pack(">HB", 1, len(found)) + found + bytes([len(words), where, 1])
