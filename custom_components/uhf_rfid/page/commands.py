"""How the page's websocket commands are declared, so that none can forget its checks."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from homeassistant.components import websocket_api
from homeassistant.components.websocket_api import ActiveConnection, WebSocketCommandHandler
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError, Unauthorized
from homeassistant.helpers.typing import VolDictType

from ..common.const import DOMAIN
from ..common.errors import translated_errors

type Subscribe = Callable[[Callable[[], None]], Callable[[], object]]
"""Adds a listener, and returns the function that removes it."""

_LOOK_AGAIN = 60.0  # For what changes without a signal, such as the date.


@dataclass(frozen=True)
class Call:
    """One command from a browser, with its validated fields."""

    hass: HomeAssistant
    connection: ActiveConnection
    fields: dict[str, Any]

    def keep_sending(
        self,
        picture: Callable[[], Awaitable[object]],
        pause: float,
        changes: Subscribe | None = None,
        look_again: float = _LOOK_AGAIN,
    ) -> None:
        """Make this a subscription to a picture, which is sent whenever it differs.

        It is taken after each `pause`, which keeps the page out of the way from a tag to the relay.
        A costly one also waits until `changes` has told of one, or for `look_again` seconds.
        """
        changed = asyncio.Event()

        async def send_changes() -> None:
            sent = None
            while True:
                changed.clear()
                if (latest := await picture()) != sent:
                    self.connection.send_event(self.fields["id"], sent := latest)
                await asyncio.sleep(pause)
                if changes:
                    with suppress(TimeoutError):
                        await asyncio.wait_for(changed.wait(), look_again)

        name = self.fields["type"]
        task = self.hass.async_create_background_task(send_changes(), name, eager_start=False)
        if changes:
            unsubscribe = changes(changed.set)
            task.add_done_callback(lambda _: unsubscribe())
        # Home Assistant calls this when the browser ends the subscription, or is gone.
        self.connection.subscriptions[self.fields["id"]] = task.cancel


type Handler = Callable[[Call], Awaitable[object]]


def command(
    name: str, schema: VolDictType | None = None, *, for_everyone: bool = False
) -> Callable[[Handler], WebSocketCommandHandler]:
    """Declare the command `uhf_rfid/NAME`, which answers with what its handler returns.

    It is for administrators. One that is `for_everyone` has to check the user's permissions itself.
    """

    def declare(handler: Handler) -> WebSocketCommandHandler:
        async def answer(
            hass: HomeAssistant, connection: ActiveConnection, fields: dict[str, Any]
        ) -> None:
            try:
                with translated_errors():
                    result = await handler(Call(hass, connection, fields))
            except Unauthorized:
                raise
            except HomeAssistantError as error:
                # The page shows it. Home Assistant would log each typing mistake as an error.
                connection.send_error(
                    fields["id"],
                    websocket_api.ERR_HOME_ASSISTANT_ERROR,
                    str(error),
                    translation_domain=error.translation_domain,
                    translation_key=error.translation_key,
                    translation_placeholders=error.translation_placeholders,
                )
            else:
                connection.send_result(fields["id"], result)

        handle = websocket_api.async_response(answer)
        checked = handle if for_everyone else websocket_api.require_admin(handle)
        whole: VolDictType = {"type": f"{DOMAIN}/{name}", **(schema or {})}
        return websocket_api.websocket_command(whole)(checked)

    return declare
