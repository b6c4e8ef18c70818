"""The dialogs of the repairs about who may enter."""

from dataclasses import replace
from typing import Any

import probatio
from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.const import CONF_ID, CONF_NAME
from homeassistant.helpers import device_registry as dr, selector
from homeassistant.util import dt as dt_util

from ..common import disabled_devices
from ..common.issues import placeholders_of
from ..common.markdown import as_text
from ..uhfkit import InvalidValueError
from .doubts import AMBIGUOUS_RULE
from .household import HOUSEHOLD

_MEANT = "meant"


class _ChoiceFlow(RepairsFlow):
    """A menu, one of whose choices is to leave things as they are."""

    async def async_step_keep(self, user_input: None = None) -> RepairsFlowResult:
        """Change nothing."""
        return self.async_create_entry(data={})


class DisabledDevicesFlow(_ChoiceFlow):
    """Names the disabled devices, and offers to enable them."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Ask."""
        return self.async_show_menu(
            step_id="init",
            menu_options=["keep", "enable"],
            description_placeholders=disabled_devices.placeholders(self.hass),
        )

    async def async_step_enable(self, user_input: None = None) -> RepairsFlowResult:
        """Enable them all."""
        for device in disabled_devices.disabled_devices(self.hass):
            dr.async_get(self.hass).async_update_device(device.id, disabled_by=None)
        return self.async_create_entry(data={})


class StillEnrolledFlow(_ChoiceFlow):
    """Offers to revoke a tag that was deleted under Settings > Tags."""

    def __init__(self, tag_id: str) -> None:
        self._tag_id = tag_id

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Ask."""
        if (tag := self.hass.data[HOUSEHOLD].tags.get(self._tag_id)) is None:
            return self.async_abort(reason="not_enrolled")
        return self.async_show_menu(
            step_id="init",
            menu_options=["revoke", "remove", "keep"],
            description_placeholders={CONF_NAME: as_text(tag.name)},
        )

    async def async_step_revoke(self, user_input: None = None) -> RepairsFlowResult:
        """Turn its Access off."""
        enrolled = self.hass.data[HOUSEHOLD].enrolled_tags
        if (tag := enrolled.tags.get(self._tag_id)) is None:
            return self.async_abort(reason="not_enrolled")
        enrolled.async_save(replace(tag, enabled=False))
        return self.async_create_entry(data={})

    async def async_step_remove(self, user_input: None = None) -> RepairsFlowResult:
        """Remove it."""
        enrolled = self.hass.data[HOUSEHOLD].enrolled_tags
        if self._tag_id not in enrolled.tags:
            return self.async_abort(reason="not_enrolled")
        enrolled.async_remove(self._tag_id)
        return self.async_create_entry(data={})


class AmbiguousRuleFlow(RepairsFlow):
    """Asks which reading of a rule was meant, and saves that."""

    def __init__(self, subject: str) -> None:
        self._subject = subject

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Begin with the question."""
        return await self.async_step_choose()

    async def async_step_choose(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Offer the clear spellings."""
        enrolled = self.hass.data[HOUSEHOLD].enrolled_tags
        words = placeholders_of(self.hass, AMBIGUOUS_RULE, self._subject)
        if words is None or (tag := enrolled.tags.get(words[CONF_ID])) is None:
            return self.async_abort(reason="changed")
        errors, detail = {}, ""
        if user_input is not None:
            try:
                enrolled.async_save(tag.changed({words["field"]: user_input[_MEANT]}))
            except InvalidValueError as error:
                errors["base"], detail = "invalid_rule", str(error)
            else:
                return self.async_create_entry(data={})
        choices = selector.SelectSelectorConfig(options=words["clear"].split(" / "))
        return self.async_show_form(
            step_id="choose",
            data_schema=probatio.Schema(
                {probatio.Required(_MEANT): selector.SelectSelector(choices)}
            ),
            errors=errors,
            description_placeholders={
                **{key: as_text(text) for key, text in words.items()},
                "detail": detail,
            },
        )


class WrongClockFlow(RepairsFlow):
    """Shows the time, and asks whether it is right."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Begin with the question."""
        return await self.async_step_confirm()

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Trust the clock again once the owner agrees."""
        clock = self.hass.data[HOUSEHOLD].clock
        if user_input is not None:
            clock.accept()
            return self.async_create_entry(data={})
        latest = dt_util.as_local(dt_util.utc_from_timestamp(clock.guard.latest))
        return self.async_show_form(
            step_id="confirm",
            data_schema=probatio.Schema({}),
            description_placeholders={
                "now": f"{dt_util.now():%Y-%m-%d %H:%M}",
                "latest": f"{latest:%Y-%m-%d %H:%M}",
            },
        )
