"""One real Home Assistant and one Chromium. Each test begins without the integration's entries."""

import tempfile
from contextlib import AsyncExitStack, asynccontextmanager

import pytest
from playwright.async_api import expect

from scripts.chromium import chromium as run_chromium
from scripts.home_assistant import home_assistant

from .home import Home
from .tab import SCREENS, TIMEOUT, logged_in

FAILED = pytest.StashKey()


def pytest_addoption(parser):
    parser.addoption("--screenshots", action="store_true", help="rewrite docs/images/*.png")
    parser.addoption("--screens", metavar="FOLDER", help="save a picture of each screen there")
    parser.addoption("--swap-themes", action="store_true", help="a dark phone and a light desktop")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    item.stash[FAILED] = item.stash.get(FAILED, False) or report.failed
    return report


@pytest.fixture(scope="session")
async def hass():
    async with home_assistant() as instance:
        yield instance


@pytest.fixture(scope="session")
async def chromium():
    expect.set_options(timeout=TIMEOUT * 1000)
    async with run_chromium() as browser:
        yield browser


@pytest.fixture
async def home(hass):
    hass.accept_log()
    async with AsyncExitStack() as stack:
        home = Home(hass, stack)
        yield home
        try:
            hass.check_log()
        finally:
            await home.clear()


@pytest.fixture
def new_tab(request, chromium, home):
    """Make a tab for a `with` block. The phone has the light theme, and the desktop the dark."""

    @asynccontextmanager
    async def make(screen, *, tokens=None, theme=None, **more):
        options, hass = request.config.option, home.hass
        theme = theme or ("light" if (screen == "phone") != options.swap_themes else "dark")
        tokens = tokens or hass.tokens
        async with logged_in(chromium, hass.url, tokens, screen, theme, options, **more) as tab:
            failed = True
            try:
                yield tab
                failed = request.node.stash.get(FAILED, False)
            finally:
                if failed and tab.page and not tab.page.is_closed():
                    path = f"{tempfile.mkdtemp(prefix='uhf-rfid-')}/failure.png"
                    await tab.page.screenshot(path=path)
                    print(f"The last screen, at {tab.page.url}, is in {path}", *tab.errors)
            assert tab.errors == []

    return make


@pytest.fixture(params=SCREENS)
async def tab(request, new_tab):
    """A test that asks for this runs once on a phone, and once on a desktop."""
    async with new_tab(request.param) as tab:
        yield tab
