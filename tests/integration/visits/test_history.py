"""The log beside real readers and gates, in backups, on a bad disk, and when it is deleted."""

import shutil
import sqlite3
from contextlib import closing
from datetime import timedelta
from unittest.mock import patch

import pytest
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr
from homeassistant.loader import async_get_integration
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import MockConfigEntry, async_fire_time_changed

from custom_components.uhf_rfid.uhfkit.store.visit_tables import VisitDatabase
from custom_components.uhf_rfid.visits.history import HISTORY

from ..conftest import (
    CAR,
    DOMAIN,
    STRANGER,
    call,
    device_named,
    enrol,
    issues,
    restart,
    until,
    verdict,
)
from ..gates.conftest import CONTACT, make_gate
from .conftest import logged, until_logged


@pytest.fixture
async def gate(hass, add_gate):
    gate = await add_gate(title="Drive")
    await enrol(hass)
    return gate


@pytest.fixture
def full_disk():
    """SQLite itself refuses each write, until the test sets `is_full` to False."""
    connected = VisitDatabase._connected  # noqa: SLF001

    def on_a_full_disk(database):
        connection = connected(database)
        connection.execute(f"PRAGMA query_only = {on_a_full_disk.is_full}")
        return connection

    on_a_full_disk.is_full = False
    with patch.object(VisitDatabase, "_connected", on_a_full_disk):
        yield on_a_full_disk


async def test_a_request_and_a_gate_that_fails_update_the_one_row(hass, add_gate):
    reader = await add_gate(title="Drive", options={"open_relay": None})
    await enrol(hass, enabled=False)
    for entity_id in (CONTACT, "binary_sensor.loop"):
        hass.states.async_set(entity_id, "off")
    parts = {"sensor_entity": CONTACT, "request_entity": "binary_sensor.loop"}
    await make_gate(hass, reader, parts=parts)
    reader.simulator.show(CAR)
    await until_logged(hass, "verdict reason", [("denied", "disabled")])

    await enrol(hass, enabled=True)
    hass.states.async_set("binary_sensor.loop", "on")

    await until_logged(hass, "verdict reason gate", [("gate_failed", "did_not_move", "Gate")])


async def test_names_are_todays_and_all_outlasts_a_restart_and_the_reader(hass, gate, events):
    await verdict(gate, events, STRANGER)
    await enrol(hass, STRANGER, "Cleaner")
    dr.async_get(hass).async_update_device(device_named(hass, "Drive").id, name_by_user="Barn")
    await restart(hass, gate)
    await until_logged(hass, "name reader enrolled", [("Cleaner", "Barn", True)])

    gate.simulator.show(CAR)
    await until_logged(hass, "id", [(CAR,), (STRANGER,)])
    await call(hass, "uhf_rfid.remove_tag", id=STRANGER)
    await hass.config_entries.async_remove(gate.entry.entry_id)
    await until_logged(
        hass,
        "name reader enrolled device_id",
        [("Blue car", "Barn", True, None), ("Cleaner", "Barn", False, None)],
    )


@pytest.mark.parametrize("says_it_ended", [True, False])
async def test_a_backup_gets_a_whole_file_and_loses_no_visit(
    hass, gate, log_file, tmp_path, says_it_ended
):
    backup = await (await async_get_integration(hass, DOMAIN)).async_get_platform("backup")
    log = hass.data[HISTORY].log
    gate.simulator.show(STRANGER)
    await until_logged(hass, "id", [(STRANGER,)])

    await backup.async_pre_backup(hass)
    gate.simulator.show(CAR)
    await until(lambda: (1, True) in gate.edges and log.is_behind)
    assert len(await logged(hass)) == 1
    with closing(sqlite3.connect(shutil.copy(log_file, tmp_path))) as copy:
        assert copy.execute("SELECT id FROM visitors").fetchall() == [(STRANGER,)]

    if says_it_ended:
        await backup.async_post_backup(hass)
    else:
        await hass.config_entries.async_unload(gate.entry.entry_id)  # Its timers would fire too.
        async_fire_time_changed(hass, dt_util.utcnow() + timedelta(hours=5))
    await until_logged(hass, "id", [(CAR,), (STRANGER,)])


@pytest.mark.logs_errors
async def test_a_damaged_log_keeps_no_gate_shut_and_has_a_way_out(hass, add_gate, log_file, repair):
    log_file.write_bytes(b"\xaa" * 8192)
    gate = await add_gate()
    await enrol(hass)
    gate.simulator.show(CAR)
    await until(lambda: (1, True) in gate.edges and "log_damaged" in issues(hass))
    with pytest.raises(HomeAssistantError, match="See Repairs"):
        await logged(hass)

    (copy := log_file.with_suffix(".damaged")).mkdir()
    assert (await repair(await repair("log_damaged")))["reason"] == "failed"
    copy.rmdir()
    assert (await repair(await repair("log_damaged")))["type"] == "create_entry"

    await until_logged(hass, "verdict", [("granted",)])
    assert not [each for each in issues(hass) if each.startswith("log_")]
    assert copy.read_bytes() == b"\xaa" * 8192


@pytest.mark.logs_errors
async def test_a_full_disk_keeps_no_gate_shut_and_loses_no_visit(hass, gate, full_disk, repair):
    gate.simulator.show(STRANGER)
    await until_logged(hass, "id", [(STRANGER,)])
    full_disk.is_full = True
    gate.simulator.show(CAR)
    await until(lambda: (1, True) in gate.edges and "log_not_saved" in issues(hass))
    assert len(await logged(hass)) == 1
    dialog = await repair("log_not_saved")

    full_disk.is_full = False
    await until_logged(hass, "id", [(CAR,), (STRANGER,)])

    assert "log_not_saved" not in issues(hass)
    assert (await repair(dialog))["reason"] == "passed"
    assert len(await logged(hass)) == 2


@pytest.mark.logs_errors
async def test_a_new_log_on_a_disk_that_is_still_full_ends_no_repair(hass, gate, full_disk, repair):
    full_disk.is_full = True
    gate.simulator.show(CAR)
    await until(lambda: "log_not_saved" in issues(hass))
    assert (await repair(await repair("log_not_saved")))["reason"] == "still_full"
    assert "log_not_saved" in issues(hass)


async def test_the_log_goes_with_the_last_entry(hass, gate, log_file, hass_storage):
    gate.simulator.show(CAR)
    await until_logged(hass, "id", [(CAR,)])
    await hass.data[HISTORY].async_keep_for(7)
    for entry in hass.config_entries.async_entries(DOMAIN):
        assert log_file.exists()
        await hass.config_entries.async_remove(entry.entry_id)

    assert await logged(hass) == []
    assert list(log_file.parent.iterdir()) == []
    assert "uhf_rfid.visits" not in hass_storage


async def test_it_goes_too_if_the_integration_was_not_running(hass, log_file):
    log_file.write_bytes(b"visits")
    (entry := MockConfigEntry(domain=DOMAIN, unique_id="tags")).add_to_hass(hass)
    await hass.config_entries.async_remove(entry.entry_id)
    assert not log_file.exists()
