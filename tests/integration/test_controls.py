"""Relays and settings as entities."""

import json
from pathlib import Path

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from custom_components import uhf_rfid
from custom_components.uhf_rfid.uhfkit import Reason
from custom_components.uhf_rfid.uhfkit.protocol.registry import DIALECTS
from custom_components.uhf_rfid.uhfkit.protocol.settings import Choice, Number

from .conftest import call, each_dialect, each_link, state_of, until

COMMON = {"access", "last_tag", "tags_in_range", "power", "region", "mode", "output"}


@pytest.mark.parametrize(
    ("dialect", "keys"),
    [
        ("standard", COMMON | {"buzzer", "relay_1", "relay_2", "pulse_1", "pulse_2"}),
        ("phychips", COMMON | {"buzzer", "relay_1", "pulse_1"}),
        ("acm", COMMON),
    ],
)
async def test_unique_ids(hass, add_gate, dialect, keys):
    entry_id = (await add_gate(dialect)).entry.entry_id
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry_id)
    assert {entity.unique_id for entity in entities} == {f"{entry_id}_{key}" for key in keys}


@pytest.mark.parametrize("dialect", ["standard", "phychips"])
@each_link
async def test_relay_switch_and_button(hass, add_gate, dialect, link):
    gate = await add_gate(dialect, link)
    assert hass.states.get("switch.gate_relay_1").attributes["assumed_state"]
    for state in ("on", "off"):
        await call(hass, f"switch.turn_{state}", entity_id="switch.gate_relay_1")
        assert state_of(hass, "switch.gate_relay_1") == state
        assert gate.simulator.relays[1] == (state == "on")
    await call(hass, "button.press", entity_id="button.gate_pulse_relay_1")
    await until(lambda: gate.edges == [(1, True), (1, False)] * 2)


@each_dialect
@each_link
async def test_settings(hass, add_gate, dialect, link):
    gate = await add_gate(dialect, link)
    await call(hass, "number.set_value", entity_id="number.gate_power", value=17)
    assert float(state_of(hass, "number.gate_power")) == gate.simulator.settings["power"] == 17
    for key, option in (("mode", "poll"), ("output", "rs485"), ("region", "china")):
        await call(hass, "select.select_option", entity_id=f"select.gate_{key}", option=option)
        assert state_of(hass, f"select.gate_{key}") == option
    assert {"mode": "poll", "output": "rs485"}.items() <= gate.simulator.settings.items()


@pytest.mark.parametrize("dialect", ["standard", "phychips"])
async def test_buzzer(hass, add_gate, dialect):
    gate = await add_gate(dialect, buzzer=True)
    for state in ("off", "on"):
        await call(hass, f"switch.turn_{state}", entity_id="switch.gate_buzzer")
        assert state_of(hass, "switch.gate_buzzer") == state
        assert gate.simulator.settings["buzzer"] == (state == "on")


async def test_custom_region_is_listed_only_while_it_is_set(hass, add_gate):
    await add_gate()
    await async_setup_component(hass, "homeassistant", {})
    await call(hass, "select.select_option", entity_id="select.gate_region", option="custom")
    await call(hass, "homeassistant.update_entity", entity_id="select.gate_region")
    assert state_of(hass, "select.gate_region") == "custom"
    await call(hass, "select.select_option", entity_id="select.gate_region", option="eu")
    assert "custom" not in hass.states.get("select.gate_region").attributes["options"]


@each_dialect
@pytest.mark.parametrize("fault", ["refuse_writes", "ignore_writes"])
async def test_refused_write_raises_a_translated_error(hass, add_gate, dialect, fault):
    gate = await add_gate(dialect, power=20)
    setattr(gate.simulator.faults, fault, True)
    with pytest.raises(HomeAssistantError, match="did not accept") as caught:
        await call(hass, "number.set_value", entity_id="number.gate_power", value=17)
    assert (caught.value.translation_domain, caught.value.translation_key) == (
        "uhf_rfid",
        "refused",
    )
    assert float(state_of(hass, "number.gate_power")) == 20


async def test_unanswered_relay_command_raises_a_translated_error(hass, add_gate):
    gate = await add_gate("phychips")
    gate.simulator.faults.lose_request = lambda frame: frame[3:8] == bytes.fromhex("BB31020101")
    with pytest.raises(HomeAssistantError, match="did not answer"):
        await call(hass, "button.press", entity_id="button.gate_pulse_relay_1")


def test_every_setting_option_and_reason_has_a_name():
    path = Path(uhf_rfid.__file__).with_name("translations") / "en.json"
    names = json.loads(path.read_text())["entity"]
    for setting in (each for dialect in DIALECTS.values() for each in dialect.settings):
        if isinstance(setting, Choice):
            assert set(setting.options) <= set(names["select"][setting.key]["state"])
        else:
            assert setting.key in names["number" if isinstance(setting, Number) else "switch"]
    assert set(names["event"]["access"]["state_attributes"]["reason"]["state"]) == set(Reason)
