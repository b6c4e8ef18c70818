"""The firmware of a `chafon` reader, of layout 18 unless `layout` is set to 288.

    command  length address code        data CRC[2]
    reply    length address code status data CRC[2]

Any byte passes for a length, and an unfinished frame is dropped after 15 ms. A polled round lasts
for `round_time`, and commands that come meanwhile are lost. While it streams, layout 18 refuses
the commands that reach a tag, and layout 288 all but three. The size of layout 288's read mode
follows a later manual, and its signal byte is made up, since that has no known unit.
"""

from collections.abc import Collection, Mapping
from types import MappingProxyType

from ....errors import InvalidValueError
from ...access import Gen2Access
from ...field import GEN2, SimulatedTag
from ...tag_memory import AbsentTagError, TagError
from ..base import ANY_EPC_SIZE, DEFAULT_BAUD, Model
from ..commands import Command, CommandTable, Effect, Frames, Request, require
from ..framing import Framing, mcrf4xx
from ..settings import BYTE, FLAG, Choice, Codec, Number, OneOf, Setting
from .codes import Code, Parameter, Status

BROADCAST = 0xFF
NO_ADDRESS_GIVEN = 0xFFFF
MAX_POWER = 30
SHORTEST_SCAN_TIME = 3
ANTENNAS_288 = 4
TAGS_IN_A_FRAME = 2
MAX_POLLED_TAGS = 0xFF
RELAY_STEP = 0.05

# Version, type and protocols, as captured.
IDENTITIES = {18: bytes.fromhex("05 02 86 02"), 288: bytes.fromhex("00 16 0C 03")}
ONLY_18 = (Code.SINGLE_INVENTORY, Code.SET_WORK_MODE, Code.GET_WORK_MODE, Code.SET_RELAYS)
ONLY_288 = (Code.SET_BEEP, Code.CLOSE_RELAY, Code.SET_READ_MODE, Code.GET_READ_MODE)
TAG_COMMANDS = (Code.INVENTORY, Code.SINGLE_INVENTORY, Code.READ_DATA)
OBEYED_BY_ACTIVE_288 = (Code.GET_INFORMATION, Code.SET_READ_MODE, Code.GET_READ_MODE)

SERIAL_OUTPUT = 0x02
SILENT = 0x04
SYRIS = 0x10
EPC_SOURCES = (4, 5)

MODES = Choice({"poll": 0, "stream": 1, "trigger": 2}, aliases={3: "trigger"})
OUTPUTS = Choice(
    {"wiegand": 0, "syris": SERIAL_OUTPUT | SYRIS}
    | dict.fromkeys(("rs485", "network", "rs232"), SERIAL_OUTPUT),  # Reported by its last name.
    aliases={SYRIS: "wiegand"},
)
FORMS = Choice({"gen2": 4, "tid": 2, "user": 3}, aliases={5: "gen2"})


def sealed(body: bytes) -> bytes:
    """Append the CRC, low byte first."""
    return body + mcrf4xx(body).to_bytes(2, "little")


