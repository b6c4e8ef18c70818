"""The names that `uhfkit` exports. Loading them loads most of the engine."""

from .errors import (
    CannotOpenError,
    CommandError,
    DetectionError,
    InUseError,
    InvalidValueError,
    LinkError,
    NoBytesError,
    NoCallError,
    NoPermissionError,
    NoReplyError,
    NoTagError,
    NotAloneError,
    NotConfirmedError,
    RefusedError,
    TelnetError,
    TextReplyError,
    UhfError,
    UnknownProtocolError,
    UnsupportedError,
    UnsupportedReaderError,
)
from .ids import parse_tag_id
from .link.bus import LinkPool
from .link.detection import Identity, detect
from .protocol.dialect import Problem
from .protocol.messages import TagRead
from .protocol.tag_memory import Area, Bank, LockMode
from .reader.reader import Reader
from .reader.relay import Relay
from .rules.access import Reason
from .rules.events import Event, EventType
from .rules.gate.failures import GateError, GateFailure, GateProblem
from .rules.gate.logic import GateState
from .rules.gate.options import GateInput, GateOptions
from .rules.options import Direction, Options
from .rules.schedule import Schedule
from .rules.tags import Tag
from .station.gate import Gate
from .station.home_or_away import Whereabouts
from .station.live_access import Surroundings
from .station.openers import Opener, RelayOpener
from .station.station import Station
from .station.traded_places import Trade, TradedPlaces

__all__ = [
    "Area",
    "Bank",
    "CannotOpenError",
    "CommandError",
    "DetectionError",
    "Direction",
    "Event",
    "EventType",
    "Gate",
    "GateError",
    "GateFailure",
    "GateInput",
    "GateOptions",
    "GateProblem",
    "GateState",
    "Identity",
    "InUseError",
    "InvalidValueError",
    "LinkError",
    "LinkPool",
    "LockMode",
    "NoBytesError",
    "NoCallError",
    "NoPermissionError",
    "NoReplyError",
    "NoTagError",
    "NotAloneError",
    "NotConfirmedError",
    "Opener",
    "Options",
    "Problem",
    "Reader",
    "Reason",
    "RefusedError",
    "Relay",
    "RelayOpener",
    "Schedule",
    "Station",
    "Surroundings",
    "Tag",
    "TagRead",
    "TelnetError",
    "TextReplyError",
    "Trade",
    "TradedPlaces",
    "UhfError",
    "UnknownProtocolError",
    "UnsupportedError",
    "UnsupportedReaderError",
    "Whereabouts",
    "detect",
    "parse_tag_id",
]
