"""The page's commands, over Home Assistant's real websocket."""

import pytest

from ..conftest import DOMAIN


class Socket:
    def __init__(self, client):
        self.client = client
        self._events = []

    async def send(self, name, /, **fields):
        """Return the whole answer to a command."""
        await self.client.send_json_auto_id({"type": f"{DOMAIN}/{name}", **fields})
        while (message := await self.client.receive_json())["type"] == "event":
            self._events.append(message)
        return message

    async def ask(self, name, /, **fields):
        answer = await self.send(name, **fields)
        assert answer["success"], answer
        return answer["result"]

    async def event(self, condition=lambda _: True):
        """Return the next event of any subscription that meets a condition."""
        while True:
            message = self._events.pop(0) if self._events else await self.client.receive_json()
            if condition(message["event"]):
                return message["event"]


@pytest.fixture
def connect(hass, hass_ws_client, hass_access_token):
    async def connect(token=hass_access_token):
        return Socket(await hass_ws_client(hass, token))

    return connect
