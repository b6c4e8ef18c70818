"""Asking for a reader that dials in, and waiting for its call."""

import asyncio
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, override

import probatio
from homeassistant.config_entries import ConfigFlowResult
from homeassistant.const import CONF_DEVICE, CONF_PORT
from homeassistant.core import callback
from homeassistant.helpers import config_validation as cv

from ...uhfkit import Identity, InvalidValueError, NoCallError, UhfError
from ...uhfkit.errors import WrongCallerError
from ...uhfkit.link.calls import expecting, open_port, own_address
from ...uhfkit.link.devices import ListenAddress, listen_address
from .place_flow import BUS_ADDRESS, Place, PlaceSteps, bus_address

CONF_CALLER = "caller"

_USUAL_PORT = 2077
_TRIES = 10  # Each takes half a minute, and the owner has to find the reader's settings.

_LISTEN = probatio.Schema(
    {
        probatio.Required(CONF_CALLER): str,
        probatio.Required(CONF_PORT, default=_USUAL_PORT): cv.port,
        **BUS_ADDRESS,
    }
)


class InvalidCallerError(InvalidValueError):
    """What was typed is not the IP address of one reader."""

    code = "invalid_caller"


def _typed_address(user_input: dict[str, Any]) -> ListenAddress:
    try:
        return ListenAddress.for_caller(user_input[CONF_CALLER], user_input[CONF_PORT])
    except InvalidValueError as error:
        raise InvalidCallerError(str(error)) from error


@dataclass(frozen=True)
class _Wait:
    typed: dict[str, Any]
    place: Place
    instructions: dict[str, str]
    """What to type into the reader."""
    task: asyncio.Task[Identity | UhfError]


class CallSteps(PlaceSteps):
    """Holds the port until the flow ends, so that the new entry takes over the reader's call."""

    _wait: _Wait
    _holding: ExitStack | None = None

    async def async_step_listen(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Ask who will call, and on which port."""
        if user_input is None:
            present = self._present
            if address := listen_address(present.get(CONF_DEVICE, "")):
                present[CONF_CALLER], present[CONF_PORT] = address.caller, address.port
            return self._show("listen", _LISTEN, present)
        try:
            address = _typed_address(user_input)
            place = await self._async_claim(address.device, bus_address(user_input))
            instructions = {
                "caller": address.caller,
                "host": own_address(address),
                "port": str(address.port),
            }
            self._holding = ExitStack()
            self._holding.enter_context(expecting(address.device))
            await open_port(address)
        except UhfError as error:
            self._let_go()
            return self._show("listen", _LISTEN, user_input, error)
        task = self.hass.async_create_background_task(
            self._async_await_call(place), f"waiting for {place.device}", eager_start=False
        )
        self._wait = _Wait(user_input, place, instructions, task)
        return await self.async_step_wait_for_call()

    async def async_step_wait_for_call(self, user_input: object = None) -> ConfigFlowResult:
        """Say what to type into the reader, until it has called."""
        if self._wait.task.done():
            return self.async_show_progress_done(next_step_id="called")
        return self.async_show_progress(
            step_id="wait_for_call",
            progress_action="wait_for_call",
            description_placeholders=self._wait.instructions,
            progress_task=self._wait.task,
        )

    async def async_step_called(self, user_input: object = None) -> ConfigFlowResult:
        """Save the reader, or go back to the form with the reason."""
        if isinstance(outcome := self._wait.task.result(), UhfError):
            self._let_go()
            return self._show("listen", _LISTEN, self._wait.typed, outcome)
        return await self._async_save(self._wait.place, outcome)

    @callback
    @override
    def async_remove(self) -> None:
        self._let_go()

    def _let_go(self) -> None:
        if self._holding:
            self._holding.close()

    async def _async_await_call(self, place: Place) -> Identity | UhfError:
        try:
            async with self._borrowed(place):
                identity = await self._async_detect_patiently(place)
        except UhfError as error:
            return error
        self._give_back(place)  # The owner may have left, and never finish the dialog.
        return identity

    async def _async_detect_patiently(self, place: Place) -> Identity:
        for _ in range(_TRIES - 1):
            try:
                return await self._async_detect(place)
            except NoCallError as error:
                if isinstance(error, WrongCallerError):
                    raise
        return await self._async_detect(place)
