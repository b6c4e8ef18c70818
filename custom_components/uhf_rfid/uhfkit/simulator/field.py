"""The tags in front of the antenna."""

import hashlib
import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from types import MappingProxyType
from typing import cast

from ..errors import InvalidValueError
from ..ids import parse_tag_id
from .records import new_record
from .tag_memory import PASSWORD_BYTES, USER_BYTES, Gen2Memory, Iso6bMemory, Memory

GEN2 = "gen2"
ISO_6B = "6b"
KINDS = (GEN2, ISO_6B)

MAX_ANTENNA = 0xFF  # One byte on the wire. 0 is allowed too: some readers send it.
MIN_RSSI = -120.0
MAX_RSSI = 0.0
REMEMBERED_TAGS = 1000  # Of those that have left, how many keep their memory.

_DBM_FOR_ONE_METRE = 10
_LOSS_AT_ONE_METRE = 60
_OVERLOAD = -20.0
_TID_CHIP = "E2801105"  # A TID opens with the chip's class, maker and model.
_TID_SERIAL_BYTES = 8


@dataclass(frozen=True, slots=True)
class SimulatedTag:
    """A tag, and how the reader receives it. `id` and `tid` are upper-case hex."""

    id: str
    antenna: int
    rssi: float
    tid: str
    kind: str

    @property
    def id_bytes(self) -> bytes:
        """The EPC of a Gen2 tag, or the UID of an ISO 18000-6B tag."""
        return bytes.fromhex(self.id)

    def read_tid(self, start: int, size: int) -> bytes:
        """Return `size` bytes of the TID, with zeros beyond its end."""
        return bytes.fromhex(self.tid)[start : start + size].ljust(size, b"\0")


def make_tag(tag_id: str, antenna: int, rssi: float, tid: str | None, kind: str) -> SimulatedTag:
    """Check a tag's description. Without a TID it gets one that follows from its ID."""
    tag_id = parse_tag_id(tag_id)
    if kind not in KINDS:
        raise InvalidValueError(f"Unknown kind of tag {kind!r}. Choose from: {', '.join(KINDS)}")
    if not isinstance(antenna, int) or not 0 <= antenna <= MAX_ANTENNA:
        raise InvalidValueError(
            f"antenna must be a whole number from 0 to {MAX_ANTENNA}, not {antenna!r}"
        )
    if not isinstance(rssi, int | float) or not MIN_RSSI <= rssi <= MAX_RSSI:
        raise InvalidValueError(f"rssi must be from {MIN_RSSI:g} to {MAX_RSSI:g} dBm, not {rssi!r}")
    if tid is None:
        tid = (
            _TID_CHIP + hashlib.blake2b(tag_id.encode(), digest_size=_TID_SERIAL_BYTES).hexdigest()
        )
    return SimulatedTag(tag_id, antenna, float(rssi), parse_tag_id(tid), kind)


def signal_at(distance: float, dbm: float) -> float | None:
    """Return a tag's signal from so many metres away, or None if this power does not wake it.

    It is free space, in which 30 dBm reach 10 m. The wave fades on its way out and back.
    """
    if not isinstance(distance, int | float) or not 0 < distance < math.inf:
        raise InvalidValueError(f"distance must be above 0 metres, not {distance!r}")
    fading = 20 * math.log10(distance)
    if dbm < _DBM_FOR_ONE_METRE + fading:
        return None
    return min(max(dbm - _LOSS_AT_ONE_METRE - 2 * fading, MIN_RSSI), _OVERLOAD)


@dataclass(frozen=True, slots=True)
class Contents:
    """What a Gen2 tag is to hold. None leaves that part as it is."""

    kill_password: bytes | None = None
    access_password: bytes | None = None
    user: bytes | None = None


def make_contents(
    kind: str, kill_password: str | None, access_password: str | None, user: str | None
) -> Contents:
    """Check the hex that a tag is to be given."""
    contents = Contents(
        _parse_hex("kill_password", kill_password, PASSWORD_BYTES, PASSWORD_BYTES),
        _parse_hex("access_password", access_password, PASSWORD_BYTES, PASSWORD_BYTES),
        _parse_hex("user", user, 0, USER_BYTES),
    )
    if kind != GEN2 and contents != Contents():
        raise InvalidValueError(f"Only a {GEN2} tag can be given passwords or user memory")
    return contents


