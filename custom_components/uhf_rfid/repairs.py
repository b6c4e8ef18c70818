"""Which dialog belongs to which repair."""

from typing import Any

from homeassistant.components.repairs import RepairsFlow
from homeassistant.core import HomeAssistant

from .common.disabled_devices import DISABLED_DEVICES
from .gates.problems import OPENS_NOTHING
from .gates.repair_flow import OpensNothingFlow
from .readers.repair_flow import MendReaderFlow, TradedPlacesFlow
from .readers.traded_places import TRADED_PLACES
from .tags.clock import WRONG_CLOCK
from .tags.doubts import AMBIGUOUS_RULE
from .tags.repair_flow import (
    AmbiguousRuleFlow,
    DisabledDevicesFlow,
    StillEnrolledFlow,
    WrongClockFlow,
)
from .tags.settings_page import STILL_ENROLLED
from .uhfkit import Problem
from .visits.history import LOG_DAMAGED, LOG_NOT_SAVED
from .visits.repair_flow import NewLogFlow


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Return the flow for an issue."""
    kind, subject = data["kind"], data["subject"]
    if kind == DISABLED_DEVICES:
        return DisabledDevicesFlow()
    if kind == STILL_ENROLLED:
        return StillEnrolledFlow(subject)
    if kind == AMBIGUOUS_RULE:
        return AmbiguousRuleFlow(subject)
    if kind == WRONG_CLOCK:
        return WrongClockFlow()
    if kind == TRADED_PLACES:
        return TradedPlacesFlow(subject)
    if kind == OPENS_NOTHING:
        return OpensNothingFlow(subject)
    if kind in (LOG_DAMAGED, LOG_NOT_SAVED):
        return NewLogFlow(kind)
    return MendReaderFlow(Problem(kind), subject)
