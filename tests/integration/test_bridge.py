"""Home Assistant's own MQTT integration, a real Mosquitto, and the bridge as a process."""

import json
import logging
import re
import subprocess
import sys
from contextlib import AsyncExitStack

import pytest
from homeassistant.components import mqtt
from homeassistant.components.cover import CoverEntityFeature
from homeassistant.components.device_automation import DeviceAutomationType
from homeassistant.components.homeassistant.exposed_entities import async_should_expose
from homeassistant.helpers import area_registry as ar, device_registry as dr, entity_registry as er
from homeassistant.helpers.entity import Entity
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    async_capture_events,
    async_get_device_automations,
    async_mock_service,
)

from custom_components.uhf_rfid.uhfkit.protocol.registry import DIALECTS
from custom_components.uhf_rfid.uhfkit.simulator import Door, Simulator
from scripts.mosquitto import HOST, Mosquitto
from tests.engine.bridge.process import QUICK, BridgeProcess, until

from .conftest import CAR, STRANGER, call, state_of

RELAY_2 = "uhfkit_d9a26ff0844f_reader_c974e17b8e73_relay_2"
CAR_NAME = "Blue {{ 1/0 }} car"
# Home Assistant remarks on a loaded machine, and on its own race in loading several MQTT platforms.
ABOUT_ITSELF = re.compile(
    r".* took [\d.]+ seconds|Detected code that calls async_forward_entry_set"
)


class Home:
    def __init__(self, hass, stack, bridge, entry):
        self.hass, self.stack, self.bridge, self.entry = hass, stack, bridge, entry

    async def start(self, dialects=(), **options):
        """Return the simulator of the reader `gate`, once its entities work."""
        simulators = {}
        for name, dialect in {"gate": "standard", **{each: each for each in dialects}}.items():
            simulators[name] = await self.stack.enter_async_context(Simulator(dialect))
            device = await simulators[name].serve_tcp()
            self.bridge.config["readers"][name] = {"device": device, **QUICK, **options}
        await self.bridge.start()
        await self.sees("binary_sensor.blue_1_0_car_in_range", "off")
        for name in simulators:
            await self.sees(f"sensor.{name}_tags_in_range", "0")
        return simulators["gate"]

    async def sees(self, entity_id, state):
        await until(lambda: state_of(self.hass, entity_id) == state)

    async def request(self, name, /, **fields):
        await mqtt.async_publish(self.hass, f"uhfkit/bridge/request/{name}", json.dumps(fields))

    async def listen(self, topic, payloads):
        subscribed = []
        await mqtt.async_subscribe(self.hass, topic, lambda each: payloads.append(each.payload))
        mqtt.async_on_subscribe_done(self.hass, topic, 0, lambda: subscribed.append(topic))
        await until(lambda: subscribed)

    def device(self, name):
        devices = dr.async_entries_for_config_entry(dr.async_get(self.hass), self.entry.entry_id)
        return next((device for device in devices if device.name == name), None)

    async def has_settings(self, name, dialect):
        """Return the registry's entry for each setting, once all are there."""
        await until(lambda: self.device(name))
        keys = {setting.key for setting in DIALECTS[dialect].settings if not setting.secret}

        def entries():
            found = er.async_entries_for_device(er.async_get(self.hass), self.device(name).id, True)
            by_key = {each.unique_id.partition("_setting_")[2]: each for each in found}
            by_key.pop("", None)
            return by_key if by_key.keys() == keys else None

        return await until(entries)


@pytest.fixture
def expected_lingering_timers():
    """The MQTT integration leaves its keep-alive timer behind."""
    return True