def _parse_hex(name: str, text: str | None, shortest: int, longest: int) -> bytes | None:
    if text is None:
        return None
    try:
        data = bytes.fromhex(text)
    except (TypeError, ValueError):
        data = None
    if data is None or not shortest <= len(data) <= longest:
        bound = "" if shortest == longest else "at most "
        raise InvalidValueError(f"{name} must be {bound}{2 * longest} hex digits, not {text!r}")
    return data


class Field:
    """The tags within range, what they store, and whose turn it is to answer a poll.

    `reportable` picks the tags that an inventory may find.
    """

    def __init__(self, reportable: Callable[[SimulatedTag], bool]) -> None:
        self.killed: deque[str] = new_record()
        self._reportable = reportable
        self._tags: dict[str, SimulatedTag] = {}
        self._queue: dict[str, None] = {}  # An ordered set: the longest unpolled comes first.
        self._memories: dict[str, Memory] = {}  # The one shown last comes last.
        self._departed: dict[tuple[str, str, str], Memory] = {}  # By `_identity`, oldest first.

    @property
    def tags(self) -> Mapping[str, SimulatedTag]:
        """A live, read-only view by ID, in order of arrival."""
        return MappingProxyType(self._tags)

    def newest_first(self) -> Iterator[SimulatedTag]:
        """Go through the tags, from the one that was shown last."""
        return (self._tags[tag_id] for tag_id in reversed(self._memories))

    def memory(self, tag_id: str) -> Memory:
        """Return the memory of the tag with this ID, or else of the last one that had it."""
        if tag_id in self._memories:
            return self._memories[tag_id]
        for (departed_id, _, _), memory in reversed(self._departed.items()):
            if departed_id == tag_id:
                return memory
        raise InvalidValueError(f"No tag with the ID {tag_id} has been shown")

    def gen2_memory(self, tag: SimulatedTag) -> Gen2Memory:
        """Return the memory of a tag that is known to be Gen2."""
        return cast(Gen2Memory, self.memory(tag.id))

    def add(self, tag: SimulatedTag, contents: Contents) -> None:
        """Bring a tag into range, or replace the one with its ID. A killed tag stays away."""
        known = self._departed.get(_identity(tag))
        if known and known.killed:
            return
        self._shelve(tag.id)
        memory = self._departed.pop(_identity(tag), None) or _blank_memory(tag)
        if isinstance(memory, Gen2Memory):
            memory.preset(contents.kill_password, contents.access_password, contents.user)
        self._tags[tag.id] = tag
        self._queue[tag.id] = None
        self._memories[tag.id] = memory
        self._forget_oldest()

    def remove(self, tag_id: str) -> None:
        """Take a tag out of range, if it is there."""
        self._shelve(tag_id)
        self._tags.pop(tag_id, None)
        self._queue.pop(tag_id, None)
        self._forget_oldest()

    def refresh(self, tag: SimulatedTag) -> None:
        """Follow a change to a tag's memory, which may have killed it or given it another ID."""
        memory = self._memories[tag.id]
        if memory.killed:
            self.killed.append(tag.id)
            self.remove(tag.id)
        elif (new_id := memory.id.hex().upper()) != tag.id:
            self.remove(new_id)  # The field holds one tag for each ID.
            del self._tags[tag.id], self._queue[tag.id]
            self._tags[new_id] = replace(tag, id=new_id)
            self._queue[new_id] = None
            self._memories = {
                new_id if key == tag.id else key: value for key, value in self._memories.items()
            }

    def poll(self, kind: str, limit: int = 1) -> list[SimulatedTag]:
        """Return up to `limit` tags of one kind. They take turns, so that none stays hidden."""
        waiting = (self._tags[tag_id] for tag_id in self._queue)
        found = (tag for tag in waiting if tag.kind == kind and self._reportable(tag))
        chosen = list(islice(found, limit))
        for tag in chosen:
            del self._queue[tag.id]
            self._queue[tag.id] = None
        return chosen

    def _shelve(self, tag_id: str) -> None:
        if tag_id in self._memories:
            self._departed[_identity(self._tags[tag_id])] = self._memories.pop(tag_id)

    def _forget_oldest(self) -> None:
        while len(self._departed) > REMEMBERED_TAGS:
            del self._departed[next(iter(self._departed))]


def _identity(tag: SimulatedTag) -> tuple[str, str, str]:
    return tag.id, tag.tid, tag.kind


def _blank_memory(tag: SimulatedTag) -> Memory:
    if tag.kind == GEN2:
        return Gen2Memory(tag.id_bytes, bytes.fromhex(tag.tid))
    return Iso6bMemory(tag.id_bytes)
