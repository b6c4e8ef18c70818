"""Chromium, kept off the internet and logged in to a Home Assistant on loopback."""

import json
import os
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from playwright.async_api import Browser, BrowserContext, async_playwright

_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# Home Assistant would fetch these from the internet.
_OTHER_BRANDS = re.compile(r"/api/brands/(?!.*/uhf_rfid/)")


@asynccontextmanager
async def chromium() -> AsyncIterator[Browser]:
    """Run the browser that `CHROMIUM` names while the block lasts."""
    async with (
        async_playwright() as playwright,
        await playwright.chromium.launch(
            executable_path=os.environ["CHROMIUM"], args=_FLAGS
        ) as browser,
    ):
        yield browser


async def log_in(
    browser: Browser, url: str, tokens: dict[str, Any], **screen: Any
) -> BrowserContext:
    """Return a window of the user who has these tokens."""
    context = await browser.new_context(
        base_url=url, reduced_motion="reduce", service_workers="block", **screen
    )
    stored = json.dumps(tokens | {"hassUrl": url, "clientId": f"{url}/", "expires": 0})
    await context.add_init_script(
        f"if (location.host) localStorage.hassTokens = {json.dumps(stored)}"
    )
    await context.route(_OTHER_BRANDS, lambda route: route.abort())
    return context
