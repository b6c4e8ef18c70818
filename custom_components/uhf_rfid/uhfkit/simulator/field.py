"""The tags in front of the antenna."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from types import MappingProxyType

from ..errors import InvalidValueError
from ..ids import parse_tag_id

GEN2 = "gen2"
ISO_6B = "6b"
KINDS = (GEN2, ISO_6B)

MAX_ANTENNA = 0xFF  # One byte on the wire. 0 is allowed too: some readers send it.
MIN_RSSI = -120.0
MAX_RSSI = 0.0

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


class Field:
    """The tags within range, and whose turn it is to answer a poll."""

    def __init__(self) -> None:
        self._tags: dict[str, SimulatedTag] = {}
        self._queue: dict[str, None] = {}  # An ordered set: the longest unpolled comes first.

    @property
    def tags(self) -> Mapping[str, SimulatedTag]:
        """A live, read-only view by ID, in order of arrival."""
        return MappingProxyType(self._tags)

    def add(self, tag: SimulatedTag) -> None:
        """Bring a tag into range, or replace the one with its ID."""
        self._tags[tag.id] = tag
        self._queue[tag.id] = None

    def remove(self, tag_id: str) -> None:
        """Take a tag out of range, if it is there."""
        self._tags.pop(tag_id, None)
        self._queue.pop(tag_id, None)

    def poll(self, kind: str, limit: int = 1) -> list[SimulatedTag]:
        """Return up to `limit` tags of one kind. They take turns, so that none stays hidden."""
        waiting = (self._tags[tag_id] for tag_id in self._queue)
        chosen = list(islice((tag for tag in waiting if tag.kind == kind), limit))
        for tag in chosen:
            del self._queue[tag.id]
            self._queue[tag.id] = None
        return chosen
