"""Long-range UHF RFID readers: protocols, visits, access rules and relays.

A `Reader` keeps one reader connected, a `Station` decides on its tags, and a `Gate` opens for them.

Each folder is a layer, which imports only from those listed before it. The modules beside the
folders, such as `errors`, serve them all.

    protocol            bytes to messages and back, with no I/O and no clock
    link                ports, sockets, buses and detection
    reader, released    one connected reader, and the names that earlier releases gave things
    rules               tags, schedules, visits and access, with no I/O and no clock
    station             the rules, run against a live reader
    store               the access log, in SQLite
    bridge, simulator   stations behind an MQTT broker, and readers made of software
    cli                 the `uhfkit` command
"""

import sys
from typing import TYPE_CHECKING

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
from .released.modules import FormerNames, former_attribute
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

if TYPE_CHECKING:
    from .reader import backup as backup, tag_memory as tag_memory
    from .rules import tag_csv as tag_csv
elif __name__ == "uhfkit":  # Home Assistant's own copy has no other programs to serve.
    sys.meta_path.insert(0, FormerNames())
    __getattr__ = former_attribute
