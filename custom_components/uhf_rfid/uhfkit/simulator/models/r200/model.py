"""The firmware of an `r200` module.

It says nothing unasked. A poll gets a notice for each tag and nothing after them, or the error for
an empty round. Power and region are lost with the supply, unless the module `remembers` them.
"""

import struct
from collections.abc import Iterable, Mapping
from enum import IntEnum
from functools import partial
from types import MappingProxyType

from ...access import Gen2Access
from ...field import GEN2, SimulatedTag
from ...tag_memory import AbsentTagError, Bank, TagError
from ..asked import AskedModel
from ..base import ANY_EPC_SIZE, DEFAULT_BAUD
from ..commands import Command, CommandTable, Effect, Frames, Request, constant, require
from ..framing import Framing
from ..settings import FLAG, Choice, Codec, Number, Setting

ENDS = {0xBB: 0x7E, 0xAA: 0xDD}
FRAMINGS = Choice({"bb": 0xBB, "aa": 0xAA})
REGIONS = Choice({"china": 1, "us": 2, "eu": 3, "china840": 4, "korea": 6})
POWERS = Number(26, scale=100, lowest=15)
TEXTS = (b"M100 26dBm V1.0", b"V2.3.1", b"MagicRf")
DEMODULATOR = bytes.fromhex("02 06 00 B0")
FACTORY = MappingProxyType({"power": 2600, "region": 1})
PINS = range(1, 5)
ROUND_SECONDS = 0.05

COMMAND, REPLY, NOTICE = range(3)
SET_DIRECTION, SET_LEVEL = range(2)
SELECT_ALWAYS, SELECT_NEVER, SELECT_FOR_ACCESS = range(3)
SELECT_EPC = bytes.fromhex("01 00 00 00 20")  # The EPC bank, from bit 32.
DONE = b"\x00"

_SELECTION = struct.Struct("5sBx")  # Where to look, and for how many bits.
_ORDER = struct.Struct(">4sBHH")  # Password, bank, word address, word count.


class Code(IntEnum):
    """The commands that it knows, and the code of every failure."""

    INFORMATION = 0x03
    SET_REGION = 0x07
    GET_REGION = 0x08
    SELECT = 0x0C
    SELECT_MODE = 0x12
    PIN = 0x1A
    POLL = 0x22
    START_POLLING = 0x27
    STOP_POLLING = 0x28
    READ = 0x39
    SET_POWER = 0xB6
    GET_POWER = 0xB7
    GET_DEMODULATOR = 0xF1
    FAILURE = 0xFF


class Failure(IntEnum):
    """Why a command failed."""

    NO_READ = 0x09
    EMPTY_ROUND = 0x15
    BAD_COMMAND = 0x17
    NO_SUCH_MEMORY = 0xA3


def _is_intact(frame: bytes) -> bool:
    return frame[-2:] == bytes([sum(frame[1:-2]) % 256, ENDS[frame[0]]]) and not frame[3]


