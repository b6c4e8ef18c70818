"""The owner's page in the sidebar, and the dashboard card.

`www/` is what the browser runs, with a folder for each view. Each module here has the websocket
commands of the view of its name.
"""

from homeassistant.components import websocket_api
from homeassistant.core import HomeAssistant

from . import aim, card, gates, tags, visits
from .files import async_serve_files

_COMMANDS = [
    *aim.COMMANDS,
    *card.COMMANDS,
    *gates.COMMANDS,
    *visits.COMMANDS,
    *tags.COMMANDS,
]


async def async_setup_page(hass: HomeAssistant) -> None:
    """Offer the commands, the page and the card."""
    for command in _COMMANDS:
        websocket_api.async_register_command(hass, command)
    await async_serve_files(hass)
