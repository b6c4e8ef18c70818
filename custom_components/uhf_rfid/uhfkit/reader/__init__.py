"""One connected reader. Programs use `reader`, and `relay`, `tag_memory` and `backup` on top of it.

`supervisor` connects and reconnects. On each connection, `session` sends one request at a time and
hears what comes back, and `routine` decides what to ask when nobody else does, such as `rounds` of
polls. What they learn goes three ways: settings to `state`, tags to `reads`, and whether the link
worked to `listening`. `changes` writes settings.
"""

from .reader import PausedReader, Reader

__all__ = ["PausedReader", "Reader"]
