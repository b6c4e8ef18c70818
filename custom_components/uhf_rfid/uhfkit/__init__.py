"""Long-range UHF RFID readers: protocols, visits, access rules and relays.

    bytes → link → protocol → reader → visits → access → relay
                                          └────────┴──→ events

A `Reader` keeps one reader connected, and a `Station` makes a gate of it.
"""

from .access import Reason
from .admission import Surroundings
from .bus import LinkPool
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
    NoTagError,
    NotAloneError,
    NotConfirmedError,
    RefusedError,
    UhfError,
    UnknownProtocolError,
    UnsupportedError,
    UnsupportedReaderError,
)
from .events import Event, EventType
from .ids import parse_tag_id
from .options import Direction, Options
from .protocol.dialect import Problem
from .protocol.memory import Area, Bank, LockMode
from .protocol.messages import TagRead
from .reader import Reader
from .relay import Relay
from .schedule import Schedule
from .station import Station
from .tags import Tag
from .whereabouts import Whereabouts

__all__ = [
    "Area",
    "Bank",
    "CannotOpenError",
    "CommandError",
    "DetectionError",
    "Direction",
    "Event",
    "EventType",
    "Identity",
    "InUseError",
    "InvalidValueError",
    "LinkError",
    "LinkPool",
    "LockMode",
    "NoBytesError",
    "NoPermissionError",
    "NoReplyError",
    "NoTagError",
    "NotAloneError",
    "NotConfirmedError",
    "Options",
    "Problem",
    "Reader",
    "Reason",
    "RefusedError",
    "Relay",
    "Schedule",
    "Station",
    "Surroundings",
    "Tag",
    "TagRead",
    "UhfError",
    "UnknownProtocolError",
    "UnsupportedError",
    "UnsupportedReaderError",
    "Whereabouts",
    "detect",
    "parse_tag_id",
]
