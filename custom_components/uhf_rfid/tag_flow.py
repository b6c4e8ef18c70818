"""Enrolling a tag, and renaming it."""

from typing import Any

import probatio
from homeassistant.config_entries import ConfigSubentryFlow, SubentryFlowResult
from homeassistant.const import CONF_ID, CONF_NAME
from homeassistant.helpers import selector
from homeassistant.util import dt as dt_util

from .household import HOUSEHOLD
from .uhfkit import InvalidValueError, Tag
from .uhfkit.strangers import Sighting

_OFFERED = 20


def _label(sighting: Sighting) -> str:
    signal = None if sighting.rssi is None else f"{sighting.rssi:.0f} dBm"
    time = f"{dt_util.as_local(sighting.time):%H:%M:%S}"
    return " · ".join(filter(None, (sighting.id, signal, sighting.reader, time)))


class TagFlow(ConfigSubentryFlow):
    """One enrolled tag."""

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Offer the unknown tags seen lately, or take a typed ID."""
        errors: dict[str, str] = {}
        detail = ""
        if user_input is not None:
            try:
                tag = Tag(user_input[CONF_ID], user_input[CONF_NAME])
            except InvalidValueError as error:
                errors[CONF_ID], detail = "invalid_id", str(error)
            else:
                enrolled = {each.unique_id: each for each in self._get_entry().subentries.values()}
                if tag.id not in enrolled:
                    return self.async_create_entry(
                        title=tag.name, data={CONF_ID: tag.id}, unique_id=tag.id
                    )
                errors[CONF_ID], detail = "already_enrolled", enrolled[tag.id].title
        schema = probatio.Schema(
            {probatio.Required(CONF_ID): self._id_field(), probatio.Required(CONF_NAME): str}
        )
        # Left to itself the form picks the first tag, which may be a neighbour's.
        suggested = user_input or {CONF_ID: ""}
        return self.async_show_form(
            step_id="user",
            data_schema=self.add_suggested_values_to_schema(schema, suggested),
            errors=errors,
            description_placeholders={"detail": detail},
        )

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> SubentryFlowResult:
        """Rename a tag."""
        subentry = self._get_reconfigure_subentry()
        if user_input is not None:
            tag = Tag(subentry.data[CONF_ID], user_input[CONF_NAME])
            return self.async_update_and_abort(self._get_entry(), subentry, title=tag.name)
        return self.async_show_form(
            step_id="reconfigure",
            data_schema=probatio.Schema(
                {probatio.Required(CONF_NAME, default=subentry.title): str}
            ),
            description_placeholders={"id": subentry.data[CONF_ID]},
        )

    def _id_field(self) -> selector.SelectSelector | selector.TextSelector:
        household = self.hass.data.get(HOUSEHOLD)
        sightings = household.recent_strangers()[:_OFFERED] if household else []
        if not sightings:
            return selector.TextSelector()
        return selector.SelectSelector(
            selector.SelectSelectorConfig(
                options=[
                    selector.SelectOptionDict(value=each.id, label=_label(each))
                    for each in sightings
                ],
                custom_value=True,
                mode=selector.SelectSelectorMode.DROPDOWN,
            )
        )
