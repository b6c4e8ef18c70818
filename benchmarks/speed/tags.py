"""Numbered tags, and how a gate is set up for timing them."""

from typing import Any

PULSE = 0.05

# Every sample is another tag. None departs, since no real gate has 15 departures a second.
GATE_OPTIONS: dict[str, Any] = {"open_relay": 1, "pulse": PULSE, "settle": 0, "absence": 600}


def tag_id(number: int) -> str:
    """Return the ID of the tag with this number."""
    return f"E2003411{number:016X}"


def tag_frame(number: int) -> bytes:
    """Return what a `standard` reader sends when it reads that tag."""
    body = bytes.fromhex("CCFFFF10320D01" + tag_id(number))
    return body + bytes([-sum(body) & 0xFF])
