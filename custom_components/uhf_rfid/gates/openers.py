"""Other integrations' entities as a gate's opener.

Each kind knows how it is pressed, and how to see that somebody else has pressed it. That shows in
its state, or only in the action that was called.
"""

import logging
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any, override

from homeassistant.components.cover import CoverEntityFeature, CoverState
from homeassistant.const import (
    ATTR_ASSUMED_STATE,
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_MODE,
    ATTR_SERVICE,
    ATTR_SERVICE_DATA,
    ATTR_SUPPORTED_FEATURES,
    EVENT_CALL_SERVICE,
    SERVICE_CLOSE_COVER,
    SERVICE_OPEN_COVER,
    SERVICE_STOP_COVER,
    SERVICE_TOGGLE,
    SERVICE_TURN_ON,
    STATE_OFF,
    STATE_ON,
    STATE_UNAVAILABLE,
)
from homeassistant.core import (
    Context,
    CoreState,
    Event,
    EventStateChangedData,
    HomeAssistant,
    State,
    callback,
    split_entity_id,
)
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids

from ..uhfkit import Opener
from .config import BUTTON_DOMAINS, SWITCH_DOMAINS
from .inputs import was_pressed
from .switch_release import SwitchRelease

_LOGGER = logging.getLogger(__name__)

OPENER_DOMAINS = ("cover", *BUTTON_DOMAINS, *SWITCH_DOMAINS, "script")

# These do nothing until the automations or the integrations behind them have started.
_HELPER_DOMAINS = ("input_boolean", "input_button", "script")
_REMEMBERED_PRESSES = 4
_LONGEST_ON = 10


class EntityOpener(Opener):
    """What all kinds share."""

    def __init__(self, hass: HomeAssistant, entity_id: str) -> None:
        super().__init__()
        self._hass = hass
        self._entity_id = entity_id
        self._domain = split_entity_id(entity_id)[0]
        self._own: deque[tuple[Context, str]] = deque(maxlen=_REMEMBERED_PRESSES)
        self._counted: Context | None = None

    def start(self, running: ExitStack) -> None:
        """Watch the entity until the stack is closed."""
        hass = self._hass
        running.callback(async_track_state_change_event(hass, self._entity_id, self._on_state))
        running.callback(hass.bus.async_listen(EVENT_CALL_SERVICE, self._on_call, self._may_be_it))

    @property
    @override
    def available(self) -> bool:
        if self._domain in _HELPER_DOMAINS and self._hass.state is not CoreState.running:
            return False
        return (state := self._state) is not None and state.state != STATE_UNAVAILABLE

    def leads_back(self, context: Context | None, *, closes: bool) -> bool:
        """Whether a command to the gate is the echo of the same command from the gate."""
        action = context and self._own_action(context)
        return action is not None and (action == SERVICE_CLOSE_COVER) == closes

    def _own_action(self, context: Context) -> str | None:
        """Return the gate's own action that led to this context, if one did."""
        related = (context.id, context.parent_id)
        return next((action for own, action in self._own if own.id in related), None)

    def _change_is_press(self, old: State, new: State) -> bool:
        return (old.state, new.state) == (STATE_OFF, STATE_ON)

    def _call_is_press(self, action: str, state: State) -> bool:
        return False

    @property
    def _state(self) -> State | None:
        return self._hass.states.get(self._entity_id)

    @property
    def _is_on(self) -> bool:
        return self._hass.states.is_state(self._entity_id, STATE_ON)

    async def _async_call(self, action: str) -> bool:
        if not self.available:
            return False  # Home Assistant would pass over the entity and report success.
        self._own.append((context := Context(), action))
        data = {ATTR_ENTITY_ID: self._entity_id}
        try:
            await self._hass.services.async_call(
                self._domain, action, data, blocking=True, context=context
            )
        except Exception as error:  # noqa: BLE001 - integrations raise their libraries' errors too
            _LOGGER.warning("%s did not take %s: %r", self._entity_id, action, error)
            return False
        return True

    @callback
    def _on_state(self, event: Event[EventStateChangedData]) -> None:
        old, new = event.data["old_state"], event.data["new_state"]
        is_explained = self._own_action(event.context) or event.context == self._counted
        if old and new and not is_explained and self._change_is_press(old, new):
            self.pressed.emit()
        self.changed.emit()

    @callback
    def _may_be_it(self, data: Mapping[str, Any]) -> bool:
        return bool(data[ATTR_DOMAIN] == self._domain)

    @callback
    def _on_call(self, event: Event) -> None:
        state = self._state
        if not state or not self.available or self._own_action(event.context):
            return
        if self._call_is_press(event.data[ATTR_SERVICE], state) and self._is_target(event):
            self._counted = event.context
            self.pressed.emit()

    def _is_target(self, call: Event) -> bool:
        data = call.data[ATTR_SERVICE_DATA]
        found = async_extract_referenced_entity_ids(self._hass, TargetSelection(data))
        named = {each.lower() for each in found.referenced} | found.indirectly_referenced
        return not named.isdisjoint((self._entity_id, "all"))


