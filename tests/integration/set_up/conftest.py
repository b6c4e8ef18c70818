"""A reader's set-up, begun as an owner would, with short waits."""

from unittest.mock import patch

import pytest

from custom_components.uhf_rfid.set_up import set_up_flow, tag_search

from ..conftest import DOMAIN, until
from ..gates.conftest import Screens


class SetUp(Screens):
    @classmethod
    async def resume(cls, hass):
        flows = hass.config_entries.flow
        menu = await flows.async_init(DOMAIN, context={"source": "user"})
        return await cls(hass, flows, menu).answer("set_up")

    @classmethod
    async def after(cls, hass, result):
        """Go on as the frontend does when a flow ends with another."""
        kind, flow_id = result["next_flow"]
        assert kind == "config_flow"
        flows = hass.config_entries.flow
        return cls(hass, flows, await flows.async_configure(flow_id))

    @property
    def step(self):
        return self.shown.get("step_id") or self.shown["reason"]

    @property
    def values(self):
        return self.shown["description_placeholders"]

    @property
    def offers(self):
        return [self.values[key] for key in self.shown["menu_options"] if key in self.values]

    async def take(self, label):
        (key,) = (key for key in self.shown["menu_options"] if label in self.values.get(key, ""))
        return await self.answer(key)

    async def refresh(self):
        return await self.answer(None)

    async def found(self):
        """Wait for the end of the search for a tag."""
        flow_id = self.shown["flow_id"]
        await until(lambda: self._manager.async_get(flow_id)["step_id"] != "set_up_search")
        return await self.refresh()


@pytest.fixture(autouse=True)
def _short_waits():
    with (
        patch.multiple(tag_search, _PATIENCE_WITH_TAGS=0.3, _STEADY=0.1, _TICK=0.02),
        patch.object(set_up_flow, "_RECONNECTS_WITHIN", 0.5),
    ):
        yield


@pytest.fixture
def add_reader(hass, add_gate):
    """Add a reader that opens nothing. Unless a test moves the home, its region is right."""
    hass.config.country = "US"

    async def add(dialect="phychips", title="Drive", options=None, **settings):
        options = {"open_relay": None} | (options or {})
        return await add_gate(dialect, title=title, options=options, **settings)

    return add
