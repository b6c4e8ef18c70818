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


@dataclass(frozen=True)
class Call:
    """One command from a browser, with its validated fields."""

    hass: HomeAssistant
    connection: ActiveConnection
    fields: dict[str, Any]

    def send(self, event: object) -> None:
        """Send something to a browser that has subscribed."""
        self.connection.send_event(self.fields["id"], event)

    def when_ended(self, end: Callable[[], object]) -> None:
        """Make this a subscription. `end` is called when the browser ends it, or is gone."""
        self.connection.subscriptions[self.fields["id"]] = end

    def keep_sending(self, picture: Callable[[], object], interval: float) -> None:
        """Make this a subscription to a picture, which is sent whenever it differs.

        Looking at intervals keeps the page out of the way from a tag to the relay.
        """

        async def send_changes() -> None:
            sent = None
            while True:
                if (latest := picture()) != sent:
                    self.send(sent := latest)
                await asyncio.sleep(interval)

        name = self.fields["type"]
        task = self.hass.async_create_background_task(send_changes(), name, eager_start=False)
        self.when_ended(task.cancel)

    def send_when_changed(
        self,
        picture: Callable[[], Awaitable[object]],
        subscribe: Callable[[Callable[[], None]], Callable[[], object]],
        pause: float,
        look_again: float,
    ) -> None:
        """Do as `keep_sending`, for a picture that is costly to take.

        After a `pause` it is taken again if `subscribe` has told of a change, or else only after
        `look_again` seconds.
        """
        changed = asyncio.Event()

        async def send_changes() -> None:
            sent = None
            while True:
                changed.clear()
                if (latest := await picture()) != sent:
                    self.send(sent := latest)
                await asyncio.sleep(pause)
                with suppress(TimeoutError):
                    async with asyncio.timeout(look_again):
                        await changed.wait()

        name = self.fields["type"]
        task = self.hass.async_create_background_task(send_changes(), name, eager_start=False)
        unsubscribe = subscribe(changed.set)
        task.add_done_callback(lambda _: unsubscribe())
        self.when_ended(task.cancel)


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