@pytest.fixture
async def home(hass, mock_hass_config, tmp_path, caplog):
    assert await async_setup_component(hass, "tag", {})
    async with AsyncExitStack() as stack:
        broker = stack.enter_context(Mosquitto(tmp_path / "broker"))
        entry = MockConfigEntry(
            domain="mqtt",
            data={"broker": HOST, "port": broker.port, "protocol": "5"},
            version=mqtt.CONFIG_ENTRY_VERSION,
            minor_version=mqtt.CONFIG_ENTRY_MINOR_VERSION,
        )
        entry.add_to_hass(hass)
        assert await hass.config_entries.async_setup(entry.entry_id)
        config = {
            "mqtt": {"host": HOST, "port": broker.port},
            "readers": {},
            "tags": [{"id": CAR, "name": CAR_NAME}],
        }
        async with BridgeProcess(tmp_path, config) as bridge:
            yield Home(hass, stack, bridge, entry)
            await hass.config_entries.async_unload(entry.entry_id)
    records = [each for each in caplog.get_records("call") if each.levelno >= logging.WARNING]
    warnings = [logging.Formatter().format(each) for each in records]
    warnings = [each for each in warnings if not ABOUT_ITSELF.match(each)]
    assert not warnings, "\n".join(warnings)


async def test_every_setting_of_every_dialect_becomes_an_entity(hass, home, monkeypatch):
    monkeypatch.setattr(Entity, "entity_registry_enabled_default", True)
    await home.start(DIALECTS, direction="entry")

    for name, dialect in DIALECTS.items():
        entries = await home.has_settings(name, name)
        for setting in dialect.settings:
            if not setting.secret:
                only_shown = entries[setting.key].domain in ("sensor", "binary_sensor")
                assert only_shown == bool(setting.warning or not setting.writable)
        power = entries["power"].entity_id
        await until(lambda power=power: (state_of(hass, power) or "")[:1].isdigit())


async def test_relays_and_settings(hass, home):
    simulator = await home.start()
    entries = await home.has_settings("gate", "standard")
    for setting in DIALECTS["standard"].settings:
        assert setting.secret or entries[setting.key].disabled == setting.advanced

    await home.sees("switch.gate_relay_2", "off")
    await call(hass, "switch.turn_on", entity_id="switch.gate_relay_2")
    await home.sees("switch.gate_relay_2", "on")
    await call(hass, "button.press", entity_id="button.gate_pulse_relay_1")
    await until(lambda: len(simulator.relay_changes) == 3)
    assert simulator.relays == {1: False, 2: True}

    await call(hass, "number.set_value", entity_id="number.gate_power", value=17)
    await call(hass, "select.select_option", entity_id="select.gate_mode", option="poll")
    await call(hass, "switch.turn_off", entity_id="switch.gate_buzzer")
    await call(hass, "switch.turn_on", entity_id="switch.gate_suspend_automatic_opening")
    await home.sees("number.gate_power", "17")
    await home.sees("select.gate_mode", "poll")
    await home.sees("switch.gate_buzzer", "off")
    await home.sees("switch.gate_suspend_automatic_opening", "on")
    assert simulator.settings.items() >= {"power": 17, "mode": "poll", "buzzer": False}.items()

    await home.bridge.kill()
    await home.sees("switch.gate_relay_2", "unavailable")


async def test_a_tag_runs_automations_and_a_stranger_is_not_scanned(hass, home):
    simulator = await home.start(direction="entry")
    device = home.device("gate")
    triggers = await async_get_device_automations(hass, DeviceAutomationType.TRIGGER, device.id)
    triggers = {each["type"]: each for each in triggers if each["domain"] == "mqtt"}
    triggers["scanned"] = {"trigger": "tag", "tag_id": [CAR, STRANGER]}
    calls = async_mock_service(hass, "test", "note")
    automations = [
        {"triggers": trigger, "actions": {"action": "test.note", "data": {"what": what}}}
        for what, trigger in triggers.items()
    ]
    assert await async_setup_component(hass, "automation", {"automation": automations})
    subscribed = []
    mqtt.async_on_subscribe_done(hass, "uhfkit/gate/scanned", 0, lambda: subscribed.append(1))
    mqtt.async_on_subscribe_done(hass, "uhfkit/gate/event", 0, lambda: subscribed.append(1))
    await until(lambda: len(subscribed) == 2)

    async def visit(tag_id, count):
        calls.clear()
        simulator.show(tag_id)
        simulator.hide(tag_id)
        await until(lambda: len(calls) == count)
        return {each.data["what"] for each in calls}, hass.states.get("event.gate_access")

    seen, access = await visit(CAR, 4)
    assert seen == {"arrived", "granted", "scanned", "departed"}
    assert (access.attributes["event_type"], access.attributes["name"]) == (
        "access_granted",
        CAR_NAME,
    )
    await home.sees("device_tracker.blue_1_0_car", "home")

    seen, access = await visit(STRANGER, 3)
    assert seen == {"arrived", "denied", "departed"}
    assert (access.attributes["event_type"], access.attributes["reason"]) == (
        "access_denied",
        "unknown",
    )


