"""Long-range UHF RFID readers: protocols, visits, access rules and relays.

A `Reader` keeps one reader connected, a `Station` decides on its tags, and a `Gate` opens for them.

Each folder is a layer, which imports only from those listed before it. The modules beside the
folders, such as `errors`, serve them all, and `_exports` lists the public names.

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
from importlib import import_module
from typing import TYPE_CHECKING

from .released.modules import FormerNames, former_attribute

if TYPE_CHECKING:
    from ._exports import *  # noqa: F403
    from .reader import backup as backup, tag_memory as tag_memory
    from .rules import tag_csv as tag_csv
elif __name__ != "uhfkit":  # Home Assistant's own copy needs it all, and serves no other program.
    from ._exports import *  # noqa: F403
else:
    sys.meta_path.insert(0, FormerNames())

    def _load_exports() -> dict[str, object]:
        """Load the engine when a name is first used, so that a command loads only its own part."""
        exports = import_module("._exports", __name__)
        globals().update({name: getattr(exports, name) for name in ("__all__", *exports.__all__)})
        return globals()

    def __getattr__(name: str) -> object:
        names = _load_exports()
        return names[name] if name in names else former_attribute(name)

    def __dir__() -> list[str]:
        return list(_load_exports())
