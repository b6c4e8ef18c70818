"""Aiming a live reader, by the logic of `rules/aiming/`.

`aim` keeps the gate shut for as long as somebody watches the meter, and leads through the guide.
`survey` tries powers on a parked tag, and `power_loan` sees that the owner's power comes back.
"""

from .aim import Aim
from .power_loan import OwedPower, PowerLoan

__all__ = ["Aim", "OwedPower", "PowerLoan"]
