"""The command of the dashboard card, which users who are no administrators may see too."""

from contextlib import suppress
from typing import Any

import probatio
from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.exceptions import HomeAssistantError, Unauthorized
from homeassistant.helpers import config_validation as cv, entity_registry as er

from ..common.const import DOMAIN
from ..common.entries import is_gate_entry
from ..gates.config import GateConfig
from ..uhfkit.ids import printed_digits
from ..uhfkit.store.database import StorageError
from ..uhfkit.store.visits import LoggedVisit, VisitFilter
from ..visits.history import HISTORY
from .commands import Call, command

_MOST_VISITS = 20
_PAUSE = 0.25
_TELLING_DIGITS = 6


def _name_without_id(visit: LoggedVisit) -> str | None:
    """Return the name, unless it gives the ID away. Whoever knows an ID can copy the tag."""
    bare = "".join(filter(str.isalnum, visit.name or "")).upper()
    numbers = printed_digits(visit.id).split()  # Those that are printed on a tag are its ID's end.
    return None if any(each[-_TELLING_DIGITS:] in bare for each in numbers) else visit.name


@command(
    "card/follow",
    {
        probatio.Required("entity_id"): cv.entity_id,
        probatio.Required("count"): probatio.All(int, probatio.Range(min=1, max=_MOST_VISITS)),
        probatio.Required("strangers"): bool,
    },
    for_everyone=True,
)
async def _follow(call: Call) -> None:
    hass, entity_id = call.hass, call.fields["entity_id"]
    if not call.connection.user.permissions.check_entity(entity_id, POLICY_READ):
        raise Unauthorized(entity_id=entity_id, permission=POLICY_READ)
    entity = er.async_get(hass).async_get(entity_id)
    entry = hass.config_entries.async_get_entry((entity and entity.config_entry_id) or "")
    if entry is None or not is_gate_entry(entry):
        raise HomeAssistantError(translation_domain=DOMAIN, translation_key="not_a_gate")

    async def picture() -> dict[str, Any]:
        history, visits = hass.data[HISTORY], []
        wanted = VisitFilter(
            readers=GateConfig.of(entry).readers, strangers=call.fields["strangers"]
        )
        with suppress(StorageError):  # It shows as `logged`.
            visits = await history.log.find(wanted, call.fields["count"])
        return {
            "logged": history.trouble is None,
            "visits": [
                {
                    key: getattr(visit, key)
                    for key in ("number", "time", "verdict", "reason", "gate")
                }
                | {"name": _name_without_id(visit), "stranger": visit.name is None}
                for visit in visits
            ],
        }

    call.keep_sending(picture, _PAUSE, hass.data[HISTORY].changed.subscribe)


COMMANDS = [_follow]
