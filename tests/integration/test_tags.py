"""Enrolling and removing tags."""

import pytest
from homeassistant.config_entries import ConfigEntryDisabler, ConfigSubentry
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized

from .conftest import (
    CAR,
    STRANGER,
    call,
    device_named,
    enrol,
    state_of,
    tags_entry,
    until,
    until_state,
)


async def start_flow(hass, source="user", **context):
    return await hass.config_entries.subentries.async_init(
        (tags_entry(hass).entry_id, "tag"), context={"source": source, **context}
    )


async def submit(hass, form, **data):
    result = await hass.config_entries.subentries.async_configure(form["flow_id"], data)
    await hass.async_block_till_done()
    return result


async def verdict(gate, events, tag_id=CAR):
    """Drive a tag past the reader."""
    events.clear()
    gate.simulator.show(tag_id)
    gate.simulator.hide(tag_id)
    await until(lambda: len(events) == 3)
    return events[1].data["type"]


async def test_flow_offers_strangers_and_never_reconnects(hass, add_gate, events):
    gate = await add_gate("phychips")
    await enrol(hass, "AAAA", "Known")
    for tag_id, rssi in ((STRANGER, -70), (CAR, -50), ("AAAA", -40)):
        gate.simulator.show(tag_id, rssi=rssi)
        gate.simulator.hide(tag_id)
    await until(lambda: len(events) == 9)
    form = await start_flow(hass)
    offered = form["data_schema"].schema["id"].config["options"]
    assert [option["value"] for option in offered] == [CAR, STRANGER]
    assert offered[0]["label"].startswith(f"{CAR} · -50 dBm · Gate · ")

    await submit(hass, form, id=CAR, name="Blue car")
    assert device_named(hass, "Blue car").serial_number == CAR
    assert await verdict(gate, events) == "granted"
    assert gate.simulator.connections == 1


async def test_flow_takes_a_typed_id_and_explains_a_bad_one(hass, add_gate):
    await add_gate()
    await enrol(hass, STRANGER, "Van")
    form = await start_flow(hass)
    for text, error, detail in (
        ("E2O0", "invalid_id", "'O'"),
        (STRANGER, "already_enrolled", "Van"),
    ):
        form = await submit(hass, form, id=text, name="Blue car")
        assert form["errors"] == {"id": error}
        assert detail in form["description_placeholders"]["detail"]
    result = await submit(hass, form, id="0xe2 00:34-11", name=" Blue car ")
    assert (result["title"], result["data"]) == ("Blue car", {"id": "E2003411"})


async def test_renaming_keeps_the_entities(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass)
    (subentry_id,) = tags_entry(hass).subentries
    await submit(hass, await start_flow(hass, "reconfigure", subentry_id=subentry_id), name="Red")
    assert device_named(hass, "Red")
    await enrol(hass, CAR.lower(), "{{ Green }}")
    assert list(tags_entry(hass).subentries) == [subentry_id]
    assert await verdict(gate, events) == "granted"
    assert events[1].data["name"] == "{{ Green }}"
    assert state_of(hass, "binary_sensor.blue_car_in_range") == "off"


async def test_removed_tag_is_denied_and_can_be_enrolled_again(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass)
    await call(hass, "uhf_rfid.remove_tag", id=CAR.lower())
    assert device_named(hass, "Blue car") is None
    assert state_of(hass, "binary_sensor.blue_car_in_range") is None
    assert await verdict(gate, events) == "denied"
    await enrol(hass)
    assert await verdict(gate, events) == "granted"
    assert state_of(hass, "binary_sensor.blue_car_in_range") == "off"
    assert gate.simulator.connections == 1


@pytest.mark.parametrize(
    ("action", "data", "message"),
    [
        ("add_tag", {"id": "xyz", "name": "Car"}, "contains 'x'"),
        ("add_tag", {"id": 1234, "name": "Car"}, "Put it in quotes"),
        ("remove_tag", {"id": CAR}, f"No tag with the ID {CAR}"),
    ],
)
async def test_bad_action_names_the_cause(hass, add_gate, action, data, message):
    await add_gate()
    with pytest.raises(ServiceValidationError, match=message):
        await call(hass, f"uhf_rfid.{action}", **data)


@pytest.mark.parametrize(
    ("action", "data"), [("add_tag", {"id": CAR, "name": "Car"}), ("remove_tag", {"id": CAR})]
)
async def test_actions_are_for_administrators(hass, add_gate, hass_read_only_user, action, data):
    await add_gate()
    context = Context(user_id=hass_read_only_user.id)
    with pytest.raises(Unauthorized):
        await hass.services.async_call("uhf_rfid", action, data, blocking=True, context=context)


async def test_last_seen_and_access_outlast_a_reload_of_the_tags(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass)
    await hass.config_entries.async_unload(tags_entry(hass).entry_id)
    assert await verdict(gate, events) == "granted"
    await hass.config_entries.async_setup(tags_entry(hass).entry_id)
    await verdict(gate, events)
    last_seen = state_of(hass, "sensor.blue_car_last_seen")
    assert last_seen.startswith("20")
    await hass.config_entries.async_reload(tags_entry(hass).entry_id)
    await until_state(hass, "sensor.blue_car_last_seen", last_seen)


async def test_disabled_tags_entry_lets_nobody_in(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass)
    entry_id = tags_entry(hass).entry_id
    await hass.config_entries.async_set_disabled_by(entry_id, ConfigEntryDisabler.USER)
    assert await verdict(gate, events) == "denied"
    with pytest.raises(ServiceValidationError, match="disabled"):
        await enrol(hass, STRANGER)
    await hass.config_entries.async_set_disabled_by(entry_id, None)
    assert await verdict(gate, events) == "granted"


async def test_deleted_tags_entry_lets_nobody_in_and_comes_back(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass)
    await hass.config_entries.async_remove(tags_entry(hass).entry_id)
    assert await verdict(gate, events) == "denied"
    await enrol(hass)
    assert await verdict(gate, events) == "granted"


@pytest.mark.logs_errors
async def test_damaged_tag_spoils_no_other(hass, add_gate, events, caplog):
    gate = await add_gate()
    damaged = ConfigSubentry(data={"id": "?"}, subentry_type="tag", title="Odd", unique_id=None)
    hass.config_entries.async_add_subentry(tags_entry(hass), damaged)
    await enrol(hass)
    assert await verdict(gate, events) == "granted"
    assert "The tag 'Odd' will be denied" in caplog.text
