"""The firmware of a `standard` reader.

All settings are one block of 28 bytes, which takes effect when written and survives a restart.
A tag is reported in the same frame whether it was polled or pushed; only RTN differs.
"""

from collections.abc import Collection, Mapping
from enum import IntEnum
from functools import cached_property, partial
from types import MappingProxyType

from ...access import Gen2Access
from ...field import GEN2, ISO_6B, SimulatedTag
from ...tag_memory import Bank
from ..base import DEFAULT_BAUD
from ..commands import Command, CommandTable, Effect, Frames, Request, require
from ..framing import with_checksum
from ..settings import BYTE, FLAG, Choice, Number, Setting
from ..seven_c import SevenCModel, cid1_of
from .interfaces import Interfaces
from .tags import TagCommands


class Code(IntEnum):
    """CID1 and CID2 of each command."""

    POLL_6B = 0x0132
    POLL_GEN2 = 0x1032
    POLL_MULTI = 0x1132
    ENCRYPT_TAG = 0x3031
    SET_PARAMETERS = 0x8131
    GET_PARAMETERS = 0x8132
    SET_ADDRESS = 0x8231
    GET_INFORMATION = 0x8232
    RESET = 0x8F31
    RELAY = 0xBB21


class Rtn(IntEnum):
    """The return code of a reply."""

    OK = 0x00
    FAILED = 0x01
    PUSHED = 0x32


class Parameter(IntEnum):
    """Offsets into the parameter block."""

    POWER = 0
    HOPPING = 1
    FIXED_FREQUENCY = 2
    HOP_TABLE = 3
    MODE = 9
    CYCLE_MS = 10
    OUTPUT = 12
    READ_TYPE = 18
    REPEAT = 19
    BUZZER = 20
    EXTRA_BANK = 21
    EXTRA_START = 22
    EXTRA_WORDS = 23
    ENCRYPTION = 24
    PASSWORD = 25
    MAX_TAGS = 27


FAMILY = "P"
VERSION = "V3.68"

MODES = Choice({"poll": 1, "stream": 2, "passive": 3})
OUTPUTS = Choice(
    {"rs232": 1, "rs485": 2, "network": 3, "can": 4, "syris": 5, "wiegand26": 6, "wiegand34": 7}
)
FORMS = Choice({"gen2": 0x10, "multi": 0x20, "6b": 0x01, "gen2_6b": 0x11, "tid": 0x40})
POWER = Number(30)

HOP_TABLE_SIZE = 6
BASE_MHZ = 860.0
STEP_MHZ = 0.5

SINGLE_TAG_CID1 = {GEN2: cid1_of(Code.POLL_GEN2), ISO_6B: cid1_of(Code.POLL_6B)}
MULTI_TAG_CID1 = cid1_of(Code.POLL_MULTI)
EXTRA_BANK_CID1 = 0x22

TID_WORDS = 6
MAX_EXTRA_WORDS = 12
PASSWORD_BYTES = 2


