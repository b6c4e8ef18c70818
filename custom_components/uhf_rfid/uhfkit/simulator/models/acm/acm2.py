"""The `acm2` dialect: Jietong JT-2850 and DFRobot ID01 readers.

A device byte follows every command code, so that several readers can share a line. There is no
card type. A pause stops only the reading that nobody asked for: owners' drivers open with one.
"""

from collections.abc import Collection, Mapping
from enum import IntEnum
from functools import partial
from types import MappingProxyType

from ...access import Gen2Access
from ...field import GEN2, SimulatedTag
from ...tag_memory import PASSWORD_BYTES, WORD_BYTES, AbsentTagError, Bank, Lock, TagError
from ..base import ANY_EPC_SIZE, DEFAULT_BAUD
from ..commands import Command, CommandTable, Effect, Frames, Request, constant, require
from ..settings import BYTE, FLAG, Choice, Setting
from .eeprom import ACM2_FACTORY, Parameter
from .family import AcmFamilyModel
from .frames import CODE_AT, REPLY_START, STATUS_START, Code, Status, tag_frame
from .tags import KILL_BYTES, READ_BYTES, TID_BYTES, lock_changes, parse_write


class OwnCode(IntEnum):
    """The code of each command that only this revision has."""

    LOCK = 0xA5
    UNLOCK = 0xA6
    PAUSE = 0xA8
    SET_BAUD = 0xA9
    READ_TID = 0xAA
    BUZZER = 0xB0
    RELAY = 0xB1


VERSION = bytes([0x05, 0x56])
ANY_DEVICE = 0x00
DEVICE_AT = CODE_AT + 1
EPC_BYTES = 12
LOCK_BYTES = PASSWORD_BYTES + 1
BEEP_ONCE = 2
AUTO_RELAY_ON = 1
AUTOMATIC_RELAY = 1  # Of the two, the one that a tag closes.


