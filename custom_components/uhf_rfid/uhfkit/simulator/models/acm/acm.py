"""The `acm` dialect: Goldbridge ACM801A and ACM812A readers.

There are no relays and no addresses. A command to a tag opens with the type of card.
"""

from collections.abc import Callable, Collection, Mapping
from enum import IntEnum
from functools import partial
from types import MappingProxyType

from ...access import Gen2Access, Iso6bAccess
from ...field import GEN2, ISO_6B, SimulatedTag
from ...tag_memory import (
    EPC_WORD,
    PASSWORD_BYTES,
    PC_WORD,
    AbsentTagError,
    Bank,
    Lock,
    TagError,
    pc_for,
)
from ..base import DEFAULT_BAUD
from ..commands import Command, CommandTable, Effect, Frames, Request, require
from ..framing import with_checksum
from ..settings import FLAG, Choice, Setting
from .clock import TIME, Clock
from .eeprom import ACM_FACTORY
from .family import AcmFamilyModel
from .frames import CODE_AT, REPLY_START, Code, Status, reply_frame, tag_frame
from .tags import KILL_BYTES, READ_BYTES, TID_BYTES, lock_changes, parse_write


class OwnCode(IntEnum):
    """The code of each command that only this revision has."""

    SET_BAUD = 0x64
    LOCK = 0x87
    INITIALISE = 0x99
    CLOCK = 0xFB
    PAUSE = 0xFE


VERSION = bytes([0x01, 0x29])
FILLER = 0x88  # Stands in for the code and the data in replies to FC, FE and FF.
CARD_TYPES = {0x01: ISO_6B, 0x04: GEN2}
SET_CLOCK = 0x00
GET_CLOCK = 0x01

CLOCK_TAG_START = 0xFF
ISO_6B_TAG_CODE = 0x58

ISO_6B_HEAD_BYTES = 3  # Card type, address, byte count.
FIRST_FREE_6B_BYTE = 0x13
BLANK_EPC = bytes(12)
EPC_END_WORD = 8
WRITE_REPLY_TYPES = (0x02, 0x03)  # By write mode. They stand where the card type would.
WRITE_REPLY_FILLER = bytes.fromhex("08 55 60 20 00 12 34 45")  # Unexplained in the manual.


