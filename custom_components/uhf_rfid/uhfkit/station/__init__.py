"""The rules, run against a live reader.

`live_visits` runs `rules.visits` and `live_access` runs `rules.access`, with the timers and waits
that they need. `station` joins the two to the relay and the events. A `gate` takes the grants of
its stations and presses one of the `openers`. `aiming/` helps an owner to point a reader and to
choose its power. `restoring` puts back settings that a reader has lost. The other modules look at
several stations at once.
"""

from .station import Station

__all__ = ["Station"]