class StandardModel(SevenCModel):
    """A reader with two relays that reads Gen2 and ISO 18000-6B tags."""

    RELAY_COUNT = 2
    # A UID has 8 bytes, but the vendor's own example of a 6B tag has 12.
    ID_SIZES = MappingProxyType({GEN2: (12,), ISO_6B: (8, 12)})
    DEFAULT_PARAMETERS = bytes.fromhex(
        "1E"  # 30 dBm
        "01 6E 54 5D 66 6F 78 82"  # hopping, the fixed frequency, the hop table
        "02 32 00 01"  # streaming, every 50 ms, no trigger, to RS232
        "00 1E 0A 0F"  # Wiegand timing
        "0F 10 00 01"  # all antennas, Gen2 single, no same-ID interval, buzzer on
        "02 00 02"  # extra bank: two words of the TID
        "00 00 00 20"  # no encryption, no password, 32 tags at a time
    )

    def __init__(self, address: int, baud: int = DEFAULT_BAUD) -> None:
        self._interfaces = Interfaces()
        super().__init__(address, baud)
        self._last_read: dict[str, SimulatedTag] = {}  # By kind.

    @cached_property
    def _tags(self) -> TagCommands:
        return TagCommands(self.field)  # The base class makes the field.

    def reboot(self, now: float) -> None:
        """Forget the cached tags as well."""
        self._last_read.clear()
        super().reboot(now)

    # Settings

    @property
    def settings(self) -> dict[str, object]:
        """The settings in effect, with the frequencies in use in MHz."""
        if self.parameters[Parameter.HOPPING]:
            steps = list(self.parameters[Parameter.HOP_TABLE :][:HOP_TABLE_SIZE])
        else:
            steps = [self.parameters[Parameter.FIXED_FREQUENCY]]
        return super().settings | {"frequencies": [BASE_MHZ + step * STEP_MHZ for step in steps]}

    def _setting_table(self) -> Mapping[str, Setting]:
        return {
            "mode": self._parameter_setting(Parameter.MODE, MODES),
            "output": self._parameter_setting(Parameter.OUTPUT, OUTPUTS),
            "power": self._parameter_setting(Parameter.POWER, POWER),
            "buzzer": self._parameter_setting(Parameter.BUZZER, FLAG),
            "repeat": self._parameter_setting(Parameter.REPEAT, BYTE),
            "form": Setting(FORMS, self._store_form, partial(self._load, Parameter.READ_TYPE)),
            "by_epc": Setting(FLAG, self._tags.store_by_epc),
            **self._interfaces.settings(),
        }

    def _store_form(self, read_type: int) -> None:
        self._store(Parameter.READ_TYPE, read_type)
        if FORMS.decode(read_type) == "tid":
            # The read type only says "and another bank".
            self._store(Parameter.EXTRA_BANK, Bank.TID)
            self._store(Parameter.EXTRA_START, 0)
            self._store(Parameter.EXTRA_WORDS, TID_WORDS)

    # Commands

    def _command_table(self) -> CommandTable:
        # Lock, unlock and kill have codes in the manual but not in the firmware: they are unknown.
        return {
            **self._tags.commands(),
            **self._interfaces.commands(),
            Code.ENCRYPT_TAG: Command(self._encrypt_tag),
            Code.POLL_6B: Command(partial(self._poll_single, ISO_6B)),
            Code.POLL_GEN2: Command(partial(self._poll_single, GEN2)),
            Code.POLL_MULTI: Command(self._poll_multi),
            Code.GET_PARAMETERS: Command(self._get_parameters),
            Code.SET_PARAMETERS: Command(self._set_parameters, None, Effect.SETTING),
            Code.GET_INFORMATION: Command(self._get_information),
            Code.SET_ADDRESS: Command(self._set_address, 2, Effect.SETTING),
            Code.RESET: Command(self._reset),
            Code.RELAY: Command(self._switch_relay, 2, Effect.RELAY),
        }

    def _reply(self, request: Request, data: bytes) -> bytes:
        return self._frame(cid1_of(request.code), Rtn.OK, data)

    def _acknowledgement(self, request: Request) -> bytes:
        return self._reply(request, b"")

    def _refusal(self, request: Request) -> bytes:
        return self._frame(cid1_of(request.code), Rtn.FAILED)

    def _unknown(self, request: Request) -> bytes:
        return self._refusal(request)

    def _get_information(self, request: Request) -> bytes:
        return self._information(FAMILY, VERSION)

    def _set_address(self, request: Request) -> None:
        self._change_address(int.from_bytes(request.data, "little"))

    def _encrypt_tag(self, request: Request) -> None:
        Gen2Access(self.field, request.faults).pair(self._password())

    def _password(self) -> bytes:
        return bytes(self.parameters[Parameter.PASSWORD :][:PASSWORD_BYTES])

    def _poll_single(self, kind: str, request: Request) -> Frames:
        tags = self._poll(kind, 1, request.now)
        require(tags)
        return self._tag_frame(tags[0], Rtn.OK)

    def _poll_multi(self, request: Request) -> Frames:
        tags = self._poll(GEN2, self._max_tags(), request.now)
        require(tags)
        return Frames(self._list_frames(MULTI_TAG_CID1, Rtn.OK, [_record(tag) for tag in tags]))

    def _poll(self, kind: str, limit: int, now: float) -> list[SimulatedTag]:
        tags = self.field.poll(kind, limit)
        self._on_read(tags, now)
        if not tags and self._setting("mode") == "passive" and kind in self._last_read:
            return [self._last_read[kind]]  # However long ago it left.
        return tags

    # Scanning

    @property
    def scanning(self) -> bool:
        """A passive reader scans too, but keeps what it finds until it is polled."""
        return self._setting("mode") in ("stream", "passive")

    def _stored_cycle(self) -> float:
        return self.parameters[Parameter.CYCLE_MS] / 1000

    def _repeat_interval(self) -> int:
        return self.parameters[Parameter.REPEAT]

    def _scanned_kinds(self) -> Collection[str]:
        match self._setting("form"):
            case "6b":
                return (ISO_6B,)
            case "gen2_6b":
                return (GEN2, ISO_6B)
            case _:
                return (GEN2,)

    def _reportable(self, tag: SimulatedTag) -> bool:
        """With encryption on, pass over the Gen2 tags that were not given this password."""
        if not super()._reportable(tag):
            return False
        if tag.kind != GEN2 or not self.parameters[Parameter.ENCRYPTION]:
            return True
        return self.field.gen2_memory(tag).pairing == self._password()

    def _on_read(self, tags: list[SimulatedTag], now: float) -> None:
        self._last_read.update((tag.kind, tag) for tag in tags)

    def _push(self, tags: list[SimulatedTag], now: float) -> bytes:
        match self._setting("form"):
            case "multi":
                return self._list_frames(MULTI_TAG_CID1, Rtn.PUSHED, [_record(tag) for tag in tags])
            case "tid":
                records = [_record(tag, self._extra_bank(tag)) for tag in tags]
                return self._list_frames(EXTRA_BANK_CID1, Rtn.PUSHED, records)
            case _:
                return b"".join(self._tag_frame(tag, Rtn.PUSHED) for tag in tags)

    # Tag frames

    def _tag_frame(self, tag: SimulatedTag, rtn: Rtn) -> Frames:
        return self._frame(SINGLE_TAG_CID1[tag.kind], rtn, bytes([tag.antenna]) + tag.id_bytes)

    def _list_frames(self, cid1: int, rtn: Rtn, records: list[bytes]) -> bytes:
        """Frame records: a count in place of the length, their size, and no frame checksum."""
        limit = self._max_tags()
        batches = (records[first : first + limit] for first in range(0, len(records), limit))
        return b"".join(
            self._header(cid1, rtn, len(batch)) + bytes([len(batch[0])]) + b"".join(batch)
            for batch in batches
        )

    def _max_tags(self) -> int:
        return max(self.parameters[Parameter.MAX_TAGS], 1)

    def _extra_bank(self, tag: SimulatedTag) -> bytes:
        bank, word, count = self.parameters[Parameter.EXTRA_BANK : Parameter.EXTRA_WORDS + 1]
        return self.field.gen2_memory(tag).peek(bank, word, min(count, MAX_EXTRA_WORDS))


def _record(tag: SimulatedTag, extra: bytes = b"") -> bytes:
    """Return one entry of a tag list. Its checksum covers the antenna byte too."""
    return with_checksum(bytes([tag.antenna]) + tag.id_bytes + extra)
