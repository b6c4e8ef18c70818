"""How the chip reports signal strength."""

import math
from collections.abc import Iterable

from ...field import SimulatedTag

SIGNAL_OFFSET_DB = 63
SIGNAL_LEVEL_DB = 45.6  # The gain control holds both channels together near this, as in captures.
NOISE_FLOOR_DBM = -90.0


def encode_noise(tags: Iterable[SimulatedTag]) -> bytes:
    """Return the level on the channel, in tenths of a dB below 1 mW: that of the loudest tag."""
    dbm = max([NOISE_FLOOR_DBM, *(tag.rssi for tag in tags)])
    return round(-10 * dbm).to_bytes(2, "big")


def encode_signal(dbm: float) -> bytes:
    """Return the levels of the I and Q channels, then their gains.

    A channel carries 20·log10(level) - gain - 63 dBm, and the two add as powers. Above -12 dBm the
    receiver saturates.
    """
    gain = max(round(SIGNAL_LEVEL_DB - SIGNAL_OFFSET_DB - dbm), 0)
    amplitude = 10 ** ((dbm + SIGNAL_OFFSET_DB + gain) / 20)
    level_i = round(amplitude / math.sqrt(2))
    level_q = round(math.sqrt(amplitude**2 - level_i**2))  # Makes up for the rounding of I.
    return bytes([min(level_i, 0xFF), min(level_q, 0xFF), gain, gain])