class ButtonOpener(EntityOpener):
    """A button."""

    @override
    async def press(self, seconds: float, *, once: bool) -> bool:
        return await self._async_call("press")

    @override
    def _change_is_press(self, old: State, new: State) -> bool:
        return was_pressed(old, new)


class ScriptOpener(EntityOpener):
    """A script, which is started and not waited for."""

    @override
    async def press(self, seconds: float, *, once: bool) -> bool:
        state = self._state
        # While it runs, the other modes drop a start or keep it for later.
        starts_anew = state and state.attributes.get(ATTR_MODE) in ("restart", "parallel")
        if self._is_on and (once or not starts_anew):
            return False
        return await self._async_call(SERVICE_TURN_ON)


class OnOnlySwitchOpener(EntityOpener):
    """A switch whose relay lets go by itself. It may stay on, and take an "off" as a press."""

    @override
    async def press(self, seconds: float, *, once: bool) -> bool:
        return await self._async_call(SERVICE_TURN_ON)

    @override
    def _call_is_press(self, action: str, state: State) -> bool:
        return action in (SERVICE_TURN_ON, SERVICE_TOGGLE) or state.state == STATE_ON


class PulsedSwitchOpener(EntityOpener):
    """A switch that is turned on, and off again."""

    def __init__(self, hass: HomeAssistant, entity_id: str, release: SwitchRelease) -> None:
        super().__init__(hass, entity_id)
        self._release = release

    @override
    def start(self, running: ExitStack) -> None:
        super().start(running)
        self._release.use(self._entity_id, in_use=True)
        running.callback(self._release.use, self._entity_id, in_use=False)
        running.callback(self.changed.subscribe(self._catch_late_on))

    def _catch_late_on(self) -> None:
        """Owe another "off" if the gate's "on" is reported only after the first."""
        state, release = self._state, self._release
        is_ours = state and self._is_on and self._own_action(state.context)
        if is_ours and not release.owes(self._entity_id):
            release.owe(self._entity_id)

    @override
    async def press(self, seconds: float, *, once: bool) -> bool:
        if self._is_on:
            # A button that is down cannot be pressed, though it does hold an `open` input open.
            return not once
        # In case the "on" hangs, or Home Assistant stops before it is answered.
        self._release.owe(self._entity_id, after=seconds + _LONGEST_ON)
        try:
            return await self._async_call(SERVICE_TURN_ON)
        finally:
            self._release.owe(self._entity_id, seconds, self._own[-1][0] if self._own else None)


class CoverOpener(EntityOpener):
    """A cover. If it really toggles, its Close is one more press, which the gate has to allow."""

    def __init__(
        self, hass: HomeAssistant, entity_id: str, *, toggles: bool, is_closing: Callable[[], bool]
    ) -> None:
        super().__init__(hass, entity_id)
        self._toggles = toggles
        self._is_closing = is_closing

    @property
    def _has_close(self) -> bool:
        features = state.attributes.get(ATTR_SUPPORTED_FEATURES, 0) if (state := self._state) else 0
        return bool(features & CoverEntityFeature.CLOSE)

    @override
    def start(self, running: ExitStack) -> None:
        super().start(running)
        self._follow_features()
        running.callback(self.changed.subscribe(self._follow_features))

    @override
    async def press(self, seconds: float, *, once: bool) -> bool:
        closes = self._toggles and self._has_close and self._is_closing()
        return await self._async_call(SERVICE_CLOSE_COVER if closes else SERVICE_OPEN_COVER)

    @override
    async def close(self) -> bool:
        return await self._async_call(SERVICE_CLOSE_COVER)

    def _follow_features(self) -> None:
        self.can_close = self._has_close and not self._toggles

    @override
    def _change_is_press(self, old: State, new: State) -> bool:
        return (old.state, new.state) == (CoverState.CLOSED, CoverState.OPENING)

    @override
    def _call_is_press(self, action: str, state: State) -> bool:
        # A cover that knows where it is may ignore a command. The gate would then wait in vain
        # for its sensor to follow, and take the sensor for stuck.
        guesses = state.attributes.get(ATTR_ASSUMED_STATE, False)
        if action == SERVICE_OPEN_COVER:
            return guesses or state.state not in (CoverState.OPEN, CoverState.OPENING)
        if action == SERVICE_TOGGLE:
            return self._toggles or state.state == CoverState.CLOSED
        if action == SERVICE_CLOSE_COVER:
            return self._toggles and (guesses or state.state != CoverState.CLOSED)
        return self._toggles and guesses and action == SERVICE_STOP_COVER
