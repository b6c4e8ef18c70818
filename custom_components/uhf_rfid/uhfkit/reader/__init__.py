"""One connected reader. Programs use `reader`, and `relay`, `tag_memory` and `backup` on top of it.

`supervisor` connects and reconnects. On each connection, `session` sends one request at a time and
hears what comes back, and `routine` decides what to ask when nobody else does, such as `rounds` of
polls. What they learn goes three ways: settings to `state`, tags to `reads`, and whether the link
worked to `listening`. `changes` writes settings, and `kept` knows those that a power cut has reset.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["PausedReader", "Reader"]

if TYPE_CHECKING:
    from .reader import PausedReader, Reader
else:

    def __getattr__(name: str) -> object:
        # Loaded at first use, since the rules need `listening` alone, and no asyncio.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(".reader", __name__), name)