async def test_an_enrolled_tag_is_a_device_until_it_is_removed(hass, home):
    simulator = await home.start(absence=30)
    await home.request("add_tag", id=STRANGER, name="Guest", uses=2)
    await home.sees("sensor.guest_uses_left", "2")

    simulator.show(STRANGER)
    await home.sees("binary_sensor.guest_in_range", "on")
    await home.sees("sensor.guest_uses_left", "1")
    await call(hass, "switch.turn_off", entity_id="switch.guest_access")
    await home.sees("switch.guest_access", "off")
    assert state_of(hass, "binary_sensor.blue_1_0_car_access") == "on"

    await home.request("remove_tag", id=STRANGER)
    await until(lambda: home.device("Guest") is None)


@pytest.mark.parametrize("known_before", [False, True], ids=["new", "upgraded"])
async def test_switching_a_whole_area_reaches_no_switch(hass, home, known_before):
    assert await async_setup_component(hass, "homeassistant", {})
    if known_before:  # As the first release left it: visible, and without a category.
        er.async_get(hass).async_get_or_create(
            "switch", "mqtt", RELAY_2, suggested_object_id="gate_relay_2", config_entry=home.entry
        )
    await home.start()
    await home.request("add_tag", id=STRANGER, name="Guest", enabled=False)
    switches = ["gate_relay_1", "gate_relay_2", "gate_suspend_automatic_opening", "guest_access"]
    for switch in switches:
        await home.sees(f"switch.{switch}", "off")
    assert er.async_get(hass).async_get("switch.gate_relay_2").unique_id == RELAY_2
    assert er.async_get(hass).async_get("switch.gate_relay_1").hidden
    area = ar.async_get(hass).async_create("Drive")
    for name in ("gate", "Guest"):
        dr.async_get(hass).async_update_device(home.device(name).id, area_id=area.id)
    heard = []
    for topic in ("uhfkit/gate/+/set", "uhfkit/gate/relay/+/set", "uhfkit/bridge/request/+"):
        await home.listen(topic, heard)

    for action in ("homeassistant.turn_on", "switch.turn_on", "switch.turn_off"):
        await call(hass, action, area_id=area.id)
    await call(hass, "button.press", entity_id="button.gate_pulse_relay_1")

    await until(lambda: "PULSE" in heard)
    assert heard == ["PULSE"]
    assert not any(async_should_expose(hass, "conversation", f"switch.{each}") for each in switches)


async def test_a_restart_of_the_bridge_replays_nothing_for_a_parked_car(hass, home):
    simulator = await home.start(direction="entry", absence=30, settle=1)
    simulator.show(CAR)
    await home.sees("binary_sensor.blue_1_0_car_in_range", "on")
    await home.sees("device_tracker.blue_1_0_car", "home")
    await until(lambda: state_of(hass, "event.gate_access") != "unknown")
    changes = async_capture_events(hass, "state_changed")

    await home.bridge.stop()
    await home.sees("sensor.gate_tags_in_range", "unavailable")
    await home.bridge.start()
    await home.sees("sensor.gate_tags_in_range", "1")
    await home.request("add_tag", id=STRANGER, name="Guest")
    await home.sees("binary_sensor.guest_in_range", "off")

    assert not {each.data["entity_id"] for each in changes} & {
        "event.gate_access",
        "binary_sensor.blue_1_0_car_in_range",
        "device_tracker.blue_1_0_car",
    }


async def test_a_problem_with_the_settings_is_shown_with_its_fix(hass, home):
    await home.start()
    await mqtt.async_publish(hass, "uhfkit/gate/set", '{"same_id_interval": 60}')

    await home.sees("binary_sensor.gate_settings", "on")

    problems = await until(
        lambda: hass.states.get("binary_sensor.gate_settings").attributes.get("problems")
    )
    assert problems == {"slow_repeats": {"same_id_interval": 1}}


