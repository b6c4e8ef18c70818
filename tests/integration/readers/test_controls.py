"""Relays and settings as entities."""

import json
from pathlib import Path
from unittest.mock import patch

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from custom_components import uhf_rfid
from custom_components.uhf_rfid.uhfkit import Reason
from custom_components.uhf_rfid.uhfkit.protocol.registry import DIALECTS

from ..conftest import (
    call,
    each_link,
    each_writing_dialect,
    state_of,
    until,
    until_state,
)

ENGLISH = json.loads((Path(uhf_rfid.__file__).with_name("translations") / "en.json").read_text())
COMMON = {"access", "last_tag", "tags_in_range", "power", "region", "mode", "output"}
COMMON |= {"restart", "suspended"}


@pytest.fixture
def all_entities_enabled():
    with patch("homeassistant.helpers.entity.Entity.entity_registry_enabled_default", True):
        yield


@pytest.mark.parametrize(
    ("dialect", "keys"),
    [
        ("standard", COMMON | {"buzzer", "relay_1", "relay_2", "pulse_1", "pulse_2"}),
        ("phychips", COMMON | {"buzzer", "relay_1", "pulse_1", "temperature"}),
        ("acm", COMMON),
    ],
)
async def test_unique_ids(hass, add_gate, dialect, keys):
    entry_id = (await add_gate(dialect)).entry.entry_id
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry_id)
    enabled = {entity.unique_id for entity in entities if not entity.disabled}
    assert enabled == {f"{entry_id}_{key}" for key in keys}


@pytest.mark.parametrize("dialect", ["standard", "phychips", "mm", "acm2"])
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


@each_writing_dialect
@each_link
async def test_settings(hass, add_gate, dialect, link):
    gate = await add_gate(dialect, link)
    await call(hass, "number.set_value", entity_id="number.gate_power", value=17)
    assert float(state_of(hass, "number.gate_power")) == gate.simulator.settings["power"] == 17
    output = "wiegand34" if dialect == "mm" else "rs485"
    for key, option in (("mode", "poll"), ("output", output), ("region", "china")):
        await call(hass, "select.select_option", entity_id=f"select.gate_{key}", option=option)
        assert state_of(hass, f"select.gate_{key}") == option
    assert {"mode": "poll", "output": output}.items() <= gate.simulator.settings.items()


@pytest.mark.parametrize("dialect", ["standard", "phychips", "mm", "acm2"])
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


@each_writing_dialect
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


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.usefixtures("all_entities_enabled")
async def test_every_entity_has_a_value_and_a_name(hass, add_gate, dialect):
    gate = await add_gate(dialect, "pty")
    entities = er.async_entries_for_config_entry(er.async_get(hass), gate.entry.entry_id)
    await until(lambda: all(state_of(hass, each.entity_id) != "unavailable" for each in entities))
    keys = {each.unique_id.partition("_")[2] for each in entities}
    assert {each.key for each in DIALECTS[dialect].settings if not each.secret} <= keys
    assert not {each.key for each in DIALECTS[dialect].settings if each.secret} & keys
    for entity in entities:
        names = ENGLISH["entity"][entity.domain][entity.translation_key]
        for option in hass.states.get(entity.entity_id).attributes.get("options", ()):
            assert option.isdigit() or option in names["state"], entity.entity_id
        state = hass.states.get(entity.entity_id)
        if entity.domain == "sensor" and state.state.isalpha() and state.state != "unknown":
            assert state.state in names.get("state", ()), entity.entity_id
        if state.attributes.get("unit_of_measurement") not in (None, "bytes", "words"):
            assert "device_class" in state.attributes, entity.entity_id


def test_every_reason_has_a_name():
    names = ENGLISH["entity"]["event"]["access"]["state_attributes"]["reason"]["state"]
    assert set(names) == set(Reason)


@pytest.mark.usefixtures("all_entities_enabled")
async def test_text_setting(hass, add_gate):
    gate = await add_gate()
    await until(lambda: state_of(hass, "text.gate_hop_frequencies") != "unavailable")
    value = "865.5, 866, 866.5, 867, 867.5, 865.5"
    await call(hass, "text.set_value", entity_id="text.gate_hop_frequencies", value=value)
    assert gate.simulator.model.parameters[3:9] == bytes([11, 12, 13, 14, 15, 11])


@pytest.mark.usefixtures("all_entities_enabled")
async def test_baud_rate_change_keeps_connection_and_entry_in_step(hass, add_gate):
    gate = await add_gate("phychips", "pty")
    await until_state(hass, "select.gate_baud_rate", "9600")
    await call(hass, "select.select_option", entity_id="select.gate_baud_rate", option="38400")
    assert gate.simulator.baud == gate.entry.data["baud"] == 38400
    assert state_of(hass, "select.gate_baud_rate") == "38400"


@pytest.mark.usefixtures("all_entities_enabled")
async def test_restart_temperature_and_trigger_input(hass, add_gate):
    gate = await add_gate("phychips", input_active=True)
    await until(lambda: state_of(hass, "sensor.gate_temperature").isdigit())
    await until_state(hass, "binary_sensor.gate_trigger_input", "on")
    await call(hass, "button.press", entity_id="button.gate_restart")
    assert bytes.fromhex("7C FF FF 08 00 00 7E") in gate.simulator.commands
