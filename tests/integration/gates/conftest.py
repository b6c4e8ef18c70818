"""A simulated door, real entities that are wired to it, and gates that are added on the screens."""

import asyncio

import pytest
from homeassistant.components.button import ButtonEntity
from homeassistant.components.cover import CoverEntity, CoverEntityFeature
from homeassistant.components.switch import SwitchEntity
from homeassistant.helpers.entity_component import DATA_INSTANCES
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.uhf_rfid.uhfkit.simulator import Door

from ..conftest import DOMAIN, enrol, issues, settled, until

COVER = "cover.gate"
CONTACT = "binary_sensor.contact"
VAN = "000000000000000000001234"
TRAVEL = 0.5


class Wired:
    """An entity that presses the door's button, and can fail or go away."""

    _attr_should_poll = False
    _attr_name = _attr_unique_id = "opener"

    def __init__(self, door):
        self.door, self.calls, self.failures = door, [], 0

    def take(self, call):
        if self.failures:
            self.failures -= 1
            raise OSError("The module did not answer")
        self.calls.append(call)

    def show(self, **attributes):
        for name, value in attributes.items():
            setattr(self, f"_attr_{name}", value)
        self.async_write_ha_state()


class Button(Wired, ButtonEntity):
    DOMAIN = "button"

    async def async_press(self):
        self.take("press")
        self.door.press("button")


class Switch(Wired, SwitchEntity):
    DOMAIN = "switch"
    _attr_is_on = False

    async def async_turn_on(self):
        self.take("on")
        self.door.press("switch")
        self.show(is_on=True)

    async def async_turn_off(self):
        self.take("off")
        self.show(is_on=False)


class Cover(Wired, CoverEntity):
    """With `toggles`, both of its commands only press the one button."""

    DOMAIN = "cover"
    toggles = False
    _attr_is_closed = True
    _attr_supported_features = CoverEntityFeature.OPEN | CoverEntityFeature.CLOSE

    async def async_added_to_hass(self):
        self.door.on_contact(lambda closed: self.show(is_closed=closed))

    async def async_open_cover(self):
        self.take("open")
        (self.door.press if self.toggles else self.door.open)("cover")

    async def async_close_cover(self):
        self.take("close")
        (self.door.press if self.toggles else self.door.close)("cover")


async def add_entity(hass, entity):
    await async_setup_component(hass, entity.DOMAIN, {})
    await hass.data[DATA_INSTANCES][entity.DOMAIN].async_add_entities([entity])
    return entity


def wire_contact(hass, door, closed="off", opened="on"):
    def report(is_closed):
        hass.states.async_set(CONTACT, closed if is_closed else opened)

    door.on_contact(report)
    report(door.contact_closed)


class Screens:
    """A flow, answered one screen at a time. A text is a choice from a menu."""

    def __init__(self, hass, manager, shown):
        self._hass, self._manager, self.shown = hass, manager, shown

    @classmethod
    async def add(cls, hass):
        flows = hass.config_entries.flow
        menu = await flows.async_init(DOMAIN, context={"source": "user"})
        return await cls(hass, flows, menu).answer("add_gate")

    @classmethod
    async def change(cls, hass, entry):
        flows = hass.config_entries.options
        return cls(hass, flows, await flows.async_init(entry.entry_id))

    async def answer(self, *answers):
        for answer in answers:
            data = {"next_step_id": answer} if isinstance(answer, str) else answer
            self.shown = await self._manager.async_configure(self.shown["flow_id"], data)
            await self._hass.async_block_till_done()
        return self

    @property
    def defaults(self):
        return self.shown["data_schema"]({})

    def choices(self, key):
        return [each["label"] for each in self.shown["data_schema"].schema[key].config["options"]]


async def make_gate(hass, *readers, opener=None, press=None, parts=None, **times):
    """Add a gate. Its opener is an entity, or by default relay 1 of the first reader."""
    screens, keys = await Screens.add(hass), [each.entry.entry_id for each in readers]
    await screens.answer({"readers": keys, "opener": "entity" if opener else f"{keys[0]}:1"})
    if opener:
        await screens.answer({"opener_entity": opener})
    await screens.answer(press or {}, parts or {})
    if screens.shown["step_id"] != "gate_times":
        await screens.answer("gate_is_closed" if parts and "sensor" in str(parts) else "gate_times")
    if "pulse" in screens.defaults:
        times = {"pulse": 0.1, **times}
    await screens.answer({"travel": TRAVEL + 0.2, "hold_off": 0, **times})
    for each in readers:
        await settled(each.entry)
    # On a slow machine it has been raised by now, and goes with the next review.
    await until(lambda: not any(f"opens_nothing_{key}" in issues(hass) for key in keys))
    return screens.shown["result"]


async def nothing_more():
    """Leave time for a press that must not come."""
    await asyncio.sleep(0.3)


@pytest.fixture
def add_reader(add_gate):
    async def add(dialect="standard", title="Drive", link="tcp", **options):
        return await add_gate(dialect, link, title=title, options={"open_relay": None} | options)

    return add


@pytest.fixture
async def drive(hass, add_reader):
    """A reader that opens nothing yet, with two cars enrolled."""
    reader = await add_reader()
    await enrol(hass)
    await enrol(hass, VAN, "Van")
    return reader


@pytest.fixture
async def door(drive):
    """A one-button door on the reader's relay."""
    door = Door("toggle", travel=TRAVEL)
    door.wire_to_relay(drive.simulator, 1)
    yield door
    door.power_off()


@pytest.fixture
async def garage(hass, drive, door):
    """The gate of that door, with a contact."""
    wire_contact(hass, door)
    return await make_gate(hass, drive, parts={"sensor_entity": CONTACT})


@pytest.fixture
def failures(hass):
    return async_capture_events(hass, "uhf_rfid_gate_failed")
