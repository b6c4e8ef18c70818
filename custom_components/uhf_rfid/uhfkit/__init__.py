"""Long-range UHF RFID readers: protocols, visits, access rules and relays.

    bytes → link → protocol → reader → visits → access → relay
                                          └────────┴──→ events

A `Reader` keeps one reader connected, and a `Station` makes a gate of it.
"""

from .access import Reason
from .detection import Identity, detect
from .errors import (
    CannotOpenError,
    CommandError,
    DetectionError,
    InUseError,
    InvalidValueError,
    LinkError,
    NoBytesError,
    NoPermissionError,
    NoReplyError,
    RefusedError,
    UhfError,
    UnknownProtocolError,
    UnsupportedError,
    UnsupportedReaderError,
)
from .events import Event, EventType
from .ids import parse_tag_id
from .options import Options
from .protocol.messages import TagRead
from .reader import Reader
from .relay import Relay
from .station import Station
from .tags import Tag

__all__ = [
    "CannotOpenError",
    "CommandError",
    "DetectionError",
    "Event",
    "EventType",
    "Identity",
    "InUseError",
    "InvalidValueError",
    "LinkError",
    "NoBytesError",
    "NoPermissionError",
    "NoReplyError",
    "Options",
    "Reader",
    "Reason",
    "RefusedError",
    "Relay",
    "Station",
    "Tag",
    "TagRead",
    "UhfError",
    "UnknownProtocolError",
    "UnsupportedError",
    "UnsupportedReaderError",
    "detect",
    "parse_tag_id",
]
