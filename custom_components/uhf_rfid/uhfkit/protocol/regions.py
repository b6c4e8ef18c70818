"""Regions for readers that have no region command, only a table of hop channels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from .settings import Choice, Value

CUSTOM = "custom"

# The lowest and highest carrier in MHz. Each keeps half a channel clear of its band's edge.
_CARRIERS = {
    "australia": (920.25, 925.75),
    "brazil": (915.25, 927.75),
    "china": (920.625, 924.375),
    "eu": (865.1, 867.9),
    "japan": (916.8, 920.8),
    "korea": (917.1, 920.7),
    "us": (902.25, 927.75),
}


@dataclass(frozen=True, kw_only=True)
class HopRegion(Choice):
    """Presets of hop channels, for each band in which the reader can produce any."""

    frequencies: Sequence[float]
    """Every carrier that the reader can produce, in MHz and rising."""
    slots: int
    """How many channels its table holds."""
    read_table: Callable[[bytes], set[float]]
    """The carriers that a block hops over: none if hopping is off."""
    write_table: Callable[[bytes, Sequence[float]], bytes]

    @cached_property
    def presets(self) -> dict[str, list[float]]:
        """The carriers of each region, spread evenly over its band."""
        in_band = {
            region: [mhz for mhz in self.frequencies if lowest <= mhz <= highest]
            for region, (lowest, highest) in _CARRIERS.items()
        }
        return {region: self._spread(found) for region, found in in_band.items() if found}

    @property
    def options(self) -> tuple[str, ...]:
        """The regions that have a preset."""
        return tuple(self.presets)

    def decode(self, data: bytes) -> str:
        """Return the region whose preset the table is, or `custom`."""
        table = self.read_table(data)
        return next((name for name, mhz in self.presets.items() if set(mhz) == table), CUSTOM)

    def encode(self, data: bytes, value: Value) -> bytes:
        """Return the block with the region's preset put in and hopping on."""
        return self.write_table(data, self.presets[str(value)])

    def _spread(self, carriers: list[float]) -> list[float]:
        if len(carriers) <= self.slots:
            return carriers
        stride = (len(carriers) - 1) / (self.slots - 1)
        return [carriers[round(slot * stride)] for slot in range(self.slots)]
