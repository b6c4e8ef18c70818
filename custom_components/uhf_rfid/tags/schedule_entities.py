"""The entities that tags have as their schedules."""

from collections import defaultdict
from typing import override

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..common.entity_watch import EntityWatch
from .enrolled_tags import TAG_SAVED, EnrolledTags


class ScheduleWatch(EntityWatch):
    """Watches them for all tags."""

    ISSUE = "schedule_gone"

    def __init__(self, hass: HomeAssistant, enrolled: EnrolledTags) -> None:
        super().__init__(hass)
        self._enrolled = enrolled

    @callback
    @override
    def async_start(self) -> None:
        super().async_start()
        async_dispatcher_connect(self.hass, TAG_SAVED, self.review_soon)

    @override
    def users(self) -> dict[str, list[str]]:
        users = defaultdict(list)
        for tag in self._enrolled.in_force.values():
            if tag.enabled and isinstance(tag.schedule, str):
                users[tag.schedule].append(tag.name)
        return users

    @override
    def rename(self, old: str, new: str) -> None:
        self._enrolled.async_rename_schedule(old, new)