class Acm2Model(AcmFamilyModel):
    """A Gen2 reader with two relays and a buzzer, which signs with its own device number."""

    RELAY_COUNT = 2
    ID_SIZES = MappingProxyType({GEN2: (EPC_BYTES,)})
    DEFAULT_PARAMETERS = ACM2_FACTORY
    FORMS = Choice({"gen2": 0x000, "multi": 0x001, "prefixed": 0x100})

    def __init__(self, address: int, baud: int = DEFAULT_BAUD) -> None:
        self._buzzer = 1
        super().__init__(address, baud)

    @property
    def _prefixed(self) -> bool:
        """Whether this firmware puts a length before each ID, which lets it be of any size."""
        return bool(self._firmware)

    def _id_sizes(self, kind: str) -> Collection[int]:
        return ANY_EPC_SIZE if self._prefixed and kind == GEN2 else super()._id_sizes(kind)

    def _setting_table(self) -> Mapping[str, Setting]:
        return {
            **super()._setting_table(),
            "buzzer": Setting(FLAG, partial(setattr, self, "_buzzer"), lambda: self._buzzer),
            "auto_relay": Setting(
                FLAG, partial(self._store, Parameter.AUTO_RELAY), self._follows_tags
            ),
            "relay_time": self._parameter_setting(Parameter.RELAY_SECONDS, BYTE),
        }

    def _follows_tags(self) -> bool:
        return self._load(Parameter.AUTO_RELAY) == AUTO_RELAY_ON

    # Commands

    def answer_damaged(self, frame: bytes) -> bytes:
        """Report the wrong checksum, unless the frame seems meant for another reader."""
        return self._status(frame[CODE_AT], Status.BAD_CHECKSUM) if self._parse(frame) else b""

    def _command_table(self) -> CommandTable:
        return {
            **super()._command_table(),
            Code.GET_VERSION: constant(VERSION),
            Code.READ_TAG: Command(self._read_tag, READ_BYTES),
            Code.WRITE_TAG: Command(self._write_tag, None),
            Code.IDENTIFY: Command(self._identify),
            Code.KILL: Command(self._kill, KILL_BYTES),
            Code.RENEW_LIST: Command(self._renew_list),
            Code.GET_LIST: Command(self._get_list),
            OwnCode.LOCK: Command(partial(self._lock, Lock.LOCKED), LOCK_BYTES),
            OwnCode.UNLOCK: (
                Command(partial(self._lock, Lock.OPEN), LOCK_BYTES),
                Command(self._get_list),  # A later manual has this use for the bare code.
            ),
            OwnCode.PAUSE: Command(self._stop_work),
            OwnCode.SET_BAUD: Command(self._set_baud, 1, Effect.SETTING),
            OwnCode.READ_TID: Command(self._read_tid, EPC_BYTES),
            OwnCode.BUZZER: Command(self._set_buzzer, 1, Effect.SETTING),
            OwnCode.RELAY: Command(self._switch_relay, 1, Effect.RELAY),
        }

    def _parse(self, frame: bytes) -> tuple[int, bytes] | None:
        code, body = frame[CODE_AT], frame[DEVICE_AT:-1]
        # Of the commands without a device byte, it answers only the probe for `acm`.
        for_me = body[0] in (ANY_DEVICE, self.address) if body else code == Code.GET_VERSION
        return (code, body[1:]) if for_me else None

    def _frame(self, code: int, data: bytes, start: int = REPLY_START) -> Frames:
        return super()._frame(code, bytes([self.address]) + data, start)

    def _status(self, code: int, status: Status, start: int = STATUS_START) -> Frames:
        return super()._status(code, status, REPLY_START if code == Code.WRITE_TAG else start)

    def _tag_failure(self, request: Request, error: TagError) -> bytes:
        return self._status(request.code, Status.TAG_FAILED)

    def _set_buzzer(self, request: Request) -> None:
        (value,) = request.data
        require(value <= BEEP_ONCE)
        if value != BEEP_ONCE:
            self._buzzer = value

    def _switch_relay(self, request: Request) -> None:
        index, on = divmod(request.data[0], 2)
        require(index < self.RELAY_COUNT)
        self.relays.command(index + 1, bool(on), request.now)

    def _identify(self, request: Request) -> bytes:
        tags = self._poll(GEN2, 1, request.now)
        if not tags:
            raise AbsentTagError
        return bytes([tags[0].antenna]) + tags[0].id_bytes

    def _get_list(self, request: Request) -> Frames:
        self._extend_list(request.now)
        tags = list(self._listed.values())
        return Frames(self._reply(request, bytes([len(tags)])) + self._push(tags, request.now))

    # Tag memory

    def _read_tag(self, request: Request) -> bytes:
        bank, word, count = request.data
        return request.data + Gen2Access(self.field, request.faults).read(bank, word, count)

    def _read_tid(self, request: Request) -> bytes:
        access = Gen2Access(self.field, request.faults, lambda epc: epc == request.data)
        return bytes([Status.OK]) + access.read(Bank.TID, 0, TID_BYTES // WORD_BYTES)

    def _write_tag(self, request: Request) -> None:
        write = parse_write(request.data)
        Gen2Access(self.field, request.faults).write(write.bank, write.word, write.data)

    def _lock(self, action: Lock, request: Request) -> None:
        changes = lock_changes(request.data[-1], action)
        Gen2Access(self.field, request.faults).lock(changes, request.data[:PASSWORD_BYTES])

    def _kill(self, request: Request) -> None:
        Gen2Access(self.field, request.faults).kill(request.data[-PASSWORD_BYTES:])

    # Scanning

    def _scanned_kinds(self) -> Collection[str]:
        return (GEN2,)

    def _on_read(self, tags: list[SimulatedTag], now: float) -> None:
        if tags and self._follows_tags():
            hold = self._load(Parameter.RELAY_SECONDS) or None
            self.relays.switch(AUTOMATIC_RELAY, True, now, hold)

    def _push(self, tags: list[SimulatedTag], now: float) -> bytes:
        return b"".join(self._tag_frame(tag) for tag in tags)

    def _tag_frame(self, tag: SimulatedTag) -> bytes:
        length = [len(tag.id_bytes)] if self._prefixed else []
        return tag_frame(self.address, bytes([*length, *tag.id_bytes, tag.antenna]))
