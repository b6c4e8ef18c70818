"""A reader, and a browser that shows the view Tags."""

from unittest.mock import patch

import pytest

from custom_components.uhf_rfid.common import unsaved_entries
from custom_components.uhf_rfid.tags.household import HOUSEHOLD


@pytest.fixture(autouse=True)
def _quick_disk():
    with (
        patch("homeassistant.config_entries.SAVE_DELAY", 0),
        patch.object(unsaved_entries, "_WRITING_TAKES", 0.01),
    ):
        yield


@pytest.fixture
async def gate(add_gate):
    return await add_gate(options={"direction": "entry"})


@pytest.fixture
async def socket(gate, connect):
    return await connect()


def stored(hass):
    """Return each tag in its plain form, which is also what a form sends as `shown`."""
    return {tag.id: tag.as_dict() for tag in hass.data[HOUSEHOLD].tags.values()}


async def listing(socket, **fields):
    """Return the first picture of a new subscription."""
    number = (await socket.send("tags/follow", **fields))["id"]
    while (message := await socket.client.receive_json())["id"] != number:
        pass
    return message["event"]