async def test_a_wrong_clock_is_shown_and_can_be_confirmed(hass, home):
    home.bridge.keep_time_servers_away()
    home.bridge.database.parent.mkdir()
    home.bridge.database.with_name("clock").write_text("2099-01-01T00:00:00+00:00")
    await home.start()
    problem = "binary_sensor.uhfkit_bridge_clock"
    await home.sees(problem, "on")
    assert "went back" in await until(lambda: hass.states.get(problem).attributes.get("clock"))
    await home.sees("binary_sensor.uhfkit_bridge_storage", "off")

    await call(hass, "button.press", entity_id="button.uhfkit_bridge_confirm_the_clock")

    await home.sees(problem, "off")


async def test_a_gate_is_a_cover_that_tells_of_its_failures(hass, home):
    by_relay = {"readers": "gate", "opener": {"reader": "gate", "relay": 1}}
    sensor = {"topic": "door/contact", "closed": "ON"}
    home.bridge.config["gates"] = {
        "garage": by_relay | {"sensor": sensor, "type": "garage", "travel": 1},
        "{{ 1/0 }}": {"readers": "gate", "opener": {"topic": "a", "payload": "b"}, "input": "open"},
    }
    door = Door("toggle", travel=0.3)
    door.wire_to_relay(simulator := await home.start(), 1)
    door.on_contact(lambda closed: mqtt.publish(hass, "door/contact", "ON" if closed else "OFF"))
    for cover in ("cover.garage", "cover.1_0"):
        await home.sees(cover, "unknown")
    shown = [hass.states.get(each).attributes for each in ("cover.garage", "cover.1_0")]
    assert [(each["device_class"], each["supported_features"]) for each in shown] == [
        ("garage", CoverEntityFeature.OPEN | CoverEntityFeature.CLOSE),
        ("gate", CoverEntityFeature.OPEN),
    ]
    device = home.device("garage")
    triggers = await async_get_device_automations(hass, DeviceAutomationType.TRIGGER, device.id)
    (trigger,) = (each for each in triggers if each["domain"] == "mqtt")
    calls = async_mock_service(hass, "test", "note")
    note = {"action": "test.note", "data": {"name": "{{ trigger.payload_json.name }}"}}
    automation = {"triggers": trigger, "actions": note}
    assert await async_setup_component(hass, "automation", {"automation": automation})
    await home.listen("uhfkit/bridge/gate/garage/event", [])

    simulator.show(CAR)
    await home.sees("binary_sensor.uhfkit_bridge_gates", "on")
    await until(lambda: calls and state_of(hass, "event.garage_failure") != "unknown")
    assert [each.data["name"] for each in calls] == [CAR_NAME]
    assert hass.states.get("event.garage_failure").attributes["event_type"] == "sensor_unknown"

    await mqtt.async_publish(hass, "door/contact", "ON")
    await home.sees("cover.garage", "closed")
    await home.sees("binary_sensor.uhfkit_bridge_gates", "off")
    await call(hass, "cover.open_cover", entity_id="cover.garage")
    await home.sees("cover.garage", "open")
    await call(hass, "cover.close_cover", entity_id="cover.garage")
    await home.sees("cover.garage", "closed")
    assert [move.state for move in door.history] == ["opening", "open", "closing", "closed"]
    await mqtt.async_publish(hass, "door/contact", "unavailable")
    await home.sees("cover.garage", "unknown")

    await home.bridge.stop()
    await home.sees("cover.garage", "unavailable")
    del home.bridge.config["gates"]
    await home.bridge.start()
    await until(lambda: home.device("garage") is None)


def test_the_integration_imports_nothing_of_the_bridge():
    program = """
import importlib, pathlib, sys
for path in pathlib.Path("custom_components/uhf_rfid").glob("[!_]*.py"):
    importlib.import_module(f"custom_components.uhf_rfid.{path.stem}")
print(*sys.modules)
"""
    run = subprocess.run(
        [sys.executable, "-c", program], check=True, capture_output=True, text=True
    )
    modules = run.stdout.split()

    assert "custom_components.uhf_rfid.uhfkit.station" in modules
    assert not [
        each for each in modules if each.startswith(("paho", "rich")) or "kit.bridge" in each
    ]
