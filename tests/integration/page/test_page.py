"""What holds for the whole page: its permissions, its files and its words."""

import json
import re

import pytest
from homeassistant.components import frontend
from homeassistant.setup import async_setup_component

from tests.docs import ROOT

from ..conftest import DOMAIN

WWW = ROOT / "custom_components/uhf_rfid/page/www"
FOR_EVERYONE = {"card/follow"}
PLURAL_FORMS = {"pl": {"one", "few", "many", "other"}}


def words(language):
    return json.loads((WWW / f"words/{language}.json").read_text("utf-8"))


def code():
    return "\n".join(path.read_text("utf-8") for path in WWW.rglob("*.js"))


@pytest.mark.logs_errors
async def test_every_command_refuses_a_user_who_is_no_administrator(
    hass, connect, hass_read_only_access_token
):
    assert await async_setup_component(hass, DOMAIN, {})
    handlers = hass.data["websocket_api"]
    names = {key.partition("/")[2] for key in handlers if key.startswith(f"{DOMAIN}/")}
    assert names > FOR_EVERYONE
    guest = await connect(hass_read_only_access_token)
    for name in names:
        assert (await guest.send(name, surplus=1))["error"]["code"] == "invalid_format", name
    for name in names - FOR_EVERYONE:
        # Without its schema, since no one set of fields is valid for all of them.
        handlers[f"{DOMAIN}/{name}"] = (handlers[f"{DOMAIN}/{name}"][0], False)
        assert (await guest.send(name))["error"]["code"] == "unauthorized", name


async def test_page_is_in_the_sidebar_of_administrators(hass, hass_client_no_auth):
    hass.config.components.add("frontend")
    hass.data[frontend.DATA_EXTRA_MODULE_URL] = set()
    assert await async_setup_component(hass, DOMAIN, {})
    panel = hass.data[frontend.DATA_PANELS]["uhf-rfid"]
    assert panel.require_admin
    url = panel.config["_panel_custom"]["module_url"]
    assert re.fullmatch(r"/uhf_rfid/[0-9a-f]{8}/panel\.js", url)
    response = await (await hass_client_no_auth()).get(url)
    assert "uhf-rfid-panel" in await response.text()


@pytest.mark.parametrize("language", ["de", "en", "es", "fr", "nl", "pl", "pt-BR"])
def test_language_has_every_text_with_its_placeholders_and_plurals(language):
    def shape(texts, forms):
        for key, text in texts.items():
            if isinstance(text, dict):
                assert set(text) == forms, key
            longest = text["other"] if isinstance(text, dict) else text
            yield key, set(re.findall(r"\{\w+\}", longest))

    usual = {"one", "other"}
    translated = dict(shape(words(language), PLURAL_FORMS.get(language, usual)))
    assert translated == dict(shape(words("en"), usual))


def test_no_text_becomes_html_and_nothing_comes_from_the_internet():
    assert not re.search(r"innerHTML|outerHTML|insertAdjacentHTML|DOMParser|\beval\(", code())
    assert set(re.findall(r"https?://[\w.]+", code())) == {"http://www.w3.org"}
