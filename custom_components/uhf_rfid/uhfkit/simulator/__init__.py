"""Simulated readers, for trying things out and for tests.

    tags → field → model ⇄ line ⇄ TCP port or pseudo-terminal ⇄ host

A model is one dialect's firmware: it has no I/O and is handed the time. The line carries its
bytes, with whatever faults are switched on, and `Simulator` ties both to the event loop. A `Bus`
puts several readers behind the same ports. A `Door` is what a relay opens.

Nothing here may import the engine's protocol code. Both sides are written separately from the
same evidence, so that a mistake in one is not cancelled by the same mistake in the other.
"""

from .bus import Bus
from .door import Door
from .faults import Faults
from .field import SimulatedTag
from .models import MODELS
from .simulator import Simulator

__all__ = ["MODELS", "Bus", "Door", "Faults", "SimulatedTag", "Simulator"]
