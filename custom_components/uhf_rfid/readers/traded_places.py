"""Two readers that have traded places, as when their USB adapters trade names."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE
from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey

from ..common.const import DOMAIN
from ..common.issues import async_clear_issues, async_raise_issue
from ..common.storage import places_store
from ..uhfkit.station.traded_places import TradedPlaces

PLACES: HassKey[TradedPlaces] = HassKey(f"{DOMAIN}_places")
TRADED_PLACES = "traded_places"

_PLACE = (CONF_DEVICE, CONF_ADDRESS)


async def async_watch_places(hass: HomeAssistant) -> None:
    """Load what is known of each reader. From then on store it, and show a trade as a repair."""
    store = places_store(hass)
    stored = await store.async_load() or {}
    # A reader may have been deleted while the integration was not running.
    known = {key: each for key, each in stored.items() if hass.config_entries.async_get_entry(key)}
    places = hass.data[PLACES] = TradedPlaces(known)

    def on_changed() -> None:
        store.async_delay_save(places.as_dict)
        shown: set[str] = set()
        for key, trade in sorted(places.trades.items()):
            if trade.other_key not in shown:  # One repair does for both.
                shown.add(key)
                words = {"reader": trade.name, "other": trade.other}
                async_raise_issue(hass, TRADED_PLACES, key, words)
        async_clear_issues(hass, TRADED_PLACES, but=shown)

    places.changed.subscribe(on_changed)


async def async_exchange_places(hass: HomeAssistant, one: ConfigEntry, other: ConfigEntry) -> None:
    """Give each of two readers the port and the bus address of the other."""
    entries, before = hass.config_entries, {one: other.data, other: one.data}
    # Both let go first, since a port has room for one user.
    for entry in before:
        await entries.async_unload(entry.entry_id)
    for entry, theirs in before.items():
        kept = {key: value for key, value in entry.data.items() if key not in _PLACE}
        taken = {key: value for key, value in theirs.items() if key in _PLACE}
        entries.async_update_entry(entry, data=kept | taken)
    for entry in before:
        await entries.async_reload(entry.entry_id)
