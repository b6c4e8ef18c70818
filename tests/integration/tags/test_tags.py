"""Enrolling and removing tags."""

import pytest
from homeassistant.config_entries import ConfigEntryDisabler, ConfigSubentry
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized

from ..conftest import (
    CAR,
    STRANGER,
    call,
    device_named,
    enrol,
    state_of,
    tags_entry,
    until,
    until_state,
    verdict,
)


async def start_flow(hass, source="user", **context):
    return await hass.config_entries.subentries.async_init(
        (tags_entry(hass).entry_id, "tag"), context={"source": source, **context}
    )


async def submit(hass, form, **data):
    result = await hass.config_entries.subentries.async_configure(form["flow_id"], data)
    await hass.async_block_till_done()
    return result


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
    assert offered[0]["label"].startswith("037,34150 / 2200274278 · -50 dBm · Gate · ")

    await submit(hass, form, id=CAR, name="Blue car")
    assert device_named(hass, "Blue car").serial_number == CAR
    assert await verdict(gate, events) == "granted"
    assert gate.simulator.connections == 1


async def test_flow_speaks_of_a_list_only_when_it_has_one(hass, add_gate):
    await add_gate(title="De*af", output="wiegand26")
    hint = (await start_flow(hass))["description_placeholders"]["hint"]
    assert (r"No tag can arrive from De\*af" in hint, "only type its ID" in hint) == (True, True)
    gate = await add_gate()
    form = await submit(hass, await start_flow(hass), name="Blue car")
    assert "No unknown tag has been read" in form["description_placeholders"]["hint"]
    gate.simulator.show(CAR)
    await until_state(hass, "sensor.gate_last_tag", CAR)
    form = await submit(hass, form, name="Blue car")
    assert "Pick the tag" in form["description_placeholders"]["hint"]
    assert [each["value"] for each in form["data_schema"].schema["id"].config["options"]] == [CAR]
    assert not tags_entry(hass).subentries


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
    assert await verdict(gate, events) == "unknown"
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
    ("action", "data"),
    [
        ("add_tag", {"id": CAR, "name": "Car"}),
        ("remove_tag", {"id": CAR}),
        ("import_tags", {"csv": f"id\n{CAR}"}),
        ("export_tags", {}),
        ("inventory", {"device_id": "any"}),
        ("read_tag", {"device_id": "any", "id": CAR}),
        ("write_tag", {"device_id": "any", "id": CAR, "bank": "user", "start": 0, "data": "00"}),
        ("lock_tag", {"device_id": "any", "id": CAR, "area": "epc"}),
        ("kill_tag", {"device_id": "any", "id": CAR, "password": "12345678"}),
        ("configure_reader", {"device_id": "any", "settings": {}}),
    ],
)
async def test_actions_are_for_administrators(hass, add_gate, hass_read_only_user, action, data):
    await add_gate()
    context = Context(user_id=hass_read_only_user.id)
    with pytest.raises(Unauthorized):
        await hass.services.async_call(
            "uhf_rfid",
            action,
            data,
            blocking=True,
            context=context,
            return_response=action in ("inventory", "read_tag"),
        )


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
    assert await verdict(gate, events) == "unknown"
    with pytest.raises(ServiceValidationError, match="disabled"):
        await enrol(hass, STRANGER)
    await hass.config_entries.async_set_disabled_by(entry_id, None)
    assert await verdict(gate, events) == "granted"


async def test_deleted_tags_entry_lets_nobody_in_and_comes_back(hass, add_gate, events):
    gate = await add_gate()
    await enrol(hass)
    await hass.config_entries.async_remove(tags_entry(hass).entry_id)
    assert await verdict(gate, events) == "unknown"
    await enrol(hass)
    assert await verdict(gate, events) == "granted"


@pytest.mark.logs_errors
async def test_damaged_tag_spoils_no_other(hass, add_gate, events, caplog):
    gate = await add_gate()
    damaged = ConfigSubentry(
        data={"id": "AB", "uses": "?"}, subentry_type="tag", title="Odd", unique_id="AB"
    )
    hass.config_entries.async_add_subentry(tags_entry(hass), damaged)
    await enrol(hass)
    assert await verdict(gate, events) == "granted"
    assert "The tag 'Odd' will be denied" in caplog.text
    editing = await start_flow(hass, "reconfigure", subentry_id=damaged.subentry_id)
    assert editing["reason"] == "tag_damaged"
    await call(hass, "uhf_rfid.remove_tag", id="AB")
    assert [each.title for each in tags_entry(hass).subentries.values()] == ["Blue car"]