class ChafonModel(Model):
    """A Gen2 reader with one relay. Layout 288 has four antenna ports."""

    FRAMING = Framing(
        start=None,
        length_at=0,
        uncounted=1,
        shortest=5,
        is_intact=lambda frame: frame == sealed(frame[:-2]),
        gap=0.015,
        slides=False,
    )
    RELAY_COUNT = 1
    ID_SIZES = MappingProxyType({GEN2: ANY_EPC_SIZE})
    DEFAULT_PARAMETERS = bytes.fromhex("00 1E 0A 0F  01 02 04 02 06 00  00 00")

    def __init__(self, address: int, baud: int = DEFAULT_BAUD) -> None:
        self._band = bytes.fromhex("31 80")  # The US, channels 0 to 49.
        self._numbers = {
            "layout": 18,
            "power": 26,
            "scan_time": 10,
            "antennas": 1,
            "round_time": 0,
            "cycle": 5,
        }
        super().__init__(address, baud)

    @property
    def address(self) -> int:
        """The address in effect."""
        return self._address

    def _take_address(self, address: int) -> None:
        if address != NO_ADDRESS_GIVEN and address not in range(BROADCAST):
            raise InvalidValueError(f"address must be from 0 to {BROADCAST - 1}, not {address!r}")
        self._address = 0 if address == NO_ADDRESS_GIVEN else address

    def check_tag(self, tag: SimulatedTag) -> None:
        """Raise for an antenna that the reader does not have, too."""
        super().check_tag(tag)
        if tag.antenna > ANTENNAS_288:
            raise InvalidValueError(f"This reader has no antenna above {ANTENNAS_288}")

    @property
    def _is_288(self) -> bool:
        return self._numbers["layout"] == 288

    # Settings

    def _setting_table(self) -> Mapping[str, Setting]:
        codecs: dict[str, Codec] = {
            "layout": OneOf((18, 288)),
            "power": Number(MAX_POWER),
            "scan_time": Number(0xFF, lowest=SHORTEST_SCAN_TIME),  # In tenths of a second.
            "antennas": Number(2**ANTENNAS_288 - 1, lowest=1),  # A bit for each.
            "round_time": Number(25, scale=100),
            "cycle": Number(2, scale=100),
        }
        return {
            "mode": self._parameter_setting(Parameter.MODE, MODES),
            "output": Setting(OUTPUTS, self._store_output, self._load_output),
            "buzzer": Setting(FLAG, self._store_buzzer, self._load_buzzer),
            "repeat": self._parameter_setting(Parameter.REPEAT, BYTE),
            "form": self._parameter_setting(Parameter.SOURCE, FORMS),
            **{key: Setting.kept_in(self._numbers, key, codec) for key, codec in codecs.items()},
        }

    def _load_output(self) -> int:
        if self._is_288:
            return SERIAL_OUTPUT
        return self.parameters[Parameter.STATE] & (SERIAL_OUTPUT | SYRIS)

    def _store_output(self, bits: int) -> None:
        self.parameters[Parameter.STATE] &= ~(SERIAL_OUTPUT | SYRIS)
        self.parameters[Parameter.STATE] |= bits

    def _load_buzzer(self) -> int:
        return not self.parameters[Parameter.STATE] & SILENT

    def _store_buzzer(self, on: int) -> None:
        self.parameters[Parameter.STATE] &= ~SILENT
        self.parameters[Parameter.STATE] |= 0 if on else SILENT

    # Commands

    def _command_table(self) -> CommandTable:
        return {
            Code.INVENTORY: Command(self._inventory, None),
            Code.SINGLE_INVENTORY: Command(self._single_inventory),
            Code.READ_DATA: Command(self._read_data, None),
            Code.GET_INFORMATION: Command(self._get_information),
            Code.SET_BAND: Command(self._set_band, 2, Effect.SETTING),
            Code.SET_SCAN_TIME: Command(self._set_scan_time, 1, Effect.SETTING),
            Code.SET_POWER: Command(self._set_power, 1, Effect.SETTING),
            Code.SET_WORK_MODE: Command(self._set_work_mode, 6, Effect.SETTING),
            Code.GET_WORK_MODE: Command(lambda _: bytes(self.parameters)),
            Code.SET_RELAYS: Command(self._set_relays, 1, Effect.RELAY),
            Code.SET_BEEP: Command(lambda r: self._store_buzzer(r.data[0] & 1), 1, Effect.SETTING),
            Code.CLOSE_RELAY: Command(self._close_relay, 1, Effect.RELAY),
            Code.SET_READ_MODE: Command(self._set_read_mode, 1, Effect.SETTING),
            Code.GET_READ_MODE: Command(self._get_read_mode),
        }

    def _parse(self, frame: bytes) -> tuple[int, bytes] | None:
        return (frame[2], frame[3:-2]) if frame[1] in (BROADCAST, self.address) else None

    def _carry_out(self, request: Request) -> bytes:
        return super()._carry_out(request) if self._obeys(request.code) else self._unknown(request)

    def _obeys(self, code: int) -> bool:
        is_active = self._setting("mode") != "poll"
        if self._is_288:
            return code in OBEYED_BY_ACTIVE_288 if is_active else code not in ONLY_18
        return code not in ONLY_288 and not (is_active and code in TAG_COMMANDS)

    def answer_damaged(self, frame: bytes) -> bytes:
        """Say that it was not understood, if it was meant for this reader."""
        return self._frame(Code.UNRECOGNISED, Status.ILLEGAL_COMMAND) if self._parse(frame) else b""

    def _frame(self, code: int, status: Status, data: bytes = b"") -> Frames:
        require(len(data) + 5 <= 0xFF)
        return Frames(sealed(bytes([len(data) + 5, self.address, code, status]) + data))

    def _reply(self, request: Request, data: bytes) -> bytes:
        return self._frame(request.code, Status.SUCCESS, data)

    def _acknowledgement(self, request: Request) -> bytes:
        return self._reply(request, b"")

    def _refusal(self, request: Request) -> bytes:
        return self._frame(request.code, Status.BAD_PARAMETER)

    def _unknown(self, request: Request) -> bytes:
        return self._frame(Code.UNRECOGNISED, Status.ILLEGAL_COMMAND)

    def _tag_failure(self, request: Request, error: TagError) -> bytes:
        if isinstance(error, AbsentTagError):
            return self._frame(request.code, Status.NO_TAG)
        return self._frame(request.code, Status.TAG_ERROR, b"\x00")

    def _get_information(self, request: Request) -> bytes:
        numbers = self._numbers
        data = IDENTITIES[numbers["layout"]] + self._band
        data += bytes([numbers["power"], numbers["scan_time"]])
        more = bytes([numbers["antennas"], self._load_buzzer(), 0, 0])
        return data + more if self._is_288 else data

    def _set_band(self, request: Request) -> None:
        highest, lowest = request.data
        require(highest & 0x3F >= lowest & 0x3F)
        self._band = request.data

    def _set_scan_time(self, request: Request) -> None:
        require(request.data[0] >= SHORTEST_SCAN_TIME)
        self._numbers["scan_time"] = request.data[0]

    def _set_power(self, request: Request) -> None:
        require(request.data[0] <= MAX_POWER)
        self._numbers["power"] = request.data[0]

    def _set_work_mode(self, request: Request) -> None:
        self.parameters[Parameter.MODE : Parameter.REPEAT + 1] = request.data

    def _set_read_mode(self, request: Request) -> None:
        require(request.data[0] in MODES.numbers.values())
        self._store(Parameter.MODE, request.data[0])

    def _get_read_mode(self, request: Request) -> bytes:
        mode, repeat = self._load(Parameter.MODE), self._load(Parameter.REPEAT)
        tid_words = 0 if self._pushes_epc else self._load(Parameter.WORDS)
        # Protocol, pause, Q, session, an empty mask, and the first word of the TID.
        return bytes([mode, 0, 0, repeat, 4, 0, 1, *bytes(35), 0, tid_words])

    def _set_relays(self, request: Request) -> None:
        self.relays.command(1, bool(request.data[0] & 1), request.now)

    def _close_relay(self, request: Request) -> None:
        # Nothing says what a time of 0 does, so the model does the worst: it closes briefly.
        self.relays.command(1, True, request.now, request.data[0] * RELAY_STEP)

    def _read_data(self, request: Request) -> bytes:
        require(request.data and len(request.data) == 2 * request.data[0] + 8)
        epc, (bank, word, count), password = (
            request.data[1:-7],
            request.data[-7:-4],
            request.data[-4:],
        )
        require(count)
        access = Gen2Access(self.field, request.faults, lambda found: found.startswith(epc))
        return access.read(bank, word, count, password)

    def _single_inventory(self, request: Request) -> Frames:
        if not (tags := self.field.poll(GEN2)):
            raise AbsentTagError
        return self._frame(request.code, Status.ROUND_COMPLETE, self._listed(tags, 1))

    def _inventory(self, request: Request) -> Frames:
        antenna, tenths = self._round_of(request.data)
        if self._is_288 and not self._has_antenna(antenna):
            return self._frame(request.code, Status.ANTENNA_FAULT)
        self.busy_until = request.now + min(self._numbers["round_time"] / 100, tenths / 10)
        tags = self.field.poll(GEN2, MAX_POLLED_TAGS)
        if self._is_288:
            tags = [tag for tag in tags if max(tag.antenna, 1) == antenna]
        elif not tags:
            raise AbsentTagError
        parts = [tags[at : at + TAGS_IN_A_FRAME] for at in range(0, len(tags), TAGS_IN_A_FRAME)]
        # Layout 18 ends with its last tags, and layout 288 with an empty frame.
        last = [] if self._is_288 else parts.pop()
        statuses = [*[Status.ROUND_CONTINUES] * len(parts), Status.ROUND_COMPLETE]
        frames = (
            self._frame(request.code, status, self._listed(part, antenna))
            for status, part in zip(statuses, [*parts, last], strict=True)
        )
        return Frames(b"".join(frames))

    def _round_of(self, data: bytes) -> tuple[int, int]:
        """Return the antenna and the scan time that an inventory asks for."""
        # Q and session, then perhaps an empty mask, then perhaps target, antenna and scan time.
        require(len(data) in ((2, 5, 6, 9) if self._is_288 else (0,)))
        if len(data) not in (5, 9):
            return 1, self._numbers["scan_time"]
        require(0x80 <= data[-2] < 0x80 + ANTENNAS_288)
        return data[-2] - 0x80 + 1, data[-1]

    def _has_antenna(self, antenna: int) -> bool:
        return bool(self._numbers["antennas"] >> antenna - 1 & 1)

    def _listed(self, tags: list[SimulatedTag], antenna: int) -> bytes:
        start = bytes([1 << antenna - 1, len(tags)] if self._is_288 else [len(tags)])
        return start + b"".join(self._record(tag, tag.id_bytes) for tag in tags)

    def _record(self, tag: SimulatedTag, content: bytes) -> bytes:
        signal = bytes([round(tag.rssi) + 135]) if self._is_288 else b""
        return bytes([len(content)]) + content + signal

    # Scanning

    @property
    def _pushes_epc(self) -> bool:
        return self._load(Parameter.SOURCE) in EPC_SOURCES

    def _reportable(self, tag: SimulatedTag) -> bool:
        in_view = not self._is_288 or self._has_antenna(max(tag.antenna, 1))
        return in_view and super()._reportable(tag)

    def _stored_cycle(self) -> float:
        return self._numbers["cycle"] / 100

    def _repeat_interval(self) -> float:
        return self._load(Parameter.REPEAT)

    def _scanned_kinds(self) -> Collection[str]:
        return (GEN2,)

    def _push(self, tags: list[SimulatedTag], now: float) -> bytes:
        return b"".join(self._frame(Code.REPORT, Status.SUCCESS, self._report(t)) for t in tags)

    def _report(self, tag: SimulatedTag) -> bytes:
        content = tag.id_bytes
        if not self._pushes_epc:
            bank, word, count = self.parameters[Parameter.SOURCE : Parameter.WORDS + 1]
            content = self.field.gen2_memory(tag).peek(bank, word, min(count, 31))
        if self._is_288:
            return bytes([1 << max(tag.antenna, 1) - 1]) + self._record(tag, content)
        return content
