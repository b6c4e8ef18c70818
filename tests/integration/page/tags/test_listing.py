"""The table of tags."""

import pytest
from homeassistant.config_entries import ConfigEntryDisabler, ConfigSubentry
from homeassistant.helpers import device_registry as dr

from ...conftest import CAR, STRANGER, call, device_named, enrol, tags_entry, verdict
from .conftest import listing

DELETED_READER = "01ARZ3NDEKTSV4RRFFQ69G5FAV"


@pytest.mark.logs_errors
async def test_status_is_what_the_gate_would_say(hass, socket):
    rules = {
        "allowed": {"readers": [DELETED_READER, "Gate"]},
        "disabled": {"enabled": False},
        "device_disabled": {},
        "expired": {"valid_until": "2020-01-01"},
        "not_yet_valid": {"valid_from": "2099-01-01"},
        "outside_schedule": {"schedule": "schedule.missing"},
        "used_up": {"uses": 0, "schedule": "schedule.missing"},
        "wrong_reader": {"readers": [DELETED_READER]},
    }
    for number, (status, each) in enumerate(rules.items()):
        await enrol(hass, f"{CAR[:-2]}{number:02}", status, **each)
    device = device_named(hass, "device_disabled")
    dr.async_get(hass).async_update_device(device.id, disabled_by=dr.DeviceEntryDisabler.USER)
    broken = ConfigSubentry(
        data={"id": CAR, "uses": "x"}, subentry_type="tag", title="damaged", unique_id=CAR
    )
    hass.config_entries.async_add_subentry(tags_entry(hass), broken)

    rows = (await listing(socket))["rows"]
    assert {row["name"]: row["status"] for row in rows} == {s: s for s in (*rules, "damaged")}
    revoked = await listing(socket, status="disabled")
    assert [row["name"] for row in revoked["rows"]] == ["device_disabled", "disabled"]
    assert (revoked["found"], revoked["total"]) == (2, 9)
    assert (await socket.ask("tags/delete", ids=[CAR]))["tags"] == [{"id": CAR, "name": "damaged"}]
    assert (await listing(socket))["total"] == 8


async def test_row_has_the_users_language_and_the_homes_time(hass, socket):
    await hass.config.async_set_time_zone("Europe/Berlin")
    limits = {"valid_from": "2020-01-01", "valid_until": "2099-01-01T23:30:00Z"}
    await enrol(hass, schedule="sat-sun 22:00-24:00", **limits)
    (row,) = (await listing(socket, language="de", search="037,34150"))["rows"]
    assert row["brief"].endswith("Zeiten: Samstag, Sonntag von 22:00 bis 24:00.")
    assert row["windows"] == [{"days": [5, 6], "from": "22:00", "to": "00:00"}]
    assert row["local"] == {
        "valid_from": "2020-01-01",
        "valid_until": "2099-01-02",
        "valid_until_time": "00:30:00",
    }


async def test_it_is_paged_and_follows_changes_made_elsewhere(hass, socket):
    csv = "id,name\n" + "".join(f"E2003411{n:016X},Car {n}\n" for n in range(1, 52))
    await call(hass, "uhf_rfid.import_tags", csv=csv)
    last = await listing(socket, page=7)
    assert (last["page"], last["first"], last["found"]) == (1, 50, 51)
    assert [row["name"] for row in last["rows"]] == ["Car 51"]

    await call(hass, "switch.turn_off", entity_id="switch.car_51_access")
    await socket.event(lambda now: now["rows"][0]["status"] == "disabled")
    await call(hass, "uhf_rfid.remove_tag", id=last["rows"][0]["id"])
    assert len((await socket.event(lambda now: now["page"] == 0))["rows"]) == 50


async def test_last_visit_comes_by_itself(hass, gate, socket, events):
    await enrol(hass)
    await enrol(hass, STRANGER, "Van")
    await socket.ask("tags/follow")
    await verdict(gate, events)
    car, van = (await socket.event(lambda now: now["rows"][0]["last_visit"]))["rows"]
    assert car["last_visit"] / 1000 == pytest.approx(events[1].time_fired_timestamp, abs=2)
    assert van["last_visit"] is None


async def test_a_disabled_entry_is_told_and_nothing_passes_for_done(hass, socket):
    await enrol(hass)
    entry_id = tags_entry(hass).entry_id
    await hass.config_entries.async_set_disabled_by(entry_id, ConfigEntryDisabler.USER)
    assert (await listing(socket))["disabled"]
    for name, fields in {
        "set_access": {"ids": [CAR], "enabled": False},
        "delete": {"ids": [CAR]},
        "add": {"tag": STRANGER, "edits": {}},
        "import": {"content": ""},
        "export": {},
    }.items():
        answer = await socket.send(f"tags/{name}", **fields)
        assert answer["error"]["translation_key"] == "tags_disabled", name


async def test_strangers_come_as_they_are_seen(gate, socket):
    await socket.ask("tags/strangers")
    gate.simulator.show(CAR)
    (seen,) = await socket.event(bool)
    assert seen == {"id": CAR, "printed": "037,34150 · 2200274278", "reader": "Gate", "time": None}
    gate.simulator.hide(CAR)
    await socket.event(lambda now: now[0]["time"])