async def test_flow_sets_shows_and_lifts_every_rule(hass, add_gate, events):
    gate = await add_gate()
    gate.simulator.show(CAR, tid="E28011052000740102030405")
    await until(lambda: events)
    rules = {
        "name": "Cleaner",
        "enabled": False,
        "readers": [gate.entry.entry_id],
        "valid_from": "2027-03-01",
        "valid_until": "2027-03-31",
        "valid_until_time": "18:00:00",
        "schedule_entity": "calendar.cleaning",
        "uses": 3,
    }
    await submit(hass, await start_flow(hass), id=CAR, capture_tid=True, **rules)
    ((subentry_id, subentry),) = tags_entry(hass).subentries.items()
    assert dict(subentry.data, **{"pass": None}) == {
        "id": CAR,
        "enabled": False,
        "readers": [gate.entry.entry_id],
        "valid_from": "2027-03-01",
        "valid_until": "2027-03-31T18:00:00",
        "schedule": "calendar.cleaning",
        "uses": 3,
        "tid": "E28011052000740102030405",
        "pass": None,
    }
    form = await start_flow(hass, "reconfigure", subentry_id=subentry_id)
    fields = [field for field in form["data_schema"].schema if field.description]
    shown = {str(field): field.description["suggested_value"] for field in fields}
    assert shown == {**rules, "tid": "E28011052000740102030405"}
    await submit(hass, form, name="Cleaner", enabled=True)
    assert subentry.data == {"id": CAR}


@pytest.mark.parametrize(
    ("rules", "field", "error", "detail"),
    [
        ({"schedule": "sometimes"}, "schedule", "invalid_rule", "not a day of the week"),
        ({"schedule": "mon", "schedule_entity": "switch.a"}, "schedule", "invalid_rule", "either"),
        ({"valid_until_time": "18:00:00"}, "valid_until", "invalid_rule", "needs a date"),
        (
            {"valid_from": "2027-03-02", "valid_until": "2027-03-01"},
            "base",
            "invalid_rule",
            "later",
        ),
        ({"capture_tid": True}, "capture_tid", "no_tid", ""),
    ],
)
async def test_flow_explains_a_bad_rule(hass, add_gate, rules, field, error, detail):
    await add_gate()
    await enrol(hass, STRANGER)
    (subentry_id,) = tags_entry(hass).subentries
    editing = await start_flow(hass, "reconfigure", subentry_id=subentry_id)
    for form, fields in ((await start_flow(hass), {"id": CAR}), (editing, {})):
        result = await submit(hass, form, name="Car", **fields, **rules)
        assert result["errors"] == {"base": error, field: error}
        assert detail in result["description_placeholders"]["detail"]


async def test_editing_gives_back_no_use_and_no_deleted_reader(hass, add_gate, events):
    gate, garage = await add_gate(), await add_gate(title="Garage")
    await enrol(hass, uses=2, readers=["Garage"])
    (subentry_id,) = tags_entry(hass).subentries
    form = await start_flow(hass, "reconfigure", subentry_id=subentry_id)
    assert await verdict(garage, events) == "granted"
    await hass.config_entries.async_remove(garage.entry.entry_id)
    await submit(hass, form, name="Guest", uses=2, readers=[garage.entry.entry_id])
    assert state_of(hass, "sensor.blue_car_uses_left") == "1"
    await enrol(hass, name="Visitor")
    assert await verdict(gate, events) == "wrong_reader"


async def test_flows_refuse_while_the_tags_are_disabled(hass, add_gate):
    await add_gate()
    await enrol(hass)
    entry = tags_entry(hass)
    await hass.config_entries.async_set_disabled_by(entry.entry_id, ConfigEntryDisabler.USER)
    editing = await start_flow(hass, "reconfigure", subentry_id=next(iter(entry.subentries)))
    assert (await start_flow(hass))["reason"] == editing["reason"] == "tags_disabled"
