"""The "off" that follows each pulse of a switch.

It is owed until the switch says off, whatever becomes of its gate. A switch that a gate uses is
stored as if it were owed one, since there is no time to store that between a tag and the "on".
"""

import asyncio
import logging
from contextlib import suppress

from homeassistant.const import ATTR_ENTITY_ID, SERVICE_TURN_OFF, STATE_ON, STATE_UNAVAILABLE
from homeassistant.core import Context, Event, HomeAssistant, callback, split_entity_id
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_track_state_change_event

from ..common.storage import CheckedStore, StoredSwitches

_LOGGER = logging.getLogger(__name__)

_CALL_TIMEOUT = 10
_FIRST_WAIT = 1.0  # For the switch to report. It doubles with each try.
_LONGEST_WAIT = 30.0
_STOP_TIMEOUT = 3


class SwitchRelease:
    """One for each Home Assistant."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._store = CheckedStore[StoredSwitches](hass, "switches")
        self._stored: StoredSwitches | None = None
        self._in_use: set[str] = set()
        self._owed: dict[str, asyncio.Task[None]] = {}

    async def async_load(self) -> None:
        """Turn off what the last run may have left on."""
        self._stored = await self._store.async_load() or self._latest()
        for entity_id in self._stored["may_be_on"]:
            self.owe(entity_id)
        self._hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._on_registry_changed)

    async def async_stop(self) -> None:
        """End every pulse now, while the switches' integrations still run."""
        for entity_id in list(self._owed):
            self.owe(entity_id)
        if self._owed:
            await asyncio.wait(self._owed.values(), timeout=_STOP_TIMEOUT)
        await self._async_save()

    def use(self, entity_id: str, *, in_use: bool) -> None:
        """Note that a gate may pulse this switch at any moment, or no longer does."""
        (self._in_use.add if in_use else self._in_use.discard)(entity_id)
        self._save_soon()

    def owes(self, entity_id: str) -> bool:
        """Whether this switch is yet to be seen off."""
        return entity_id in self._owed

    def owe(self, entity_id: str, after: float = 0, context: Context | None = None) -> None:
        """Turn a switch off after so many seconds, and again until it is off."""
        self.forget(entity_id)
        self._owed[entity_id] = self._hass.async_create_background_task(
            self._async_release(entity_id, after, context),
            f"release {entity_id}",
            eager_start=False,
        )

    def forget(self, entity_id: str) -> None:
        """Send this switch no "off" any more."""
        if task := self._owed.pop(entity_id, None):
            task.cancel()

    async def _async_release(self, entity_id: str, after: float, context: Context | None) -> None:
        await asyncio.sleep(after)
        wait = _FIRST_WAIT
        while True:
            await self._async_until_available(entity_id)
            was_sent = await self._async_turn_off(entity_id, context)
            await asyncio.sleep(wait)
            state = self._hass.states.get(entity_id)
            if was_sent and state and state.state not in (STATE_ON, STATE_UNAVAILABLE):
                break
            if wait == _FIRST_WAIT:
                _LOGGER.warning("Still trying to turn %s off", entity_id)
            wait = min(2 * wait, _LONGEST_WAIT)
        del self._owed[entity_id]
        self._save_soon()

    async def _async_until_available(self, entity_id: str) -> None:
        changed = asyncio.Event()

        @callback
        def on_changed(_event: object) -> None:
            changed.set()

        untrack = async_track_state_change_event(self._hass, entity_id, on_changed)
        try:
            while not (state := self._hass.states.get(entity_id)) or (
                state.state == STATE_UNAVAILABLE
            ):
                changed.clear()
                await changed.wait()
        finally:
            untrack()

    async def _async_turn_off(self, entity_id: str, context: Context | None) -> bool:
        domain, data = split_entity_id(entity_id)[0], {ATTR_ENTITY_ID: entity_id}
        # Integrations raise their libraries' errors too, and none of them may end the tries.
        with suppress(Exception):
            async with asyncio.timeout(_CALL_TIMEOUT):
                await self._hass.services.async_call(
                    domain, SERVICE_TURN_OFF, data, blocking=True, context=context
                )
            return True
        return False

    @callback
    def _on_registry_changed(self, event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        data = event.data
        if data["action"] == "remove" and self.owes(data["entity_id"]):
            self.forget(data["entity_id"])
            self._save_soon()
        elif data["action"] == "update" and self.owes(old := data.get("old_entity_id", "")):
            self.forget(old)
            self.owe(data["entity_id"])
            self._save_soon()

    def _latest(self) -> StoredSwitches:
        return {"may_be_on": sorted(self._in_use | self._owed.keys())}

    def _save_soon(self) -> None:
        self._hass.async_create_task(self._async_save(), eager_start=False)

    async def _async_save(self) -> None:
        if (latest := self._latest()) != self._stored:
            self._stored = latest
            if not await self._store.async_save(self._latest):
                self._stored = None
