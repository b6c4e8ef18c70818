"""The powers that the guide may try.

The law limits what leaves the antenna, which is the reader's power plus the antenna's gain. No
reader knows that gain, so the owner names it. Where the limit cannot be worked out, because the
region is unknown or the power is not in dBm, the guide stays at or below the owner's own power.
"""

import math

from ...protocol.settings import Number
from ..options import Limits

GAIN_LIMITS = Limits(0, 20, "dBi")
MOST_LEVELS = 31

# In dBm EIRP, without a licence: 4 W, 2 W ERP, and in Japan 250 mW into 3 dBi.
_RADIATED_LIMITS = {
    **dict.fromkeys(("australia", "brazil", "korea", "us", "us2"), 36),
    **dict.fromkeys(("china", "china840", "eu"), 35),
    "japan": 27,
}
_LEAST_GAIN = {"japan": 3}
_USUAL_LEAST_GAIN = 6  # A smaller antenna earns no more power: most regions stop at 1 W.
_ROUNDING = 1e-6


def legal_power(setting: Number, region: object, gain: float) -> float | None:
    """Return the highest power that the region allows with this antenna, if that is known."""
    name = str(region)
    if setting.unit != "dBm" or name not in _RADIATED_LIMITS:
        return None
    return _RADIATED_LIMITS[name] - max(gain, _LEAST_GAIN.get(name, _USUAL_LEAST_GAIN))


def levels(setting: Number, region: object, gain: float, owners_power: float) -> list[float]:
    """Return rising powers that are about 1 dB apart. A scale with no unit is taken for 30 dB."""
    legal = legal_power(setting, region, gain)
    highest = min(setting.maximum, owners_power if legal is None else legal)
    decibel = 1 if setting.unit == "dBm" else (setting.maximum - setting.minimum) / 30
    top = math.floor((highest - setting.origin) / setting.step + _ROUNDING)
    stride = math.ceil(decibel / setting.step - _ROUNDING)
    counts = range(top - (MOST_LEVELS - 1) * stride, top + 1, stride)
    powers = (round(setting.origin + count * setting.step, 6) for count in counts)
    return [power for power in powers if power >= setting.minimum]
