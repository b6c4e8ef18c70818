"""Who may enter. No I/O and no clock: the time is handed in."""

from collections.abc import Callable
from datetime import datetime, tzinfo
from enum import StrEnum

from .tags import Tag


class Reason(StrEnum):
    """Why a tag was denied."""

    UNKNOWN = "unknown"
    DISABLED = "disabled"
    WRONG_READER = "wrong_reader"
    NOT_YET_VALID = "not_yet_valid"
    EXPIRED = "expired"
    OUTSIDE_SCHEDULE = "outside_schedule"
    USED_UP = "used_up"
    TID_MISMATCH = "tid_mismatch"
    UNCONFIRMED = "unconfirmed"
    SUSPENDED = "suspended"
    NOT_SAVED = "not_saved"
    WRONG_CLOCK = "wrong_clock"
    STARTING = "starting"
    GATE_UNAVAILABLE = "gate_unavailable"
    AIMING = "aiming"


def reason_to_deny(
    tag: Tag | None,
    reader: str,
    now: datetime,
    zone: tzinfo | None,
    entity_is_on: Callable[[str], bool],
    clock_is_wrong: Callable[[], bool] = lambda: False,
) -> Reason | None:
    """Return the first of a tag's own rules that keeps it out. Its TID is checked apart."""
    if tag is None:
        return Reason.UNKNOWN
    if not tag.enabled:
        return Reason.DISABLED
    if tag.readers is not None and reader not in tag.readers:
        return Reason.WRONG_READER
    if _goes_by_the_clock(tag) and clock_is_wrong():
        return Reason.WRONG_CLOCK
    if now.timestamp() < tag.begins(zone):
        return Reason.NOT_YET_VALID
    if now.timestamp() >= tag.ends(zone):
        return Reason.EXPIRED
    if isinstance(tag.schedule, str):
        if not entity_is_on(tag.schedule):
            return Reason.OUTSIDE_SCHEDULE
    elif tag.schedule is not None and now.astimezone(zone) not in tag.schedule:
        return Reason.OUTSIDE_SCHEDULE
    return Reason.USED_UP if tag.uses == 0 else None


def _goes_by_the_clock(tag: Tag) -> bool:
    if isinstance(tag.schedule, str) and not tag.schedule.startswith(("schedule.", "calendar.")):
        return bool(tag.valid_from or tag.valid_until)
    return bool(tag.valid_from or tag.valid_until or tag.schedule)
