"""The log of visits is not written while Home Assistant copies it into a backup."""

from homeassistant.core import HomeAssistant

from .visits.history import HISTORY


async def async_pre_backup(hass: HomeAssistant) -> None:
    """Leave the file whole and untouched."""
    await hass.data[HISTORY].async_begin_backup()


async def async_post_backup(hass: HomeAssistant) -> None:
    """Go on writing to it."""
    await hass.data[HISTORY].async_end_backup()