class AcmModel(AcmFamilyModel):
    """A reader of Gen2 and ISO 18000-6B tags."""

    RELAY_COUNT = 0
    ID_SIZES = MappingProxyType({GEN2: (12,), ISO_6B: (8,)})
    DEFAULT_PARAMETERS = ACM_FACTORY
    FORMS = Choice({"gen2": 0x000, "multi": 0x001, "6b": 0x002, "clock": 0x100, "tid": 0x200})

    def __init__(self, address: int, baud: int = DEFAULT_BAUD) -> None:
        self._clock = Clock()
        self._has_clock = True
        self._read_overcount = 0
        super().__init__(address, baud)

    def _setting_table(self) -> Mapping[str, Setting]:
        return {
            **super()._setting_table(),
            "long_read_length": Setting(FLAG, partial(setattr, self, "_read_overcount")),
            "has_clock": Setting(FLAG, partial(setattr, self, "_has_clock")),
        }

    # Commands

    def answer_damaged(self, frame: bytes) -> bytes:
        """Report the wrong checksum."""
        return self._status(frame[CODE_AT], Status.BAD_CHECKSUM)

    def _command_table(self) -> CommandTable:
        return {
            **super()._command_table(),
            # Any size: this also answers the `acm2` probe, which has a device byte.
            Code.GET_VERSION: Command(lambda _: VERSION, None),
            Code.READ_TAG: (
                Command(self._read_6b, ISO_6B_HEAD_BYTES),
                Command(self._read_gen2, 1 + READ_BYTES),
            ),
            Code.WRITE_TAG: Command(self._write_tag, None),
            Code.IDENTIFY: Command(self._identify, 1),
            Code.KILL: Command(self._kill, 1 + KILL_BYTES),
            Code.RENEW_LIST: Command(self._reidentify),
            # Firmware may overlook a surplus byte, and then takes an R2000's probe for this.
            Code.GET_LIST: Command(self._get_list, None),
            OwnCode.SET_BAUD: Command(self._set_baud, 1, Effect.SETTING),
            OwnCode.LOCK: Command(self._lock, 2),
            OwnCode.INITIALISE: Command(self._initialise, 1),
            OwnCode.CLOCK: (
                Command(self._get_clock, 1),
                Command(self._set_clock, 1 + TIME.size, Effect.SETTING),
            ),
            OwnCode.PAUSE: Command(self._pause),
        }

    def _parse(self, frame: bytes) -> tuple[int, bytes]:
        return frame[CODE_AT], frame[CODE_AT + 1 : -1]

    def _acknowledgement(self, request: Request) -> bytes:
        if request.code == OwnCode.CLOCK:
            return self._status(request.code, Status.OK, REPLY_START)
        return super()._acknowledgement(request)

    def _refusal(self, request: Request) -> bytes:
        if request.code == OwnCode.CLOCK:
            return self._status(request.code, Status.FAILED, REPLY_START)
        return super()._refusal(request)

    def _tag_failure(self, request: Request, error: TagError) -> bytes:
        absent = isinstance(error, AbsentTagError)
        return self._status(request.code, Status.NO_TAG if absent else Status.FAILED)

    def _pause(self, request: Request) -> Frames:
        self._stop_work(request)
        return _filler_reply(FILLER)

    def _get_clock(self, request: Request) -> bytes:
        require(self._has_clock and request.data[0] == GET_CLOCK)
        return self._clock.read(request.now)

    def _set_clock(self, request: Request) -> None:
        require(self._has_clock and request.data[0] == SET_CLOCK)
        self._clock.set(request.data[1:], request.now)

    # Finding tags

    def _poll(self, kind: str, limit: int, now: float) -> list[SimulatedTag]:
        return [] if self._paused else super()._poll(kind, limit, now)

    def _identify(self, request: Request) -> bytes:
        tags = self._poll(_card_type(request), 1, request.now)
        if not tags:
            raise AbsentTagError
        return request.data + tags[0].id_bytes

    def _reidentify(self, request: Request) -> Frames:
        self._renew_list(request)
        return _filler_reply(FILLER)

    def _get_list(self, request: Request) -> Frames:
        self._extend_list(request.now)
        frames = [self._gen2_frame(tag) for tag in self._listed.values()]
        return Frames(_filler_reply(len(frames)) + b"".join(frames))

    # Tag memory

    def _gen2(self, request: Request) -> Gen2Access:
        require(_card_type(request) == GEN2)
        return Gen2Access(self.field, request.faults)

    def _iso_6b(self, request: Request) -> Iso6bAccess:
        require(_card_type(request) == ISO_6B)
        return Iso6bAccess(self.field, request.faults)

    def _read_gen2(self, request: Request) -> Frames:
        _, bank, word, count = request.data
        data = self._gen2(request).read(bank, word, count)
        return reply_frame(request.code, request.data + data, overcount=self._read_overcount)

    def _read_6b(self, request: Request) -> bytes:
        _, address, size = request.data
        access = self._iso_6b(request)
        return request.data + access.tag.id_bytes + access.read(address, size)

    def _write_tag(self, request: Request) -> bytes:
        return self._write_gen2(request) if _card_type(request) == GEN2 else self._write_6b(request)

    def _write_gen2(self, request: Request) -> bytes:
        write = parse_write(request.data[1:])
        if write.bank == Bank.EPC:
            require(EPC_WORD <= write.word <= EPC_END_WORD - write.count)
        status = _outcome(partial(self._gen2(request).write, write.bank, write.word, write.data))
        head = bytes([WRITE_REPLY_TYPES[write.mode], write.word, write.count])
        return head + WRITE_REPLY_FILLER + status

    def _write_6b(self, request: Request) -> bytes:
        head, data = request.data[:ISO_6B_HEAD_BYTES], request.data[ISO_6B_HEAD_BYTES:]
        require(data)
        _, address, size = head
        require(size == len(data) and address >= FIRST_FREE_6B_BYTE)
        access = self._iso_6b(request)
        return head + access.tag.id_bytes + _outcome(partial(access.write, address, data))

    def _lock(self, request: Request) -> None:
        target = request.data[1]
        if _card_type(request) == GEN2:
            changes = lock_changes(target, Lock.LOCKED)
            self._gen2(request).lock(changes)
        else:
            require(target >= FIRST_FREE_6B_BYTE)
            self._iso_6b(request).lock(target)

    def _kill(self, request: Request) -> None:
        self._gen2(request).kill(request.data[-PASSWORD_BYTES:])

    def _initialise(self, request: Request) -> None:
        self._gen2(request).write(Bank.EPC, PC_WORD, pc_for(BLANK_EPC) + BLANK_EPC)

    # Scanning

    def _scanned_kinds(self) -> Collection[str]:
        return (ISO_6B,) if self._setting("form") == "6b" else (GEN2,)

    def _push(self, tags: list[SimulatedTag], now: float) -> bytes:
        frames: list[bytes]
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

    def _gen2_frame(self, tag: SimulatedTag, tid: bytes = b"") -> bytes:
        return tag_frame(self.address, bytes([*tag.id_bytes, tag.antenna, *tid]))

    def _iso_6b_frame(self, tag: SimulatedTag) -> bytes:
        return reply_frame(ISO_6B_TAG_CODE, bytes([self.address, tag.antenna, *tag.id_bytes]))

    def _clock_frame(self, tag: SimulatedTag, now: float) -> bytes:
        time = self._clock.time(now)
        stamp = (time.month, time.day, time.hour, time.minute, time.second)
        return with_checksum(bytes([CLOCK_TAG_START, self.address, *tag.id_bytes, *stamp]))


def _card_type(request: Request) -> str:
    require(request.data and request.data[0] in CARD_TYPES)
    return CARD_TYPES[request.data[0]]


def _outcome(write: Callable[[], None]) -> bytes:
    """Return the status byte that ends the reply to a write, whether or not the tag took it."""
    try:
        write()
    except TagError:
        return bytes([Status.FAILED])
    return bytes([Status.OK])


def _filler_reply(code: int) -> Frames:
    return reply_frame(code, bytes([FILLER, FILLER]))
