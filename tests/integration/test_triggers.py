import pytest
from homeassistant.components.device_automation import DeviceAutomationType
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import (
    async_get_device_automations,
    async_mock_service,
)

from custom_components.uhf_rfid.device_trigger import async_get_trigger_capabilities

from .conftest import CAR, DOMAIN, STRANGER, device_named, enrol, state_of, until

DIGITS = "000000000000000000001234"


def trigger(hass, device, kind, **filters):
    device_id = device_named(hass, device).id
    return {"platform": "device", "domain": DOMAIN, "device_id": device_id, "type": kind, **filters}


async def automate(hass, triggers):
    data = {"fired": "{{ trigger.id }}: {{ trigger.event.data.name }}"}
    automations = [
        {"triggers": {**config, "id": name}, "actions": {"action": "test.note", "data": data}}
        for name, config in triggers.items()
    ]
    calls = async_mock_service(hass, "test", "note")
    assert await async_setup_component(hass, "automation", {"automation": automations})
    return calls


@pytest.mark.parametrize(
    ("device", "fields"), [("Gate", ["tag", "antenna"]), ("Blue car", ["antenna"])]
)
async def test_triggers_and_their_filters_are_offered(
    hass, add_gate, hass_ws_client, device, fields
):
    await add_gate()
    await enrol(hass)
    device_id = device_named(hass, device).id
    offered = await async_get_device_automations(hass, DeviceAutomationType.TRIGGER, device_id)
    kinds = [each["type"] for each in offered if each["domain"] == DOMAIN]
    assert kinds == ["granted", "arrived", "denied", "departed"]
    await async_setup_component(hass, "device_automation", {})
    client = await hass_ws_client(hass)
    await client.send_json_auto_id(
        {
            "type": "device_automation/trigger/capabilities",
            "trigger": trigger(hass, device, "granted"),
        }
    )
    assert [
        field["name"] for field in (await client.receive_json())["result"]["extra_fields"]
    ] == fields


async def test_tag_filter_is_a_list_of_names_that_keeps_a_typed_id(hass, add_gate):
    async def tag_field(**filters):
        config = trigger(hass, "Gate", "denied", **filters)
        return (await async_get_trigger_capabilities(hass, config))["extra_fields"].schema["tag"]

    await add_gate()
    assert (await tag_field()).selector_type == "text"
    await enrol(hass)
    config = (await tag_field(tag=STRANGER)).config
    assert not config["custom_value"]  # With it, the editor shows the picked ID for the name.
    assert config["options"] == [
        {"value": STRANGER, "label": STRANGER},
        {"value": CAR, "label": "Blue car"},
    ]


async def test_triggers_fire_for_what_they_name(hass, add_gate, events):
    gate, garage = await add_gate(), await add_gate(title="Garage")
    await enrol(hass)
    await enrol(hass, DIGITS, "Van")
    calls = await automate(
        hass,
        {
            "any at gate": trigger(hass, "Gate", "arrived"),
            "refused": trigger(hass, "Gate", "denied"),
            "van at gate": trigger(hass, "Gate", "granted", tag=f"0x{DIGITS}"),
            "antenna 2": trigger(hass, "Gate", "granted", antenna=2),
            "car in": trigger(hass, "Blue car", "granted"),
            "car on 3": trigger(hass, "Blue car", "arrived", antenna=3.0),
            "van left": trigger(hass, "Van", "departed"),
        },
    )
    for at, tag_id, antenna in (
        (gate, CAR, 2),
        (gate, DIGITS, 1),
        (gate, STRANGER, 1),
        (garage, CAR, 3),
    ):
        at.simulator.show(tag_id, antenna=antenna)
        at.simulator.hide(tag_id)
    await until(lambda: len(events) == 12)
    await hass.async_block_till_done()
    assert sorted(call.data["fired"] for call in calls) == [
        "antenna 2: Blue car",
        "any at gate: Blue car",
        "any at gate: None",
        "any at gate: Van",
        "car in: Blue car",
        "car in: Blue car",
        "car on 3: Blue car",
        "refused: None",
        "van at gate: Van",
        "van left: Van",
    ]


@pytest.mark.logs_errors
async def test_bad_tag_filter_disables_the_automation(hass, add_gate, caplog):
    await add_gate()
    await automate(hass, {"bad": trigger(hass, "Gate", "granted", tag="Blue car")})
    assert state_of(hass, "automation.automation_0") == "unavailable"
    assert "Only 0-9 and A-F" in caplog.text


async def test_triggers_without_a_device(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass)
    car = {"device_id": device_named(hass, "Blue car").id}
    calls = await automate(
        hass,
        {
            "any": {"trigger": "uhf_rfid.arrived"},
            "refused": {"trigger": "uhf_rfid.denied", "options": {"tag": STRANGER.lower()}},
            "car in": {"trigger": "uhf_rfid.granted", "options": car},
            "left by 2": {"trigger": "uhf_rfid.departed", "options": {"antenna": 2}},
        },
    )
    for tag_id, antenna in ((CAR, 2), (STRANGER, 1)):
        gate.simulator.show(tag_id, antenna=antenna)
        gate.simulator.hide(tag_id)
    await until(lambda: len(events) == 6)
    await hass.async_block_till_done()
    assert sorted(call.data["fired"] for call in calls) == [
        "any: Blue car",
        "any: None",
        "car in: Blue car",
        "left by 2: Blue car",
        "refused: None",
    ]
