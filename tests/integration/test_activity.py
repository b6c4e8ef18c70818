"""What Home Assistant's Activity and a tag's device show, with the real recorder."""

import pytest
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.uhf_rfid.uhfkit import Reason

from .conftest import device_named, enrol, state_of, until, verdict
from .test_docs import strings


@pytest.fixture
def mock_recorder_before_hass(async_test_recorder):
    """The plugin's way to have a recorder beside fixtures that need Home Assistant."""


async def test_activity_of_a_reader_and_of_a_tag_says_who_and_why(
    recorder_mock, hass, add_gate, events, hass_ws_client
):
    hass.config.components.add("frontend")
    hass.data["frontend_extra_module_url"] = set()
    assert await async_setup_component(hass, "logbook", {})
    gate = await add_gate()
    await enrol(hass, name="Cleaner", schedule="input_boolean.cleaning")
    start = dt_util.utcnow()
    await verdict(gate, events)
    await async_wait_recording_done(hass)
    client = await hass_ws_client()

    async def rows(device):
        # The Activity page turns a chosen device into its entities.
        entities = er.async_entries_for_device(er.async_get(hass), device_named(hass, device).id)
        ids = [each.entity_id for each in entities]
        request = {"start_time": start.isoformat(), "entity_ids": ids}
        await client.send_json_auto_id({"type": "logbook/get_events", **request})
        return [
            row.get("message") or row.get("attributes", {}).get("event_type") or row["entity_id"]
            for row in (await client.receive_json())["result"]
        ]

    assert await rows("Gate") == [
        "sensor.gate_last_tag",
        "access_denied",
        "Cleaner: Refused (outside schedule)",
    ]
    assert "outside_schedule" in await rows("Cleaner")


async def test_device_of_a_tag_shows_its_rules_and_its_last_verdict(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass, readers=["Gate"], schedule="daily 00:00-24:00")
    assert "every day, all day" in state_of(hass, "sensor.blue_car_rules")
    await verdict(gate, events)
    last = hass.states.get("event.blue_car_last_verdict").attributes
    assert (last["event_type"], last["reader"]) == ("granted", "Gate")

    dr.async_get(hass).async_update_device(device_named(hass, "Gate").id, name_by_user="Yard")
    await until(lambda: "Yard" in state_of(hass, "sensor.blue_car_rules"))

    await enrol(hass, schedule="; ".join(f"mon {hour:02}:00-{hour:02}:30" for hour in range(20)))
    assert state_of(hass, "sensor.blue_car_rules").endswith(" …")


def test_every_verdict_has_words():
    stem = ".entity.event.verdict.state_attributes.event_type.state."
    worded = {key.removeprefix(stem) for key in strings("en") if key.startswith(stem)}
    assert worded == {"granted", *Reason}