class R200Model(AskedModel):
    """A module with one antenna. With a `relay_pin`, a relay is wired to that logic pin."""

    FRAMING = Framing(start=tuple(ENDS), length_at=4, uncounted=7, shortest=7, is_intact=_is_intact)
    RELAY_COUNT = 0
    ID_SIZES = MappingProxyType({GEN2: ANY_EPC_SIZE})

    def __init__(self, address: int, baud: int = DEFAULT_BAUD) -> None:
        self._build = {"framing": 0xBB, "remembers": 0, "relay_pin": 0}
        self._radio = dict(FACTORY)
        self._at_power_up = dict(FACTORY)
        self._start_afresh()
        super().__init__(address, baud)

    def _start_afresh(self) -> None:
        self._mask = b""
        self._select_mode = SELECT_NEVER
        self._rounds_left = 0
        self._outputs: set[int] = set()
        self._levels = dict.fromkeys(PINS, 1)  # So that a host which sets no level first is caught.

    def reboot(self, now: float) -> None:
        """Forget what the host has set."""
        if not self._build["remembers"]:
            self._radio.update(self._at_power_up)
        self._start_afresh()
        super().reboot(now)

    @property
    def address(self) -> int:
        """It has none, and takes every command."""
        return 0xFFFF

    def _take_address(self, address: int) -> None:
        """Ignore it."""

    # Settings

    def _setting_table(self) -> Mapping[str, Setting]:
        def radio(key: str, codec: Codec) -> Setting:
            return Setting(codec, partial(self._store_radio, key), lambda: self._radio[key])

        return {
            **super()._setting_table(),
            "power": radio("power", POWERS),
            "region": radio("region", REGIONS),
            "framing": Setting.kept_in(self._build, "framing", FRAMINGS),
            "remembers": Setting.kept_in(self._build, "remembers", FLAG),
            "relay_pin": Setting(Number(max(PINS)), self._wire_relay),
        }

    def _store_radio(self, key: str, value: int) -> None:
        self._radio[key] = self._at_power_up[key] = value

    def _wire_relay(self, pin: int) -> None:
        self._build["relay_pin"] = pin
        self.relays.states = {1: False} if pin else {}

    # Commands

    def _command_table(self) -> CommandTable:
        return {
            Code.INFORMATION: Command(self._information, 1),
            Code.GET_REGION: Command(lambda _: bytes([self._radio["region"]])),
            Code.SET_REGION: Command(self._set_region, 1, Effect.SETTING),
            Code.GET_POWER: Command(lambda _: self._radio["power"].to_bytes(2, "big")),
            Code.SET_POWER: Command(self._set_power, 2, Effect.SETTING),
            Code.GET_DEMODULATOR: constant(DEMODULATOR),
            Code.PIN: Command(self._pin, 3, Effect.RELAY),
            Code.POLL: Command(lambda _: self._round()),
            Code.START_POLLING: Command(self._start_polling, 3),
            Code.STOP_POLLING: Command(self._stop_polling),
            Code.SELECT: Command(self._select, None),
            Code.SELECT_MODE: Command(self._set_select_mode, 1),
            Code.READ: Command(self._read, _ORDER.size),
        }

    def _parse(self, frame: bytes) -> tuple[int, bytes] | None:
        is_ours = frame[0] == self._build["framing"] and frame[1] == COMMAND
        return (frame[2], frame[5:-2]) if is_ours else None

    def _frame(self, kind: int, code: int, data: bytes) -> Frames:
        first, body = self._build["framing"], struct.pack(">BBH", kind, code, len(data)) + data
        return Frames([first, *body, sum(body) % 256, ENDS[first]])

    def _failure(self, failure: Failure, tag: bytes = b"") -> Frames:
        return self._frame(REPLY, Code.FAILURE, bytes([failure]) + tag)

    def _reply(self, request: Request, data: bytes) -> bytes:
        return self._frame(REPLY, request.code, data)

    def _acknowledgement(self, request: Request) -> bytes:
        code = Code.SELECT if request.code == Code.SELECT_MODE else request.code
        return self._frame(REPLY, code, DONE)

    def _refusal(self, request: Request) -> bytes:
        return self._failure(Failure.BAD_COMMAND)

    def _unknown(self, request: Request) -> bytes:
        return self._refusal(request)

    def _information(self, request: Request) -> bytes:
        require(request.data[0] < len(TEXTS))
        return request.data + TEXTS[request.data[0]]

    def _set_region(self, request: Request) -> None:
        require(request.data[0] in REGIONS.numbers.values())
        self._radio["region"] = request.data[0]

    def _set_power(self, request: Request) -> None:
        """Take the nearest power that it can produce."""
        wanted = int.from_bytes(request.data, "big")
        self._radio["power"] = min(max(wanted, 100 * POWERS.lowest), 100 * POWERS.highest)

    def _pin(self, request: Request) -> bytes:
        what, pin, value = request.data
        require(what in (SET_DIRECTION, SET_LEVEL) and pin in PINS and value in (0, 1))
        if what == SET_LEVEL:
            self._levels[pin] = value
        else:
            self._outputs = self._outputs | {pin} if value else self._outputs - {pin}
        if pin == self._build["relay_pin"]:
            self.relays.command(1, pin in self._outputs and bool(self._levels[pin]), request.now)
        return bytes([what, pin, 1])

    # Tags

    def _select(self, request: Request) -> None:
        mask = request.data[_SELECTION.size :]
        require(mask and _SELECTION.unpack_from(request.data) == (SELECT_EPC, 8 * len(mask)))
        self._mask, self._select_mode = mask, SELECT_FOR_ACCESS

    def _set_select_mode(self, request: Request) -> None:
        require(request.data[0] <= SELECT_FOR_ACCESS)
        self._select_mode = request.data[0]

    def _is_selected(self, epc: bytes) -> bool:
        return self._select_mode == SELECT_NEVER or epc.startswith(self._mask)

    def _read(self, request: Request) -> bytes:
        password, bank, word, count = _ORDER.unpack(request.data)
        require(bank <= max(Bank))
        try:
            access = Gen2Access(self.field, request.faults, self._is_selected)
        except AbsentTagError:
            return self._failure(Failure.NO_READ)
        name = self.field.gen2_memory(access.tag).pc + access.tag.id_bytes
        name = bytes([len(name)]) + name
        try:
            return name + access.read(bank, word, count, password)
        except TagError:
            lost = request.faults.fail_tag_reads
            return self._failure(Failure.NO_READ if lost else Failure.NO_SUCH_MEMORY, name)

    def report(self, tags: Iterable[SimulatedTag]) -> bytes:
        """Return a notice for each tag."""
        notices = []
        for tag in tags:
            memory, signal = self.field.gen2_memory(tag), round(tag.rssi).to_bytes(signed=True)
            data = signal + memory.pc + tag.id_bytes + memory.crc
            notices.append(self._frame(NOTICE, Code.POLL, data))
        return b"".join(notices)

    def _round(self) -> Frames:
        tags = self.field.tags.values()
        if self._select_mode == SELECT_ALWAYS:
            found = self.report(tag for tag in tags if self._is_selected(tag.id_bytes))
        else:
            found = self.report(tags)
        return Frames(found or self._failure(Failure.EMPTY_ROUND))

    def _start_polling(self, request: Request) -> Frames:
        self._rounds_left = int.from_bytes(request.data[1:], "big")
        return Frames(self.run_cycle(request.now))

    def _stop_polling(self, request: Request) -> None:
        self._rounds_left = 0

    @property
    def busy(self) -> bool:
        """Whether rounds that the host asked for are left."""
        return self._rounds_left > 0

    def run_cycle(self, now: float) -> bytes:
        """Run the next of those."""
        if not self._rounds_left:
            return b""
        self._rounds_left -= 1
        return self._round()

    def _stored_cycle(self) -> float:
        return ROUND_SECONDS
