"""What is wrong with the bridge as a whole, for the log and for `bridge/health`."""

import logging
from enum import StrEnum

from ..signals import Signal

_LOGGER = logging.getLogger(__name__)

_MOST_SHOWN = 5  # Home Assistant and some brokers take only small messages.


class Part(StrEnum):
    """What can have a problem. Each is a key of `bridge/health`, and a sensor in Home Assistant."""

    STORAGE = "storage"
    CLOCK = "clock"
    BROKER = "broker"
    CONFIGURATION = "configuration"
    READERS = "readers"
    GATES = "gates"


class Health:
    """A problem stands until whoever reported it takes it back."""

    def __init__(self) -> None:
        self.changed: Signal[[]] = Signal()
        self._problems: dict[Part, dict[str, str]] = {part: {} for part in Part}

    def report(self, part: Part, subject: str, problem: str | None, *, logs: bool = True) -> None:
        """Show a subject's problem and log it once, or with None its end."""
        problems = self._problems[part]
        if problem == problems.get(subject):
            return
        if problem:
            problems[subject] = problem
            if logs:
                level = logging.ERROR if part is Part.STORAGE else logging.WARNING
                _LOGGER.log(level, "%s", problem)
        else:
            del problems[subject]
            _LOGGER.info("The problem with %s is over", subject)
        self.changed.emit()

    def as_dict(self) -> dict[str, str | None]:
        """Return each part's problems, one to a line, or None if it has none."""
        return {part: _summary([*found.values()]) for part, found in self._problems.items()}


def _summary(problems: list[str]) -> str | None:
    if (hidden := len(problems) - _MOST_SHOWN) > 0:
        problems[_MOST_SHOWN:] = [f"The bridge's log has {hidden} more"]
    return "\n".join(problems) or None
