"""A tab of Chromium, logged in to Home Assistant, with an eye for what an owner would trip over."""

import re
from contextlib import asynccontextmanager
from urllib.parse import urlsplit

from playwright.async_api import expect

from scripts.chromium import log_in
from scripts.home_assistant import ROOT

TIMEOUT = 60  # For any one thing to happen, on a busy machine.
SCREENS = {"phone": {"width": 390, "height": 844}, "desktop": {"width": 1360, "height": 900}}

_OUR_ELEMENTS = "uhf-rfid-panel, uhf-rfid-card"

# A key such as open_relay or ui.common.save, a placeholder, or the frontend's own complaint.
_UNTRANSLATED = re.compile(
    r"\S*[a-z]_[a-z]\S*|\b(?:component|ui|gates|visits|tags|aim|card)\.(?!csv)\w\S*|\{\w+\}"
    r"|\[%key|Translation.*error|\[formatjs|\bundefined\b|\bNaN\b|\[object",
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
_BARRIERS = """async (element) => {
  const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
  const { violations } = await axe.run(element, { runOnly });
  return violations.flatMap((each) => each.nodes).map((node) => node.html + node.failureSummary);
}"""
_SCROLLS_SIDEWAYS = "(all) => all.filter((each) => each.scrollWidth > each.clientWidth + 1).length"


class Tab:
    """`page` is replaced by each `open`, so take locators from it only after that."""

    def __init__(self, context, screen, theme, options):
        self.screen = screen
        self.errors = []
        """What the integration's code has logged or thrown, and what was asked of other hosts."""
        self.page = None
        self._context = context
        self._theme = theme
        self._options = options

    async def open(self, path):
        """Load a page with no history, since a dialog that is closing may still go back in it."""
        old, self.page = self.page, await self._context.new_page()
        if old:
            await old.close()
        self.page.on("console", self._on_console)
        self.page.on("pageerror", self._on_exception)
        self.page.on("request", self._on_request)
        await self.page.goto(path)
        return self.page

    async def press(self, name, within=None):
        """Click the first button of this name."""
        await (within or self.page).get_by_role("button", name=name).first.click()

    async def pick(self, field, choice):
        """Open one of Home Assistant's dropdowns and choose from it."""
        await field.click()
        choices = self.page.locator("ha-picker-combo-box")
        await self.see(choice, choices)
        await choices.get_by_text(choice).first.click()
        await expect(choices).to_have_count(0)

    async def see(self, text, within=None):
        """Wait for a text, then fail if anything on the screen is untranslated."""
        await (within or self.page).get_by_text(text).filter(visible=True).first.wait_for()
        # A page loads its translations after it has appeared.
        for _ in range(50):
            raw = _UNTRANSLATED.findall("\n".join(await self.page.evaluate(_VISIBLE_TEXT)))
            if not raw:
                return
            await self.page.wait_for_timeout(200)
        raise AssertionError(f"Untranslated on the screen with {text!r}: {', '.join(raw)}")

    async def look(self, name):
        """Fail if our part of the screen is too wide, or has a barrier for a screen reader."""
        page = self.page
        if folder := self._options.screens:
            await page.wait_for_timeout(500)
            await page.screenshot(path=f"{folder}/{name}-{self.screen}-{self._theme}.png")
        if not await (ours := page.locator(_OUR_ELEMENTS)).count():
            return
        if not await page.evaluate("'axe' in window"):
            await page.add_script_tag(path=ROOT / "node_modules/axe-core/axe.min.js")
        assert await ours.first.evaluate(_BARRIERS) == []
        assert not await ours.locator("main, dialog .content").evaluate_all(_SCROLLS_SIDEWAYS)

    async def photograph(self, name, subject, height):
        """Rewrite one of the docs' images with the top of an element, if that was asked for."""
        if not self._options.screenshots:
            return
        await self.page.mouse.move(0, 0)
        await self.page.wait_for_timeout(1000)  # Icons and ripples give no sign of being done.
        box = await subject.bounding_box()
        box["height"] = min(box["height"], height)
        await self.page.screenshot(path=ROOT / f"docs/images/{name}.png", clip=box)

    def _on_console(self, message):
        if message.type == "error" and "/uhf_rfid/" in message.location["url"]:
            self.errors.append(f"{message.text} {message.location['url']}")

    def _on_exception(self, error):
        # On our own page there is no telling whose a rejected command was.
        if "/uhf_rfid/" in (error.stack or "") or "/uhf-rfid" in self.page.url:
            self.errors.append(f"{error} {error.stack}")

    def _on_request(self, request):
        url = urlsplit(request.url)
        if "/uhf-rfid" in self.page.url and url.hostname not in (None, "127.0.0.1"):
            self.errors.append(f"A request went to {request.url}")


@asynccontextmanager
async def logged_in(chromium, url, tokens, screen, theme, options, locale="en-US"):
    """Give a tab for the user who has these tokens."""
    async with await log_in(
        chromium,
        url,
        tokens,
        color_scheme=theme,
        has_touch=screen == "phone",
        locale=locale,
        viewport=SCREENS[screen],
    ) as context:
        context.set_default_timeout(TIMEOUT * 1000)
        yield Tab(context, screen, theme, options)
