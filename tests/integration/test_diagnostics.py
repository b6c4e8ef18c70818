"""Diagnostics can be posted in public."""

import json

import pytest
from homeassistant.components.diagnostics import REDACTED
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from .conftest import CAR, each_dialect, enrol, tags_entry, until

TID = "E28011052000740102030405"


@each_dialect
async def test_diagnostics_give_nothing_away(hass, add_gate, hass_client, events, dialect):
    gate = await add_gate(dialect, power=21, options={"confirm_entity": "binary_sensor.private"})
    await enrol(hass, tid=TID)
    gate.simulator.show(CAR, tid=TID, access_password="CAFEF00D")
    await until(lambda: len(events) == 2)
    await gate.entry.runtime_data.station.reader.read_settings()
    report = await get_diagnostics_for_config_entry(hass, hass_client, gate.entry)
    of_tags = await get_diagnostics_for_config_entry(hass, hass_client, tags_entry(hass))
    assert of_tags == {"tags_with": {"id": 1, "name": 1, "tid": 1}}
    assert (report["settings"]["power"], report["counters"]["connections"]) == (21, 1)
    assert {frame["direction"] for frame in report["frames"]} == {"sent", "received"}
    text = json.dumps(report).replace(" ", "")
    for private in (CAR[-8:], TID[-8:], "Bluecar", "127.0.0.1", "192.168", "C0A8", "private"):
        assert private not in text


@pytest.mark.parametrize(
    ("dialect", "key", "value"),
    [
        ("standard", "can_local_id", 171),
        ("standard", "can_remote_id", 27),
        ("standard", "syris_id", 7),
        ("standard", "encryption_password", 171),
        ("standard", "address", 171),
        ("phychips", "pair_code", 171),
        ("phychips", "address", 171),
        ("mm", "access_password", "ABABABAB"),
        ("acm", "user_code", 171),
        ("acm2", "address", 171),
    ],
)
async def test_addresses_and_passwords_are_in_no_setting_and_no_frame(
    hass, add_gate, hass_client, dialect, key, value
):
    gate = await add_gate(dialect)
    await gate.entry.runtime_data.station.reader.set(key, value, confirm=True)
    report = await get_diagnostics_for_config_entry(hass, hass_client, gate.entry)
    assert report["settings"].get(key, REDACTED) == REDACTED
    assert "AB" not in json.dumps(report["frames"])
    assert 171 not in [frame["status"] for frame in report["frames"]]
