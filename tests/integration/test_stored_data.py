"""What earlier releases stored still opens, under the same unique IDs."""

import json

from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.docs import ROOT

from .conftest import CAR, DOMAIN, Gate, call, settled, state_of, verdict

STORED = (ROOT / "tests/stored/1/home-assistant.json").read_text()
KEPT = ("domain", "entry_id", "title", "data", "options", "unique_id", "version", "minor_version")
VAN = "000000000000000000001234"


async def test_entries_and_storage(hass, simulate, hass_storage, events):
    simulator = await simulate("phychips")
    stored = json.loads(STORED.replace("socket://127.0.0.1:49152", simulator.device))
    reader, tags = (
        MockConfigEntry(**{key: entry[key] for key in KEPT}, subentries_data=entry["subentries"])
        for entry in stored.pop("core.config_entries")["data"]["entries"]
    )
    hass_storage.update(stored)
    for entry in (reader, tags):
        entry.add_to_hass(hass)
    assert await async_setup_component(hass, DOMAIN, {})
    await settled(reader)
    await hass.async_block_till_done()

    assert {
        each.unique_id
        for each in er.async_entries_for_config_entry(er.async_get(hass), tags.entry_id)
    } == {
        f"{tag_id}_{key}"
        for tag_id in (CAR, VAN)
        for key in ("access", "in_range", "last_seen", "location", "rules", "verdict")
    } | {f"{CAR}_uses_left"}
    assert state_of(hass, "sensor.blue_car_uses_left") == "2"
    assert state_of(hass, "device_tracker.blue_car_location") == "home"
    gate, tid = Gate(simulator, reader), "E28011052000740102030405"
    assert await verdict(gate, events, tid=tid) == "suspended"
    await call(hass, "switch.turn_off", entity_id="switch.uhf_reader_suspend_automatic_opening")
    assert await verdict(gate, events, VAN) == "disabled"
    assert await verdict(gate, events, tid=tid[:-1] + "6") == "tid_mismatch"
    assert await verdict(gate, events, tid=tid) == "granted"
    assert gate.edges == [(1, True), (1, False)]
