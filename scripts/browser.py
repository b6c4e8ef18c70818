"""Chromium, logged in to a Home Assistant on loopback, with an eye for untranslated text."""

import json
import os
import re
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from playwright.async_api import Error, Locator, Page, async_playwright, expect

from .home_assistant import ROOT, HomeAssistant

TIMEOUT = 60  # For any one thing to happen, on a busy machine.

_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# Home Assistant would fetch these from the internet.
_OTHER_BRANDS = re.compile(r"/api/brands/(?!.*/uhf_rfid/)")

# A key such as open_relay or ui.common.save, a placeholder, or the frontend's own complaint.
_UNTRANSLATED = re.compile(
    r"\S*[a-z]_[a-z]\S*|\b(?:component|ui)\.\w\S*|\{\w+\}|\[%key|Translation.*error|\[formatjs",
    re.IGNORECASE,
)
# innerText stops at shadow roots, and the whole frontend is in them.
_VISIBLE_TEXT = """() => {
  const lines = [];
  const walk = (node) => {
    if (node.nodeType === Node.TEXT_NODE) {
      const range = document.createRange();
      range.selectNode(node);
      if (range.getBoundingClientRect().width) lines.push(node.data.trim());
    }
    if (node.shadowRoot) walk(node.shadowRoot);
    node.childNodes.forEach(walk);
  };
  walk(document.body);
  return lines;
}"""


class TourError(Exception):
    """The user would not get what they should."""


class Browser:
    """One tab."""

    def __init__(self, page: Page, screenshots: bool) -> None:
        self.page = page
        self._screenshots = screenshots

    async def press(self, name: str, within: Locator | None = None) -> None:
        """Click the first button of this name."""
        await (within or self.page).get_by_role("button", name=name).first.click()

    async def pick(self, field: Locator, choice: str) -> None:
        """Open a dropdown and choose from it."""
        await field.click()
        choices = self.page.locator("ha-picker-combo-box")
        await self.see(choice, choices)
        await choices.get_by_text(choice).first.click()
        await expect(choices).to_have_count(0)

    async def see(self, text: str, within: Locator | None = None) -> None:
        """Wait for a text, then fail if anything on the screen is untranslated."""
        await (within or self.page).get_by_text(text).filter(visible=True).first.wait_for()
        raw = None
        # A page loads its translations after it has appeared.
        for _ in range(50):
            if not (
                raw := _UNTRANSLATED.findall("\n".join(await self.page.evaluate(_VISIBLE_TEXT)))
            ):
                return
            await self.page.wait_for_timeout(200)
        raise TourError(f"Untranslated on the screen with {text!r}: {', '.join(raw or ())}")

    async def photograph(self, name: str, subject: Locator, height: int) -> None:
        """Rewrite one of the docs' images with the top of an element, if that was asked for."""
        if not self._screenshots:
            return
        await self.page.mouse.move(0, 0)
        await self.page.wait_for_timeout(1000)  # Icons and ripples give no sign of being done.
        box = await subject.bounding_box()
        assert box
        box["height"] = min(box["height"], height)
        await self.page.screenshot(path=ROOT / f"docs/images/{name}.png", clip=box)


@asynccontextmanager
async def browser(hass: HomeAssistant, screenshots: bool) -> AsyncIterator[Browser]:
    """Run Chromium while the block lasts. If the block fails, keep a picture of the screen."""
    tokens = hass.tokens | {"hassUrl": hass.url, "clientId": f"{hass.url}/", "expires": 0}
    async with (
        async_playwright() as playwright,
        await playwright.chromium.launch(
            executable_path=os.environ["CHROMIUM"], args=_FLAGS
        ) as chromium,
    ):
        page = await chromium.new_page(
            base_url=hass.url,
            locale="en-US",
            reduced_motion="reduce",
            service_workers="block",
            viewport={"width": 1360, "height": 900},
        )
        page.set_default_timeout(TIMEOUT * 1000)
        expect.set_options(timeout=TIMEOUT * 1000)
        await page.add_init_script(f"localStorage.hassTokens = {json.dumps(json.dumps(tokens))}")
        await page.route(_OTHER_BRANDS, lambda route: route.abort())
        try:
            yield Browser(page, screenshots)
        except Exception:
            with suppress(Error):
                path = Path(tempfile.mkdtemp(prefix="uhf-rfid-")) / "failure.png"
                await page.screenshot(path=path)
                print(f"The last screen is in {path}")
            raise
