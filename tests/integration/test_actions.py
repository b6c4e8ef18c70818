"""Tag memory, settings that need confirmation, CSV and a shared bus."""

from pathlib import Path

import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from custom_components.uhf_rfid.uhfkit.simulator import Bus, Simulator

from .conftest import (
    CAR,
    STRANGER,
    ask,
    call,
    device_named,
    each_writing_dialect,
    enrol,
    settled,
    state_of,
    tags_entry,
    until,
    verdict,
)
from .test_config_flow import add, form_for

TID = "E28011052000740102030405"


async def ask_gate(hass, action, **data):
    return await ask(hass, action, device_id=device_named(hass, "Gate").id, **data)


@each_writing_dialect
async def test_inventory_read_and_write(hass, add_gate, events, dialect):
    gate = await add_gate(dialect)
    gate.simulator.show(CAR, tid=TID)
    assert [tag["id"] for tag in (await ask_gate(hass, "inventory"))["tags"]] == [CAR]
    assert await ask_gate(hass, "read_tag", id=CAR.lower()) == {"id": CAR, "data": TID}
    await ask_gate(hass, "write_tag", id=CAR, bank="user", start=1, data="ca fe")
    assert gate.simulator.memory(CAR, "user")[2:4] == b"\xca\xfe"
    gate.simulator.hide(CAR)
    with pytest.raises(HomeAssistantError, match="not in range"):
        await ask_gate(hass, "read_tag", id=CAR)
    await until(lambda: state_of(hass, "sensor.gate_tags_in_range") == "0")
    assert await verdict(gate, events, STRANGER) == "unknown"


async def test_permanent_lock_and_kill_need_confirmation(hass, add_gate):
    gate = await add_gate("phychips")
    gate.simulator.show(CAR, kill_password="87654321")
    lock, kill = {"area": "user", "mode": "permanent_lock"}, {"password": "87654321"}
    for action, data in (("lock_tag", lock), ("kill_tag", kill)):
        with pytest.raises(ServiceValidationError, match="Confirm"):
            await ask_gate(hass, action, id=CAR, **data)
    assert (gate.simulator.locks(CAR), list(gate.simulator.killed)) == ({}, [])
    await ask_gate(hass, "lock_tag", id=CAR, confirm=True, **lock)
    assert gate.simulator.locks(CAR) == {"user": "permanent_lock"}
    await ask_gate(hass, "kill_tag", id=CAR, confirm=True, **kill)
    assert list(gate.simulator.killed) == [CAR]


async def test_write_that_cannot_be_confined_and_a_tag_as_reader(hass, add_gate):
    gate = await add_gate("acm")
    await enrol(hass)
    for tag_id in (CAR, STRANGER):
        gate.simulator.show(tag_id)
    with pytest.raises(HomeAssistantError, match="Another tag is in range"):
        await ask_gate(hass, "write_tag", id=CAR, bank="user", start=0, data="CAFE")
    with pytest.raises(ServiceValidationError, match="not a reader"):
        await ask(hass, "inventory", device_id=device_named(hass, "Blue car").id)


async def test_network_change_needs_confirmation(hass, add_gate):
    gate = await add_gate(power=20)
    settings = {"power": 15, "port": 4001}
    with pytest.raises(ServiceValidationError, match="Changing port needs confirmation"):
        await ask_gate(hass, "configure_reader", settings=settings)
    assert gate.simulator.settings["power"] == 20
    answer = await ask_gate(hass, "configure_reader", settings=settings, confirm=True)
    assert settings.items() <= answer["settings"].items()


async def test_readers_share_a_bus_and_an_address_change_is_stored(hass, simulate, events):
    members = [Simulator("standard", address=address, mode="poll") for address in (1, 2)]
    async with Bus(members) as bus:
        step, place = form_for(await bus.serve_pty())
        entries = [(await add(hass, step, {**place, "address": each}))["result"] for each in (1, 2)]
        assert (await add(hass, step, {**place, "address": 2}))["reason"] == "already_configured"
        assert (await add(hass, step, place))["reason"] == "bus_needs_addresses"
        second = {"device_id": device_named(hass, "UHF reader 2").id}
        with pytest.raises(ServiceValidationError, match="another reader on the bus"):
            await ask(hass, "configure_reader", settings={"address": 1}, **second)
        await ask(hass, "configure_reader", settings={"address": 7}, **second)
        assert members[1].address == entries[1].data["address"] == 7
        await settled(entries[1])
        members[1].show(CAR)
        await until(lambda: events)
        assert events[0].data["reader"] == "UHF reader 2"
        for entry in entries:
            await hass.config_entries.async_unload(entry.entry_id)


async def test_csv_round_trip_through_a_file(hass, add_gate, events, tmp_path):
    gate = await add_gate()
    hass.config.allowlist_external_dirs = {str(tmp_path)}
    digits, path = "000000000000000000001234", str(tmp_path / "tags.csv")
    await enrol(hass, digits, "=Van", readers=["Gate"], uses=2, schedule="mon-sun")
    (subentry,) = tags_entry(hass).subentries.values()
    before = dict(subentry.data, **{"pass": None})
    exported = await ask(hass, "export_tags", path=path)
    assert exported["count"] == 1
    assert "Gate" in exported["csv"]
    await call(hass, "uhf_rfid.remove_tag", id=digits)

    report = await ask(hass, "import_tags", path=path, dry_run=True)
    assert report.items() >= {"added": 1, "changed": 0, "unchanged": 0, "dry_run": True}.items()
    assert not tags_entry(hass).subentries
    assert await ask(hass, "import_tags", path=path) == {**report, "dry_run": False}
    (subentry,) = tags_entry(hass).subentries.values()
    assert (subentry.title, dict(subentry.data, **{"pass": None})) == ("=Van", before)
    assert (await ask(hass, "import_tags", csv=exported["csv"]))["unchanged"] == 1
    assert await verdict(gate, events, digits) == "granted"


async def test_bad_row_imports_nothing(hass, add_gate):
    await add_gate()
    csv = f"EPC;Name;Readers\n{CAR};Blue car;Gate\n3.0E+23;Van;\n{STRANGER};Guest;Shed"
    with pytest.raises(ServiceValidationError, match=r"(?s)3\b.*3\.0E\+23.*4\b.*Shed"):
        await ask(hass, "import_tags", csv=csv)
    assert not tags_entry(hass).subentries


async def test_guessed_code_page_is_reported_and_can_be_named(hass, add_gate, tmp_path):
    await add_gate()
    hass.config.allowlist_external_dirs = {str(tmp_path)}
    path = tmp_path / "tags.csv"
    path.write_bytes(b"id,name\nE2003411B802011383250001,Ma\xb3y\n")

    assert "Ma³y" in (await ask(hass, "import_tags", path=str(path), dry_run=True))["warning"]
    assert "warning" not in await ask(hass, "import_tags", path=str(path), encoding="cp1250")
    assert [each.title for each in tags_entry(hass).subentries.values()] == ["Mały"]


async def test_files_stay_where_they_are_allowed(hass, add_gate, tmp_path):
    await add_gate()
    hass.config.allowlist_external_dirs = {str(tmp_path), hass.config.path("www")}
    for path in ("secrets.yaml", "www/tags.csv", str(tmp_path / "../tags.csv")):
        with pytest.raises(ServiceValidationError, match="not allowed"):
            await ask(hass, "export_tags", path=path)
        assert not await hass.async_add_executor_job(Path(hass.config.path(path)).exists)
    with pytest.raises(HomeAssistantError, match="No such file"):
        await ask(hass, "import_tags", path=str(tmp_path / "missing.csv"))
