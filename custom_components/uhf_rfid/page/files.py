"""Handing the browser's modules to Home Assistant's frontend."""

import zlib
from pathlib import Path

from homeassistant.components import frontend, panel_custom
from homeassistant.components.http import StaticPathConfig
from homeassistant.core import HomeAssistant

from ..common.const import DOMAIN

_WWW = Path(__file__).parent / "www"


def _fingerprint() -> str:
    checksum = 0
    for path in sorted(filter(Path.is_file, _WWW.rglob("*"))):
        checksum = zlib.crc32(path.read_bytes(), checksum)
    return f"{checksum:08x}"


async def async_serve_files(hass: HomeAssistant) -> None:
    """Serve the modules, put the page into the sidebar, and offer the card to dashboards."""
    # In the path, so that after an upgrade a browser fetches every module that these import too.
    url = f"/{DOMAIN}/{await hass.async_add_executor_job(_fingerprint)}"
    await hass.http.async_register_static_paths([StaticPathConfig(url, str(_WWW))])
    if frontend.DOMAIN not in hass.config.components:
        return
    frontend.add_extra_js_url(hass, f"{url}/card.js")
    await panel_custom.async_register_panel(
        hass,
        frontend_url_path="uhf-rfid",
        webcomponent_name="uhf-rfid-panel",
        sidebar_title="UHF RFID",
        sidebar_icon="mdi:boom-gate",
        module_url=f"{url}/panel.js",
        require_admin=True,
    )
