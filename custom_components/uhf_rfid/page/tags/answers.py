"""A tag as the page shows it, in the language of the user."""

from typing import Any

import probatio
from homeassistant.helpers.typing import VolDictType

from ...common.entries import ReaderNames, is_switched_off
from ...common.unsaved_entries import SaveWatch
from ...tags.form import validity_in_local_time
from ...tags.household import HOUSEHOLD
from ...uhfkit import Reason
from ...uhfkit.ids import wiegand26, wiegand34
from ...uhfkit.rules.access import reason_to_deny
from ...uhfkit.rules.enrolment import in_brief, in_words
from ...uhfkit.rules.schedule import Schedule
from ...uhfkit.rules.window import DAY_MINUTES, clock
from ..commands import Call

TEXT = probatio.All(str, probatio.Length(max=200))
LANGUAGE: VolDictType = {probatio.Optional("language", default="en"): TEXT}

ALLOWED = "allowed"
_DAMAGED = "damaged"
_DEVICE_DISABLED = "device_disabled"


async def async_is_on_disk(call: Call) -> bool:
    """Wait until what was changed would outlast a restart, and return whether it would."""
    entry = call.hass.data[HOUSEHOLD].enrolled_tags.entry
    return entry is not None and await SaveWatch(call.hass).async_confirm(entry)


def printed_numbers(tag_id: str) -> str:
    """Return the numbers that may be printed on a tag."""
    return f"{wiegand26(tag_id)} · {wiegand34(tag_id)}"


class Describer:
    """Describes tags as they are at one moment."""

    def __init__(self, call: Call) -> None:
        self._names = ReaderNames(call.hass)
        self.readers = self._names.by_key
        self._household = call.hass.data[HOUSEHOLD]
        self._enrolled = self._household.enrolled_tags
        self._language = call.fields["language"]
        self._now = self._household.now().astimezone(self._household.zone)
        self._clock_is_wrong = self._household.clock_is_wrong()

    def status(self, tag_id: str) -> str:
        """Return whether any reader would let a tag in now, by the gate's own rules, or why not."""
        if (tag := self._enrolled.in_force.get(tag_id)) is None:
            return _DAMAGED
        reason = reason_to_deny(
            tag,
            next((key for key in tag.readers or () if key in self.readers), ""),
            self._now,
            self._now.tzinfo,
            self._household.entity_is_on,
            lambda: self._clock_is_wrong,
        )
        if reason is Reason.OUTSIDE_SCHEDULE and tag.uses == 0:
            return Reason.USED_UP  # Waiting for its hours would not help.
        if reason is Reason.DISABLED and is_switched_off(self._enrolled.device_of(tag_id)):
            return _DEVICE_DISABLED
        return reason or ALLOWED

    def row(self, tag_id: str) -> dict[str, Any]:
        """Return what the table shows of a stored tag, and what its form begins with."""
        row = {"id": tag_id, "name": self._enrolled.name_of(tag_id), "status": self.status(tag_id)}
        if (tag := self._enrolled.tags.get(tag_id)) is None:
            return row
        device = self._enrolled.device_of(tag_id)
        windows = tag.schedule.windows if isinstance(tag.schedule, Schedule) else ()
        return row | {
            "printed": printed_numbers(tag_id),
            "brief": in_brief(tag, self._language, reader_names=self._names.of(tag)),
            "device_id": device and device.id,
            "stored": tag.as_dict(),
            "local": validity_in_local_time(tag),
            "windows": [
                {
                    "days": sorted(window.days),
                    "from": clock(window.start),
                    "to": clock(window.end % DAY_MINUTES),
                }
                for window in windows
            ],
        }

    def saved(self, tag_id: str) -> dict[str, Any]:
        """Return how a tag's rules were understood."""
        tag = self._enrolled.in_force[tag_id]
        names = self._names.of(tag)
        return {
            "id": tag_id,
            "name": tag.name,
            "status": self.status(tag_id),
            "rules": in_words(tag, self._language, reader_names=names, now=self._now),
            "in_range": self._household.is_in_range(tag_id),
        }
